"""The rules on when the input pins may change."""

import math

from ledsink.events import Level
from ledsink.parts.timing import Timing
from ledsink.rules.findings import MAY_BE_KEYS
from ledsink.rules.key_timing import KeyTiming, SpecialKeyTiming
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
        "_le_fall",
        "_le_fell_ps",
        "_le_hold",
        "_le_rose_ps",
        "_le_setup",
        "_le_width",
        "_never_known",
        "_reporter",
        "_sdi",
        "key_timing",
        "oe_pulses",
    )

    def __init__(self, timing: Timing, chips: int, reporter: Reporter) -> None:
        limit, check = timing.limits.get, reporter.interval_check
        self._reporter = reporter
        self._sdi = SdiRules(timing, reporter)
        self._clk_high = check("clk-high", limit("clk-high"))
        self._clk_low = check("short-pulse", limit("clk-high"), "CLK low")
        self._clk_period = check("clk-period", limit("clk-period"))
        self._cascade_period = check(
            "cascade-period", limit("cascade-period") if chips > 1 else None
        )
        self._le_width = check("le-width", limit("le-width"))
        self._le_setup = check("le-setup", limit("le-setup"))
        if limit("le-fall"):
            self._le_fall = check("le-fall", limit("le-fall"))
        else:
            self._le_fall = check("le-race", limit("sdi-hold"), "after it")
        if limit("le-hold"):
            self._le_hold = check("le-hold", limit("le-hold"))
        else:
            self._le_hold = check("le-race", limit("sdi-setup"), "before it")
        self.oe_pulses = OePulses(timing, reporter)
        kind = SpecialKeyTiming if timing.part.special_mode else KeyTiming
        self.key_timing = kind(timing, reporter)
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
        self.oe_pulses.forget()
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

    def le_changed(self, time_ps: int, old: Level, new: Level, is_ignored: bool) -> None:
        if old == "x" and self._take_first_level("LE"):
            return
        self.key_timing.le_changed(time_ps, self._edge_ps)
        if new == "x":
            self._reporter.report(time_ps, "unknown-input", detail="LE")
            self._le_rose_ps = self._le_fell_ps = None
        elif old == "0":
            self._le_setup(time_ps, self._edge_ps)
            self._le_rose_ps = time_ps
        elif old == "1":
            self._le_width(time_ps, self._le_rose_ps)
            if not is_ignored:
                self._le_fall(time_ps, self._edge_ps)
            self._le_fell_ps = time_ps

    def oe_changed(
        self, time_ps: int, old: Level, new: Level, edges: int, sampled_key_pulse: bool
    ) -> None:
        if old == "x" and self._take_first_level("OE"):
            return
        self.key_timing.oe_changed(time_ps, self._edge_ps)
        if new == "x":
            self._reporter.report(time_ps, "unknown-input", detail="OE")
            self.oe_pulses.forget()
        elif old != "x":
            with_edge = time_ps == self._edge_ps
            self.oe_pulses.moved(time_ps, old, edges, with_edge, sampled_key_pulse)

    def _take_first_level(self, pin: str) -> bool:
        """Note that `pin` is known. True if it never was before."""
        first = pin in self._never_known
        self._never_known.discard(pin)
        return first


class OePulses:
    """Special Mode's keys need pulses that are shorter than any other may be."""

    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        limit, check = timing.limits.get("oe-width"), reporter.interval_check
        self._has_special_mode = timing.part.special_mode is not None
        self._is_sampled = timing.is_sampled
        low, high = (
            ("oe-width", limit, polarity)
            if polarity == timing.part.features.oe_pulse
            else ("short-pulse", limit, f"OE {polarity}")
            for polarity in ("low", "high")
        )
        self._checks = {"0": check(*low), "1": check(*high)}
        self._check_in_doubt = check(low[0], limit, MAY_BE_KEYS)
        self.forget()

    def forget(self) -> None:
        self._moved_ps: int | None = None
        self._edges_then = 0
        self._met_edge = -math.inf  # the number of the latest edge in whose instant OE moved

    def resume(self, moved_ps: int) -> None:
        """After changes that were skipped, of which this was the last."""
        self._moved_ps = moved_ps

    def moved(
        self, time_ps: int, old: Level, edges: int, with_edge: bool, sampled_key_pulse: bool
    ) -> None:
        began_ps, covered = self._moved_ps, edges - self._edges_then
        self._moved_ps, self._edges_then = time_ps, edges
        if with_edge:
            self._met_edge = edges
        if not self._has_special_mode:
            self._checks[old](time_ps, began_ps)
        elif old == "0" and self._is_sampled and covered <= 2 and edges - self._met_edge <= 1:
            self._check_in_doubt(time_ps, began_ps)
        elif not (covered and (old == "1" or sampled_key_pulse)):
            self._checks[old](time_ps, began_ps)
