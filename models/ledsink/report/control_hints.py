"""Hints on how LE and OE move."""

import numpy as np

from ledsink.quantities import moment
from ledsink.report.steps import Steps, before


class KeyWithoutClock:
    """Spots an entry key with no clock: one OE pulse and one LE pulse, but no edge of CLK."""

    # A hex digit each for OE and LE.
    _OE_PULSE, _KEY = bytes.fromhex("10 00"), bytes.fromhex("10 00 10 11 10")

    def __init__(self) -> None:
        self._levels = b"\xff"  # the latest few pairs of levels
        self._edges_at_frame = 0
        self._key: tuple[int, int] | None = None  # when the first ended, and the edges before it
        self._is_refresh = False

    def take(self, steps: Steps) -> None:
        both = steps.oe_n << 4 | steps.le
        moves = np.flatnonzero(np.diff(both, prepend=self._levels[-1]))
        levels = self._levels + both[moves].tobytes()
        falls = np.flatnonzero(steps.le_falls)
        edges = np.append(self._edges_at_frame, steps.edges[falls])
        unclocked = falls[np.diff(edges) == 0]
        ends = len(self._levels) + moves.searchsorted(unclocked, "right")
        for fall, end in zip(unclocked.tolist(), ends.tolist(), strict=True):
            if not self._is_refresh and levels.endswith(self._KEY, 0, end):
                # A host that dims, or latches the same data again and again, makes this shape too.
                is_repeat = self._key is not None and self._key[1] == steps.edges[fall]
                self._is_refresh = is_repeat or levels.endswith(self._OE_PULSE + self._KEY, 0, end)
                self._key = self._key or (int(steps.times[fall]), int(steps.edges[fall]))
        self._levels = levels[-len(self._OE_PULSE + self._KEY) :]
        self._edges_at_frame = int(edges[-1])

    def text(self, all_ones_ps: int | None) -> str | None:
        """`all_ones_ps` is when a test pattern was last latched."""
        if self._key is None or self._is_refresh:
            return None
        time_ps, edges = self._key
        # A host that clears its pins at boot makes the shape too, but lights no test pattern.
        if not edges and (all_ones_ps is None or all_ones_ps < time_ps):
            return None
        return (
            f"OE and LE form the entry key at {moment(time_ps)}, but CLK stands still, "
            "so the chips stay in normal mode. Pulse CLK at each of the key's five steps"
        )


class LeCommands:
    """Spots the set-up of chips that take the number of edges under a high LE as a command."""

    _SET_UP = frozenset({11, 12})

    def __init__(self) -> None:
        self._edges_at_rise = 0
        self._seen: set[int] = set()

    def take(self, steps: Steps) -> None:
        rises = np.flatnonzero((before(steps.le) == 0) & (steps.le == 1))
        falls = np.flatnonzero(steps.le_falls)
        at_rise = np.append(self._edges_at_rise, steps.edges[rises])
        covered = steps.edges[falls] - at_rise[rises.searchsorted(falls)]
        self._seen |= {edges for edges in self._SET_UP if edges in covered}
        self._edges_at_rise = int(at_rise[-1])

    def text(self) -> str | None:
        if self._seen != self._SET_UP:
            return None
        return (
            "LE is high over 11 edges, and over 12, which looks like the set-up of an FM6126A or "
            "an ICN2038S. Those chips are not modelled, and this part takes both as plain frames"
        )


class MissedBySecondLatch:
    """Spots frames that a second latch never shows, because OE does not fall after LE."""

    def __init__(self) -> None:
        self._replaced_ps: int | None = None
        self.late_ps: int | None = None  # when LE first rose as OE fell
        self.forget_pins()

    def forget_pins(self) -> None:
        self._edges_at_rise = 0
        self._is_waiting = False  # OE has been low since before LE last rose

    def take(self, steps: Steps) -> None:
        rises = np.flatnonzero((before(steps.le) == 0) & (steps.le == 1))
        # An LE with no edge since the last one only repeats a frame.
        rises = rises[np.diff(steps.edges[rises], prepend=self._edges_at_rise) != 0]
        dark_steps = np.cumsum(steps.oe_n != 0)
        dark_before = np.append(0 if self._is_waiting else -1, dark_steps[rises - 1])
        replacing = rises[dark_steps[rises] == dark_before[:-1]]
        late = rises[(steps.oe_n[rises - 1] == 1) & (steps.oe_n[rises] == 0)]
        if self._replaced_ps is None and len(replacing):
            self._replaced_ps = int(steps.times[replacing[0]])
        if self.late_ps is None and len(late):
            self.late_ps = int(steps.times[late[0]])
        self._is_waiting = bool(dark_steps[-1] == dark_before[-1])
        if len(rises):
            self._edges_at_rise = int(steps.edges[rises[-1]])

    def text(self) -> str | None:
        if self._replaced_ps is not None:
            return (
                f"the frame at {moment(self._replaced_ps)} replaces one that was never shown: "
                "this part's second latch takes a frame only as OE falls. Raise OE and lower it "
                "again after each frame"
            )
        if self.late_ps is not None:
            return (
                f"LE rises as OE falls at {moment(self.late_ps)}, so this part's second latch "
                "may take the frame before. Lower OE after the LE pulse"
            )
        return None
