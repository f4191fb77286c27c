"""The reference model: timed input levels in, timed outputs and findings out."""

import math

from ledsink.bits import Bits
from ledsink.chip.data_path import ZEROS, DataPath, differing
from ledsink.chip.delay_line import Cause, DelayLine
from ledsink.chip.detector import Switch, detector_of
from ledsink.chip.observer import Controls, Observer
from ledsink.events import (
    PLAIN_SHIFT,
    Configuration,
    EdgeEffect,
    Frame,
    KeyEffect,
    Level,
    ModeChange,
    OutputChange,
    Pins,
    Readout,
    SdoChange,
)
from ledsink.parts.part import Pull
from ledsink.parts.timing import Timing, check_chips
from ledsink.rules.configuration import ConfigurationRule
from ledsink.rules.detection import DetectionRules
from ledsink.rules.ending import EndingRules
from ledsink.rules.pins import PinRules
from ledsink.rules.protocol import ProtocolRules
from ledsink.rules.reporter import Event, OnMeasure, Reporter
from ledsink.rules.rows import NO_ROWS, RowCode, RowDecoder

_RESOLVED: dict[Pull, dict[Level, Level]] = {
    "up": {"0": "0", "1": "1", "x": "x", "z": "1"},
    "down": {"0": "0", "1": "1", "x": "x", "z": "0"},
    "none": {"0": "0", "1": "1", "x": "x", "z": "x"},
}
_UNPULLED = _RESOLVED["none"]


class ReferenceModel:
    """A chain of `chips` chips, as docs/behaviour.md and docs/rules.md describe it.

    With `lanes`, there are that many chains on one CLK, LE and OE, and `sdo` is the first one's.
    `delays=False` gives no `SdoChange` or `OutputChange`, and `sdo` and `out_n` follow at once.
    `mid_run=True` takes the first step as the middle of a run instead of power-up.
    `two_state=True` gives 0 for what the chip makes unknown, as a simulator without X does.
    `on_measure` gets every interval that is held against a minimum time, passing or failing.
    """

    __slots__ = (
        "_clk",
        "_configuration_rule",
        "_data",
        "_delays",
        "_detection_rules",
        "_detector",
        "_earliest_step_ps",
        "_ending_rules",
        "_has_second_latch",
        "_joins_mid_run",
        "_last_load",
        "_le",
        "_le_levels",
        "_led_fault",
        "_line",
        "_lit",
        "_observer",
        "_oe_levels",
        "_oe_low_ps",
        "_oe_n",
        "_overtemp",
        "_pin_rules",
        "_protocol_rules",
        "_reporter",
        "_row_lines",
        "_rows",
        "_running",
        "_sdi",
        "_started",
        "_timing",
        "row_decoder",
    )

    def __init__(
        self,
        timing: Timing,
        chips: int = 1,
        *,
        lanes: int = 1,
        row_code: RowCode = NO_ROWS,
        delays: bool = True,
        mid_run: bool = False,
        two_state: bool = False,
        on_measure: OnMeasure | None = None,
        observer: Observer | None = None,
    ) -> None:
        part = timing.part
        self._timing = timing
        self._delays = delays
        self._joins_mid_run = mid_run
        self._has_second_latch = part.features.second_latch
        self._le_levels = _RESOLVED[part.features.le_pull]
        self._oe_levels = _RESOLVED[part.features.oe_pull]

        self._data = DataPath(part, check_chips(chips), lanes, two_state)
        self._detector = detector_of(part)
        self._reporter = Reporter(on_measure)
        self._pin_rules = PinRules(timing, chips, self._reporter)
        self._protocol_rules = ProtocolRules(timing, chips, self._reporter)
        self._detection_rules = DetectionRules(timing, self._reporter)
        self._configuration_rule = ConfigurationRule(part.channels * chips, self._reporter)
        self._ending_rules = EndingRules(self._reporter)
        self._observer = observer
        self.row_decoder, self._row_lines = RowDecoder(row_code), ""
        self._line: DelayLine | None = None  # from time zero on, if there are delays

        self._started = False
        self._running = False  # started, and in no brown-out
        self._earliest_step_ps: float = -math.inf
        self._clk, self._sdi, self._le, self._oe_n = Pins()[:4]
        self._overtemp, self._led_fault, self._rows = False, ZEROS, ""
        self._lit = self._data.all_unknown
        self._oe_low_ps = 0
        self._last_load = (ZEROS, ZEROS, 0)  # the result, the latch, and how long OE had been low

    @property
    def next_change_ps(self) -> int | None:
        """When the earliest pending change of SDO or the outputs is due."""
        return self._line.next_change_ps if self._line else None

    @property
    def sdo(self) -> Level:
        return self._line.sdo if self._line else self._data.sdo()

    @property
    def out_n(self) -> Bits:
        return self._line.out_n if self._line else self._data.inverted(self._lit)

    @property
    def register(self) -> Bits:
        return self._data.register

    @property
    def latch(self) -> Bits:
        return self._data.latch

    @property
    def shown(self) -> Bits:
        """The second latch, or on a part that has none, the latch."""
        return self._data.shown

    @property
    def configuration(self) -> Bits:
        return self._data.configuration

    @property
    def output_latch_is_open(self) -> bool:
        return self._at_outputs(self._le) == "1"

    @property
    def stated_sdo(self) -> Level:
        """The level of `sdo`, or "x" wherever the datasheet leaves it undefined."""
        return "x" if self._detector.leaves_sdo_undefined else self.sdo

    @property
    def lit(self) -> Bits:
        """1 for a sinking channel, before its delay."""
        return self._lit

    @property
    def detecting(self) -> bool:
        return self._detector.detecting

    @property
    def shutdown(self) -> Bits:
        """One bit a chip, 1 in auto-shutdown."""
        return self._data.shutdown()

    @property
    def unlatched_edges(self) -> int:
        """The edges of the frame that is under way."""
        return self._protocol_rules.unlatched_edges

    def advance(self, time_ps: int) -> list[Event]:
        """The changes of SDO and the outputs that are due by `time_ps`, in time order."""
        if time_ps > self._earliest_step_ps:
            self._earliest_step_ps = time_ps
        return self._line.take_due(time_ps) if self._line else []

    def step(self, time_ps: int, pins: Pins) -> list[Event]:
        """Advance to `time_ps`, then take the levels that all inputs settle to in that instant."""
        if time_ps < self._earliest_step_ps:
            raise ValueError(
                f"time must increase: a step at {time_ps} ps came when the earliest possible "
                f"was {self._earliest_step_ps} ps"
            )
        clk, sdi, le, oe_n, brownout, overtemp, led_fault, row_lines = pins
        try:
            clk, sdi = _UNPULLED[clk], sdi.replace("z", "x")
            le, oe_n = self._le_levels[le], self._oe_levels[oe_n]
        except KeyError as error:
            raise ValueError(f"{error} is not a level: use '0', '1', 'x' or 'z'") from None
        self._earliest_step_ps = time_ps + 1
        events = self._reporter.events = self._line.take_due(time_ps) if self._line else []
        rows = self._rows
        if row_lines != self._row_lines:
            self._row_lines, rows = row_lines, self.row_decoder.selects(row_lines)

        if brownout or not self._running:
            self._clk, self._sdi, self._le, self._oe_n = clk, sdi, le, oe_n
            self._overtemp, self._rows = overtemp, rows
            self._restart(time_ps, brownout)
        elif (
            le == self._le
            and oe_n == self._oe_n
            and overtemp == self._overtemp
            and rows == self._rows
            and (le == "0" or clk == "0")
        ):
            # The common case: nothing can reach the latch or the outputs.
            self._move_serial_pins(time_ps, clk, sdi)
        else:
            old_rows, old_lit = self._rows, self._lit.ones
            self._rows = rows
            self._move_all_pins(time_ps, clk, sdi, le, oe_n, overtemp)
            self._judge_rows(time_ps, old_rows, old_lit)
        self._led_fault = led_fault
        return events

    def pause(self, time_ps: int) -> list[Event]:
        """Start a gap in the recording. The next step finds the chips in an unknown state."""
        events = self._close_window(time_ps)
        self._running, self._joins_mid_run = False, True
        self.row_decoder.forget()
        self._row_lines = ""
        return events

    def finish(self, time_ps: int) -> list[Event]:
        """End the run after its last step, and return the findings that were still pending."""
        events = self._close_window(time_ps)
        self._ending_rules.judge(time_ps, self._detector.detecting)
        return events

    def _close_window(self, time_ps: int) -> list[Event]:
        """Judge a window that OE has ended, though no edge has followed it."""
        events = self._reporter.events = self.advance(time_ps)
        if self._oe_n != "0":
            self._apply(time_ps, self._detector.end_window())
        return events

    def _restart(self, time_ps: int, brownout: bool) -> None:
        """Start afresh at time zero, and at each instant of a brown-out, its end included."""
        data, events = self._data, self._reporter.events
        mid_run, self._joins_mid_run = self._joins_mid_run and not brownout, False
        if self._detector.detecting:
            events.append(ModeChange(time_ps, False))
        self._detector = detector_of(self._timing.part)
        self._protocol_rules.restart(mid_run)
        self._ending_rules.restart(mid_run)
        self._pin_rules.restart(self._sdi, self._le, self._oe_n, self._rows)
        if mid_run:
            data.forget()
        else:
            data.power_up()
        if not brownout:
            data.update_latch(self._le, "outputs")
        self._running = not brownout
        changed = self._update_display(time_ps, latch_was_open=False)

        out_n = data.inverted(self._lit)
        if self._line:
            self._line.drive_sdo(time_ps, data.sdo())
            self._line.drive_outputs(time_ps, out_n, changed, ["oe"])
        if not self._started:
            self._started = True
            self._protocol_rules.judge_chain(time_ps)
            if self._delays:
                self._line = DelayLine(self._timing, data.sdo(), out_n)
                events += SdoChange(time_ps, data.sdo()), OutputChange(time_ps, out_n)

    def _move_serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        """CLK goes first, so an edge samples the old level of every other input."""
        if clk != self._clk:
            if self._clk == "0" and clk == "1":
                self._edge(time_ps)
            elif self._clk == "1" and clk == "0":
                self._pin_rules.clk_fell(time_ps)
            elif clk == "x":
                self._pin_rules.clk_turned_unknown(time_ps)
                self._detector.forget_samples()
                self._data.load(self._data.all_unknown)
            self._clk = clk
            if self._line and clk != "0":
                self._line.drive_sdo(time_ps, self._data.sdo())
        if sdi != self._sdi:
            self._pin_rules.sdi_changed(time_ps, self._sdi, sdi)
            self._sdi = sdi
        if self._observer and self._observer.wants_each_bit:
            self._observer.serial_pins(time_ps, clk, sdi)

    def _move_all_pins(
        self, time_ps: int, clk: Level, sdi: str, le: Level, oe_n: Level, overtemp: bool
    ) -> None:
        data, old_le, old_target = self._data, self._le, self._detector.target
        old_register, old_latch = data.register, data.latch
        causes: list[Cause] = ["oe"] if oe_n != self._oe_n or overtemp != self._overtemp else []

        old_gate = self._at_outputs(old_le)
        self._move_serial_pins(time_ps, clk, sdi)
        # A key's edge may close one latch, which still takes its data, or open another.
        data.update_latch(old_le, old_target)
        if self._detector.target != old_target:
            data.update_latch(old_le, self._detector.target)
        if self._has_second_latch:  # before LE moves, which is too late for an OE that falls now
            data.update_second_latch(self._oe_n)
            self._protocol_rules.latches_took(old_gate == "1", reaches_outputs=self._oe_n == "1")
        gates = {self._at_outputs(old_le), self._at_outputs(le)}
        if le != old_le:
            self._move_le(time_ps, le)
        if oe_n != self._oe_n:
            self._move_oe(time_ps, oe_n)
        self._overtemp = overtemp
        changed = self._update_display(time_ps, latch_was_open=old_gate == "1" or "1" in gates)

        if changed and self._line and self._has_second_latch:
            self._line.drive_outputs(time_ps, data.inverted(self._lit), changed, ["oe"])
        elif changed and self._line:
            out_n = data.inverted(self._lit)
            relatched = changed & differing(old_latch, data.latch)
            clocked = relatched & differing(old_register, data.register)
            self._line.drive_outputs(time_ps, out_n, changed & ~relatched, causes)
            if gates - {old_gate, "0"}:
                causes.append("le")
            self._line.drive_outputs(time_ps, out_n, relatched & ~clocked, causes)
            self._line.drive_outputs(time_ps, out_n, clocked, [*causes, "clk"])

    def _at_outputs(self, le: Level) -> Level:
        """LE's level at the output latch, which is low while the mode logic routes LE elsewhere."""
        return le if self._detector.target == "outputs" else "0"

    def _move_le(self, time_ps: int, le: Level) -> None:
        detector = self._detector
        self._pin_rules.le_changed(time_ps, self._le, le, in_key=detector.target is None)
        self._data.update_latch(le, detector.target)
        if self._le == "1" and le == "0":
            self._le_fell(time_ps)
        self._le = le

    def _le_fell(self, time_ps: int) -> None:
        detector, events = self._detector, self._reporter.events
        if detector.target == "outputs":
            events.append(Frame(time_ps, self._data.latch))
            self._protocol_rules.le_fell(time_ps, detector.detecting, detector.one_edge_from_entry)
        elif detector.target == "configuration":
            events.append(Configuration(time_ps, self._data.configuration))
            detector.note_configuration()
            self._configuration_rule.le_fell(time_ps)
        elif detector.switch is not Switch.TO_SPECIAL:
            self._reporter.report(time_ps, "le-ignored")

    def _move_oe(self, time_ps: int, oe_n: Level) -> None:
        sampled_key_pulse = self._detector.sampled_key_pulse
        self._pin_rules.oe_changed(time_ps, self._oe_n, oe_n, sampled_key_pulse)
        if oe_n == "0":
            self._oe_low_ps = time_ps
        self._oe_n = oe_n

    def _judge_rows(self, time_ps: int, old_rows: str, old_lit: int) -> None:
        """Judge row blanking.

        With no row on nothing is lit, but a channel that turns off then still takes time to go
        dark.
        """
        are_off, lit = self.row_decoder.code.turns_all_off, self._lit.ones
        was_lit = (old_lit & ~lit if are_off(old_rows) else old_lit) != 0
        has_row = not are_off(self._rows)
        is_lit = has_row and lit != 0
        self._pin_rules.display(time_ps, old_rows, self._rows, was_lit, is_lit, has_row)

    def _update_display(self, time_ps: int, latch_was_open: bool) -> int:
        """Recompute what is lit, and return a mask of the channels that changed."""
        gate = self._oe_n if self._running and not self._overtemp else "1"
        if self._has_second_latch:
            self._data.update_second_latch(self._oe_n)
        reaches_outputs = self._oe_n == "1" or not self._has_second_latch
        self._protocol_rules.latches_took(latch_was_open, reaches_outputs)
        self._protocol_rules.display(time_ps, self._data.shows_unknown(gate))
        old_lit, self._lit = self._lit, self._data.lit(gate)
        is_open, edges = latch_was_open or self.output_latch_is_open, self._pin_rules.edges
        self._ending_rules.display(is_open, edges > 0, self._data.latch, self._lit)
        if self._observer:
            self._observer.controls(
                Controls(time_ps, self._le, self._oe_n, self._lit, edges, self._rows)
            )
        return differing(old_lit, self._lit)

    def _edge(self, time_ps: int) -> None:
        self._pin_rules.clk_rose(time_ps)
        if self._observer and self._observer.wants_each_bit:
            self._observer.edge(time_ps, self._oe_n, self._data.sdo())
        is_on_display = self._le == "1" and self._oe_n == "0" and self.output_latch_is_open
        is_on_display &= not self._has_second_latch
        effect = self._detector.edge(self._oe_n, self._le)
        self._protocol_rules.edge(time_ps, effect.key, is_on_display)
        if self._detector.detecting:
            self._configuration_rule.edge(effect)
        if effect is PLAIN_SHIFT:
            self._data.shift(self._sdi)
        else:
            self._apply(time_ps, effect)

    def _apply(self, time_ps: int, effect: EdgeEffect) -> None:
        data, events = self._data, self._reporter.events
        if effect.register == "shift":
            data.shift(self._sdi)
        elif effect.register == "load":
            self._load_result(time_ps, effect.windows)
        elif effect.register == "corrupt":
            data.load(data.all_unknown)
        if effect.opens_window and effect.register != "load":
            self._last_load = (data.all_unknown, data.latch, time_ps - self._oe_low_ps)

        result, latched, waited_ps = self._last_load
        if effect.closed_edges:
            events.append(Readout(time_ps, result, latched))
        if effect.opens_window and self._observer:
            self._observer.window_opened()
        latched_off = data.latched_off() if effect.opens_window else 0
        self._detection_rules.edge(time_ps, effect, waited_ps, latched_off)
        if effect.key in (KeyEffect.ENTERED, KeyEffect.LEFT):
            events.append(ModeChange(time_ps, self._detector.detecting))
            self._pin_rules.mode_changed(time_ps)
            if self._observer:
                self._observer.mode_changed(self._detector.detecting, self._pin_rules.edges)

    def _load_result(self, time_ps: int, window: int) -> None:
        data, waited_ps = self._data, time_ps - self._oe_low_ps
        is_allowed = window == 1 or self._timing.part.special_mode
        if is_allowed and waited_ps >= self._timing.limits["detect-time"].ps:
            result = data.detection_result(self._led_fault, self._overtemp)
        else:
            result = data.all_unknown
        self._last_load = (result, data.latch, waited_ps)
        data.load(result)
