"""Decides the findings that depend on the order of changes, or on pulses between samples."""

import math
from array import array
from bisect import bisect_left, bisect_right

from ledsink.report.report import Report
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink_tools.check.sampling.edges import EdgeFinder, Edges
from ledsink_tools.check.sampling.hidden_pulses import HiddenPulses
from ledsink_tools.check.sampling.key_races import KeyRaces
from ledsink_tools.check.wiring.columns import Columns

_MODE_ERRORS = ("detect-clocks", "detect-time", "detect-repeat", "key-repeat")
HELD_RULES = (
    *_MODE_ERRORS,
    "detect-dark",
    "detect-skipped",
    "detect-open",
    "no-frame",
    "never-lit",
)


class Uncertainty:
    """Holds a sampled recording's findings on keys and windows back until all of it is known."""

    def __init__(self, report: Report, columns: Columns) -> None:
        self._report, self._columns = report, columns
        self.hidden_pulses = HiddenPulses(report)
        self.sdi_ps = array("q")  # edges that may have taken either level of SDI
        self.first_latch_doubt_ps: int | None = None  # from here on, the latch may hold other data
        self.le_falls_ps = array("q")  # of a skipped stretch, only the last
        self._count_doubts_ps = array("q")  # edges that share a sample with OE, or LE's fall
        self._held: list[Finding] = []
        self._races: KeyRaces | None = None
        if report.timing.part.detection and "oe_n" in columns.index:
            self._races = KeyRaces(report, columns)

    @property
    def registers_differ_ps(self) -> list[int]:
        return self._races.registers_differ_ps if self._races else []

    def take_edges(self, finder: EdgeFinder, edges: Edges) -> None:
        with_sdi, with_le = finder.moved(edges, "sdi"), finder.moved(edges, "le")
        self.sdi_ps.frombytes(edges.times[with_sdi].tobytes())
        if self.first_latch_doubt_ps is None and (with_sdi | with_le).any():
            self.first_latch_doubt_ps = int(edges.times[with_sdi | with_le][0])
        if self._races and self._report.timing.part.special_mode:
            le_fell = with_le & (self._columns.of(edges.after, "le") == 0)
            self._count_doubts_ps.frombytes(
                edges.times[le_fell | finder.moved(edges, "oe_n")].tobytes()
            )
        if self._races:
            self._races.take(edges)

    def hold(self, finding: Finding) -> None:
        self._held.append(finding)

    def end_stretch(self, time_ps: int, oe_is_low: bool) -> None:
        if self._races:
            self._races.end(time_ps, oe_is_low)

    def latch_in_doubt_at(self, time_ps: int) -> bool:
        return self.first_latch_doubt_ps is not None and self.first_latch_doubt_ps <= time_ps

    def switch_in_doubt_after(self, edge_ps: int) -> bool:
        """Whether the chips ignore LE after this edge in only some orders."""
        return self._races is not None and edge_ps in self._races.switches_differ_ps

    def window_in_doubt_at(self, time_ps: int) -> bool:
        """Whether some order ends the window at another edge than this, or has none."""
        differ_ps = self.registers_differ_ps
        is_listed = bisect_left(differ_ps, time_ps) < bisect_right(differ_ps, time_ps)
        return is_listed or self.hidden_pulses.suspected

    def settle(self) -> None:
        """Report the findings that were held back, and those that only another order would give."""
        possible = set(self._races.possible if self._races else ())
        self.hidden_pulses.settle()
        hidden_pulses = self.hidden_pulses.suspected
        for finding in self._held:
            if finding.rule == "never-lit":
                can_hide = self._report.sampling.period_ps > self._report.timing.least_ps(
                    "oe-width"
                )
                self._report.add(finding, Doubt.HIDDEN_PULSE if can_hide else None)
            elif hidden_pulses:
                self._report.add(finding, Doubt.HIDDEN_PULSE)
            else:
                self._report.add(finding, None if self._is_sure(finding, possible) else Doubt.ORDER)
        for time_ps, rule in sorted(possible - {finding[:2] for finding in self._held}):
            if rule not in self._report.waived:
                self._report.tally.records[rule].add(Finding(time_ps, rule, 0, 0, ""), Doubt.ORDER)

    def _is_sure(self, finding: Finding, possible: set[tuple[int, str]]) -> bool:
        if finding.is_of_configuration:
            falls_before = bisect_left(self.le_falls_ps, finding.time_ps)
            since_ps = self.le_falls_ps[falls_before - 1] if falls_before else -math.inf
            doubts_ps = self._count_doubts_ps
            return bisect_left(doubts_ps, since_ps) == bisect_right(doubts_ps, finding.time_ps)
        if finding.rule == "detect-dark":
            return not self.latch_in_doubt_at(finding.time_ps)
        if finding.rule not in _MODE_ERRORS:
            return finding[:2] not in possible
        spans = self._races.failing_spans if self._races else []
        started = bisect_right(spans, finding.time_ps, key=lambda span: span[0])
        return started > 0 and finding.time_ps <= spans[started - 1][1]
