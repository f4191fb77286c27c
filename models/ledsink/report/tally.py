"""Each rule's record in a run, judged with the doubt in its times in mind."""

import math
from bisect import insort
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from ledsink.parts.timing import Timing
from ledsink.rules.findings import ALL_RULES, MAY_BE_KEYS, WHILE_LIT, Finding, Severity

TIMES_KEPT = 5
_ROUNDING_PS = 2  # by which whole picoseconds can miss a whole number of samples


class Sampling(NamedTuple):
    """How a run's times were taken. Both are 0 for a simulator's exact times."""

    period_ps: float = 0
    doubt_ps: float = 0  # the most by which a measured interval can be off
    by_rule: tuple[tuple[str, float], ...] = ()  # less, for rules on pins with sharper edges


EXACT = Sampling()


class Doubt(Enum):
    """Why a finding is undecided."""

    INTERVAL = auto()  # it is too close to its limit
    ORDER = auto()  # it depends on the order of changes within one sample
    HIDDEN_PULSE = auto()  # it depends on pulses that may have fallen between samples
    LEVEL = auto()  # it is within an oscilloscope's noise of its limit
    UNSEEN_START = auto()  # it depends on what came before the recording


@dataclass
class Record:
    rule: str
    worst: Finding | None = None  # the one with the least margin, passing or not
    broken: int = 0
    undecided: int = 0
    broken_at: list[Finding] = field(default_factory=list)  # the first few
    undecided_at: list[Finding] = field(default_factory=list)
    lanes: set[int] = field(default_factory=set)  # that are named in its findings
    doubts: set[Doubt] = field(default_factory=set)
    kept: float = TIMES_KEPT  # how many are "the first few"
    deciding_period_ps: float = math.inf  # 0 if no rate is known to be enough

    @property
    def severity(self) -> Severity:
        return ALL_RULES[self.rule].severity

    @property
    def first_times_ps(self) -> list[int]:
        return [f.time_ps for f in (self.broken_at or self.undecided_at)[:TIMES_KEPT]]

    @property
    def first(self) -> Finding | None:
        return next(iter(self.broken_at or self.undecided_at), None)

    @property
    def deciding_rate_hz(self) -> float | None:
        """The rate that would settle all undecided intervals, if they are as they were measured."""
        if self.undecided and self.deciding_period_ps >= 1:
            return 1e12 / self.deciding_period_ps
        return None

    def add_broken(self, finding: Finding) -> None:
        self.broken += 1
        if self.broken <= self.kept or finding.time_ps < self.broken_at[-1].time_ps:
            insort(self.broken_at, finding, key=lambda each: each.time_ps)
            if len(self.broken_at) > self.kept:
                self.broken_at.pop()

    def add_undecided(self, finding: Finding, doubt: Doubt, deciding_period_ps: int = 0) -> None:
        self.undecided += 1
        insort(self.undecided_at, finding)
        if len(self.undecided_at) > self.kept:
            self.undecided_at.pop()
        self.doubts.add(doubt)
        self.deciding_period_ps = min(self.deciding_period_ps, deciding_period_ps)

    def note_interval(self, finding: Finding) -> None:
        worst = self.worst
        if worst is None or finding.measured - finding.limit < worst.measured - worst.limit:
            self.worst = finding


class Tally:
    """Takes the findings of a model that was given `model_timing`."""

    def __init__(self, timing: Timing, sampling: Sampling = EXACT) -> None:
        self.records = {rule: Record(rule) for rule in ALL_RULES}
        self._limits, self._least_ps = timing.limits, timing.least_ps
        self._sampling, self._doubts_ps = sampling, dict(sampling.by_rule)
        # The model gets limits this much longer, so it reports all that is not a sure pass.
        self._widening = math.ceil(sampling.doubt_ps) + _ROUNDING_PS if sampling.doubt_ps else 0
        limits = {r: row._replace(ps=row.ps + self._widening) for r, row in timing.limits.items()}
        self.model_timing = replace(timing, limits=limits, is_sampled=sampling != EXACT)

    def keep_every_finding(self) -> None:
        for record in self.records.values():
            record.kept = math.inf

    def broken(self, severity: Severity) -> dict[str, int]:
        records = self.records.values()
        return {r.rule: r.broken for r in records if r.broken and r.severity == severity}

    def undecided(self) -> dict[str, int]:
        return {r.rule: r.undecided for r in self.records.values() if r.undecided}

    def note_measure(self, measure: Finding) -> int:
        """The model's `on_measure`. It need only tell of shorter intervals from now on."""
        self.records[measure.rule].note_interval(self._as_measured(measure))
        return measure.measured

    def add(self, finding: Finding, doubt: Doubt | None = None) -> None:
        """With `doubt`, the finding is undecided at the worst."""
        record = self.records[finding.rule]
        if finding.rule == "cascade-hold":  # two datasheet figures, which sampling does not touch
            record.note_interval(finding)
        elif ALL_RULES[finding.rule].unit == "ps":
            finding = self._as_measured(finding)
            short_by = finding.limit - finding.measured
            doubt_ps = round(self._doubts_ps.get(finding.rule, self._sampling.doubt_ps))
            if short_by <= -doubt_ps:
                return
            record.note_interval(finding)
            if finding.lane is not None:
                record.lanes.add(finding.lane)
            if short_by < doubt_ps and finding.detail != WHILE_LIT:
                record.add_undecided(finding, Doubt.INTERVAL, abs(short_by))
                return
            if finding.detail == MAY_BE_KEYS:
                doubt = Doubt.ORDER
            if doubt_ps and not finding.measured and self._other_order_may_pass(finding.rule):
                doubt = Doubt.ORDER
        if doubt:
            record.add_undecided(finding, doubt)
        else:
            record.add_broken(finding)

    def add_unordered(self, time_ps: int, rule: str) -> None:
        if limit := self._limits.get(rule):
            finding = Finding(time_ps, rule, 0, limit.ps, limit.symbol)
            self.records[rule].add_undecided(finding, Doubt.ORDER, limit.ps)
            self.records[rule].note_interval(finding)

    def _other_order_may_pass(self, rule: str) -> bool:
        """Of two changes in one sample, which break `rule` in the order that the model took."""
        if rule == "le-race" and "le-hold" in self._limits:
            return True
        doubt_ps = self._sampling.doubt_ps
        if rule in ("sdi-setup", "sdi-hold", "key-timing", "le-race"):
            return doubt_ps > min(map(self._least_ps, ("sdi-setup", "sdi-hold")))
        if rule in ("key-setup", "key-hold"):
            return doubt_ps > min(map(self._least_ps, ("key-oe-setup", "key-le-setup")))
        if rule == "le-fall":
            return doubt_ps > self._least_ps("le-hold")
        return rule == "le-setup"

    def _as_measured(self, finding: Finding) -> Finding:
        """With the true limit, and without the picosecond that rounding may have cost."""
        measured, period_ps = finding.measured, self._sampling.period_ps
        if period_ps:
            whole_samples = round(round(measured / period_ps) * period_ps)
            if abs(whole_samples - measured) <= _ROUNDING_PS:
                measured = whole_samples
        return finding._replace(measured=measured, limit=finding.limit - self._widening)
