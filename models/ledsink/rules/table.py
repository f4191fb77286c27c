"""Every rule, declared once. docs/rules.md describes them in the same order.

A rule on the time between two changes needs nothing else in Python: the model's check, its array
form, its skew and its pins all follow from its row. `make tables` writes the Verilog's ids.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args

from ledsink.parts.timing import Timing

Severity = Literal["error", "warning"]
# The changes of one instant are taken in this order. The first word is the pin.
Change = Literal[
    "CLK rises",
    "CLK falls",
    "SDI changes",
    "LE changes",
    "LE rises",
    "LE falls",
    "OE changes",
    "OE rises",
    "OE falls",
    "LEDs were lit",  # just before this instant
    "ROW changes",
    "ROW changes while lit",  # before this instant and after it
    "LEDs light",  # and were dark before
]
CHANGES: tuple[Change, ...] = get_args(Change)
# What must happen for a rule to be judged.
Occasion = Literal[
    "traffic", "frame", "switch", "key", "window start", "window end", "unknown", "start", "end"
]
Condition = Callable[[Timing], bool]
_DISPLAY = ("OE", "LE", "SDI")  # the pins that decide what is lit


def _always(timing: Timing) -> bool:
    return True


def _never(timing: Timing) -> bool:
    return False


def _has_detection(timing: Timing) -> bool:
    return timing.part.detection is not None


def _has_special_mode(timing: Timing) -> bool:
    return timing.part.special_mode is not None


def _has_st_keys(timing: Timing) -> bool:
    return _has_detection(timing) and not _has_special_mode(timing)


def _needs_three_edges(timing: Timing) -> bool:
    return timing.part.detection is not None and timing.part.detection.min_edges > 2


def _sdo_outruns_hold(timing: Timing) -> bool:
    return timing.chain_hold is not None and timing.fastest_sdo_ps < timing.chain_hold.ps


def _lacks(limit: str) -> Condition:
    return lambda timing: limit not in timing.limits


def _draws_oe(*polarities: str) -> Condition:
    return lambda timing: timing.part.features.oe_pulse in polarities


def _has_plain_latch(timing: Timing) -> bool:
    return not timing.part.features.second_latch


class Interval(NamedTuple):
    """The time from the latest `start` to each `end`, which has a minimum."""

    start: Change
    end: Change
    limit: str = ""  # its key in `Timing.limits`, if that is not the rule's id
    detail: str = ""  # for a finding's text
    applies: Condition = _always
    unless_clocked: Condition = _never  # then an edge in between cancels the measurement
    unless_in_key: bool = False  # it is not measured if a key of Special Mode explains its end
    fails_reversed: bool = False  # the two changes break the rule in the other order too
    is_certain: bool = False  # no doubt in the times can excuse it

    @property
    def pins(self) -> tuple[str, str]:
        return self.start.split()[0], self.end.split()[0]


class Rule(NamedTuple):
    severity: Severity
    meaning: str
    unit: Literal["ps", "edges", "channels", "windows", "LEDs", "mV", "ns", ""] = ""
    bound: Literal["minimum", "maximum", "expected", "limit"] = "minimum"  # what its limit is
    intervals: tuple[Interval, ...] = ()
    occasion: Occasion = "traffic"
    applies: Condition = _always
    needs_chain: bool = False
    needs: tuple[str, ...] = ()  # pins, besides those that its intervals and occasion imply

    @property
    def pins(self) -> list[str]:
        """The pins that the rule needs in order to be judged."""
        first = self.intervals[0].pins if self.intervals else ()
        named = [pin for pin in first if all(pin in other.pins for other in self.intervals)]
        if "LEDs" in named:
            named = [*(pin for pin in named if pin != "LEDs"), *_DISPLAY]
        if self.occasion in ("switch", "key", "window start", "window end"):
            named += ["OE", "LE"]
        return list(dict.fromkeys([*named, *self.needs]))

    @property
    def has_margin(self) -> bool:
        """Whether its every interval is measured, passing or not."""
        return bool(self.intervals) and self.occasion != "key"

    @property
    def lies_between_pins(self) -> bool:
        return any(len(set(interval.pins)) == 2 for interval in self.intervals)


def _timed(
    severity: Severity,
    meaning: str,
    *intervals: Interval,
    occasion: Occasion = "traffic",
    applies: Condition = _always,
    needs_chain: bool = False,
) -> Rule:
    return Rule(severity, meaning, "ps", "minimum", intervals, occasion, applies, needs_chain)


_PERIOD = Interval("CLK rises", "CLK rises")
_EDGE_TO_LE_FALL = Interval("CLK rises", "LE falls", unless_in_key=True)
_LE_FALL_TO_EDGE = Interval("LE falls", "CLK rises", unless_clocked=_always)
_OE_LOW = Interval("OE falls", "OE rises", "oe-width", unless_in_key=True)
_OE_HIGH = Interval("OE rises", "OE falls", "oe-width", unless_clocked=_has_special_mode)
_DARK_BEFORE_ROW = Interval("LEDs were lit", "ROW changes", fails_reversed=True)

RULES: dict[str, Rule] = {
    "sdi-setup": _timed(
        "error", "SDI setup before CLK rises", Interval("SDI changes", "CLK rises")
    ),
    "sdi-hold": _timed("error", "SDI hold after CLK rises", Interval("CLK rises", "SDI changes")),
    "clk-high": _timed("error", "CLK high pulse", Interval("CLK rises", "CLK falls")),
    "clk-low": _timed("error", "CLK low pulse", Interval("CLK falls", "CLK rises")),
    "clk-period": _timed("error", "CLK period", _PERIOD),
    "cascade-period": _timed("error", "CLK period in a chain", _PERIOD, needs_chain=True),
    "le-width": _timed("error", "LE high pulse", Interval("LE rises", "LE falls")),
    "le-setup": _timed(
        "error", "time from CLK rising to LE rising", Interval("CLK rises", "LE rises")
    ),
    "le-fall": _timed("error", "time from CLK rising to LE falling", _EDGE_TO_LE_FALL),
    "le-hold": _timed("error", "time from LE falling to CLK rising", _LE_FALL_TO_EDGE),
    "oe-width": _timed(
        "error",
        "OE pulse",
        _OE_LOW._replace(detail="low", applies=_draws_oe("low", "both")),
        _OE_HIGH._replace(detail="high", applies=_draws_oe("high", "both")),
    ),
    "detect-clocks": Rule(
        "error", "detection window", "edges", occasion="window end", applies=_needs_three_edges
    ),
    "detect-time": _timed(
        "error",
        "time from OE going low to a window's last edge",
        Interval("OE falls", "CLK rises"),
        occasion="window end",
    ),
    "detect-repeat": Rule(
        "error",
        "count since the entry key",
        "windows",
        "maximum",
        occasion="window start",
        applies=_has_st_keys,
    ),
    "key-repeat": Rule(
        "error", "entry key in detection mode", occasion="key", applies=_has_st_keys
    ),
    "key-setup": _timed(
        "error",
        "setup before a key's edge",
        Interval("OE changes", "CLK rises", "key-oe-setup"),
        Interval("LE changes", "CLK rises", "key-le-setup"),
        occasion="key",
    ),
    "key-hold": _timed(
        "error",
        "hold after a key's edge",
        Interval("CLK rises", "OE changes", "key-oe-hold"),
        Interval("CLK rises", "LE changes", "key-le-hold"),
        occasion="key",
    ),
    "unknown-input": Rule("error", "control pin turned unknown", occasion="unknown"),
    "timescale": Rule(
        "error",
        "CLK moves in whole seconds: give the bench a `timescale 1ns/1ps",
        occasion="start",
    ),
    "short-pulse": _timed(
        "warning",
        "pulse with no published limit",
        Interval("CLK falls", "CLK rises", "clk-high", "CLK low", applies=_lacks("clk-low")),
        _OE_LOW._replace(detail="OE low", applies=_draws_oe("high")),
        _OE_HIGH._replace(detail="OE high", applies=_draws_oe("low")),
    ),
    "key-timing": _timed(
        "warning",
        "OE or LE steady time at a key's edge",
        Interval("OE changes", "CLK rises", "sdi-setup", "setup"),
        Interval("LE changes", "CLK rises", "sdi-setup", "setup"),
        Interval("CLK rises", "OE changes", "sdi-hold", "hold"),
        Interval("CLK rises", "LE changes", "sdi-hold", "hold"),
        occasion="key",
        applies=_has_st_keys,
    ),
    "detect-dark": Rule(
        "warning",
        "count latched off during detection",
        "channels",
        "maximum",
        occasion="window start",
        applies=_has_detection,
    ),
    "detect-skipped": Rule(
        "warning", "detection mode left without a window", occasion="key", applies=_has_detection
    ),
    "le-ignored": Rule(
        "warning",
        "LE pulse lost: an OE pulse over one edge began a mode switch",
        occasion="switch",
        applies=_has_special_mode,
    ),
    "frame-length": Rule(
        "warning", "frame length", "edges", "expected", occasion="frame", needs=("LE",)
    ),
    "unknown-output": Rule(
        "warning", "unknown data on display", occasion="unknown", needs=_DISPLAY
    ),
    "shift-while-lit": Rule(
        "warning",
        "data is shifted with LE high and OE low: is LE inverted?",
        applies=_has_plain_latch,
        needs=("OE", "LE"),
    ),
    "le-race": _timed(
        "warning",
        "time between LE falling and an edge",
        _LE_FALL_TO_EDGE._replace(limit="sdi-setup", detail="before it", applies=_lacks("le-hold")),
        _EDGE_TO_LE_FALL._replace(limit="sdi-hold", detail="after it", applies=_lacks("le-fall")),
    ),
    "row-blanking": _timed(
        "warning",
        "dark time around a row change",
        _DARK_BEFORE_ROW,
        _DARK_BEFORE_ROW._replace(
            end="ROW changes while lit", detail="LEDs stay lit", is_certain=True
        ),
        Interval("ROW changes", "LEDs light", "row-delay", "after it", fails_reversed=True),
    ),
    "no-frame": Rule(
        "warning",
        "the latch never took data: is the host in reset, or LE unwired?",
        occasion="end",
        needs=("LE",),
    ),
    "never-lit": Rule(
        "warning",
        "data was latched, but no LED ever lit: OE must fall after the LE pulse",
        occasion="end",
        needs=_DISPLAY,
    ),
    "detect-open": Rule(
        "warning",
        "the run ends in detection mode: is the exit key missing?",
        occasion="key",
        applies=_has_detection,
    ),
    "cascade-hold": Rule(
        "warning",
        "fastest SDO delay, as the next chip's SDI hold",
        "ps",
        occasion="start",
        applies=_sdo_outruns_hold,
        needs_chain=True,
    ),
}

# Only a recording can break these, so neither model has them.
SDO_MISMATCH = "sdo-mismatch"
VOLTS_RULES = {
    "input-level": Rule("error", "level of an input that settles or is read", "mV", "limit"),
    "clk-slope": Rule("error", "CLK's 10 to 90 % rise or fall", "ns", "maximum"),
    "input-range": Rule("warning", "peak of an input, past its rating", "mV", "limit"),
    "clk-ringing": Rule("warning", "level to which CLK comes back", "mV", "limit"),
    "input-runt": Rule("warning", "level that a runt on LE or OE reaches", "mV", "limit"),
}
WRONG_PICTURE = "wrong-picture"  # judged only against an image that the user gives
ALL_RULES = {
    **RULES,
    SDO_MISMATCH: Rule("error", "recorded SDO differs from the model"),
    **VOLTS_RULES,
    WRONG_PICTURE: Rule("error", "count that differs from the image", "LEDs", "maximum"),
}
