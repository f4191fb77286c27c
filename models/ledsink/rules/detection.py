"""The rules on keys and windows."""

from ledsink.events import EdgeEffect, KeyEffect
from ledsink.parts.timing import Timing
from ledsink.rules.checks import checks_of
from ledsink.rules.reporter import Reporter


class DetectionRules:
    """Judges keys and windows from each edge's `EdgeEffect`."""

    def __init__(self, timing: Timing, reporter: Reporter) -> None:
        self._reporter = reporter
        self._min_edges = timing.part.detection.min_edges if timing.part.detection else 0
        self._allows_repeats = timing.part.special_mode is not None
        self._time_checks = [c for c in checks_of(timing, 1) if c.occasion == "window end"]
        self._loaded_ps = 0

    def edge(self, time_ps: int, effect: EdgeEffect, waited_ps: int, latched_off: int = 0) -> None:
        """`waited_ps` runs from OE going low to the latest edge that loaded a result."""
        report = self._reporter.report
        if effect.opens_window or effect.register == "load":
            self._loaded_ps = time_ps
        if effect.opens_window:
            if effect.windows > 1 and not self._allows_repeats:
                report(time_ps, "detect-repeat", effect.windows, 1)
            if latched_off:
                report(time_ps, "detect-dark", latched_off, 0)
        if effect.closed_edges:
            if effect.closed_edges < self._min_edges:
                report(time_ps, "detect-clocks", effect.closed_edges, self._min_edges)
            for check in self._time_checks:
                measure = check.finding(time_ps, waited_ps)
                measure.ended_ps = self._loaded_ps
                if self._reporter.on_measure:
                    self._reporter.on_measure(measure)
                if waited_ps < measure.limit:
                    self._reporter.events.append(measure)
        if effect.key is KeyEffect.REPEATED:
            report(time_ps, "key-repeat")
        elif effect.key is KeyEffect.LEFT and not effect.windows:
            report(time_ps, "detect-skipped")
