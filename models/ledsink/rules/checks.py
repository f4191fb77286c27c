"""The checks and limits that the table of rules gives for one part and chain."""

from dataclasses import replace
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink.parts.timing import Limit, Timing
from ledsink.rules.findings import Finding
from ledsink.rules.table import RULES, Interval, Occasion, Rule

MAX_SKEW_PS = 10**9


class Check(NamedTuple):
    """One of a rule's intervals, with this part's limit."""

    rule: str
    interval: Interval
    limit: Limit
    unless_clocked: bool

    @property
    def occasion(self) -> Occasion:
        return RULES[self.rule].occasion

    def finding(self, time_ps: int, measured_ps: int, lane: int | None = None) -> Finding:
        detail = self.interval.detail if lane is None else f"lane {lane}"
        finding = Finding(time_ps, self.rule, measured_ps, self.limit.ps, self.limit.symbol, detail)
        finding.interval, finding.lane = self.interval, lane
        return finding


def checks_of(timing: Timing, chips: int) -> list[Check]:
    return [
        Check(name, interval, limit, interval.unless_clocked(timing))
        for name, rule in RULES.items()
        if _applies(rule, timing, chips)
        for interval in rule.intervals
        if (limit := timing.limits.get(interval.limit or name)) and interval.applies(timing)
    ]


def possible_rules(timing: Timing, chips: int) -> list[str]:
    """The rules that this part and chain can break."""
    limited = {check.rule for check in checks_of(timing, chips)}
    return [
        name
        for name, rule in RULES.items()
        if (name in limited if rule.intervals else _applies(rule, timing, chips))
    ]


def reversed_limit_ps(rule: str, checks: list[Check]) -> int:
    """The limit of equal severity that applies if the rule's two changes swap order, or 0."""
    swapped = {(c.interval.end, c.interval.start) for c in checks if c.rule == rule}
    limits = (
        check.limit.ps
        for check in checks
        if RULES[check.rule].severity == RULES[rule].severity
        and (check.interval.start, check.interval.end) in swapped
    )
    return min(limits, default=0)


def with_skew(timing: Timing, skew_ps: float) -> Timing:
    """Add the skew to every limit between two of the host's pins."""
    if not (isinstance(skew_ps, int | float) and 0 <= skew_ps <= MAX_SKEW_PS):
        raise LedSinkError(f"a skew of {skew_ps!r} ps is not possible: use 0 to 1 ms")
    if 0 < skew_ps < 1:
        raise LedSinkError(f"a skew of {skew_ps!r} ps is not credible: 4 ns is 4000")
    skewed = {
        interval.limit or name
        for name, rule in RULES.items()
        if rule.lies_between_pins
        for interval in rule.intervals
    }
    limits = {
        name: limit._replace(ps=limit.ps + round(skew_ps)) if name in skewed else limit
        for name, limit in timing.limits.items()
    }
    return replace(timing, limits=limits, skew_ps=timing.skew_ps + round(skew_ps))


def _applies(rule: Rule, timing: Timing, chips: int) -> bool:
    return rule.applies(timing) and (chips > 1 or not rule.needs_chain)
