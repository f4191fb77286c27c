"""Holds a Verilog `ledsink_model` or `ledsink_panel` to the reference model."""

from bisect import bisect_left
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, TypeVar

import cocotb
from cocotb.triggers import ReadOnly

from cocotbext.ledsink.simtime import now_ps
from ledsink.bits import Bits
from ledsink.events import ModeChange, OutputChange, Pins, SdoChange
from ledsink.report.run import Run
from ledsink.rules.findings import Finding, nanoseconds
from ledsink.rules.reporter import Event, OnMeasure
from ledsink.rules.rows import RowCode
from ledsink.rules.table import RULES
from ledsink_benches.setting import Setting
from ledsink_benches.trace import Reported, Trace, pins_of

Change = TypeVar("Change", SdoChange, ModeChange)


def has_unknowns() -> bool:
    return not cocotb.SIM_NAME.lower().startswith("verilator")


def last_before(changes: Sequence[Change], time_ps: int) -> Change:
    """The change that was in force as the instant `time_ps` began."""
    return changes[bisect_left(changes, time_ps, key=attrgetter("time_ps")) - 1]


class Scoreboard:
    """Compares the value and time of every SDO and output change, and every finding.

    It works from the harness's trace, and catches up whenever a bench asks it anything. It keeps
    the first mismatch for the bench to raise. cocotb-bus's own scoreboard has no notion of time,
    and reading its result ends the test as passed.
    """

    def __init__(self, setting: Setting, on_measure: OnMeasure) -> None:
        self.run = Run(
            setting.timing,
            setting.chips,
            lanes=setting.lanes,
            row_code=RowCode(line_names=tuple(f"row{n}" for n in range(setting.row_lines))),
            two_state=not has_unknowns(),
            on_measure=on_measure,
        )
        self.run.report.forgo_hints()
        self.mismatch: str | None = None
        self.mismatch_ps = 0
        self._setting = setting
        self._model = self.run.model
        self._width = setting.part.channels * setting.chips * setting.lanes
        self._start_ps = now_ps()
        self._trace = Trace(self._start_ps)
        self._pins: Pins | None = None
        self._sdo_changes: list[SdoChange] = []
        self._output_changes: list[OutputChange] = []
        self._mode_changes: list[ModeChange] = []
        self._reported: list[Reported] = []
        self._awaited: list[Reported] = []
        self._last_rules: set[str] = set()
        self._out_n = self._errors = self._detecting = ""  # as last traced
        self._error_count = 0
        self._configuration, self._configured_ps = Bits(0), self._start_ps

    @property
    def sdo_changes(self) -> list[SdoChange]:
        """The Verilog's, before this instant; and likewise the next three."""
        self._catch_up(now_ps())
        return self._sdo_changes

    @property
    def output_changes(self) -> list[OutputChange]:
        self._catch_up(now_ps())
        return self._output_changes

    @property
    def mode_changes(self) -> list[ModeChange]:
        self._catch_up(now_ps())
        return self._mode_changes

    @property
    def reported(self) -> list[Reported]:
        self._catch_up(now_ps())
        return self._reported

    async def flush(self) -> None:
        """Compare this instant too, so that a change or finding that never came is noticed."""
        await ReadOnly()
        self._catch_up(now_ps() + 1)
        self._trace.empty_file()
        self._take(now_ps())

    async def end_run(self) -> None:
        """End the reference's run now, and await its last findings from the Verilog."""
        await self.flush()
        for event in self.run.finish(now_ps()):
            # The reference gives its warnings at every call, and the Verilog only at the first.
            if type(event) is Finding and event.rule not in self._last_rules:
                self._awaited.append(Reported.of(event))
                self._last_rules.add(event.rule)

    def _catch_up(self, before_ps: int) -> None:
        for time_ps in self._trace.instants(before_ps):
            self._take(time_ps)

    def _take(self, now: int) -> None:
        seen, setting = self._trace.values, self._setting
        if self._pins is None:
            self._error_count = int(seen["errors"], 2)
        pins = pins_of(seen["inputs"], seen["led_fault"], setting.lanes, setting.row_lines)
        for event in self.run.advance(now) if pins == self._pins else self._step(now, pins):
            self._expect(now, event)
        self._compare_pins(now, seen["sdo"], seen["out_n"])
        if seen["detecting"] != self._detecting:
            self._detecting = seen["detecting"]
            self._mode_changes.append(ModeChange(now, self._detecting == "1"))
        if self._detecting not in "01" and now > 1:  # the core is reset 1 ps after time zero
            self._differ(now, "the mode", "unknown", "known")
        if setting.part.special_mode:
            self._compare_configuration(now, seen["configuration"])
        if self._awaited or self._trace.findings or seen["errors"] != self._errors:
            self._compare_findings(now, seen["errors"])

    def _step(self, now: int, pins: Pins) -> list[Event]:
        self._pins = pins
        return self.run.step(now, pins)

    def _expect(self, now: int, event: Event) -> None:
        if type(event) is Finding:
            # Attached later, the reference repeats what the Verilog said at time zero.
            if event.rule != "cascade-hold" or now == 0:
                self._awaited.append(Reported.of(event))
        elif event.time_ps < now:  # when the Verilog's pins stood still
            if type(event) is SdoChange:
                self._differ(event.time_ps, "SDO", self._sdo_changes[-1].level, event.level)
            elif type(event) is OutputChange:
                self._outputs_differ(event.time_ps, self._output_changes[-1].out_n, event.out_n)

    def _compare_pins(self, now: int, sdo: Any, out_n: str) -> None:
        if not self._sdo_changes or sdo != self._sdo_changes[-1].level:
            self._sdo_changes.append(SdoChange(now, sdo))
        if out_n != self._out_n:
            self._out_n = out_n
            self._output_changes.append(OutputChange(now, Bits.parse(out_n)))
        if sdo != self._model.sdo:
            self._differ(now, "SDO", sdo, self._model.sdo)
        if self._output_changes[-1].out_n != self._model.out_n:
            self._outputs_differ(now, self._output_changes[-1].out_n, self._model.out_n)

    def _compare_configuration(self, now: int, traced: str) -> None:
        """The Verilog's follows 1 ps after the instant, so it is held to the one before."""
        if now > self._configured_ps + 1 and (got := Bits.parse(traced)) != self._configuration:
            width = self._width
            self._differ(now, "configuration", got.hex(width), self._configuration.hex(width))
        if self._model.configuration != self._configuration:
            self._configuration, self._configured_ps = self._model.configuration, now

    def _compare_findings(self, now: int, errors: str) -> None:
        for found in self._trace.findings:
            self._reported.append(found)
            self._error_count += RULES[found.rule].severity == "error"
            if found in self._awaited:
                self._awaited.remove(found)
            else:
                same_rule = (str(f) for f in self._awaited if f.rule == found.rule)
                self._differ(found.time_ps, "finding", str(found), next(same_rule, "none"))
        # The Verilog model reports 1 ps after the instant.
        while self._awaited and self._awaited[0].time_ps < now:
            missed = self._awaited.pop(0)
            self._differ(missed.time_ps, "finding", "none", str(missed))
        if (count := int(errors, 2)) != self._error_count:
            self._differ(now, "errors", str(count), str(self._error_count))
        self._errors, self._error_count = errors, count

    def _outputs_differ(self, time_ps: int, got: Bits, expected: Bits) -> None:
        show = Bits.binary if got.hex(self._width) == expected.hex(self._width) else Bits.hex
        self._differ(time_ps, "out_n", show(got, self._width), show(expected, self._width))

    def _differ(self, time_ps: int, what: str, got: str, expected: str) -> None:
        if self.mismatch is None or time_ps < self.mismatch_ps:
            self.mismatch_ps = time_ps
            self.mismatch = (
                f"first mismatch at {nanoseconds(time_ps - self._start_ps)} into the test: "
                f"{what} is {got} in the Verilog and {expected} in the reference"
            )
