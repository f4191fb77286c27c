"""Which of a design's signals are the chip's pins."""

import re
from typing import Any, NamedTuple

from cocotb.types import LogicArray
from cocotb_bus.bus import Bus

from cocotbext.ledsink.pins import InvertedPin, Pin, VectorPin
from ledsink.errors import LedSinkError
from ledsink.pin_names import is_usual_name

USUAL: Any = object()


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
        self._prefix = _prefix_of(prefix)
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

    def _all_pins(self) -> dict[str, Pin]:
        return self._pins

    def _refuse_shared_signals(self) -> None:
        roles: dict[tuple[Any, int], str] = {}
        for role, pin in self._all_pins().items():
            if (other := roles.setdefault((pin.handle, pin.position), role)) != role:
                raise LedSinkError(f"{pin.name} is given for both {other} and {role}")

    def _make_sure_of_no_oe(self) -> None:
        """An OE that is missed would go unchecked, and the test could pass for that reason."""
        used = {pin.handle._name for pin in self._all_pins().values()}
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
        if isinstance(signal, Pin):
            return signal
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
            f'{self._entity._path} has {problem}: pass {role}="NAME", '
            f"with one of {', '.join(self._names())}"
        )


class PanelBus(LedSinkBus):
    """With several lanes, of which `sdi` is the first, and row lines. Not a public class."""

    def __init__(self, entity: Any, prefix: str | None, lanes: Any, rows: Any, **pins: Any) -> None:
        self._entity, self._prefix = entity, _prefix_of(prefix)
        if lanes is USUAL:
            lanes = self._usual_signal("sdi")
        self.lanes, self.rows = self._several("sdi", lanes), self._several("rows", rows)
        if not self.lanes:
            raise self._no_signal("sdi", "no signal for the lanes")
        super().__init__(entity, prefix, sdi=self.lanes[0], sdo=None, **pins)

    def _all_pins(self) -> dict[str, Pin]:
        shared = {role: pin for role, pin in self._pins.items() if role != "sdi"}
        lanes = {f"lane {i}": pin for i, pin in enumerate(self.lanes)}
        return shared | lanes | {f"row line {i}": pin for i, pin in enumerate(self.rows)}

    def _several(self, role: str, given: Any) -> list[Pin]:
        if given is None:
            return []
        if isinstance(given, str) and "," in given:
            given = [name.strip() for name in given.split(",")]
        if isinstance(given, list | tuple):
            return [pin for signal in given for pin in self._several(role, signal)]
        if isinstance(given, str) and given.startswith("~"):
            return [InvertedPin(pin) for pin in self._several(role, given[1:])]
        is_name = isinstance(given, str) and not given.endswith("]")
        handle = self._handle(role, given) if is_name else given
        if hasattr(type(handle), "value_change") and len(handle) > 1:
            return [VectorPin(handle, bit) for bit in reversed(list(handle.range))]
        return [self._pin(role, handle)]


def _prefix_of(prefix: str | None) -> str:
    return f"{prefix.rstrip('_')}_" if prefix else ""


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
