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
    ids = [f"rule == {name} ? {verilog_string(rule)} :" for rule, name in names.items()]
    lines += [
        "function [127:0] rule_id(input integer rule);",
        "  // verilator no_inline_task",
        wrapped(["  rule_id =", *ids, "0;"]),
        "endfunction",
    ]
    return include_file("The rules, as ledsink.rules.table declares them", lines)
