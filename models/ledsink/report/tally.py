"""Each rule's record in a run, judged with the doubt in its times in mind."""

import math
import sys
from bisect import bisect_left, insort
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from ledsink.parts.timing import Timing
from ledsink.rules.checks import Check, checks_of, reversed_limit_ps
from ledsink.rules.findings import Finding
from ledsink.rules.table import ALL_RULES, Interval, Severity

if TYPE_CHECKING:
    from ledsink.report.steps import Int64s

TIMES_KEPT = 5
_ROUNDING_PS = 2  # by which whole picoseconds can miss a whole number of samples


class Sampling(NamedTuple):
    """How a run's times were taken. Both are 0 for a simulator's exact times."""

    period_ps: float = 0
    doubt_ps: float = 0  # the most by which a measured interval can be off
    by_pin: tuple[tuple[str, float], ...] = ()  # each one's part of that, where edges are in volts

    @property
    def is_exact(self) -> bool:
        return not self.period_ps

    def doubt_of(self, interval: Interval | None) -> int:
        by_pin = dict(self.by_pin)
        parts = [by_pin.get(pin, 0) for pin in interval.pins] if interval else [0]
        return round(sum(parts) if all(parts) else self.doubt_ps)

    def snapped(self, measured_ps: int) -> int:
        """Without the picosecond that rounding may have cost."""
        period_ps = self.period_ps or 1
        whole_samples = round(round(measured_ps / period_ps) * period_ps)
        is_near = self.period_ps and abs(whole_samples - measured_ps) <= _ROUNDING_PS
        return whole_samples if is_near else measured_ps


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
    kept: int = TIMES_KEPT  # how many are "the first few"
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

    def add(
        self, finding: Finding, doubt: Doubt | None, count: int = 1, deciding_period_ps: int = 0
    ) -> None:
        """`count` is how many findings this one is counted as."""
        if doubt:
            self.undecided += count
            self.doubts.add(doubt)
            self.deciding_period_ps = min(self.deciding_period_ps, deciding_period_ps)
        else:
            self.broken += count
        first_few = self.undecided_at if doubt else self.broken_at
        insort(first_few, finding, key=lambda each: each.time_ps)
        if len(first_few) > self.kept:
            first_few.pop()

    def note_interval(self, finding: Finding) -> None:
        self.worst = min(
            self.worst or finding, finding, key=lambda f: (f.measured - f.limit, f.time_ps)
        )


class Tally:
    """Takes the findings of a model that was given `model_timing`."""

    def __init__(self, timing: Timing, chips: int, sampling: Sampling = EXACT) -> None:
        self.records = {rule: Record(rule) for rule in ALL_RULES}
        self._limits, self._sampling = timing.limits, sampling
        self._checks = checks_of(timing, chips)
        self._kept = TIMES_KEPT
        # The model gets limits this much longer, so it reports all that is not a sure pass.
        self._widening = math.ceil(sampling.doubt_ps) + _ROUNDING_PS if sampling.doubt_ps else 0
        limits = {r: row._replace(ps=row.ps + self._widening) for r, row in timing.limits.items()}
        self.model_timing = replace(timing, limits=limits, is_sampled=not sampling.is_exact)

    def keep_every_finding(self) -> None:
        self._kept = sys.maxsize
        for record in self.records.values():
            record.kept = self._kept

    def first_few(self, alike: "Int64s") -> list[tuple[int, int]]:
        """Those that a record may keep, with their counts. The first is counted for them all."""
        return [(at, 0 if n else len(alike)) for n, at in enumerate(alike[: self._kept].tolist())]

    def broken(self, severity: Severity) -> dict[str, int]:
        records = self.records.values()
        return {r.rule: r.broken for r in records if r.broken and r.severity == severity}

    def undecided(self) -> dict[str, int]:
        return {r.rule: r.undecided for r in self.records.values() if r.undecided}

    def note_measure(self, measure: Finding) -> int:
        """The model's `on_measure`. It need only tell of shorter intervals from now on."""
        self.records[measure.rule].note_interval(self._as_measured(measure))
        return measure.measured

    def add(self, finding: Finding, doubt: Doubt | None = None, count: int = 1) -> None:
        """With `doubt`, the finding is undecided at the worst."""
        record, interval = self.records[finding.rule], finding.interval
        if interval is None:
            if ALL_RULES[finding.rule].unit == "ps":  # a figure of the part, not of the recording
                record.note_interval(finding)
            record.add(finding, doubt, count)
            return
        measure, doubt_ps = self._as_measured(finding), self._sampling.doubt_of(interval)
        short_by = measure.limit - measure.measured
        if short_by <= -doubt_ps:
            return
        record.note_interval(measure)
        if finding.lane is not None:
            record.lanes.add(finding.lane)
        if short_by < doubt_ps and not interval.is_certain:
            record.add(measure, Doubt.INTERVAL, count, abs(short_by))
            return
        shares_a_sample = doubt_ps and not measure.measured and not interval.fails_reversed
        if finding.depends_on_order or (shares_a_sample and self._may_pass_reversed(finding)):
            doubt = Doubt.ORDER
        record.add(measure, doubt, count)

    def verdict_bounds(self, check: Check) -> list[int]:
        """`add` treats all of a check's intervals alike that lie between two of these."""
        limit_ps, doubt_ps = (
            check.limit.ps - self._widening,
            self._sampling.doubt_of(check.interval),
        )
        bounds = sorted((1, limit_ps - doubt_ps + 1, limit_ps, limit_ps + doubt_ps))
        return [bisect_left(range(check.limit.ps), ps, key=self._sampling.snapped) for ps in bounds]

    def add_unordered(self, time_ps: int, rule: str, count: int) -> None:
        if limit := self._limits.get(rule):
            finding = Finding(time_ps, rule, 0, limit.ps, limit.symbol)
            self.records[rule].add(finding, Doubt.ORDER, count, limit.ps)
            self.records[rule].note_interval(finding)

    def _may_pass_reversed(self, finding: Finding) -> bool:
        """Of two changes in one sample, which break a rule in the order that the model took."""
        is_two_pins = finding.interval and len(set(finding.interval.pins)) == 2
        return bool(is_two_pins) and self._sampling.doubt_ps > reversed_limit_ps(
            finding.rule, self._checks
        )

    def _as_measured(self, finding: Finding) -> Finding:
        measured = self._sampling.snapped(finding.measured)
        return finding._replace(measured=measured, limit=finding.limit - self._widening)
