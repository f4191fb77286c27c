"""The rules on a run as a whole, which are judged when it ends."""

from ledsink.bits import Bits
from ledsink.rules.reporter import Reporter


class EndingRules:
    __slots__ = ("_latched_a_one", "_mid_run", "_reporter", "_took_data", "_was_lit")

    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self._mid_run = self._took_data = self._latched_a_one = self._was_lit = False

    def restart(self, mid_run: bool) -> None:
        self._mid_run = mid_run

    def display(self, latch_was_open: bool, had_edge: bool, latch: Bits, lit: Bits) -> None:
        # A run that starts in the middle may have had its edges before that.
        if latch_was_open and (had_edge or self._mid_run):
            self._took_data = True
        if latch.ones:
            self._latched_a_one = True
        if lit.ones or (self._mid_run and lit.unknown):
            self._was_lit = True

    def note_skipped(self, took_data: bool, latched_a_one: bool, was_lit: bool) -> None:
        self._took_data |= took_data
        self._latched_a_one |= latched_a_one
        self._was_lit |= was_lit

    def judge(self, time_ps: int, detecting: bool) -> None:
        if not self._took_data:
            self._reporter.report(time_ps, "no-frame")
        if self._latched_a_one and not self._was_lit:
            self._reporter.report(time_ps, "never-lit")
        if detecting:
            self._reporter.report(time_ps, "detect-open")
