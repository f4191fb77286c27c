"""A reference model, and the report that is kept of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from ledsink.chip.skipping import SkippingModel
from ledsink.errors import LedSinkError
from ledsink.events import Pins
from ledsink.parts.gain import gains_of
from ledsink.parts.timing import Timing, check_chips, check_lanes
from ledsink.report.length_advice import length_advice
from ledsink.report.report import Report
from ledsink.report.summary import Summary
from ledsink.report.tally import EXACT, Sampling
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event, OnMeasure
from ledsink.rules.rows import NO_ROWS, RowCode


class Run:
    """Steps a model and feeds its report.

    The options are those of `Report` and `ReferenceModel`.
    """

    def __init__(
        self,
        timing: Timing,
        chips: int,
        *,
        lanes: int = 1,
        row_code: RowCode = NO_ROWS,
        sampling: Sampling = EXACT,
        waived: Iterable[str] = (),
        absent: Mapping[str, str] | None = None,
        delays: bool = True,
        mid_run: bool = False,
        two_state: bool = False,
        on_measure: OnMeasure | None = None,
    ) -> None:
        check_lanes(lanes)
        self.report = Report(
            timing,
            check_chips(chips),
            lanes=lanes,
            row_code=row_code,
            sampling=sampling,
            waived=waived,
            absent=absent or {},
        )
        self._on_measure = on_measure
        self.screen: Callable[[list[Event]], list[Event]] | None = None  # gives the events to count
        self.model = SkippingModel(
            self.report.tally.model_timing,
            chips,
            lanes=lanes,
            row_code=row_code,
            delays=delays,
            mid_run=mid_run,
            two_state=two_state,
            on_measure=self._note_measure,
            observer=self.report,
        )

    def step(self, time_ps: int, pins: Pins) -> list[Event]:
        return self._reported(self.model.step(time_ps, pins))

    def advance(self, time_ps: int) -> list[Event]:
        return self._reported(self.model.advance(time_ps))

    def finish(self, time_ps: int) -> list[Event]:
        return self._reported(self.model.finish(time_ps))

    def summary(self, time_ps: int) -> Summary:
        return self.report.summary(time_ps, self.model.leftovers)

    def summary_for_a_test(self, time_ps: int, notes: list[str]) -> Summary:
        """The summary with these notes first, and with any advice on the `chips=` argument."""
        summary, advice = self.summary(time_ps), length_advice(self.report, "chips=")
        return replace(summary, hints=[*advice, *summary.hints], notes=[*notes, *summary.notes])

    def gains(self) -> list[float | None]:
        report, part = self.report, self.report.timing.part
        if part.special_mode is None:
            raise LedSinkError(f"{part.id} has no gain to read")
        return gains_of(self.model.configuration, part.channels, report.chips * report.lanes)

    def _reported(self, events: list[Event]) -> list[Event]:
        if events:
            events = self.screen(events) if self.screen else events
            self.report.take(events)
        return events

    def _note_measure(self, measure: Finding) -> int | None:
        wanted_below = self.report.tally.note_measure(measure)
        if self._on_measure is None:
            return wanted_below
        also_below = self._on_measure(measure)
        return None if also_below is None else max(wanted_below, also_below)
