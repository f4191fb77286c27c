"""Where each of the chip's pins lies in a chunk's rows."""

import numpy as np

from ledsink.bits import Bits
from ledsink.events import Level, Pins
from ledsink_tools.check.wiring.pins import Wiring
from ledsink_tools.check.wiring.usual_pins import FLAGS, label_of
from ledsink_tools.recordings.capture import CODES, LEVELS, Chunk, Codes, Tap

_MOST_CACHED = 1 << 10
_INVERSE = np.array([CODES[level] for level in "10xx"], np.uint8)


class Columns:
    """`taps` is what to ask a reader for: the pins, lanes and rows, then a model's `led_fault`."""

    def __init__(self, wiring: Wiring, width: int) -> None:
        single = {
            role: tap for role, tap in wiring.pins.items() if role not in ("sdi", "led_fault")
        }
        self._has_sdi = bool(wiring.lanes)
        lanes = wiring.lanes or [wiring.pins["clk"]]  # only to get a column, which is then unknown
        self.taps = [*single.values(), *lanes, *wiring.rows]
        self.lanes = slice(len(single), len(single) + len(lanes))
        self.rows = slice(self.lanes.stop, len(self.taps))
        self.index = {role: column for column, role in enumerate([*single, "sdi"])}
        self.cache: dict[bytes, Pins] = {}  # results of `pins`, which hot loops read directly
        self._faults: slice | None = None
        all_unknown = Bits(0, (1 << width * len(lanes)) - 1)
        self.knows_faults = wiring.faults is not None
        self._steady_faults = all_unknown if wiring.faults is None else Bits(wiring.faults)
        if faults := wiring.pins.get("led_fault"):
            bits = reversed(range(min(width, faults.signal.width)))
            self._faults = slice(len(self.taps), None)
            self.taps += [Tap(faults.signal, bit) for bit in bits]

    def labels(self) -> dict[str, int]:
        """The column of each pin that is drawn, by its label."""
        lanes, rows = (range(len(self.taps))[group] for group in (self.lanes, self.rows))
        labels: dict[str, int] = {}
        for role in FLAGS:
            if role == "sdi" and len(lanes) > 1:
                labels |= {f"SDI{lane}": column for lane, column in enumerate(lanes)}
            elif role in self.index and (self._has_sdi or role != "sdi"):
                labels[label_of(role)] = self.index[role]
        return labels | {f"ROW{line}": column for line, column in enumerate(rows)}

    def of_the_host(self) -> list[int]:
        """The columns that the host drives: CLK, LE, OE, the lanes and the row lines."""
        single = [self.index[role] for role in ("clk", "le", "oe_n") if role in self.index]
        return [*single, *range(self.lanes.start, self.rows.stop)]

    def of(self, levels: Codes, role: str) -> Codes:
        """A view of one pin's levels. Where they were not recorded, LE is low and OE high."""
        if role not in self.index:
            return np.full(levels.shape[:-1], role != "le", np.uint8)
        return levels[..., self.index[role]]

    def as_the_chips_see(self, chunk: Chunk) -> Chunk:
        """The chunk with its inverted pins flipped."""
        inverted = [column for column, tap in enumerate(self.taps) if tap.inverted]
        if self._has_sdi and not inverted:
            return chunk
        levels = chunk.levels.copy()
        levels[:, inverted] = _INVERSE[levels[:, inverted]]
        if not self._has_sdi:
            levels[:, self.lanes] = CODES["x"]
        return chunk._replace(levels=levels)

    def pins(self, row: bytes) -> Pins:
        def level(role: str, absent: Level = "0") -> Level:
            return LEVELS[row[self.index[role]]] if role in self.index else absent

        if len(self.cache) > _MOST_CACHED:
            self.cache.clear()
        faults = self._steady_faults
        if self._faults:
            faults = Bits.parse("".join("01x0"[code] for code in row[self._faults]))
        self.cache[row] = pins = Pins(
            level("clk"),
            "".join(LEVELS[code] for code in row[self.lanes]),
            level("le"),
            level("oe_n", absent="1"),  # with no OE, nothing can be said of what is on display
            level("brownout") == "1",
            level("overtemp") == "1",
            faults,
            "".join(LEVELS[code] for code in row[self.rows]),
        )
        return pins


def row_keys(levels: Codes) -> list[bytes]:
    keys: list[bytes] = levels.copy("C").view(f"V{levels.shape[1]}").ravel().tolist()
    return keys
