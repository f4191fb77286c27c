"""The rules that `ledsink_monitor` covers, and their bits in its output `broken`."""

from ledsink.parts.timing import Timing
from ledsink.rules.checks import possible_rules
from ledsink.rules.monitored import MONITORED_RULES
from ledsink_tools.hdl.part_table import include_file, verilog_string, wrapped


def monitored_bits(timing: Timing, chips: int, row_lines: int = 0) -> dict[str, int]:
    """The bit of each rule that the monitor covers and that this chain can break."""
    possible = possible_rules(timing.with_rows() if row_lines else timing, chips)
    return {rule: bit for bit, rule in enumerate(MONITORED_RULES) if rule in possible}


def bit_table() -> str:
    """Each rule's bit, and each bit's rule id."""
    names = {rule: rule.upper().replace("-", "_") + "_BIT" for rule in MONITORED_RULES}
    bits = [f"{name} = {bit}," for bit, name in enumerate(names.values())]
    ids = [f"index == {name} ? {verilog_string(rule)} :" for rule, name in names.items()]
    lines = [
        wrapped(["localparam integer", *bits, f"MONITORED_RULES = {len(names)};"]),
        "function [127:0] monitored_rule_id(input [4:0] index);",
        wrapped(["  monitored_rule_id =", *ids, "0;"]),
        "endfunction",
    ]
    return include_file("The bits of ledsink_monitor's `broken`", lines)
