"""Signs that pulses of CLK or LE fell between samples."""

from ledsink.report.report import Report
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink.rules.table import RULES, Interval


def _is_pulse(interval: Interval) -> bool:
    return len(set(interval.pins)) == 1 and interval.start != interval.end


def _can_escape(interval: Interval) -> bool:
    """Whether a pulse between two samples could break this interval's rule unseen."""
    return len(set(interval.pins)) == 1 or "SDI" in interval.pins


_PULSE_RULES = [name for name, rule in RULES.items() if any(map(_is_pulse, rule.intervals))]
_ESCAPING = [name for name, rule in RULES.items() if any(map(_can_escape, rule.intervals))]
ESCAPING_RULES = sorted(
    (name for name in _ESCAPING if not RULES[name].needs_chain),
    key=lambda name: RULES[name].lies_between_pins,
)


class HiddenPulses:
    """Infers missed pulses from wrong frames. A pulse under one sample may have been too short."""

    def __init__(self, report: Report) -> None:
        self._report = report
        self._slowest_latch_ps = 0  # from a frame's last edge to LE falling
        self._wrong_frames: list[tuple[int, int, int]] = []  # time, edges and count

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

    def wrong_frame(self, time_ps: int, edges: int, count: int = 1) -> None:
        self._wrong_frames.append((time_ps, edges, count))

    def settle(self) -> None:
        """A lost pulse of LE joins two frames, and a lost pulse of CLK shortens one."""
        width = self._report.width
        if not sum((edges - width) * count for _, edges, count in self._wrong_frames):
            return  # no edge is missing: LE only gave some to the wrong frame
        for time_ps, edges, count in self._wrong_frames:
            frames = max(1, (edges + width // 2) // width)
            if frames > 1:
                self._suspect(time_ps, "le-width", count)
            if edges < frames * width:
                self._suspect(time_ps, "clk-high", count)

    def end(self, last_edge_ps: int, end_ps: int, unlatched_edges: int) -> None:
        """A whole frame may still wait for LE at the end, but not for much longer than usual."""
        is_overdue = end_ps - last_edge_ps >= 2 * self._slowest_latch_ps
        width = self._report.width
        if unlatched_edges > width or (unlatched_edges == width and is_overdue):
            self._suspect(last_edge_ps, "le-width", 1)

    def _suspect(self, time_ps: int, rule: str, count: int) -> None:
        limit = self._report.timing.limits.get(rule)
        # Waiving frame-length says that frames of other lengths are intended.
        is_waived = not self._report.waived.isdisjoint((rule, "frame-length"))
        if limit and self._report.sampling.period_ps > limit.ps and not is_waived:
            finding = Finding(time_ps, rule, 0, limit.ps, limit.symbol)
            self._report.tally.records[rule].add(finding, Doubt.HIDDEN_PULSE, count, limit.ps)
