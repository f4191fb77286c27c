"""Which of a design's signals are the chip's pins."""

import re
from typing import Any, ClassVar, NamedTuple

from cocotb.simtime import get_sim_time
from cocotb.types import Logic, LogicArray
from cocotb_bus.bus import Bus

from ledsink.errors import LedSinkError
from ledsink.events import Level
from ledsink.pin_names import is_usual_name

USUAL: Any = object()
_LEVELS: dict[str, Level] = {"0": "0", "L": "0", "1": "1", "H": "1", "Z": "z"}


class Pin:
    """A one-bit signal."""

    def __init__(self, handle: Any) -> None:
        self.handle = handle
        self.name: str = handle._path
        self.position = 0

    def read(self) -> Level:
        return _LEVELS.get(str(self.handle.value), "x")

    def write(self, level: Level) -> None:
        self.handle.value = level


class VectorPin(Pin):
    """One bit of a vector. It goes through the whole vector, which every simulator allows."""

    # By vector, over all buses: when it was last written, and with what.
    _written: ClassVar[dict[Any, tuple[int, str]]] = {}

    def __init__(self, handle: Any, bit: int) -> None:
        super().__init__(handle)
        self.position = list(handle.range).index(bit)
        self.name += f"[{bit}]"

    @property
    def value(self) -> Logic:
        """As a handle's, for cocotb-bus's `drive`, `capture` and `sample`."""
        return Logic(str(self.handle.value)[self.position])

    @value.setter
    def value(self, value: Any) -> None:
        self.write(_level_of(value))

    def read(self) -> Level:
        return _LEVELS.get(str(self.handle.value)[self.position], "x")

    def write(self, level: Level) -> None:
        # A read does not yet show what other pins of this vector wrote in this instant.
        now = get_sim_time("step")
        when, bits = self._written.get(self.handle, (-1, ""))
        if when != now:
            bits = str(self.handle.value)
        bits = bits[: self.position] + level + bits[self.position + 1 :]
        self._written[self.handle] = now, bits
        self.handle.value = bits


class InvertedPin(Pin):
    """A pin as the chip sees it, behind an inverter."""

    _INVERSE: ClassVar[dict[Level, Level]] = {"0": "1", "1": "0", "x": "x", "z": "x"}

    def __init__(self, pin: Pin) -> None:
        super().__init__(pin.handle)
        self._pin, self.name, self.position = pin, f"~{pin.name}", pin.position

    def read(self) -> Level:
        return self._INVERSE[self._pin.read()]

    def write(self, level: Level) -> None:
        self._pin.write(self._INVERSE[level])

    @property
    def value(self) -> Logic:
        """As a handle's, for cocotb-bus's `drive`, `capture` and `sample`."""
        return Logic(self.read())

    @value.setter
    def value(self, value: Any) -> None:
        self.write(_level_of(value))


def _level_of(value: Any) -> Level:
    return _LEVELS.get(str(Logic(str(value) if isinstance(value, LogicArray) else value)), "x")


class Wiring(NamedTuple):
    """What the rest of the kit needs of a bus."""

    entity: Any
    pins: dict[str, Pin]  # by role, without those that are not wired


class LedSinkBus(Bus):
    """The pins of a chain, named from the chip's side: the host drives `sdi` and reads `sdo`.

    Give a pin as a signal's name, as "name[3]" for one bit of a vector, or as a handle. One that
    is not given is looked up under its usual names. "~name" puts an inverter before the pin.

    Args:
        entity: The design, or the instance in it, that has the signals.
        prefix: What their names start with, such as "led" for `led_clk`.
        clk: The chips' CLK, which is seldom the design's system clock.
        sdi: Serial data into the first chip.
        le: Latch enable.
        oe_n: Output enable, which is active low. None if it is tied low.
        sdo: Serial data out of the last chip. None if it is not wired back.
        out_n: A vector for a device to put the LED outputs on.
    """

    out_n: Any

    def __init__(
        self,
        entity: Any,
        prefix: str | None = None,
        *,
        clk: Any = USUAL,
        sdi: Any = USUAL,
        le: Any = USUAL,
        oe_n: Any = USUAL,
        sdo: Any = USUAL,
        out_n: Any = None,
    ) -> None:
        super().__init__(entity, prefix, [])  # type: ignore[no-untyped-call]
        self._prefix = f"{prefix.rstrip('_')}_" if prefix else ""
        self._pins: dict[str, Pin] = {}
        for role, given in {"clk": clk, "sdi": sdi, "le": le, "oe_n": oe_n, "sdo": sdo}.items():
            signal = self._usual_signal(role) if given is USUAL else given
            if signal is not None:
                self._pins[role] = self._pin(role, signal)
            elif role in ("clk", "sdi", "le"):
                raise self._no_signal(role, f"no signal for the chip's {role.upper()} pin")
            self._publish(role, self._pins[role].handle if role in self._pins else None)
        self._refuse_shared_signals()
        if oe_n is USUAL and "oe_n" not in self._pins:
            self._make_sure_of_no_oe()
        self._publish("out_n", self._handle("out_n", out_n) if isinstance(out_n, str) else out_n)

    @classmethod
    def from_prefix(cls, entity: Any, prefix: str, **pins: Any) -> "LedSinkBus":
        """For signals named like `led_clk`, `led_sdi` and `led_le`, with the prefix "led"."""
        return cls(entity, prefix, **pins)

    def _refuse_shared_signals(self) -> None:
        roles: dict[tuple[Any, int], str] = {}
        for role, pin in self._pins.items():
            if (other := roles.setdefault((pin.handle, pin.position), role)) != role:
                raise LedSinkError(f"{pin.handle._path} is given for both {other} and {role}")

    def _make_sure_of_no_oe(self) -> None:
        """An OE that is missed would go unchecked, and the test could pass for that reason."""
        used = {pin.handle._name for pin in self._pins.values()}
        family = (name for name in self._names() if name.lower().startswith(self._prefix.lower()))
        if self._prefix and (spare := [name for name in family if name not in used]):
            raise LedSinkError(
                f"no signal has a usual name for OE, but it could be {' or '.join(spare)}: "
                'pass oe_n="NAME" to LedSinkBus, or oe_n=None if OE is tied low'
            )
        self._entity._log.warning("ledsink: no OE pin found: it is taken as tied low; pass oe_n=")

    def _publish(self, role: str, handle: Any) -> None:
        setattr(self, role, handle)
        if handle is not None:
            pin = self._pins.get(role)
            self._signals[role] = pin if isinstance(pin, VectorPin | InvertedPin) else handle

    def _names(self) -> list[str]:
        return sorted(
            name
            for name, child in self._entity._items()
            if hasattr(type(child), "value_change") and not child.is_const
        )

    def _usual_signal(self, role: str) -> Any:
        start = self._prefix.lower()
        found = [
            name
            for name in self._names()
            if name.lower().startswith(start) and is_usual_name(role, name[len(start) :])
        ]
        if len(found) > 1:
            raise LedSinkError(
                f"{' and '.join(found)} could each be the chip's {role.upper()} pin: "
                f'choose with LedSinkBus(..., {role}="{found[-1]}")'
            )
        return self._entity[found[0]] if found else None

    def _pin(self, role: str, signal: Any) -> Pin:
        if isinstance(signal, str) and signal.startswith("~"):
            return InvertedPin(self._pin(role, signal[1:].strip()))
        # Simulators cannot watch a handle to one bit, so that goes by its name too.
        if re.fullmatch(
            rf"{re.escape(self._entity._path)}\.\w+\[-?\d+\]", getattr(signal, "_path", "")
        ):
            signal = signal._path.rpartition(".")[2]
        if isinstance(signal, str):
            if indexed := re.fullmatch(r"(.+)\[(-?\d+)\]", signal):
                handle, bit = self._handle(role, indexed[1]), int(indexed[2])
                if bit not in getattr(handle, "range", ()):
                    raise LedSinkError(f"{role}={signal!r}: {handle._path} has no bit {bit}")
                if hasattr(type(handle), "value_change"):
                    return VectorPin(handle, bit)
                signal = handle[bit]  # of an array
            else:
                signal = self._handle(role, signal)
        if not hasattr(type(signal), "value_change"):
            raise LedSinkError(f"{role}={signal!r} is no signal: give a name or a cocotb handle")
        if len(signal) != 1:
            raise LedSinkError(
                f"{signal._path} has {len(signal)} bits, and {role.upper()} is one pin: "
                f'choose with LedSinkBus(..., {role}="{signal._name}[0]")'
            )
        return Pin(signal)

    def _handle(self, role: str, name: str) -> Any:
        for candidate in (self._prefix + name, name):
            try:
                return self._entity[candidate]
            except KeyError:
                continue
        raise self._no_signal(role, f"no signal {name!r}")

    def _no_signal(self, role: str, problem: str) -> LedSinkError:
        return LedSinkError(
            f'{self._entity._path} has {problem}: pass {role}="NAME" to LedSinkBus, '
            f"with one of {', '.join(self._names())}"
        )


def wiring_of(bus: LedSinkBus) -> Wiring:
    if not isinstance(bus, LedSinkBus):
        raise LedSinkError("the first argument must be a bus, such as LedSinkBus(dut)")
    return Wiring(bus._entity, bus._pins)


def check_word(word: int, width: int) -> int:
    if not isinstance(word, int | LogicArray):
        raise LedSinkError(f"{word!r} is no word: give one integer for the chain, bit 0 for OUT0")
    if not 0 <= int(word) < 1 << width:
        raise LedSinkError(
            f"{int(word):#x} does not fit the chain's {width} channels: check chips="
        )
    return int(word)
