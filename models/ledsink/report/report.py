"""What a run amounts to."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from ledsink.events import Frame, ModeChange, OutputChange
from ledsink.parts.part import CHANNELS
from ledsink.parts.timing import Timing
from ledsink.report.lit_time import LitTime
from ledsink.report.tally import EXACT, Doubt, Sampling, Tally
from ledsink.rules.findings import ALL_RULES, Finding
from ledsink.rules.reporter import Event

Verdict = Literal["pass", "fail", "undecided"]


@dataclass
class FrameCount:
    total: int = 0
    wrong_lengths: Counter[int] = field(default_factory=Counter)


class Report:
    """Sums up the reference model's events, in memory that does not grow with the run.

    Rules in `waived` are not counted.
    """

    def __init__(
        self, timing: Timing, chips: int, sampling: Sampling = EXACT, waived: Iterable[str] = ()
    ) -> None:
        self.timing = timing
        self.chips = chips
        self.sampling = sampling
        self.waived = frozenset(waived)
        self.tally = Tally(timing, sampling)
        self.frames = FrameCount()
        self.on_time = LitTime(self.width)  # at the LEDs, so only from a model with delays
        self.detecting = False

    @property
    def width(self) -> int:
        return CHANNELS * self.chips

    def take(self, events: Iterable[Event]) -> None:
        for event in events:
            if type(event) is Frame:
                self.frames.total += 1
            elif type(event) is OutputChange:
                dark = event.out_n.ones | event.out_n.unknown
                self.on_time.show(event.time_ps, ~dark & (1 << self.width) - 1)
            elif type(event) is ModeChange:
                self.detecting = event.detecting
            elif type(event) is Finding:
                self.add(event)

    def add(self, finding: Finding, doubt: Doubt | None = None) -> None:
        """With `doubt`, the finding is undecided at the worst."""
        if finding.rule not in self.waived:
            self.tally.add(finding, doubt)
            if finding.rule == "frame-length":
                self.frames.wrong_lengths[finding.measured] += 1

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
        for length, count in self.frames.wrong_lengths.most_common(1):
            if 2 * count >= self.frames.total:
                return length
        return None

    def loose_ends(self) -> list[str]:
        """What makes a pass hollow, once the run is over."""
        notes = []
        if not self.frames.total:
            notes.append("no frame was latched: is the right signal taken for LE?")
        if self.detecting:
            notes.append("the run ends in detection mode: is the exit key missing?")
        return notes
