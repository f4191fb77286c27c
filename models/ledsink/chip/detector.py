"""The keys and windows of error detection, without time."""

from ledsink.events import KEY_EDGES, KeyEffect, Level

# A lone edge with OE low is an ordinary shift: both keys have one.
WINDOW_OPENING_EDGE = 2

_SAMPLE_BITS = 2
_HISTORY_MASK = (1 << _SAMPLE_BITS * KEY_EDGES) - 1


def _history(oe_n: str, le: str) -> int:
    """The samples as one number: OE then LE for each edge, the latest edge lowest."""
    return int("".join(map("".join, zip(oe_n, le, strict=True))), 2)


_ENTRY = _history(oe_n="10111", le="00010")
_EXIT = _history(oe_n="10111", le="00000")
# Both keys start with OE high, so zeros cannot stand in for samples that were never taken.
_NO_SAMPLES = 0


class Detector:
    __slots__ = ("_enabled", "_samples", "detecting", "low_edges", "windows")

    def __init__(self, enabled: bool) -> None:
        self._enabled = enabled
        self.power_up()

    def power_up(self) -> None:
        self._samples = _NO_SAMPLES
        self.detecting = False
        self.low_edges = 0  # the present run of edges with OE low, in detection mode
        self.windows = 0  # since the entry key

    def forget_samples(self) -> None:
        self._samples = _NO_SAMPLES

    @property
    def one_edge_from_entry(self) -> bool:
        """Whether the last four samples begin an entry key."""
        return self._samples & (_HISTORY_MASK >> _SAMPLE_BITS) == _ENTRY >> _SAMPLE_BITS

    def sample(self, oe_n: Level, le: Level) -> KeyEffect | None:
        """Take an edge's sample, and change the mode if it completes a key."""
        if not self._enabled or oe_n == "x" or le == "x":
            self._samples = _NO_SAMPLES
            return None
        latest = (oe_n == "1") << 1 | (le == "1")
        self._samples = samples = (self._samples << _SAMPLE_BITS | latest) & _HISTORY_MASK
        if samples == _ENTRY:
            if self.detecting:
                return KeyEffect.REPEATED
            self.detecting = True
            self.windows = 0
            return KeyEffect.ENTERED
        if samples == _EXIT and self.detecting:
            self.detecting = False
            return KeyEffect.LEFT
        return None

    def extend_run(self) -> bool:
        """Count an edge with OE low. True if it loads the result."""
        self.low_edges += 1
        if self.low_edges == WINDOW_OPENING_EDGE:
            self.windows += 1
        return self.low_edges >= WINDOW_OPENING_EDGE

    def end_run(self) -> int:
        """Count an edge with OE not low. Gives the edges of the window it ends, or 0."""
        edges, self.low_edges = self.low_edges, 0
        return edges if edges >= WINDOW_OPENING_EDGE else 0
