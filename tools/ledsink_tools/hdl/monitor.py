"""The rules that `ledsink_monitor` covers, and their bits in its output `broken`."""

from ledsink.parts.timing import Timing
from ledsink.rules.checks import possible_rules
from ledsink.rules.monitored import MONITORED_RULES
from ledsink_tools.hdl.part_table import include_file, wrapped


def monitored_bits(timing: Timing, chips: int, row_lines: int = 0) -> dict[str, int]:
    """The bit of each rule that the monitor covers and that this chain can break."""
    possible = possible_rules(timing.with_rows() if row_lines else timing, chips)
    return {rule: bit for bit, rule in enumerate(MONITORED_RULES) if rule in possible}


def bit_table() -> str:
    names = [rule.upper().replace("-", "_") for rule in MONITORED_RULES]
    bits = [f"{name}_BIT = {bit}," for bit, name in enumerate(names)]
    line = wrapped(["localparam integer", *bits, f"MONITORED_RULES = {len(names)};"])
    return include_file("Each rule's bit in ledsink_monitor's `broken`", [line])
