"""On our own designs, `run` finds what a hand-written bench with the Verilog model finds."""

import re
from pathlib import Path

import pytest

from support import ROOT
from support.designs import CLOCK

EXAMPLES = ROOT / "examples"
CONTROLLER = [ROOT / f"hdl/rtl/ledsink_{name}.v" for name in ("controller", "pin_timer")]

# Clears the image during the reset, and then writes pixels all the time.
HUB75_BENCH = """`timescale 1ns / 1ps
module tb;
  reg clk = 0, rst = 1;
  reg [9:0] address = 0;
  reg [11:0] colour = 0;
  wire sck, lat, oe_n;
  wire [5:0] rgb;
  wire [3:0] row;
  always #10 clk = !clk;
  always @(posedge clk) {address, colour} <= rst ? {address + 10'd1, 12'd0} : $random;
  hub75 #(%s) dut (clk, rst, 1'b1, address, colour, sck, rgb, lat, oe_n, row);
  initial begin
    #21000 rst = 0;
    $dumpfile("%s"); $dumpvars(1, sck, rgb, lat, oe_n, row);
    #400000 $finish;
  end
endmodule
"""

# Sends a frame, asks for detection, and sends the fault word that it read as the next frames.
ECHO = """module top #(parameter PART = "", BITS = 16) (
  input clk, rst, output led_clk, led_sdi, led_le, led_oe_n, input led_sdo
);
  wire [BITS-1:0] faults;
  wire is_read;
  reg [BITS-1:0] word = ~0;
  reg [11:0] n = 0;
  always @(posedge clk) begin
    if (!(&n)) n <= n + 1;
    if (is_read) word <= faults;
  end
  ledsink_controller #(.PART(PART), .VDD_MV(5000), .CLK_HZ(%d)) controller (
    clk, rst, word, 1'b1, 1'b1, , 8'd255, n == 400, faults, , is_read, 1'b1,
    led_clk, led_sdi, led_le, led_oe_n, led_sdo
  );
endmodule
"""


@pytest.mark.parametrize("wrong", [0, 1])
def test_the_chaser(simulate, icarus, wrong):
    bench = (EXAMPLES / "chaser_tb.v").read_text().replace("module chaser_tb", "module tb")
    bench = bench.replace("WRONG_PHASE = 0", f"WRONG_PHASE = {wrong}")
    by_hand = icarus(bench + (EXAMPLES / "chaser.v").read_text()).out
    flags = ("--chips", 2, "--vdd", 3.3, "--param", f"WRONG_PHASE={wrong}", "--strict")
    report = simulate(EXAMPLES / "chaser.v", *CLOCK, *flags).json
    assert list(report["errors"]) == re.findall(r"error: (\S+)", by_hand) == ["sdi-hold"] * wrong
    margins = re.findall(r"margin: (\S+) \+([\d.]+) ns", by_hand)
    assert margins or wrong
    for rule, ns in margins:
        assert report["rules"][rule]["margin_ps"] == round(float(ns) * 1000), rule


@pytest.mark.parametrize(
    ("ghost", "race", "findings"), [(0, 0, []), (1, 0, ["row-blanking"]), (0, 1, ["sdi-hold"])]
)
def test_the_panel(simulate, icarus, check, ghost, race, findings):
    dump, design = Path("pins.vcd").resolve(), EXAMPLES / "hub75.v"
    assert icarus(HUB75_BENCH % (f"{ghost}, {race}", dump) + design.read_text()).status == 0
    by_hand = check(dump, "--chips", 2, "--sdi", "rgb", "--rows", "row").json
    flags = f"--chips 2 --init zero --param GHOST={ghost} --param RACE={race} --for 1ms"
    ours = simulate(design, *CLOCK, *flags.split(), "--sdi", "hub_rgb", "--rows", "hub_row").json
    for report in (ours, by_hand):
        assert [*report["errors"], *report["warnings"]] == findings
    assert ours["rules"]["le-setup"] == by_hand["rules"]["le-setup"]


@pytest.mark.parametrize(("part", "bits"), [("stp16dp05", 16), ("tlc5916", 8)])
def test_our_controller_reads_the_faults_from_sdo(simulate, part, bits):
    flags = (*CLOCK, "--param", f"PART={part}", "--param", f"BITS={bits}", "--for", "150us")
    design = ECHO % 50_000_000
    ran = simulate(design, *flags, "--fault", "2,5", *CONTROLLER, part=part)
    assert ran.sends("24".zfill(bits // 4))
    assert ran.findings == []
    assert [each["valid"] for each in ran.json["detections"]] == [True]


def test_our_controller_fails_on_a_faster_clock_than_it_was_built_for(simulate):
    flags = ("--clock", "clk=200MHz", "--param", "PART=stp16dp05", "--for", "1.5us")
    ran = simulate(ECHO % 10_000_000, *flags, *CONTROLLER)
    assert "clk-period" in ran.json["errors"]
