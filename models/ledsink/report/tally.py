"""Each rule's record in a run, judged with the sample period in mind."""

import math
from dataclasses import dataclass, field, replace

from ledsink.parts.timing import Timing
from ledsink.rules.findings import ALL_RULES, Finding, Severity

TIMES_KEPT = 5


@dataclass
class Record:
    rule: str
    worst: Finding | None = None  # the one with the least margin, passing or not
    broken: int = 0
    undecided: int = 0
    broken_at: list[Finding] = field(default_factory=list)  # the first few
    undecided_at: list[Finding] = field(default_factory=list)
    closest_ps: float = math.inf  # of an undecided interval to the limit

    @property
    def severity(self) -> Severity:
        return ALL_RULES[self.rule].severity

    def add_broken(self, finding: Finding) -> None:
        self.broken += 1
        if self.broken <= TIMES_KEPT:
            self.broken_at.append(finding)

    def add_undecided(self, finding: Finding) -> None:
        self.undecided += 1
        if self.undecided <= TIMES_KEPT:
            self.undecided_at.append(finding)
        self.closest_ps = min(self.closest_ps, abs(finding.limit - finding.measured))

    @property
    def first(self) -> Finding | None:
        return next(iter(self.broken_at or self.undecided_at), None)

    @property
    def deciding_rate_hz(self) -> float | None:
        """The rate that would settle all undecided intervals, if they are as they were measured."""
        return 1e12 / self.closest_ps if self.undecided and self.closest_ps >= 1 else None


class Tally:
    def __init__(self, timing: Timing, period_ps: float) -> None:
        self.records = {rule: Record(rule) for rule in ALL_RULES}
        self._period = period_ps
        # The model gets limits this much longer, so it reports all that is not a sure pass.
        self._widening = math.ceil(period_ps) + 2 if period_ps else 0
        limits = {r: row._replace(ps=row.ps + self._widening) for r, row in timing.limits.items()}
        self.model_timing = replace(timing, limits=limits)

    @property
    def exercised(self) -> list[Record]:
        return [r for r in self.records.values() if r.worst or r.broken or r.undecided]

    def broken(self, severity: Severity) -> dict[str, int]:
        records = self.records.values()
        return {r.rule: r.broken for r in records if r.broken and r.severity == severity}

    def undecided(self) -> dict[str, int]:
        return {r.rule: r.undecided for r in self.records.values() if r.undecided}

    def note_measure(self, measure: Finding) -> int:
        """The model's `on_measure`. It need only tell of shorter intervals from now on."""
        self._note_worst(self._true(measure))
        return measure.measured

    def add(self, finding: Finding) -> None:
        record, period = self.records[finding.rule], self._period
        if ALL_RULES[finding.rule].unit == "ps":
            finding = self._true(finding)
            short_by = finding.limit - finding.measured
            # cascade-hold compares two datasheet figures, which sampling does not touch.
            doubt = 0 if finding.rule == "cascade-hold" else round(period)
            if short_by <= -doubt:
                return
            self._note_worst(finding)
            if short_by < doubt:
                record.add_undecided(finding)
                return
        record.add_broken(finding)

    def add_unordered(self, time_ps: int, rule: str) -> None:
        """Two changes in one sample, which break `rule` if they came in the other order."""
        if limit := self.model_timing.limits.get(rule):
            finding = self._true(Finding(time_ps, rule, 0, limit.ps, limit.symbol))
            self.records[rule].add_undecided(finding)
            self._note_worst(finding)

    def _true(self, finding: Finding) -> Finding:
        """With the datasheet's limit, and without the picosecond that rounding may have cost."""
        measured = finding.measured
        if self._period:
            whole_samples = round(round(measured / self._period) * self._period)
            measured = whole_samples if abs(whole_samples - measured) <= 2 else measured
        return finding._replace(measured=measured, limit=finding.limit - self._widening)

    def _note_worst(self, finding: Finding) -> None:
        record = self.records[finding.rule]
        worst = record.worst
        if worst is None or finding.measured - finding.limit < worst.measured - worst.limit:
            record.worst = finding
