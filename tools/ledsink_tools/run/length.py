"""How long a run lasts, counted in what the design has sent."""

from itertools import pairwise

from ledsink.quantities import counted, moment
from ledsink.report.periods import Repeats
from ledsink.report.report import Report
from ledsink.report.run import Run
from ledsink_tools.check.expected import compared
from ledsink_tools.check.result import Traffic
from ledsink_tools.run.hookup import Clock

FRAMES, SCANS = 32, 2
RANDOM_CYCLES = 100_000  # so that inputs have time to find a race
MOST_CYCLES = 10_000_000
_FRAMES_OF_ONE_ROW = 1024  # after which the row lines are taken as stuck
# A picture of PWM may take many scans, but one that keeps changing must not be waited for long.
_FEW_SCANS, _MANY_SCANS, _PICTURE_CYCLES = 32, 520, 2_000_000
_FIRST_EDGE_CYCLES, _QUIET_CYCLES, _UNKNOWN_CYCLES = 2_000_000, 500_000, 50_000


def is_detecting_as_before(traffic: Traffic) -> bool:
    """Whether the chips are in detection mode, but for at most twice as long as once before."""
    changes = traffic.mode_changes
    if not (changes and changes[-1].detecting):
        return False
    stays_ps = (b.time_ps - a.time_ps for a, b in pairwise(changes) if a.detecting)
    return traffic.end_ps - changes[-1].time_ps < 2 * max(stays_ps, default=0)


class Length:
    """Decides after each slice of the simulation whether the run is long enough."""

    def __init__(self, clock: Clock, is_random: bool, is_given: bool) -> None:
        self._clock, self._is_random, self._is_given = clock, is_random, is_given
        self._edges = self._active_cycle = 0
        self._next_look_ps = 0
        self.clk_is_unknown = False
        self.shortfall: str | None = None  # why the run ended before it was enough

    def is_over(self, run: Run, traffic: Traffic) -> bool:
        cycle = int(traffic.end_ps / self._clock.period_ps)
        if traffic.edges > self._edges:
            self._edges, self._active_cycle = traffic.edges, cycle
        self.clk_is_unknown = run.model.leftovers.still_pins.get("CLK") == "x"
        if self._is_given:
            return False

        frames, scans = run.report.counts.frames, run.report.whole_scans(traffic.end_ps)
        is_scanned = run.report.row_lines and "ROW" not in run.model.leftovers.still_pins
        if not is_scanned:
            is_enough = frames >= (_FRAMES_OF_ONE_ROW if run.report.row_lines else FRAMES)
        else:
            is_enough = frames >= FRAMES and scans >= SCANS
        if not run.report.sees_frames:
            is_enough = traffic.edges >= FRAMES * run.report.width
        may_stop = not run.model.detecting or is_detecting_as_before(traffic)
        has_tried_inputs = cycle >= RANDOM_CYCLES or not self._is_random
        is_enough = bool(traffic.edges) and is_enough and may_stop and has_tried_inputs
        if is_enough and traffic.end_ps >= self._next_look_ps:
            # Looking at the picture costs more than a slice.
            self._next_look_ps = traffic.end_ps * 5 // 4
            if self._has_seen_the_picture(run.report, traffic.end_ps, cycle, bool(is_scanned)):
                return True

        patience = _QUIET_CYCLES if traffic.edges else _FIRST_EDGE_CYCLES
        if cycle - self._active_cycle >= (_UNKNOWN_CYCLES if self.clk_is_unknown else patience):
            cause = f"CLK had stood still for {cycle - self._active_cycle:,} cycles"
        elif cycle >= MOST_CYCLES:
            cause = f"that is the limit of {MOST_CYCLES:,} cycles"
        else:
            return False
        sent = counted(frames, "frame") + (f" and {counted(scans, 'scan')}" if is_scanned else "")
        self.shortfall = (
            f"the run stopped at {moment(traffic.end_ps)}, after {sent}, because {cause}; "
            "--for makes it longer"
        )
        return True

    def _has_seen_the_picture(
        self, report: Report, now_ps: int, cycle: int, is_scanned: bool
    ) -> bool:
        """Whether the picture has come twice, or the run has waited long enough for that."""
        comparison = compared(report, now_ps)
        if not (comparison or is_scanned):
            return True
        if comparison and comparison.is_whole and not comparison.why_undecided:
            # A wrong picture may be that of a memory which is still being filled.
            return comparison.verdict == "pass" or 2 * comparison.since_ps <= now_ps
        periods = (comparison.view if comparison else report.view(now_ps)).periods
        repeats = periods.repeats if periods and periods.number > 1 else None
        scans = report.whole_scans(now_ps) if is_scanned else report.counts.frames
        is_late = cycle >= _PICTURE_CYCLES
        if periods and repeats in (Repeats.EVERYTHING, Repeats.DATA):
            if comparison:
                return scans >= _MANY_SCANS and is_late
            return not periods.glows.are_on_or_off or scans >= _FEW_SCANS or is_late
        if self._is_random:  # then the data may well change for ever
            return (repeats is Repeats.TIMES and not comparison) or scans >= _FEW_SCANS or is_late
        return (scans >= _MANY_SCANS and is_late) if comparison else scans >= _MANY_SCANS or is_late
