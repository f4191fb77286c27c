"""Which of a design's signals are the chip's pins."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from cocotb.types import LogicArray
from cocotb_bus.bus import Bus

from cocotbext.ledsink.pins import InvertedPin, Pin, VectorPin
from cocotbext.ledsink.signals import Signals
from ledsink.errors import LedSinkError

USUAL: Any = object()


class Wiring(NamedTuple):
    """What the rest of the kit needs of a bus."""

    entity: Any
    pins: dict[str, Pin]  # by role, without those that are not wired
    lanes: Sequence[Pin] = ()  # of a panel
    rows: Sequence[Pin] = ()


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
    _REQUIRED: tuple[str, ...] = ("clk", "sdi", "le")
    _problems: tuple[str, ...] = ()  # gathered, so that one error lists them all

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
        signals = Signals(entity, prefix)
        self._pins: dict[str, Pin] = {}
        for role, given in {"clk": clk, "sdi": sdi, "le": le, "oe_n": oe_n, "sdo": sdo}.items():
            with self._gathering_problems():
                clk_name = self._pins["clk"].name if "clk" in self._pins else ""
                signal = signals.usual(role, clk_name) if given is USUAL else given
                if signal is not None:
                    self._pins[role] = signals.pin(role, signal)
                elif role in self._REQUIRED:
                    raise signals.missing(role, f"no signal for the chip's {role.upper()} pin")
            self._publish(role, self._pins[role].handle if role in self._pins else None)
        if self._problems:
            raise LedSinkError(_as_one(self._problems))
        self._refuse_shared_signals()
        if oe_n is USUAL and "oe_n" not in self._pins:
            self._make_sure_of_no_oe(signals)
        self._publish("out_n", signals.handle("out_n", out_n) if isinstance(out_n, str) else out_n)

    @classmethod
    def from_prefix(cls, entity: Any, prefix: str, **pins: Any) -> "LedSinkBus":
        """For signals named like `led_clk`, `led_sdi` and `led_le`, with the prefix "led"."""
        return cls(entity, prefix, **pins)

    def _all_pins(self) -> dict[str, Pin]:
        return self._pins

    @contextmanager
    def _gathering_problems(self) -> Iterator[None]:
        try:
            yield
        except LedSinkError as error:
            self._problems += (str(error),)

    def _refuse_shared_signals(self) -> None:
        roles: dict[tuple[Any, int], str] = {}
        for role, pin in self._all_pins().items():
            if (other := roles.setdefault((pin.handle, pin.position), role)) != role:
                raise LedSinkError(f"{pin.name} is given for both {other} and {role}")

    def _make_sure_of_no_oe(self, signals: Signals) -> None:
        """An OE that is missed would go unchecked, and the test could pass for that reason."""
        used = {pin.handle._name for pin in self._all_pins().values()}
        family = (
            name for name in signals.names() if name.lower().startswith(signals.prefix.lower())
        )
        if signals.prefix and (spare := [name for name in family if name not in used]):
            raise LedSinkError(
                f"no signal has a usual name for OE, but it could be {' or '.join(spare)}: "
                'pass oe_n="NAME" to LedSinkBus, or oe_n=None if OE is tied low'
            )
        self._entity._log.warning(
            'ledsink: no OE pin found: it is taken as tied low; if there is one, pass oe_n="NAME"'
        )

    def _publish(self, role: str, handle: Any) -> None:
        setattr(self, role, handle)
        if handle is not None:
            pin = self._pins.get(role)
            self._signals[role] = pin if isinstance(pin, VectorPin | InvertedPin) else handle


class PanelBus(LedSinkBus):
    """A bus with row lines and several lanes, of which `sdi` is the first. Not a public class."""

    _REQUIRED = ("clk", "le")

    def __init__(self, entity: Any, prefix: str | None, lanes: Any, rows: Any, **pins: Any) -> None:
        signals = Signals(entity, prefix)
        self.lanes: list[Pin] = []
        with self._gathering_problems():
            self.lanes = signals.pins("sdi", signals.usual("sdi") if lanes is USUAL else lanes)
            if not self.lanes:
                raise signals.missing("sdi", "no signal for the lanes")
        with self._gathering_problems():
            self.rows = signals.pins("rows", rows)
        super().__init__(entity, prefix, sdi=next(iter(self.lanes), None), sdo=None, **pins)

    def _all_pins(self) -> dict[str, Pin]:
        shared = {role: pin for role, pin in self._pins.items() if role != "sdi"}
        lanes = {f"lane {i}": pin for i, pin in enumerate(self.lanes)}
        return shared | lanes | {f"row line {i}": pin for i, pin in enumerate(self.rows)}


def _as_one(problems: Sequence[str]) -> str:
    """Join problems into one message, with a line for each and the design's signals only once."""
    if len(problems) == 1:
        return problems[0]
    parts = [problem.partition(", with one of ") for problem in problems]
    choices = {f"Its signals are {names}" for *_, names in parts if names}
    return "\n".join([*(text for text, *_ in parts), *choices])


def wiring_of(bus: LedSinkBus) -> Wiring:
    if not isinstance(bus, LedSinkBus):
        raise LedSinkError("the first argument must be a bus, such as LedSinkBus(dut)")
    several = (bus.lanes, bus.rows) if isinstance(bus, PanelBus) else ()
    return Wiring(bus._entity, bus._pins, *several)


def check_word(word: int, width: int) -> int:
    if not isinstance(word, int | LogicArray):
        raise LedSinkError(
            f"{word!r} is not an integer: give one for the chain, with OUT0 in bit 0"
        )
    if not 0 <= int(word) < 1 << width:
        raise LedSinkError(
            f"{int(word):#x} does not fit the chain's {width} channels: check chips="
        )
    return int(word)
