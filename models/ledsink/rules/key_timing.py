"""Setup and hold of OE and LE, at edges that turn out to form a key."""

from collections import deque
from typing import NamedTuple

from ledsink.events import KEY_EDGES
from ledsink.parts.timing import NO_LIMIT, Limit, Timing
from ledsink.rules.reporter import Reporter


class _Violation(NamedTuple):
    interval_ps: int
    limit: Limit
    kind: str


class _Steadiness:
    """The first violation at each of the latest edges."""

    __slots__ = ("_changed_ps", "_hold", "_setup", "violations")

    def __init__(self, timing: Timing, setup: str, hold: str) -> None:
        self._setup = timing.limits.get(setup, NO_LIMIT)
        self._hold = timing.limits.get(hold, NO_LIMIT)
        self.restart()

    def restart(self) -> None:
        self._changed_ps: int | None = None
        self.violations: deque[_Violation | None] = deque(maxlen=KEY_EDGES)

    def edge(self, time_ps: int) -> None:
        if self._changed_ps is not None and time_ps - self._changed_ps < self._setup.ps:
            self.violations.append(_Violation(time_ps - self._changed_ps, self._setup, "setup"))
        else:
            self.violations.append(None)

    def note_steady_edges(self) -> None:
        self.violations.extend([None] * KEY_EDGES)

    def change(self, time_ps: int, edge_ps: int | None) -> _Violation | None:
        """Gives the violation, if it is that edge's first."""
        self._changed_ps = time_ps
        if edge_ps is None or time_ps - edge_ps >= self._hold.ps or self.violations[-1]:
            return None
        self.violations[-1] = violation = _Violation(time_ps - edge_ps, self._hold, "hold")
        return violation


class KeyTiming:
    """ST states no limits for its keys, so both pins are held to SDI's."""

    __slots__ = ("_clean_key_ps", "_pins", "_reporter", "edge")

    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        self._reporter = reporter
        self._pins = _Steadiness(timing, "sdi-setup", "sdi-hold")
        self.edge = self._pins.edge
        self.restart()

    def restart(self) -> None:
        self._pins.restart()
        # The fifth edge of a key that is clean so far, but whose hold time can still be broken.
        self._clean_key_ps: int | None = None

    def note_steady_edges(self) -> None:
        self._pins.note_steady_edges()

    def le_changed(self, time_ps: int, edge_ps: int | None) -> None:
        if (violation := self._pins.change(time_ps, edge_ps)) and edge_ps == self._clean_key_ps:
            self._report(time_ps, violation)

    oe_changed = le_changed

    def mode_changed(self, time_ps: int) -> None:
        if earliest := next(filter(None, self._pins.violations), None):
            self._report(time_ps, earliest)
        else:
            self._clean_key_ps = time_ps

    def _report(self, time_ps: int, violation: _Violation) -> None:
        interval_ps, limit, kind = violation
        self._reporter.report(time_ps, "key-timing", interval_ps, limit.ps, limit.symbol, kind)


class SpecialKeyTiming:
    """Only OE at edges 1 to 3 and LE at edge 4 count, each with limits of its own."""

    __slots__ = ("_le", "_oe", "_reporter")

    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        self._reporter = reporter
        self._oe = _Steadiness(timing, "key-oe-setup", "key-oe-hold")
        self._le = _Steadiness(timing, "key-le-setup", "key-le-hold")

    def restart(self) -> None:
        self._oe.restart()
        self._le.restart()

    def edge(self, time_ps: int) -> None:
        self._oe.edge(time_ps)
        self._le.edge(time_ps)

    def note_steady_edges(self) -> None:
        self._oe.note_steady_edges()
        self._le.note_steady_edges()

    def le_changed(self, time_ps: int, edge_ps: int | None) -> None:
        self._le.change(time_ps, edge_ps)

    def oe_changed(self, time_ps: int, edge_ps: int | None) -> None:
        self._oe.change(time_ps, edge_ps)

    def mode_changed(self, time_ps: int) -> None:
        for edge, pin in enumerate(("OE", "OE", "OE", "LE")):
            if violation := (self._oe if pin == "OE" else self._le).violations[edge]:
                interval_ps, limit, kind = violation
                where = f"{pin} at edge {edge + 1}"
                report = self._reporter.report
                report(time_ps, f"key-{kind}", interval_ps, limit.ps, limit.symbol, where)
                return
