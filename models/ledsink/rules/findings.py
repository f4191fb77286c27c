"""The rules, and what breaking one gives."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from ledsink.errors import LedSinkError
from ledsink.parts.timing import Timing

Severity = Literal["error", "warning"]


class Rule(NamedTuple):
    severity: Severity
    meaning: str
    unit: Literal["ps", "edges", "channels", "windows", "mV", "ns", ""] = ""
    bound: Literal["minimum", "maximum", "expected", "limit"] = (
        "minimum"  # what a finding's limit is
    )


RULES: dict[str, Rule] = {
    "sdi-setup": Rule("error", "SDI setup before CLK rises", "ps"),
    "sdi-hold": Rule("error", "SDI hold after CLK rises", "ps"),
    "clk-high": Rule("error", "CLK high pulse", "ps"),
    "clk-period": Rule("error", "CLK period", "ps"),
    "cascade-period": Rule("error", "CLK period in a chain", "ps"),
    "le-width": Rule("error", "LE high pulse", "ps"),
    "le-setup": Rule("error", "time from CLK rising to LE rising", "ps"),
    "le-fall": Rule("error", "time from CLK rising to LE falling", "ps"),
    "le-hold": Rule("error", "time from LE falling to CLK rising", "ps"),
    "oe-width": Rule("error", "OE pulse", "ps"),
    "detect-clocks": Rule("error", "detection window", "edges"),
    "detect-time": Rule("error", "time from OE going low to a window's last edge", "ps"),
    "detect-repeat": Rule("error", "count since the entry key", "windows", "maximum"),
    "key-repeat": Rule("error", "entry key in detection mode"),
    "key-setup": Rule("error", "setup before a key's edge", "ps"),
    "key-hold": Rule("error", "hold after a key's edge", "ps"),
    "unknown-input": Rule("error", "control pin turned unknown"),
    "timescale": Rule("error", "CLK moves in whole seconds: give the bench a `timescale 1ns/1ps"),
    "short-pulse": Rule("warning", "pulse with no published limit", "ps"),
    "key-timing": Rule("warning", "OE or LE steady time at a key's edge", "ps"),
    "detect-dark": Rule("warning", "count latched off during detection", "channels", "maximum"),
    "detect-skipped": Rule("warning", "detection mode left without a window"),
    "le-ignored": Rule("warning", "LE pulse lost: an OE pulse over one edge began a mode switch"),
    "frame-length": Rule("warning", "frame length", "edges", "expected"),
    "unknown-output": Rule("warning", "unknown data on display"),
    "shift-while-lit": Rule("warning", "data is shifted with LE high and OE low: is LE inverted?"),
    "le-race": Rule("warning", "time between LE falling and an edge", "ps"),
    "row-blanking": Rule("warning", "dark time before a row change", "ps"),
    "no-frame": Rule("warning", "the latch never took data: is the host in reset, or LE unwired?"),
    "never-lit": Rule("warning", "ones were latched, but no LED ever lit: OE must go low"),
    "detect-open": Rule("warning", "the run ends in detection mode: is the exit key missing?"),
    "cascade-hold": Rule("warning", "fastest SDO delay, as the next chip's SDI hold", "ps"),
}

# Only a recording can break these, so neither model has them.
SDO_MISMATCH = "sdo-mismatch"
VOLTS_RULES = {
    "input-level": Rule("error", "level at which an input settles", "mV", "limit"),
    "clk-slope": Rule("error", "CLK's 10 to 90 % rise or fall", "ns", "maximum"),
    "input-range": Rule("warning", "peak of an input, past its rating", "mV", "limit"),
    "clk-ringing": Rule("warning", "level to which CLK comes back", "mV", "limit"),
}
ALL_RULES = {
    **RULES,
    SDO_MISMATCH: Rule("error", "recorded SDO differs from the model"),
    **VOLTS_RULES,
}
# What a finding's detail may be, or start with.
LANE, WHILE_LIT, MAY_BE_KEYS = "lane ", "LEDs stay lit", "perhaps a key's"
# Those whose every interval is measured, passing or not.
MARGIN_RULES = {r for r, rule in RULES.items() if rule.unit == "ps"} - {
    "key-setup",
    "key-hold",
    "key-timing",
    "cascade-hold",
}


def possible_rules(timing: Timing, chips: int) -> list[str]:
    """Those that this part and chain can break."""
    part, limits, hold = timing.part, timing.limits, timing.chain_hold
    detection, is_special = part.detection, part.special_mode is not None
    has_sdi_limit = "sdi-setup" in limits or "sdi-hold" in limits
    possible = {
        **{rule: rule in limits for rule in MARGIN_RULES},
        **dict.fromkeys(("detect-dark", "detect-skipped", "detect-open"), detection is not None),
        **dict.fromkeys(("detect-repeat", "key-repeat"), detection and not is_special),
        **dict.fromkeys(("key-setup", "key-hold", "le-ignored"), is_special),
        "key-timing": detection and not is_special and has_sdi_limit,
        "detect-clocks": detection and detection.min_edges > 2,
        "short-pulse": "clk-high" in limits or "oe-width" in limits,
        "le-race": ("sdi-hold" in limits and "le-fall" not in limits)
        or ("sdi-setup" in limits and "le-hold" not in limits),
        "cascade-period": chips > 1,
        "cascade-hold": chips > 1 and hold and timing.fastest_sdo_ps < hold.ps,
    }
    return [rule for rule in RULES if possible.get(rule, True)]


def rule_ids(rules: str | Iterable[str]) -> set[str]:
    """From a user's list, or from text with commas."""
    ids = set(rules.replace(",", " ").split() if isinstance(rules, str) else rules)
    if unknown := sorted(ids - ALL_RULES.keys()):
        raise LedSinkError(f"unknown rule {unknown[0]!r}: use one of {', '.join(ALL_RULES)}")
    return ids


class Finding(NamedTuple):
    """`measured` and `limit` are in the rule's unit, and 0 for a rule that has none."""

    time_ps: int
    rule: str
    measured: int
    limit: int
    symbol: str  # the datasheet's name for the limit, if it has one
    detail: str = ""

    @property
    def severity(self) -> Severity:
        return ALL_RULES[self.rule].severity

    @property
    def lane(self) -> int | None:
        """Of a finding on SDI, where there are several."""
        return int(self.detail.removeprefix(LANE)) if self.detail.startswith(LANE) else None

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
