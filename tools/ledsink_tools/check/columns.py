"""Where each of the chip's pins lies in a chunk's rows."""

from collections.abc import Mapping

import numpy as np

from ledsink.bits import Bits
from ledsink.events import Level, Pins
from ledsink_tools.recordings.capture import CODES, LEVELS, Chunk, Codes, Tap

_MOST_CACHED = 1 << 16
_INVERSE = np.array([CODES[level] for level in "10xx"], np.uint8)


class Columns:
    """`taps` is what to ask a reader for: the pins, then the bits of a model's `led_fault`."""

    def __init__(self, pins: Mapping[str, Tap], width: int) -> None:
        single = {role: tap for role, tap in pins.items() if role != "led_fault"}
        self.index = {role: column for column, role in enumerate(single)}
        self.taps = list(single.values())
        self.cache: dict[bytes, Pins] = {}  # of `pins`, for a caller in a hurry
        self._faults: slice | None = None
        self._all_unknown = Bits(0, (1 << width) - 1)
        if faults := pins.get("led_fault"):
            bits = reversed(range(min(width, faults.signal.width)))
            self._faults = slice(len(self.taps), None)
            self.taps += [Tap(faults.signal, bit) for bit in bits]

    def of(self, levels: Codes, role: str) -> Codes:
        """A view of one pin's levels. A pin that was not recorded reads high."""
        if role not in self.index:
            return np.ones(levels.shape[:-1], np.uint8)
        return levels[..., self.index[role]]

    def as_the_chips_see(self, chunk: Chunk) -> Chunk:
        """Behind the inverters, if there are any."""
        if not (inverted := [column for column, tap in enumerate(self.taps) if tap.inverted]):
            return chunk
        levels = chunk.levels.copy()
        levels[:, inverted] = _INVERSE[levels[:, inverted]]
        return chunk._replace(levels=levels)

    def pins(self, row: bytes) -> Pins:
        def level(role: str, absent: Level = "0") -> Level:
            return LEVELS[row[self.index[role]]] if role in self.index else absent

        if len(self.cache) > _MOST_CACHED:
            self.cache.clear()
        faults = self._all_unknown
        if self._faults:
            faults = Bits.parse("".join("01x0"[code] for code in row[self._faults]))
        self.cache[row] = pins = Pins(
            level("clk"),
            level("sdi"),
            level("le"),
            level("oe_n", absent="1"),  # with no OE, nothing can be said of what is on display
            level("brownout") == "1",
            level("overtemp") == "1",
            faults,
        )
        return pins


def row_keys(levels: Codes) -> list[bytes]:
    keys: list[bytes] = levels.copy("C").view(f"V{levels.shape[1]}").ravel().tolist()
    return keys
