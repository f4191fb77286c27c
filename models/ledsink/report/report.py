"""What a run amounts to."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ledsink.bits import Bits
from ledsink.chip.observer import Controls
from ledsink.events import Configuration, Frame, Level, ModeChange, OutputChange, Readout
from ledsink.parts.timing import Timing
from ledsink.report.hints import Hints
from ledsink.report.lit_time import LitShare, LitTime
from ledsink.report.panel import Panel
from ledsink.report.skipped import SkippedDisplay
from ledsink.report.summary import Summary
from ledsink.report.tally import EXACT, Doubt, Record, Sampling, Tally
from ledsink.rules.findings import ALL_RULES, MARGIN_RULES, Finding, possible_rules
from ledsink.rules.reporter import Event

Verdict = Literal["pass", "fail", "undecided"]
_NEED_AN_ENTRY_KEY = (
    "key-repeat",
    "key-setup",
    "key-hold",
    "key-timing",
    "detect-skipped",
    "detect-open",
)


@dataclass
class Counts:
    frames: int = 0
    wrong_lengths: Counter[int] = field(default_factory=Counter)
    entry_keys: int = 0
    windows: int = 0  # that have ended


class Report:
    """Observes a reference model and sums up its events, in memory that does not grow.

    Rules in `waived` are not counted.
    """

    def __init__(
        self,
        timing: Timing,
        chips: int,
        *,
        lanes: int,
        row_lines: int,
        sampling: Sampling,
        waived: Iterable[str],
    ) -> None:
        self.timing = timing
        self.chips = chips
        self.lanes = lanes
        self.width = timing.part.channels * chips  # of one lane
        self.is_panel = lanes > 1 or row_lines > 0
        self.sampling = sampling
        self.waived = frozenset(waived)
        self.tally = Tally(timing, sampling)
        self.counts = Counts()
        self.hints = Hints(timing.part, self.width, is_sampled=sampling != EXACT)
        self.lit = LitShare()
        self.panel = Panel(self.width, lanes, row_lines, sampling.doubt_ps)
        self.on_time = LitTime(self.width)  # at the LEDs, so only from a model with delays
        self.wants_each_bit = True
        self._has_opened_window = False

    @property
    def records(self) -> list[Record]:
        """Of the rules that measured or found something."""
        records = (r for r in self.tally.records.values() if r.rule not in self.waived)
        return [r for r in records if r.worst or r.broken or r.undecided]

    def forgo_bit_hints(self) -> None:
        """For a caller that shows no hints: some cost a call for every bit."""
        self.wants_each_bit = self.hints.wants_each_bit = False

    def controls(self, now: Controls) -> None:
        self.lit.show(now.time_ps, now.lit.ones != 0)
        self.hints.controls(now)
        if self.panel.controls(now) and self.sampling != EXACT:
            self.add_unordered(now.time_ps, "row-blanking")

    def pause(self, time_ps: int) -> None:
        self.lit.pause(time_ps)
        self.panel.pause(time_ps)

    def edge(self, time_ps: int, oe_n: Level, sdo: Level) -> None:
        self.hints.edge(time_ps, oe_n, sdo)

    def serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        self.hints.serial_pins(time_ps, clk, sdi)

    def window_opened(self) -> None:
        self._has_opened_window = True

    def take(self, events: Iterable[Event]) -> None:
        for event in events:
            if type(event) is Frame:
                self.counts.frames += 1
                self.hints.frame(event._replace(word=event.word.split(self.width, 1)[0]))
                self.wants_each_bit = self.hints.wants_each_bit
            elif type(event) is OutputChange:
                dark = event.out_n.ones | event.out_n.unknown
                self.on_time.show(event.time_ps, ~dark & (1 << self.width) - 1)
            elif type(event) is Finding:
                self.add(event)
            elif type(event) is ModeChange and event.detecting:
                self.counts.entry_keys += 1
                self.hints.entered_detection()
            elif type(event) is Configuration:
                self.hints.detection.configured(event.word)
            elif type(event) is Readout:
                self.counts.windows += 1
                if self.lanes == 1:
                    self.hints.detection.take(event.result, event.latched)

    def take_skipped(self, frames: list[Frame], display: SkippedDisplay, end: Controls) -> None:
        """Frames that the model never saw, once the hints on each bit are settled."""
        self.counts.frames += len(frames)
        all_ones = (1 << self.width) - 1
        if telling := next((f for f in frames if f.word.ones & all_ones == all_ones), None):
            self.hints.frame(telling._replace(word=Bits(all_ones)))
        self.hints.skip(display.oe_moves, end)
        self.panel.skip(display, end)
        lit_ps = sum(light.lit_ps for light in display.light.values())
        self.lit.skip(display.start_ps, end.time_ps, lit_ps, end.lit.ones != 0)

    def add(self, finding: Finding, doubt: Doubt | None = None) -> None:
        """With `doubt`, the finding is undecided at the worst."""
        if finding.rule not in self.waived:
            self.tally.add(finding, doubt)
            if finding.rule == "frame-length":
                self.counts.wrong_lengths[finding.measured] += 1

    def add_unordered(self, time_ps: int, rule: str) -> None:
        """Two changes in one sample, which break `rule` if they came in the other order."""
        if rule not in self.waived:
            self.tally.add_unordered(time_ps, rule)

    def verdict(self, strict: bool) -> Verdict:
        tally, undecided = self.tally, self.tally.undecided()
        if tally.broken("error") or (strict and (tally.broken("warning") or undecided)):
            return "fail"
        if any(ALL_RULES[rule].severity == "error" for rule in undecided):
            return "undecided"
        return "pass"

    def usual_wrong_length(self) -> int | None:
        """The length in edges that most frames have, if that is not the chain's."""
        for length, count in self.counts.wrong_lengths.most_common(1):
            if 2 * count >= self.counts.frames:
                return length
        return None

    def summary(self, now_ps: int) -> Summary:
        rules = [r for r in possible_rules(self.timing, self.chips) if r not in self.waived]
        worst = {r: self.tally.records[r].worst for r in rules if r in MARGIN_RULES}
        counts = self.counts
        exercised = {
            **worst,
            "frame-length": counts.frames,
            "detect-clocks": counts.windows,
            **dict.fromkeys(("detect-repeat", "detect-dark"), self._has_opened_window),
            **dict.fromkeys(_NEED_AN_ENTRY_KEY, counts.entry_keys),
        }
        lit_ps, length_ps = self.lit.totals(now_ps)
        hints = self.hints.texts()
        if uneven := self.panel.uneven_row_hint():
            hints.append(uneven)
        return Summary(
            frames=counts.frames,
            lit_ps=lit_ps,
            length_ps=length_ps,
            worst={rule: finding for rule, finding in worst.items() if finding},
            not_exercised=[rule for rule in rules if not exercised.get(rule, True)],
            hints=hints,
            caveats=self.timing.caveats,
            panel=self.panel.summary(now_ps) if self.is_panel else None,
        )
