"""Collects a run's findings, counts and hints, and gives its summary and verdict."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from ledsink.chip.observer import Controls
from ledsink.chip.skipping import Leftovers
from ledsink.events import Configuration, Frame, Level, ModeChange, OutputChange, Readout
from ledsink.parts.timing import Timing
from ledsink.report.hints import BitHints, DetectionResult, UnlatchedGain
from ledsink.report.lit_time import LitShare, LitTime
from ledsink.report.summary import Counts, LitPs, PanelSummary, Summary
from ledsink.report.tally import Doubt, Record, Sampling, Tally
from ledsink.report.unjudged import WAIVED, data_notes, edge_notes, why_absent, why_idle
from ledsink.rules.checks import possible_rules
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink.rules.rows import RowCode
from ledsink.rules.table import ALL_RULES, RULES

if TYPE_CHECKING:
    from ledsink.report.display import Display
    from ledsink.report.picture import Layout, Pixels
    from ledsink.report.steps import Int64s, Steps
    from ledsink.report.view import View

Verdict = Literal["pass", "fail", "undecided"]
_BITS_IN_A_BATCH, _MOST_STEPS = 1 << 24, 4096


class Report:
    """Observes a reference model and sums up its events, in memory that does not grow.

    Rules in `waived` are not counted, nor those that need a pin in `absent`, which says why
    each of those pins is missing.
    """

    def __init__(
        self,
        timing: Timing,
        chips: int,
        *,
        lanes: int,
        row_code: RowCode,
        sampling: Sampling,
        waived: Iterable[str],
        absent: Mapping[str, str],
    ) -> None:
        self.timing = timing
        self.chips = chips
        self.lanes = lanes
        self.width = timing.part.channels * chips  # of one lane
        self.row_code, self.row_lines = row_code, row_code.lines
        self.is_panel = lanes > 1 or row_code.lines > 0
        self.sampling = sampling
        self._absent = absent
        # Each rule that is not judged, with the reason.
        self._set_aside = dict.fromkeys(waived, WAIVED)
        self._set_aside |= {rule: why for rule in RULES if (why := why_absent(rule, absent))}
        self.waived = frozenset(self._set_aside)
        self.tally = Tally(timing, chips, sampling)
        self.counts = Counts()
        self.short_configuration: Finding | None = None  # the first configuration with too few bits
        self.detection_hint = DetectionResult(timing.part, self.width)
        self.on_time = LitTime(self.width)  # follows the outputs, so it needs a model with delays
        self.batch_steps = max(64, _BITS_IN_A_BATCH // (self.width * lanes))  # bounds the memory
        self.wants_each_bit = self._wants_display = True
        self._lit = LitShare()
        self._unlatched_gain = UnlatchedGain(timing.part)
        self._bit_hints = BitHints(self.width, is_sampled=not sampling.is_exact)
        self._controls: list[Controls] = []  # that the display has yet to take
        self._all_ones_ps: int | None = None  # when a frame of all ones was last latched
        self.image: Pixels | None = None  # the image that the picture should show
        self._picture_since_ps: int | None = None

    @property
    def records(self) -> list[Record]:
        """The records of the rules that measured or found something."""
        records = (r for r in self.tally.records.values() if r.rule not in self.waived)
        return [r for r in records if r.worst or r.broken or r.undecided]

    def set_aside(self, rule: str, why: str) -> None:
        """Stop judging a rule, and drop what it has found so far."""
        self.tally.records[rule] = Record(rule)
        if rule == "frame-length":
            self.counts.wrong_lengths.clear()
            self.short_configuration = None
        self._set_aside.setdefault(rule, why)
        self.waived |= {rule}

    def forgo_hints(self) -> None:
        """Save time by collecting neither hints nor a panel's figures."""
        self.wants_each_bit = self._wants_display = False

    def controls(self, now: Controls) -> None:
        self._lit.show(now.time_ps, now.lit.ones != 0)
        if self._wants_display:
            self._controls.append(now)
            if len(self._controls) >= min(self.batch_steps, _MOST_STEPS):
                self._display_until(now.time_ps)

    def take_steps(self, steps: "Steps") -> None:
        """Take a stretch that the model skipped, in place of calls to `controls`."""
        times, is_lit = steps.times, steps.is_lit
        lit_ps = int((times[1:] - times[:-1])[is_lit[:-1]].sum())
        self._lit.skip(int(times[0]), int(times[-1]), lit_ps, bool(is_lit[-1]))
        self._display_until(int(times[0])).take(steps)

    def pause(self, time_ps: int) -> None:
        self._lit.pause(time_ps)
        self._unlatched_gain.mode_used()  # it may be used during the gap
        self._display_until(time_ps).pause()

    def edge(self, time_ps: int, oe_n: Level, sdo: Level) -> None:
        self._bit_hints.edge(time_ps, oe_n, sdo)
        self.wants_each_bit = self._bit_hints.is_watching

    def serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        self._bit_hints.serial_pins(time_ps, clk, sdi)

    def window_opened(self) -> None:
        self.counts.opened_windows += 1
        self._unlatched_gain.mode_used()

    def mode_changed(self, detecting: bool, edges: int) -> None:
        self._unlatched_gain.mode_changed(detecting, edges)

    def take(self, events: Iterable[Event]) -> None:
        all_ones = (1 << self.width) - 1
        for event in events:
            if type(event) is Frame:
                self.counts.frames += 1
                if unknown := event.word.unknown:
                    self.counts.partly_unknown_frames += 1
                    self.counts.unknown_frames += unknown.bit_count() == self.width * self.lanes
                if event.word.ones & all_ones == all_ones:
                    self._all_ones_ps = event.time_ps
                if self.wants_each_bit:
                    self._bit_hints.frame(event._replace(word=event.word.split(self.width, 1)[0]))
                    self.wants_each_bit = self._bit_hints.is_watching
            elif type(event) is OutputChange:
                dark = event.out_n.ones | event.out_n.unknown
                self.on_time.show(event.time_ps, ~dark & all_ones)
            elif type(event) is Finding:
                self.add(event)
            elif type(event) is ModeChange and event.detecting:
                self.counts.entry_keys += 1
            elif type(event) is Configuration:
                self.counts.configurations += 1
                self.detection_hint.configured(event.word)
                self._unlatched_gain.mode_used()
            elif type(event) is Readout:
                self.counts.windows += 1
                if self.lanes == 1:
                    self.detection_hint.take(event.result, event.latched)

    def add(self, finding: Finding, doubt: Doubt | None = None, count: int = 1) -> None:
        """Count a finding. With `doubt`, it counts as undecided and not as broken."""
        if finding.rule not in self.waived:
            self.tally.add(finding, doubt, count)
            if finding.is_of_configuration:
                self.short_configuration = self.short_configuration or finding
            elif finding.rule == "frame-length":
                self.counts.wrong_lengths[finding.measured] += count

    def add_unordered(self, times_ps: "Int64s", rule: str) -> None:
        """Two changes in one sample, which break `rule` if they came in the other order."""
        if rule not in self.waived and not self.sampling.is_exact:
            for time_ps, count in self.tally.first_few(times_ps):
                self.tally.add_unordered(time_ps, rule, count)

    def verdict(self, strict: bool) -> Verdict:
        tally, undecided = self.tally, self.tally.undecided()
        if tally.broken("error") or (strict and (tally.broken("warning") or undecided)):
            return "fail"
        if any(ALL_RULES[rule].severity == "error" for rule in undecided):
            return "undecided"
        return "pass"

    @property
    def sees_frames(self) -> bool:
        return "LE" not in self._absent

    def whole_scans(self, now_ps: int) -> int:
        return self._display_until(now_ps).panel.whole_scans

    def lit_ps(self, now_ps: int) -> LitPs:
        return self._display_until(now_ps).panel.lit_ps()

    def reset_lit_time(self, now_ps: int) -> None:
        self._display_until(now_ps).panel.reset_lit_time()
        self._picture_since_ps = now_ps

    @cached_property
    def layout(self) -> "Layout":
        from ledsink.report.picture import Layout

        return Layout(self.row_code.rows, self.lanes, self.width)

    def view(self, now_ps: int) -> "View":
        """The display since the start, or since `reset_lit_time`."""
        return self._view(self._display_until(now_ps), self._picture_since_ps)

    def _view(self, display: "Display", since_ps: int | None = None) -> "View":
        from ledsink.report.view import View

        doubt_ps = self.sampling.doubt_ps
        has_race = self.timing.part.features.second_latch and display.missed_frames.late_ps
        may_lag = bool(has_race and not self.sampling.is_exact)
        return View(
            display.history, self.layout, doubt_ps, since_ps, display.panel.lit_by_led, may_lag
        )

    def summary(self, now_ps: int, leftovers: Leftovers) -> Summary:
        """Sum up the run.

        Call this before `verdict`, since it also counts what the display found.
        """
        display = self._display_until(now_ps) if self._wants_display else None
        possible = possible_rules(self.timing, self.chips)
        rules = [rule for rule in possible if rule not in self.waived]
        worst = {r: self.tally.records[r].worst for r in rules if RULES[r].has_margin}
        counts = self.counts
        occasions = {
            "frame": counts.frames + counts.configurations - len(leftovers.cut_frames),
            "key": counts.entry_keys,
            "window start": counts.opened_windows,
            "window end": counts.windows,
        }
        exercised = {rule: occasions.get(RULES[rule].occasion, True) for rule in rules} | worst
        idle = {rule: why_idle(rule, leftovers) for rule in rules if not exercised[rule]}
        reasons = self._set_aside | idle
        not_judged = {rule: reasons[rule] for rule in possible if rule in reasons}
        notes = [] if "LE" in self._absent else [*edge_notes(leftovers)]
        if "SDI" not in self._absent:
            notes += data_notes(counts, leftovers)
        panel = None
        if display and self.is_panel:
            view = self._view(display)
            panel = display.panel.summary(view.refresh_hz)
            if self._absent.keys().isdisjoint(("OE", "LE", "SDI")) and (note := view.scan_note()):
                notes.append(note)
        lit_ps, length_ps = self._lit.totals(now_ps)
        return Summary(
            frames=counts.frames,
            lit_ps=lit_ps,
            length_ps=length_ps,
            worst={rule: finding for rule, finding in worst.items() if finding},
            not_exercised=[rule for rule, why in not_judged.items() if why != WAIVED],
            hints=self._hints(display, panel) if display else [],
            caveats=self.timing.caveats,
            panel=panel,
            not_judged=not_judged,
            notes=notes,
        )

    def _hints(self, display: "Display", panel: PanelSummary | None) -> list[str]:
        may_lack_clock = self.timing.part.detection and not self.counts.entry_keys
        may_miss_frames = self.timing.part.features.second_latch and "OE" not in self._absent
        texts = [
            *self._bit_hints.texts(hold_is_broken=self.tally.records["sdi-hold"].broken > 0),
            display.key_without_clock.text(self._all_ones_ps) if may_lack_clock else None,
            self.detection_hint.text(),
            self._unlatched_gain.text() if self.timing.part.special_mode else None,
            display.le_commands.text(),
            display.missed_frames.text() if may_miss_frames else None,
            *(self._row_hints(display, panel) if panel and self.row_lines else ()),
        ]
        return [text for text in texts if text]

    def _row_hints(self, display: "Display", panel: PanelSummary) -> list[str | None]:
        from ledsink.report.row_hints import flicker_hint  # it needs NumPy, which is slow to load

        if misread := display.row_hints.misread():
            return [misread]
        return [
            display.panel.uneven_row_hint(),
            *display.row_hints.texts(self.timing.part.features.second_latch),
            flicker_hint(panel.refresh_hz),
        ]

    def _display_until(self, now_ps: int) -> "Display":
        if self._controls:
            self._display.take_controls(self._controls)
            self._controls = []
        self._display.hold_until(now_ps)
        return self._display

    @cached_property
    def _display(self) -> "Display":
        # NumPy takes longer to load than a short bench does to run.
        from ledsink.report.display import Display
        from ledsink.report.panel import Panel

        panel = Panel(self.width, self.lanes, self.row_code.rows, self.sampling.doubt_ps)
        return Display(
            panel, self.row_code, lambda times_ps: self.add_unordered(times_ps, "row-blanking")
        )
