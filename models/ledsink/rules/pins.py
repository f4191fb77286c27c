"""Turns the pins' levels into the changes that the table of rules speaks of."""

import math
from functools import lru_cache

from ledsink.events import Level
from ledsink.parts.timing import Timing
from ledsink.rules.checks import checks_of
from ledsink.rules.intervals import InKey, Intervals
from ledsink.rules.key_timing import KeyTiming
from ledsink.rules.reporter import Reporter

_SECOND_PS = 10**12


class _Lines:
    """Finds the changes in a string of pin levels. A pin's first known level is not a change."""

    __slots__ = ("_never_known",)

    def __init__(self, first_levels: str) -> None:
        self._never_known = {i for i, level in enumerate(first_levels) if level == "x"}

    def changed(self, old: str, new: str) -> tuple[int, ...]:
        moved = _differing(old, new)
        if not self._never_known:
            return moved
        first = self._never_known.intersection(moved)
        self._never_known -= first
        return tuple(line for line in moved if line not in first)


@lru_cache(maxsize=4096)
def _differing(old: str, new: str) -> tuple[int, ...]:
    return tuple(line for line, (a, b) in enumerate(zip(old, new, strict=True)) if a != b)


class PinRules:
    """Judges each change of a pin. In one instant CLK's comes first. Levels are "0", "1" or "x"."""

    def __init__(self, timing: Timing, chips: int, reporter: Reporter) -> None:
        self._timing, self._reporter = timing, reporter
        self._keys = KeyTiming(timing.part, reporter)
        self.intervals = Intervals(
            checks_of(timing, chips), reporter, lambda found: self._keys.note(self.edges, found)
        )
        self.restart("x", "x", "x", "")

    def restart(self, sdi: str, le: Level, oe_n: Level, rows: str) -> None:
        """Forget the past, and take these as first levels."""
        self._lanes, self._le, self._oe, self._rows = map(_Lines, (sdi, le, oe_n, rows))
        self.intervals.restart()
        self._keys.restart()
        self.edges = 0
        self._had_clk_pulse = False
        self._edges_as_oe_moved = 0
        self._edge_with_oe = -math.inf  # the number of the latest edge in whose instant OE moved

    def clk_rose(self, time_ps: int) -> None:
        self.edges += 1
        self.intervals.take(time_ps, "CLK rises")
        self.intervals.last_edge_ps = time_ps

    def clk_fell(self, time_ps: int) -> None:
        self.intervals.take(time_ps, "CLK falls")
        if not self._had_clk_pulse and "CLK rises" in self.intervals.times:
            self._had_clk_pulse = True
            if self.intervals.times["CLK rises"] % _SECOND_PS == time_ps % _SECOND_PS == 0:
                self._reporter.report(time_ps, "timescale")

    def clk_turned_unknown(self, time_ps: int) -> None:
        self._reporter.report(time_ps, "unknown-input", detail="CLK")
        self.intervals.forget("CLK rises", "CLK falls")

    def sdi_changed(self, time_ps: int, old: str, new: str) -> None:
        if lanes := self._lanes.changed(old, new):
            if len(new) > 1:
                self.intervals.move_lanes(time_ps, lanes)
            self.intervals.take(time_ps, "SDI changes")

    def le_changed(self, time_ps: int, old: Level, new: Level, in_key: bool) -> None:
        if not self._le.changed(old, new):
            return
        self.intervals.take(time_ps, "LE changes")
        if new == "x":
            self._reporter.report(time_ps, "unknown-input", detail="LE")
            self.intervals.forget("LE rises", "LE falls")
        elif old == "0":
            self.intervals.take(time_ps, "LE rises")
        elif old == "1":
            self.intervals.take(time_ps, "LE falls", InKey.YES if in_key else None)

    def oe_changed(self, time_ps: int, old: Level, new: Level, sampled_key_pulse: bool) -> None:
        if not self._oe.changed(old, new):
            return
        self.intervals.take(time_ps, "OE changes")
        if new == "x":
            self._reporter.report(time_ps, "unknown-input", detail="OE")
            self.intervals.forget("OE rises", "OE falls")
        elif old != "x":
            if time_ps == self.intervals.last_edge_ps:
                self._edge_with_oe = self.edges
            if new == "0":
                self.intervals.take(time_ps, "OE falls")
            else:
                self.intervals.take(time_ps, "OE rises", self._low_pulse_in_key(sampled_key_pulse))
            self._edges_as_oe_moved = self.edges

    def display(
        self, time_ps: int, old_rows: str, rows: str, was_lit: bool, is_lit: bool, has_row: bool
    ) -> None:
        if was_lit:
            self.intervals.take(time_ps, "LEDs were lit")
        if rows != old_rows and self._rows.changed(old_rows, rows) and has_row:
            stays_lit = was_lit and is_lit
            self.intervals.take(time_ps, "ROW changes while lit" if stays_lit else "ROW changes")
        if is_lit and not was_lit:
            self.intervals.take(time_ps, "LEDs light")

    def mode_changed(self, time_ps: int) -> None:
        self._keys.judge_key(time_ps, self.edges)

    def _low_pulse_in_key(self, sampled_key_pulse: bool) -> InKey | None:
        """Whether OE's low pulse is part of a Special Mode key, and so may be short."""
        if not self._timing.part.special_mode:
            return None
        covered = self.edges - self._edges_as_oe_moved
        if self._timing.is_sampled and covered <= 2 and self.edges - self._edge_with_oe <= 1:
            return InKey.PERHAPS
        return InKey.YES if covered and sampled_key_pulse else None
