"""Signs that pulses of CLK or LE fell between samples."""

from ledsink.report.report import Report
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding

# A pulse of CLK, LE, OE or SDI that no sample catches could have broken these.
ESCAPING_RULES = (
    "clk-high",
    "clk-period",
    "le-width",
    "oe-width",
    "short-pulse",
    "sdi-setup",
    "sdi-hold",
)
_PULSE_RULES = ("clk-high", "le-width", "oe-width", "short-pulse")


class HiddenPulses:
    """A pulse that left a frame wrong was under one sample long, and may have been too short."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._slowest_latch_ps = 0  # from a frame's last edge to LE falling

    @property
    def suspected(self) -> bool:
        """Whether the edges that the model took may not be all that the chips took."""
        period_ps = self._report.sampling.period_ps
        for rule in _PULSE_RULES:
            record = self._report.tally.records[rule]
            worst = record.worst
            barely_seen = worst and worst.limit < period_ps and worst.measured < 1.5 * period_ps
            if barely_seen or Doubt.HIDDEN_PULSE in record.doubts:
                return True
        return False

    def latched(self, since_edge_ps: int) -> None:
        self._slowest_latch_ps = max(self._slowest_latch_ps, since_edge_ps)

    def wrong_frame(self, time_ps: int, edges: int) -> None:
        if edges > self._report.width:
            self._suspect(time_ps, "le-width")
        if edges % self._report.width:
            self._suspect(time_ps, "clk-high")

    def end(self, last_edge_ps: int, end_ps: int, unlatched_edges: int) -> None:
        """A whole frame may still wait for LE at the end, but not for much longer than usual."""
        is_overdue = end_ps - last_edge_ps >= 2 * self._slowest_latch_ps
        width = self._report.width
        if unlatched_edges > width or (unlatched_edges == width and is_overdue):
            self._suspect(last_edge_ps, "le-width")

    def _suspect(self, time_ps: int, rule: str) -> None:
        limit = self._report.timing.limits.get(rule)
        if limit and self._report.sampling.period_ps > limit.ps and rule not in self._report.waived:
            finding = Finding(time_ps, rule, 0, limit.ps, limit.symbol)
            self._report.tally.records[rule].add_undecided(finding, Doubt.HIDDEN_PULSE, limit.ps)
