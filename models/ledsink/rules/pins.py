"""The rules on when the input pins may change."""

from collections import deque
from typing import NamedTuple

from ledsink.events import KEY_EDGES, Level
from ledsink.parts.timing import Limit, Timing
from ledsink.rules.lanes import SdiRules
from ledsink.rules.reporter import Reporter

_SECOND_PS = 10**12


class PinRules:
    """Is told of each change of a pin, CLK's first. Levels are "0", "1" or "x"."""

    __slots__ = (
        "_cascade_period",
        "_clk_fell_ps",
        "_clk_high",
        "_clk_low",
        "_clk_period",
        "_edge_ps",
        "_had_clk_pulse",
        "_le_fell_ps",
        "_le_hold",
        "_le_race",
        "_le_rose_ps",
        "_le_setup",
        "_le_width",
        "_never_known",
        "_oe_moved_ps",
        "_oe_pulse",
        "_reporter",
        "_sdi",
        "key_timing",
    )

    def __init__(self, timing: Timing, chips: int, reporter: Reporter) -> None:
        limits, check = timing.limits, reporter.interval_check
        self._reporter = reporter
        self._sdi = SdiRules(timing, reporter)
        self._clk_high = check("clk-high", limits["clk-high"])
        self._clk_low = check("short-pulse", limits["clk-high"], "CLK low")
        self._clk_period = check("clk-period", limits["clk-period"])
        self._cascade_period = check(
            "cascade-period", limits["cascade-period"] if chips > 1 else None
        )
        self._le_width = check("le-width", limits["le-width"])
        self._le_setup = check("le-setup", limits["le-setup"])
        self._le_race = check("le-race", limits["sdi-hold"], "after it")
        if "le-hold" in limits:
            self._le_hold = check("le-hold", limits["le-hold"])
        else:
            self._le_hold = check("le-race", limits["sdi-setup"], "before it")
        self._oe_pulse = {
            level: check("oe-width", limits["oe-width"], polarity)
            if polarity == timing.part.features.oe_pulse
            else check("short-pulse", limits["oe-width"], f"OE {polarity}")
            for level, polarity in (("0", "low"), ("1", "high"))
        }
        self.key_timing = KeyTiming(timing, reporter)
        self.restart("x", "x", "x")

    def restart(self, sdi: str, le: Level, oe_n: Level) -> None:
        """Forget the past, and take these as first levels."""
        self._sdi.restart(sdi)
        first_levels = {"LE": le, "OE": oe_n}
        self._never_known = {pin for pin, level in first_levels.items() if level == "x"}
        self._edge_ps: int | None = None
        self._had_clk_pulse = False
        self._clk_fell_ps: int | None = None
        self._le_rose_ps: int | None = None
        self._le_fell_ps: int | None = None  # only until the next edge
        self._oe_moved_ps: int | None = None  # its latest rise or fall
        self.key_timing.restart()

    def clk_rose(self, time_ps: int) -> None:
        self._sdi.edge(time_ps)
        self._clk_low(time_ps, self._clk_fell_ps)
        self._clk_period(time_ps, self._edge_ps)
        self._cascade_period(time_ps, self._edge_ps)
        if self._le_fell_ps is not None:
            self._le_hold(time_ps, self._le_fell_ps)
            self._le_fell_ps = None
        self._edge_ps = time_ps
        self.key_timing.edge(time_ps)

    def clk_fell(self, time_ps: int) -> None:
        self._clk_high(time_ps, self._edge_ps)
        self._clk_fell_ps = time_ps
        if not self._had_clk_pulse and self._edge_ps is not None:
            self._had_clk_pulse = True
            if self._edge_ps % _SECOND_PS == time_ps % _SECOND_PS == 0:
                self._reporter.report(time_ps, "timescale")

    def clk_turned_unknown(self, time_ps: int) -> None:
        self._reporter.report(time_ps, "unknown-input", detail="CLK")
        self._edge_ps = self._clk_fell_ps = None

    def sdi_changed(self, time_ps: int, old: str, new: str) -> None:
        self._sdi.changed(time_ps, old, new, self._edge_ps)

    def le_changed(self, time_ps: int, old: Level, new: Level) -> None:
        if old == "x" and self._take_first_level("LE"):
            return
        self.key_timing.change(time_ps, self._edge_ps)
        if new == "x":
            self._reporter.report(time_ps, "unknown-input", detail="LE")
            self._le_rose_ps = self._le_fell_ps = None
        elif old == "0":
            self._le_setup(time_ps, self._edge_ps)
            self._le_rose_ps = time_ps
        elif old == "1":
            self._le_width(time_ps, self._le_rose_ps)
            self._le_race(time_ps, self._edge_ps)
            self._le_fell_ps = time_ps

    def oe_changed(self, time_ps: int, old: Level, new: Level) -> None:
        if old == "x" and self._take_first_level("OE"):
            return
        self.key_timing.change(time_ps, self._edge_ps)
        if new == "x":
            self._reporter.report(time_ps, "unknown-input", detail="OE")
            self._oe_moved_ps = None
        elif old != "x":
            self._oe_pulse[old](time_ps, self._oe_moved_ps)
            self._oe_moved_ps = time_ps

    def _take_first_level(self, pin: str) -> bool:
        """Note that `pin` is known. True if it never was before."""
        first = pin in self._never_known
        self._never_known.discard(pin)
        return first


class _Violation(NamedTuple):
    interval_ps: int
    limit: Limit
    kind: str


class KeyTiming:
    """Holds OE and LE to SDI's setup and hold times, at edges that turn out to form a key."""

    __slots__ = ("_changed_ps", "_hold", "_key_just_ended", "_reporter", "_setup", "_violations")

    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        self._reporter = reporter
        self._setup = timing.limits["sdi-setup"]
        self._hold = timing.limits["sdi-hold"]
        self.restart()

    def restart(self) -> None:
        self._changed_ps: int | None = None
        # The first violation at each of the latest edges.
        self._violations: deque[_Violation | None] = deque(maxlen=KEY_EDGES)
        # The latest edge ended a key that is clean so far, but its hold time can still be broken.
        self._key_just_ended = False

    def edge(self, time_ps: int) -> None:
        self._key_just_ended = False
        if self._changed_ps is not None and time_ps - self._changed_ps < self._setup.ps:
            self._violations.append(_Violation(time_ps - self._changed_ps, self._setup, "setup"))
        else:
            self._violations.append(None)

    def change(self, time_ps: int, edge_ps: int | None) -> None:
        self._changed_ps = time_ps
        if edge_ps is None or time_ps - edge_ps >= self._hold.ps or self._violations[-1]:
            return
        self._violations[-1] = violation = _Violation(time_ps - edge_ps, self._hold, "hold")
        if self._key_just_ended:
            self._report(time_ps, violation)

    def mode_changed(self, time_ps: int) -> None:
        if earliest := next(filter(None, self._violations), None):
            self._report(time_ps, earliest)
        else:
            self._key_just_ended = True

    def _report(self, time_ps: int, violation: _Violation) -> None:
        interval_ps, limit, kind = violation
        self._reporter.report(time_ps, "key-timing", interval_ps, limit.ps, limit.symbol, kind)
