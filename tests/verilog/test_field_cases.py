"""Each row of docs/troubleshooting.md."""

import re

import pytest

from ledsink import load_part
from ledsink_benches.registry import benches_of
from ledsink_benches.setting import Setting
from ledsink_tools.sim.plan import Job
from ledsink_tools.sim.pool import run_jobs
from support import field_cases


@pytest.mark.parametrize(
    ("case", "part", "chips", "logged"),
    [
        ("fault_bits_one_place_off", "stp16dp05", 2, ""),
        ("detection_returns_what_was_sent", "stp16dp05", 1, "warning: detect-skipped"),
        ("every_channel_reads_faulty", "stp16dp05", 1, "15 of 16 channels are latched off"),
        ("dimming_enters_detection_mode", "stp16dp05", 1, r"detection mode starts at \d"),
        ("picture_one_place_off", "stp16dp05", 1, "SDI hold is 2.000 ns"),
        ("dark_leds_glow", "stp16dp05", 2, "after 8 CLK edges, expected 32"),
        ("glitch_with_le_high", "stp16dp05", 1, "CLK high pulse is 3.000 ns"),
        ("garbage_at_boot", "stp16dp05", 1, "warning: unknown-output"),
        ("garbage_at_boot", "a6282", 1, ""),
        ("exit_key_works_the_second_time", "stp16dp05", 1, "detection mode ends"),
        ("headline_clock", "stp16dp05", 2, "33.333 ns, minimum 48.000 ns"),
        ("headline_clock", "stp16dp05", 1, ""),
    ],
)
def test_case(tmp_path, case, part, chips, logged):
    benches = tuple(entry for entry in benches_of(field_cases.__name__) if entry.name == case)
    job = Job(Setting(load_part(part), 3.3, "typ", chips, seed=1, waves=False), benches)
    (outcome,) = run_jobs([job], tmp_path, "icarus", timeout=60)
    assert [(result.status, result.message) for result in outcome.results] == [("passed", "")]
    assert re.search(logged, (outcome.folder / "sim.log").read_text())


@pytest.mark.parametrize(("skew_ns", "clocks"), [(0, 17), (30, 16)])
def test_a_late_clock_brings_the_bit_to_the_second_chip_early(icarus, skew_ns, clocks):
    ran = icarus(f"""
    `timescale 1ns / 1ps
    module tb;
      reg clk = 0, sdi = 0, late_clk = 0;
      wire link;
      wire [15:0] far_n;
      integer n = 0;
      always @(clk) late_clk <= #{skew_ns} clk;
      ledsink_model near (.clk(clk), .sdi(sdi), .le(1'b0), .oe_n(1'b1), .sdo(link));
      ledsink_model far (.clk(late_clk), .sdi(link), .le(1'b1), .oe_n(1'b0), .out_n(far_n));
      task tick(input d); begin sdi = d; #100 clk = 1; #100 clk = 0; end endtask
      initial begin
        repeat (32) tick(0);
        while (far_n[0] && n < 40) begin tick(n == 0); n = n + 1; end
        $display("arrived after %0d", n);
      end
    endmodule""")
    assert f"arrived after {clocks}" in ran.out


def test_3v3_logic_is_too_low_for_a_chip_on_5v(ledsink):
    ran = ledsink("budget", "--part", "stp16dp05", "--logic", "3v3")
    assert ran.status == 1
    assert re.search(r"logic high needed +3.5 V", ran.out)
