"""Generates the Verilog's table of rules."""

from collections.abc import Callable

from ledsink.rules.table import RULES, Rule
from ledsink_tools.hdl.part_table import include_file, verilog_string, wrapped

_MASKS: dict[str, Callable[[Rule], bool]] = {
    "IS_ERROR": lambda rule: rule.severity == "error",
    "TAKES_SKEW": lambda rule: rule.lies_between_pins,
    "NEEDS_CHAIN": lambda rule: rule.needs_chain,
}


def rule_table() -> str:
    """Each rule's number and id, and masks in which that number is the rule's bit."""
    names = {rule: rule.upper().replace("-", "_") for rule in RULES}
    numbers = [f"{name} = {number}," for number, name in enumerate(names.values())]
    lines = [wrapped(["localparam integer", *numbers, f"RULES = {len(RULES)};"])]
    for mask, holds in _MASKS.items():
        bits = [f"| 1 << {names[rule]}" for rule, row in RULES.items() if holds(row)]
        lines.append(wrapped([f"localparam [RULES-1:0] {mask} = 0", *bits]) + ";")
    # A constant, since Icarus would compile a function again in each module that includes it.
    ids = [f"128'd0 | {verilog_string(rule)}," for rule in reversed(RULES)]
    ids[-1] = ids[-1].removesuffix(",")
    lines.append(wrapped(["localparam [128*RULES-1:0] RULE_IDS = {", *ids, "};"]))
    return include_file("The rules, as ledsink.rules.table declares them", lines)
