"""The rule on the length of a Special Mode configuration."""

from ledsink.events import EdgeEffect, KeyEffect
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Reporter

_SINCE_KEY = "a configuration with too few bits since the key"
_SINCE_LOAD = "a configuration, counted from when a window loaded the register because OE was low"
_SINCE_CONFIGURATION = "a configuration with too few bits since the one before"


class ConfigurationRule:
    """Counts a configuration's bits.

    It needs no restart, since each entry key restarts the count.
    """

    __slots__ = ("_cause", "_edges", "_reporter", "_width")

    def __init__(self, width: int, reporter: Reporter) -> None:
        self._width, self._reporter = width, reporter
        self._edges, self._cause = 0, _SINCE_KEY

    def edge(self, effect: EdgeEffect) -> None:
        if effect.register == "load":
            self._edges, self._cause = 0, _SINCE_LOAD
        elif effect.key in (KeyEffect.ENTERED, KeyEffect.KEPT):
            self._edges, self._cause = 0, _SINCE_KEY
        else:
            self._edges += 1

    def resume(self, skipped_edges: int) -> None:
        self._edges += skipped_edges

    def le_fell(self, time_ps: int) -> None:
        repeats = self._edges == 0 and self._cause == _SINCE_CONFIGURATION
        if self._edges < self._width and not repeats:
            finding = Finding(time_ps, "frame-length", self._edges, self._width, "", self._cause)
            finding.is_of_configuration = True
            self._reporter.events.append(finding)
        self._edges, self._cause = 0, _SINCE_CONFIGURATION
