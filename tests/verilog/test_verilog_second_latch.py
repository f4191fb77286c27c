"""The ICN2037 in a plain Verilog bench: its second latch, and its limits on both levels."""

import re

import pytest

from support.verilog import bench

SHOW = '#250 $display("%h", out_n);'
BLINK = "oe_n = 1; #250 oe_n = 0;"
EDGE = "sdi = 1; le = 1; #250 clk = 1;"


def shift(word):
    return "".join(f"tick({bit}); " for bit in f"{word:016b}")


def run(icarus, body, parameters="", **options):
    """The lines that the bench printed, and the rules of the findings."""
    out = icarus(bench(body, f'.PART("icn2037"){parameters}', **options)).out
    printed = [line for line in out.splitlines() if not line.startswith("ledsink:")]
    return printed, re.findall(r"(?:error|warning): (\S+) at", out)


def test_a_frame_shows_only_when_oe_falls(icarus):
    body = f"""{shift(0x00FF)} latch; oe_n = 0; {SHOW}
               le = 1; {shift(0x0F0F)} le = 0; {SHOW} {BLINK} {SHOW}"""
    assert run(icarus, body) == (["ff00", "ff00", "f0f0"], [])


def test_oe_low_from_power_up_never_shows_a_frame(icarus):
    start = "clk = 0, sdi = 0, le = 0, oe_n = 0"
    found = run(icarus, f"{shift(0x00FF)} latch; {SHOW} leds.summary;", start=start)
    assert found == (["xxxx"], ["unknown-output", "never-lit"])


@pytest.mark.parametrize(
    ("steps", "out_n"),
    [
        ("le = 1; oe_n = 0;", "ff00"),
        ("le = 1; #0.001 oe_n = 0;", "f0f0"),
        ("le = 1'bx; oe_n = 0;", "ff00"),
        (f"{EDGE} oe_n = 0;", "e1e0"),
        ("oe_n = 1'bx;", "ffxx"),
        ("oe_n = 1'bx; #250 oe_n = 0;", "ff00"),
        ("oe_n = 1'bx; le = 1; #250 oe_n = 0;", "fxx0"),
        ("oe_n = 1'bx; #250 oe_n = 0; le = 1;", "ff00"),
        (f"oe_n = 1'bx; #250 {EDGE} oe_n = 0;", "Xxx0"),
        (f"oe_n = 1'bx; #250 latch; {BLINK}", "f0f0"),
    ],
)
def test_coinciding_and_unknown_levels(icarus, steps, out_n):
    printed, _ = run(icarus, f"{shift(0x00FF)} latch; {shift(0x0F0F)} {steps} {SHOW}")
    assert printed == [out_n]


@pytest.mark.parametrize(
    ("rule", "limit_ns", "steps"),
    [
        ("clk-low", 20, "clk = 1; #250 clk = 0; #{} clk = 1;"),
        ("oe-width", 60, "oe_n = 0; #{} oe_n = 1;"),
        ("oe-width", 60, "oe_n = 0; #250 oe_n = 1; #{} oe_n = 0;"),
    ],
)
def test_both_levels_have_a_limit(icarus, rule, limit_ns, steps):
    for ns, rules in ((limit_ns, []), (limit_ns - 0.001, [rule])):
        assert run(icarus, f"{shift(1)} latch; {steps.format(ns)} #250;") == ([], rules)


def test_a_short_clk_low_corrupts_the_outputs_only_as_oe_next_falls(icarus):
    body = f"""{shift(0x00FF)} latch; oe_n = 0; clk = 1; #250 clk = 0; #19 clk = 1; #250 latch;
               {SHOW} {BLINK} {SHOW}"""
    printed, _ = run(icarus, body, ", .VIOLATION_X(1)")
    assert printed == ["ff00", "xxxx"]
