"""The keys and windows of error detection, without time."""

from typing import Literal, NamedTuple

from ledsink.events import KEY_EDGES, PLAIN_SHIFT, EdgeEffect, KeyEffect, Level
from ledsink.parts.part import Detection

# A lone edge with OE low is an ordinary shift: both keys have one.
_WINDOW_OPENING_EDGE = 2

_SAMPLE_BITS = 2
_HISTORY_MASK = (1 << _SAMPLE_BITS * KEY_EDGES) - 1


def _history(oe_n: str, le: str) -> int:
    """The samples as one number: OE then LE for each edge, the latest edge lowest."""
    return int("".join(map("".join, zip(oe_n, le, strict=True))), 2)


_ENTRY = _history(oe_n="10111", le="00010")
_EXIT = _history(oe_n="10111", le="00000")
# Both keys start with OE high, so zeros cannot stand in for samples that were never taken.
_NO_SAMPLES = 0


class ModeState(NamedTuple):
    """All that the mode logic remembers. The defaults are those of power-up."""

    samples: int = _NO_SAMPLES
    detecting: bool = False
    low_edges: int = 0  # the present run of edges with OE low, in detection mode
    windows: int = 0  # since the entry key


class Detector:
    __slots__ = ("_detection", "_low_edges", "_samples", "_windows", "detecting")

    def __init__(self, detection: Detection | None, state: ModeState | None = None) -> None:
        self._detection = detection
        self._samples, self.detecting, self._low_edges, self._windows = state or ModeState()

    @property
    def state(self) -> ModeState:
        return ModeState(self._samples, self.detecting, self._low_edges, self._windows)

    def forget_samples(self) -> None:
        self._samples = _NO_SAMPLES

    @property
    def one_edge_from_entry(self) -> bool:
        """Whether the last four samples begin an entry key."""
        return self._samples & (_HISTORY_MASK >> _SAMPLE_BITS) == _ENTRY >> _SAMPLE_BITS

    def edge(self, oe_n: Level, le: Level) -> EdgeEffect:
        """Take an edge that samples these levels."""
        if self._detection is None:
            return PLAIN_SHIFT
        if not self.detecting:
            return EdgeEffect(key=key) if (key := self._sample(oe_n, le)) else PLAIN_SHIFT

        register: Literal["shift", "load", "hold", "corrupt"] = "shift"
        closed_edges = 0
        if oe_n == "0":
            self._low_edges += 1
            if self._low_edges >= _WINDOW_OPENING_EDGE:
                register = "load"
        else:
            closed_edges = self.end_window().closed_edges
            if oe_n == "x":
                register = "corrupt"
            elif closed_edges and self._detection.holding_edge:
                register = "hold"
        if opens_window := self._low_edges == _WINDOW_OPENING_EDGE:
            self._windows += 1
        key = self._sample(oe_n, le)
        return EdgeEffect(register, key, opens_window, closed_edges, self._windows)

    def end_window(self) -> EdgeEffect:
        """OE is no longer low. The effect has the edges of the window, if there was one."""
        edges, self._low_edges = self._low_edges, 0
        closed_edges = edges if edges >= _WINDOW_OPENING_EDGE else 0
        return EdgeEffect("hold", closed_edges=closed_edges, windows=self._windows)

    def _sample(self, oe_n: Level, le: Level) -> KeyEffect | None:
        """Changes the mode if this sample completes a key."""
        if oe_n == "x" or le == "x":
            self._samples = _NO_SAMPLES
            return None
        latest = (oe_n == "1") << 1 | (le == "1")
        self._samples = samples = (self._samples << _SAMPLE_BITS | latest) & _HISTORY_MASK
        if samples == _ENTRY:
            if self.detecting:
                return KeyEffect.REPEATED
            self.detecting = True
            self._windows = 0
            return KeyEffect.ENTERED
        if samples == _EXIT and self.detecting:
            self.detecting = False
            return KeyEffect.LEFT
        return None
