"""Holds a Verilog `ledsink_model` or `ledsink_panel` to the reference model."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import cocotb

from cocotbext.ledsink.follower import Follower
from cocotbext.ledsink.pins import Pin
from cocotbext.ledsink.simtime import now_ps
from ledsink.bits import Bits
from ledsink.events import OutputChange, SdoChange
from ledsink.report.run import Run
from ledsink.rules.findings import RULES, Finding, nanoseconds
from ledsink.rules.reporter import Event, OnMeasure
from ledsink_benches.setting import Setting

_WORD = (1 << 64) - 1
_NO_LANE = (1 << 32) - 1


def has_unknowns() -> bool:
    return not cocotb.SIM_NAME.lower().startswith("verilator")


def follow_conditions(follower: Follower, instance: Any) -> None:
    """Take faults, brown-out and heat from the ports of a Verilog `ledsink_model`."""
    watch, faults = follower.watcher.watch, instance.led_fault
    watch("brownout", instance.brownout, lambda: instance.brownout.value == 1)
    watch("overtemp", instance.overtemp, lambda: instance.overtemp.value == 1)
    watch("led_fault", faults, lambda: Bits.parse(str(faults.value).replace("Z", "0")))


class Reported(NamedTuple):
    """The part of a finding on which both models must agree."""

    time_ps: int
    rule: str
    measured: int
    limit: int
    lane: int | None = None

    @classmethod
    def of(cls, finding: Finding) -> "Reported":
        return cls(finding.time_ps, finding.rule, finding.measured, finding.limit, finding.lane)


class Scoreboard:
    """Compares the value and time of every SDO and output change, and every finding.

    It keeps the first mismatch for the bench to raise. cocotb-bus's own scoreboard has no notion
    of time, and reading its result ends the test as passed.
    """

    def __init__(
        self,
        pins: Mapping[str, Pin],
        instance: Any,
        setting: Setting,
        on_measure: OnMeasure,
        lanes: Sequence[Pin] = (),
        rows: Sequence[Pin] = (),
    ) -> None:
        self.run = Run(
            setting.timing,
            setting.chips,
            lanes=setting.lanes,
            row_lines=setting.row_lines,
            two_state=not has_unknowns(),
            on_measure=on_measure,
        )
        self._model = self.run.model
        self._follower = Follower(pins, self.run, self._take, lanes=lanes, rows=rows)
        self._watcher = self._follower.watcher
        self._width = setting.part.channels * setting.chips * setting.lanes
        self.mismatch: str | None = None
        self.sdo_changes: list[SdoChange] = []  # these three hold what the Verilog did
        self.output_changes: list[OutputChange] = []
        self.reported: list[Reported] = []
        self._instance = instance
        self._awaited: list[Reported] = []
        self._last_rules: set[str] = set()
        self._start_ps: int | None = None
        self._has_gain = setting.part.special_mode is not None
        self._configuration, self._configured_ps = Bits(0), now_ps()
        self._errors = self._taken = self.mismatch_ps = 0

        watch = self._watcher.watch
        watch("out_n", instance.out_n, lambda: Bits.parse(str(instance.out_n.value)))
        watch("findings", instance.findings, lambda: int(instance.findings.value))
        watch("errors", instance.errors, lambda: int(instance.errors.value))
        if not setting.is_panel:  # which has none of these ports
            watch("sdo", pins["sdo"].handle, pins["sdo"].read)
            follow_conditions(self._follower, instance)
        cocotb.start_soon(self.flush())

    async def flush(self) -> None:
        """Compare now, so that a change or finding that never came is noticed."""
        await self._watcher.sample()

    async def end_run(self) -> None:
        """End the reference's run now, and await its last findings from the Verilog."""
        await self.flush()
        for event in self.run.finish(now_ps()):
            # The reference gives its warnings at every call, and the Verilog only at the first.
            if type(event) is Finding and event.rule not in self._last_rules:
                self._awaited.append(Reported.of(event))
                self._last_rules.add(event.rule)

    def _take(self, now: int, events: list[Event]) -> None:
        seen = self._watcher.values
        if self._start_ps is None:
            self._start_ps, self._taken, self._errors = now, seen["findings"], seen["errors"]
        for event in events:
            if type(event) is Finding:
                # Attached later, the reference repeats what the Verilog said at time zero.
                if event.rule != "cascade-hold" or now == 0:
                    self._awaited.append(Reported.of(event))
            elif event.time_ps < now:
                self._missed(event)
        self._compare_pins(now, seen.get("sdo", self._model.sdo), seen["out_n"])
        if self._has_gain:
            self._compare_configuration(now)
        if self._awaited or seen["findings"] != self._taken or seen["errors"] != self._errors:
            self._compare_findings(now, seen["findings"], seen["errors"])

    def _missed(self, event: Event) -> None:
        """The Verilog's pins stood still at the time of this change."""
        if type(event) is SdoChange and "sdo" in self._watcher.values:
            self._differ(event.time_ps, "SDO", self.sdo_changes[-1].level, event.level)
        elif type(event) is OutputChange:
            self._outputs_differ(event.time_ps, self.output_changes[-1].out_n, event.out_n)

    def _compare_pins(self, now: int, sdo: Any, out_n: Bits) -> None:
        if not self.sdo_changes or sdo != self.sdo_changes[-1].level:
            self.sdo_changes.append(SdoChange(now, sdo))
        if not self.output_changes or out_n != self.output_changes[-1].out_n:
            self.output_changes.append(OutputChange(now, out_n))
        if sdo != self._model.sdo:
            self._differ(now, "SDO", sdo, self._model.sdo)
        if out_n != self._model.out_n:
            self._outputs_differ(now, out_n, self._model.out_n)

    def _compare_configuration(self, now: int) -> None:
        """The Verilog's follows 1 ps after the instant, so it is held to the one before."""
        if now > self._configured_ps + 1:
            got, width = Bits.parse(str(self._instance.configuration.value)), self._width
            if got != self._configuration:
                self._differ(now, "configuration", got.hex(width), self._configuration.hex(width))
        if self._model.configuration != self._configuration:
            self._configuration, self._configured_ps = self._model.configuration, now

    def _compare_findings(self, now: int, count: int, errors: int) -> None:
        ring = self._instance.engine.reporter.finding_ring
        for index in range(self._taken, count):
            found = _unpack(int(ring[index % len(ring)].value))
            self.reported.append(found)
            self._errors += RULES[found.rule].severity == "error"
            if found in self._awaited:
                self._awaited.remove(found)
            else:
                same_rule = (_describe(f) for f in self._awaited if f.rule == found.rule)
                self._differ(found.time_ps, "finding", _describe(found), next(same_rule, "none"))
        self._taken = count
        # The Verilog model reports 1 ps after the instant.
        while self._awaited and self._awaited[0].time_ps < now:
            missed = self._awaited.pop(0)
            self._differ(missed.time_ps, "finding", "none", _describe(missed))
        if errors != self._errors:
            self._differ(now, "errors", str(errors), str(self._errors))
            self._errors = errors

    def _outputs_differ(self, time_ps: int, got: Bits, expected: Bits) -> None:
        show = Bits.binary if got.hex(self._width) == expected.hex(self._width) else Bits.hex
        self._differ(time_ps, "out_n", show(got, self._width), show(expected, self._width))

    def _differ(self, time_ps: int, what: str, got: str, expected: str) -> None:
        if self.mismatch is None or time_ps < self.mismatch_ps:
            self.mismatch_ps = time_ps
            self.mismatch = (
                f"first mismatch at {nanoseconds(time_ps - (self._start_ps or 0))} into the test: "
                f"{what} is {got} in the Verilog and {expected} in the reference"
            )


def _unpack(entry: int) -> Reported:
    rule = (entry >> 192 & (1 << 128) - 1).to_bytes(16, "big").lstrip(b"\0").decode()
    lane = None if entry >> 320 == _NO_LANE else entry >> 320
    return Reported(entry >> 128 & _WORD, rule, entry >> 64 & _WORD, entry & _WORD, lane)


def _describe(finding: Reported) -> str:
    where = "" if finding.lane is None else f" on lane {finding.lane}"
    return f"{finding.rule}{where} (measured {finding.measured}, limit {finding.limit})"
