"""Where the parts of the reference model put the events of one instant."""

from collections.abc import Callable

from ledsink.events import Configuration, Frame, ModeChange, OutputChange, Readout, SdoChange
from ledsink.rules.findings import Finding

Event = SdoChange | OutputChange | Finding | Frame | Configuration | ModeChange | Readout

# Gets each measured interval. If it returns a time, that check then reports only shorter ones.
OnMeasure = Callable[[Finding], int | None]


class Reporter:
    __slots__ = ("events", "on_measure")

    def __init__(self, on_measure: OnMeasure | None) -> None:
        self.on_measure = on_measure
        self.events: list[Event] = []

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
