"""Where the parts of the reference model put the events of one instant."""

import math
from collections.abc import Callable

from ledsink.events import Configuration, Frame, ModeChange, OutputChange, Readout, SdoChange
from ledsink.parts.timing import Limit
from ledsink.rules.findings import Finding

Event = SdoChange | OutputChange | Finding | Frame | Configuration | ModeChange | Readout

# Takes the present time, and the time at which the interval began: None if it never did.
# Says whether the interval is too short.
IntervalCheck = Callable[[int, int | None], bool]
# May answer with an interval, and then hears only of shorter ones from that check.
OnMeasure = Callable[[Finding], int | None]


class Reporter:
    __slots__ = ("_on_measure", "bars", "events")

    def __init__(self, on_measure: OnMeasure | None) -> None:
        self._on_measure = on_measure
        self.events: list[Event] = []
        # By rule and detail: the least interval that is neither a finding nor a new worst.
        self.bars: dict[tuple[str, str], float] = {}

    def report(
        self,
        time_ps: int,
        rule: str,
        measured: int = 0,
        limit: int = 0,
        symbol: str = "",
        detail: str = "",
    ) -> None:
        self.events.append(Finding(time_ps, rule, measured, limit, symbol, detail))

    def interval_check(
        self, rule: str, limit: Limit | None, detail: str = "", reports: bool = True
    ) -> IntervalCheck:
        """A check of intervals against `limit`, which does nothing if there is no limit."""
        if limit is None:
            return lambda time_ps, since_ps: False
        minimum_ps, symbol, on_measure = limit.ps, limit.symbol, self._on_measure
        wanted_below = math.inf if on_measure else 0
        self.bars[rule, detail] = max(minimum_ps, wanted_below)

        def check(time_ps: int, since_ps: int | None) -> bool:
            nonlocal wanted_below
            if since_ps is None:
                return False
            interval_ps = time_ps - since_ps
            if interval_ps < wanted_below and on_measure:
                answer = on_measure(Finding(time_ps, rule, interval_ps, minimum_ps, symbol, detail))
                wanted_below = math.inf if answer is None else answer
                self.bars[rule, detail] = max(minimum_ps, wanted_below)
            if interval_ps >= minimum_ps:
                return False
            if reports:
                self.report(time_ps, rule, interval_ps, minimum_ps, symbol, detail)
            return True

        return check
