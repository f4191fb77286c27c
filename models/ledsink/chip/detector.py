"""The mode logic of ST's error detection and TI's Special Mode. It counts edges, not time."""

from enum import Enum, auto
from typing import Literal, NamedTuple

from ledsink.events import KEY_EDGES, PLAIN_SHIFT, EdgeEffect, KeyEffect, Level
from ledsink.parts.part import Detection, Part

# A lone edge with OE low is an ordinary shift: both keys have one.
_WINDOW_OPENING_EDGE = 2
_SPECIAL_LOADING_EDGE = 3

_SAMPLE_BITS = 2
_HISTORY_MASK = (1 << _SAMPLE_BITS * KEY_EDGES) - 1


def _history(oe_n: str, le: str) -> int:
    """The samples as one number: OE then LE for each edge, the latest edge lowest."""
    return int("".join(map("".join, zip(oe_n, le, strict=True))), 2)


_ENTRY = _history(oe_n="10111", le="00010")
_EXIT = _history(oe_n="10111", le="00000")
# Both keys start with OE high, so zeros cannot stand in for samples that were never taken.
_NO_SAMPLES = 0


Target = Literal["outputs", "configuration"] | None  # the latch that LE reaches


class Switch(Enum):
    """How far a Special Mode key has come."""

    BEGUN = auto()
    TO_NORMAL = auto()
    TO_SPECIAL = auto()


class ModeState(NamedTuple):
    """All that the mode logic remembers. The defaults are those of power-up."""

    samples: int = _NO_SAMPLES
    detecting: bool = False
    low_edges: int = 0  # the present run of edges with OE low, in detection mode
    windows: int = 0  # since the entry key
    switch: Switch | None = None


class Detector:
    """ST's mode logic, or that of a part with no detection."""

    __slots__ = (
        "_detection",
        "_low_edges",
        "_samples",
        "_windows",
        "detecting",
        "switch",
        "target",
    )

    def __init__(self, detection: Detection | None, state: ModeState) -> None:
        self._detection = detection
        self._samples, self.detecting, self._low_edges, self._windows, self.switch = state
        self.target: Target = "outputs"

    @property
    def state(self) -> ModeState:
        return ModeState(self._samples, self.detecting, self._low_edges, self._windows, self.switch)

    @property
    def sampled_key_pulse(self) -> bool:
        """Whether the last two edges sampled OE as a Special Mode key's first two do."""
        return False

    @property
    def leaves_sdo_undefined(self) -> bool:
        return False

    def note_configuration(self) -> None:
        self._windows += 1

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
        """Takes one edge's OE and LE, and changes the mode if they complete a key."""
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


class SpecialDetector(Detector):
    """TI's mode logic. Its samples are of OE alone, a bit for each edge."""

    __slots__ = ()

    def __init__(self, detection: Detection | None, state: ModeState) -> None:
        super().__init__(detection, state)
        self._aim_le()

    @property
    def sampled_key_pulse(self) -> bool:
        return self._samples & 0b11 == 0b10

    @property
    def leaves_sdo_undefined(self) -> bool:
        return 0 < self._low_edges < _SPECIAL_LOADING_EDGE

    @property
    def one_edge_from_entry(self) -> bool:
        return False  # a key's LE pulse is never mistaken for a frame here

    def forget_samples(self) -> None:
        self._samples, self.switch = _NO_SAMPLES, None
        self._aim_le()

    def edge(self, oe_n: Level, le: Level) -> EdgeEffect:
        if not self.detecting:
            return EdgeEffect(key=key) if (key := self._sample(oe_n, le)) else PLAIN_SHIFT

        register: Literal["shift", "load", "corrupt"] = "corrupt" if oe_n == "x" else "shift"
        closed_edges = 0
        if oe_n == "0":
            self._low_edges += 1
            if self._low_edges >= _SPECIAL_LOADING_EDGE:
                register = "load"
        else:
            closed_edges = self.end_window().closed_edges
        if opens_window := self._low_edges == _WINDOW_OPENING_EDGE:
            self._windows += 1
        key = self._sample(oe_n, le)
        return EdgeEffect(register, key, opens_window, closed_edges, self._windows)

    def _sample(self, oe_n: Level, le: Level) -> KeyEffect | None:
        if oe_n == "x" or le == "x":
            self.forget_samples()
            return None
        samples, key = self._samples << 1 | (oe_n == "1"), None
        self._samples = samples & 0b11
        if samples == 0b101:
            self.switch = Switch.BEGUN
        elif self.switch is None:
            return None
        elif self.switch is Switch.BEGUN:
            self.switch = Switch.TO_SPECIAL if le == "1" else Switch.TO_NORMAL
        else:
            key = self._take_mode(special=self.switch is Switch.TO_SPECIAL)
        self._aim_le()
        return key

    def _take_mode(self, special: bool) -> KeyEffect:
        self.switch = None
        if special == self.detecting:
            return KeyEffect.KEPT
        self.detecting, self._low_edges = special, 0
        if not special:
            return KeyEffect.LEFT
        self._windows = 0
        return KeyEffect.ENTERED

    def _aim_le(self) -> None:
        latch: Target = "configuration" if self.detecting else "outputs"
        self.target = None if self.switch else latch


def detector_of(part: Part, state: ModeState | None = None) -> Detector:
    kind = SpecialDetector if part.special_mode else Detector
    return kind(part.detection, state or ModeState())
