"""`run` chooses where a run ends, and says what that leaves unjudged."""

import pytest

from support.designs import CLOCK

# Each turn has a frame, the entry key, a window and the exit key. A bit takes 320 ns.
DETECTOR = """module top #(parameter EXITS = 1000) (input clk, output reg sck, mosi, lat, blank);
  reg [31:0] n = 0;
  wire [5:0] step = n[9:4];
  wire leaves = step == 51 && n[31:10] < EXITS;
  initial {sck, mosi, lat, blank} = 1;
  always @(posedge clk) begin
    n <= n + 1;
    mosi <= 1;
    sck <= n[3] && (step < 16 || step >= 20 && step < 55);
    lat <= step == 17 || step == 23;
    blank <= !(step == 18 || step == 21 || step >= 25 && step < 30 || leaves);
  end
endmodule
"""
TURN_US = 20.48


def ending(simulate, turns, *flags):
    report = simulate(DETECTOR, *CLOCK, "--for", f"{turns * TURN_US}us", *flags).json
    return "detect-open" in report["warnings"], report["not_judged"].get("detect-open", "")


def test_a_run_that_ends_between_detections_judges_detect_open(simulate):
    assert ending(simulate, 3.1) == (False, "")


def test_a_run_that_ends_within_a_usual_detection_says_that_it_cannot_know(simulate):
    is_found, why = ending(simulate, 3.6)
    assert not is_found
    assert "has left earlier ones" in why


@pytest.mark.parametrize("exits", [0, 2])
def test_a_design_that_stops_sending_the_exit_key_is_found(simulate, exits):
    assert ending(simulate, 6.6, "--param", f"EXITS={exits}") == (True, "")
