"""A finding: the record of one broken rule."""

from collections.abc import Iterable
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink.rules.table import ALL_RULES, Interval, Severity


def rule_ids(rules: str | Iterable[str]) -> set[str]:
    """Validate a user's rule ids, given as a list or as text with commas."""
    ids = set(rules.replace(",", " ").split() if isinstance(rules, str) else rules)
    if unknown := sorted(ids - ALL_RULES.keys()):
        raise LedSinkError(f"unknown rule {unknown[0]!r}: use one of {', '.join(ALL_RULES)}")
    return ids


class _Figures(NamedTuple):
    time_ps: int
    rule: str
    measured: int
    limit: int
    symbol: str  # the datasheet's name for the limit, if it has one
    detail: str = ""  # for people only


class Finding(_Figures):
    """`measured` and `limit` are in the rule's unit, and 0 for a rule that has none."""

    # These are not fields, because users may unpack a finding. `_replace` drops them.
    lane: int | None = None  # of a finding on SDI, where there are several
    interval: Interval | None = None  # the interval that was measured
    ended_ps: int | None = None  # when that ended, if it is reported later
    pin = ""  # the pin whose volts were measured
    is_of_configuration = False  # a `frame-length` that says nothing of the frames
    depends_on_order = False  # it depends on the order of changes within one sample

    @property
    def end_ps(self) -> int:
        return self.time_ps if self.ended_ps is None else self.ended_ps

    @property
    def severity(self) -> Severity:
        return ALL_RULES[self.rule].severity

    def __str__(self) -> str:
        rule = ALL_RULES[self.rule]
        text = f"{rule.meaning} ({self.detail})" if self.detail else rule.meaning
        if rule.unit:
            measured, limit = _amount(self.measured, rule.unit), _amount(self.limit, rule.unit)
            text += f" is {measured}, {rule.bound} {limit}"
        if self.symbol:
            text += f" ({self.symbol})"
        if self.rule == "sdi-hold" and self.measured == 0:
            text += "; SDI moved in the very instant of the edge: setup and hold are both in doubt"
        return f"ledsink: {rule.severity}: {self.rule} at {nanoseconds(self.time_ps)}: {text}"


def _amount(value: int, unit: str) -> str:
    if unit == "ps":
        return nanoseconds(value)
    return f"{value} {unit.removesuffix('s') if value == 1 and unit != 'ns' else unit}"


def nanoseconds(ps: int) -> str:
    # A float would lose picoseconds a few hours into a recording.
    whole, fraction = divmod(abs(ps), 1000)
    return f"{'-' if ps < 0 else ''}{whole}.{fraction:03} ns"
