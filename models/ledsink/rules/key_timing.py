"""Setup and hold of OE and LE, at edges that turn out to form a key."""

from typing import NamedTuple

from ledsink.events import KEY_EDGES
from ledsink.parts.part import Part
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Reporter

# The pins that count at each of a key's edges.
_ST_PINS = [("OE", "LE")] * KEY_EDGES
_SPECIAL_MODE_PINS = [("OE",), ("OE",), ("OE",), ("LE",), ()]


class _Violation(NamedTuple):
    """Violations sort by edge. Of two setup times at one edge, the shorter comes first."""

    edge: int
    is_hold: bool
    measured: int
    pin: str
    finding: Finding


class KeyTiming:
    """Reports each key once, at its first violation. Edges are numbered from power-up."""

    def __init__(self, part: Part, reporter: Reporter) -> None:
        self._reporter = reporter
        self._has_special_mode = part.special_mode is not None
        self._pins = _SPECIAL_MODE_PINS if part.special_mode else _ST_PINS
        self.restart()

    def restart(self) -> None:
        self._violations: list[_Violation] = []  # at the latest edges
        # The fifth edge of a key that is clean so far, but whose hold time can still be broken.
        self._clean_key: int | None = None

    def note(self, edge: int, finding: Finding) -> None:
        assert finding.interval
        start, end = finding.interval.pins
        is_hold = start == "CLK"
        violation = _Violation(edge, is_hold, finding.measured, end if is_hold else start, finding)
        self._violations = [*(v for v in self._violations if v.edge > edge - KEY_EDGES), violation]
        if edge == self._clean_key:
            self.judge_key(finding.time_ps, edge)

    def judge_key(self, time_ps: int, fifth_edge: int) -> None:
        first = fifth_edge - KEY_EDGES + 1
        own = [
            v for v in self._violations if v.edge >= first and v.pin in self._pins[v.edge - first]
        ]
        self._clean_key = None if own else fifth_edge
        if own:
            edge, _, _, pin, early = min(own)
            detail = f"{pin} at edge {edge - first + 1}" if self._has_special_mode else early.detail
            finding = early._replace(time_ps=time_ps, detail=detail)
            finding.interval, finding.ended_ps = early.interval, early.time_ps
            self._reporter.events.append(finding)
