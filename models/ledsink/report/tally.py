"""Counts each rule's findings, as broken or as undecided within the sampling error."""

import math
import sys
from bisect import insort
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import compress
from operator import methodcaller
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ledsink.parts.timing import Timing
from ledsink.rules.checks import Check, checks_of, reversed_limit_ps
from ledsink.rules.findings import Finding
from ledsink.rules.table import ALL_RULES, Interval, Severity

if TYPE_CHECKING:
    from ledsink.report.steps import Int64s

TIMES_KEPT = 5
_ROUNDING_PS = 2  # by which whole picoseconds can miss a whole number of samples


class EdgeDoubts(NamedTuple):
    """The most by which the time of each of a pin's edges can be off."""

    times_ps: "Int64s"
    doubts_ps: "Int64s"
    most_ps: int

    def at(self, times_ps: Any) -> Any:
        """The doubt of the edge at each time. A time with no edge gets the pin's worst."""
        if not len(self.times_ps):
            return self.most_ps
        index = self.times_ps[:-1].searchsorted(times_ps - _ROUNDING_PS)
        is_edge = abs(self.times_ps[index] - times_ps) <= _ROUNDING_PS
        return self.most_ps + is_edge * (self.doubts_ps[index] - self.most_ps)


class Sampling(NamedTuple):
    """How a run's times were taken. Both are 0 for a simulator's exact times."""

    period_ps: float = 0
    doubt_ps: float = 0  # the most by which a measured interval can be off
    by_pin: Mapping[str, EdgeDoubts] = {}  # where edges are in volts; a lane's is "SDI3"
    rounding_ps: float = 0  # of a file's times

    @property
    def is_exact(self) -> bool:
        return not self.period_ps

    def doubt_between(self, *pins: str) -> float:
        """The greatest doubt of any interval between these pins."""
        own = [self.by_pin[pin].most_ps for pin in pins if pin in self.by_pin]
        return min(self.doubt_ps, 2 * max(own, default=self.doubt_ps))

    def doubt_of(
        self, interval: Interval, ends_ps: Any, lengths_ps: Any, lane: int | None = None
    ) -> Any:
        """The doubt in the length of one interval, or of each in an array."""
        edges = self._ends(interval, ends_ps, lengths_ps, lane)
        return sum(self.by_pin[pin].at(ps) for pin, ps in edges) if edges else round(self.doubt_ps)

    def slow_edge(self, finding: Finding) -> tuple[str, int] | None:
        """The pin and time of an edge of this finding that is too slow to be timed closely."""
        assert finding.interval
        span = finding.interval, finding.end_ps, finding.measured, finding.lane
        return next(compress(self._ends(*span), self.are_slow(*span)), None)

    def are_slow(
        self, interval: Interval, ends_ps: Any, lengths_ps: Any, lane: int | None
    ) -> list[Any]:
        """Whether the interval's first edge, and its last, are in doubt by more than a sample."""
        sharp_ps = self.period_ps + self.rounding_ps + _ROUNDING_PS
        edges = self._ends(interval, ends_ps, lengths_ps, lane)
        return [self.by_pin[pin].at(ps) > sharp_ps for pin, ps in edges]

    def _ends(
        self, interval: Interval, ends_ps: Any, lengths_ps: Any, lane: int | None
    ) -> list[tuple[str, Any]]:
        pins = [f"SDI{lane}" if pin == "SDI" and lane is not None else pin for pin in interval.pins]
        if not all(pin in self.by_pin for pin in pins):
            return []
        return list(zip(pins, (ends_ps - lengths_ps, ends_ps), strict=True))

    def snapped(self, measured_ps: Any) -> Any:
        """Round a time, or an array of times, to whole samples if it is within rounding of them."""
        if not self.period_ps:
            return measured_ps
        nearest: Any = round if isinstance(measured_ps, int | float) else methodcaller("round")
        off_ps = nearest(nearest(measured_ps / self.period_ps) * self.period_ps) - measured_ps
        return measured_ps + off_ps * (abs(off_ps) <= _ROUNDING_PS)


EXACT = Sampling()


class Doubt(Enum):
    """Why a finding is undecided."""

    INTERVAL = auto()  # it is too close to its limit
    ORDER = auto()  # it depends on the order of changes within one sample
    HIDDEN_PULSE = auto()  # it depends on pulses that may have fallen between samples
    LEVEL = auto()  # it is within an oscilloscope's noise of its limit
    SLOW_EDGE = auto()  # it is too close to its limit for so slow an edge
    UNSEEN_START = auto()  # it depends on what came before the recording
    NO_WHOLE_PICTURE = auto()  # no picture was seen to repeat


def _gravity(finding: Finding) -> tuple[int, int]:
    return abs(finding.measured - finding.limit), -finding.time_ps


@dataclass
class Record:
    rule: str
    worst: Finding | None = None  # the interval with the least margin, passing or not
    gravest: Finding | None = None  # the finding furthest from its limit; sure ones come first
    slow_edge: tuple[str, int] | None = None  # the first edge that was too slow to decide the rule
    broken: int = 0
    undecided: int = 0
    broken_at: list[Finding] = field(default_factory=list)  # the first few
    undecided_at: list[Finding] = field(default_factory=list)
    lanes: set[int] = field(default_factory=set)  # that are named in its findings
    doubts: set[Doubt] = field(default_factory=set)
    kept: int = TIMES_KEPT  # how many are "the first few"
    nearest_ps: float = math.inf  # the least gap from an undecided time to its limit; 0 if unknown
    undecided_limit_ps: int = 0  # the longest limit among the undecided findings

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
        """The sample rate that would decide every time at least `nearest_ps` from its limit."""
        # The new recording may measure it a sample nearer, and then still doubts it by a sample.
        if self.undecided and self.nearest_ps >= 1:
            return 2e12 / self.nearest_ps
        return None

    def add(
        self, finding: Finding, doubt: Doubt | None, count: int = 1, nearest_ps: int = 0
    ) -> None:
        """`count` is how many findings this one is counted as."""
        if doubt:
            self.undecided += count
            self.doubts.add(doubt)
            self.nearest_ps = min(self.nearest_ps, nearest_ps)
            self.undecided_limit_ps = max(self.undecided_limit_ps, finding.limit)
        else:
            self.broken += count
        if not (doubt and self.broken):
            is_first = not self.gravest or not (doubt or self.broken_at)
            if is_first or (self.gravest and _gravity(finding) > _gravity(self.gravest)):
                self.gravest = finding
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
        """The first few of these like findings, each with its count.

        The first carries the count of them all, and the rest count 0.
        """
        return [(at, 0 if n else len(alike)) for n, at in enumerate(alike[: self._kept].tolist())]

    def broken(self, severity: Severity) -> dict[str, int]:
        records = self.records.values()
        return {r.rule: r.broken for r in records if r.broken and r.severity == severity}

    def undecided(self) -> dict[str, int]:
        return {r.rule: r.undecided for r in self.records.values() if r.undecided}

    def note_measure(self, measure: Finding) -> int:
        """The model's `on_measure` callback.

        Its answer asks for only shorter intervals from now on.
        """
        self.records[measure.rule].note_interval(self._as_measured(measure))
        return measure.measured

    def add(self, finding: Finding, doubt: Doubt | None = None, count: int = 1) -> None:
        """Count a finding as broken or undecided, or drop it if it is a sure pass.

        With `doubt`, it never counts as broken.
        """
        record, interval = self.records[finding.rule], finding.interval
        if interval is None:
            if ALL_RULES[finding.rule].unit == "ps":  # a figure of the part, not of the recording
                record.note_interval(finding)
            record.add(finding, doubt, count)
            return
        measure, sampling = self._as_measured(finding), self._sampling
        doubt_ps = int(sampling.doubt_of(interval, finding.end_ps, finding.measured, finding.lane))
        short_by = measure.limit - measure.measured
        if short_by <= -doubt_ps:
            return
        record.note_interval(measure)
        if finding.lane is not None:
            record.lanes.add(finding.lane)
        if short_by < doubt_ps and not interval.is_certain:
            if edge := sampling.slow_edge(finding):
                record.slow_edge = min(record.slow_edge or edge, edge, key=lambda e: (e[1], e[0]))
                record.add(measure, Doubt.SLOW_EDGE, count)
            else:
                record.add(measure, Doubt.INTERVAL, count, abs(short_by))
            return
        shares_a_sample = doubt_ps and not measure.measured and not interval.fails_reversed
        if finding.depends_on_order or (
            shares_a_sample and doubt_ps > self._reversed_ps(finding.rule, interval)
        ):
            doubt = Doubt.ORDER
        record.add(measure, doubt, count)

    def kinds(
        self, check: Check, ends_ps: "Int64s", lengths_ps: "Int64s", lane: int | None
    ) -> "Int64s":
        """Classify a check's intervals, so that `add` treats those with the same number alike."""
        sampling, limit_ps = self._sampling, check.limit.ps - self._widening
        doubt_ps = sampling.doubt_of(check.interval, ends_ps, lengths_ps, lane)
        measured = sampling.snapped(lengths_ps)
        bounds = (1, limit_ps - doubt_ps + 1, limit_ps, limit_ps + doubt_ps)
        signs = [measured >= bound for bound in bounds]
        signs.append(doubt_ps > self._reversed_ps(check.rule, check.interval))
        signs += sampling.are_slow(check.interval, ends_ps, lengths_ps, lane)
        return cast("Int64s", sum(sign * (1 << bit) for bit, sign in enumerate(signs)))

    def add_unordered(self, time_ps: int, rule: str, count: int) -> None:
        if limit := self._limits.get(rule):
            finding = Finding(time_ps, rule, 0, limit.ps, limit.symbol)
            self.records[rule].add(finding, Doubt.ORDER, count, limit.ps)
            self.records[rule].note_interval(finding)

    def _reversed_ps(self, rule: str, interval: Interval) -> float:
        """The doubt past which two changes in one sample may pass in the other order."""
        return reversed_limit_ps(rule, self._checks) if len(set(interval.pins)) == 2 else math.inf

    def _as_measured(self, finding: Finding) -> Finding:
        measured = int(self._sampling.snapped(finding.measured))
        measure = finding._replace(measured=measured, limit=finding.limit - self._widening)
        measure.ended_ps = finding.ended_ps
        return measure
