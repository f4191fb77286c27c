"""One pin of the chips, on a design's signal."""

from collections.abc import Sequence
from typing import Any, ClassVar

from cocotb.simtime import get_sim_time
from cocotb.types import Logic, LogicArray

from ledsink.events import Level

_LEVELS: dict[str, Level] = {"0": "0", "L": "0", "1": "1", "H": "1", "Z": "z"}
_INVERSE: dict[Level, Level] = {"0": "1", "1": "0", "x": "x", "z": "x"}
_MOST_CACHED = 4096


class Pin:
    """A one-bit signal."""

    def __init__(self, handle: Any) -> None:
        self.handle = handle
        self.name: str = handle._path
        self.position = 0

    def level_in(self, bits: str) -> Level:
        """The pin's level, if its signal has this value."""
        return _LEVELS.get(bits[self.position], "x")

    def read(self) -> Level:
        return self.level_in(str(self.handle.value))

    def write(self, level: Level) -> None:
        self.handle.value = level

    @property
    def value(self) -> Logic:
        """As a handle's, for cocotb-bus's `drive`, `capture` and `sample`."""
        return Logic(self.read())

    @value.setter
    def value(self, value: Any) -> None:
        level = Logic(str(value) if isinstance(value, LogicArray) else value)
        self.write(_LEVELS.get(str(level), "x"))


class VectorPin(Pin):
    """One bit of a vector. It goes through the whole vector, which every simulator allows."""

    # By vector, over all buses: when it was last written, and with what.
    _written: ClassVar[dict[Any, tuple[int, str]]] = {}

    def __init__(self, handle: Any, bit: int) -> None:
        super().__init__(handle)
        self.position = list(handle.range).index(bit)
        self.name += f"[{bit}]"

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

    def __init__(self, pin: Pin) -> None:
        super().__init__(pin.handle)
        self._pin, self.name, self.position = pin, f"~{pin.name}", pin.position

    def level_in(self, bits: str) -> Level:
        return _INVERSE[self._pin.level_in(bits)]

    def write(self, level: Level) -> None:
        self._pin.write(_INVERSE[level])


class PinGroup:
    """Several pins as one string of levels. Pins on one vector share its watch and its read."""

    def __init__(self, pins: Sequence[Pin]) -> None:
        self._pins = pins
        self.handles = list(dict.fromkeys(pin.handle for pin in pins))
        self._cache: dict[tuple[str, ...], str] = {}

    def levels(self, values: tuple[str, ...]) -> str:
        """The pins' levels, given the value of each of `handles`."""
        if (levels := self._cache.get(values)) is None:
            if len(self._cache) == _MOST_CACHED:
                self._cache.clear()
            bits = dict(zip(self.handles, values, strict=True))
            levels = self._cache[values] = "".join(p.level_in(bits[p.handle]) for p in self._pins)
        return levels
