import subprocess

import pytest

from support import ROOT

CORE = ROOT / "hdl/rtl/ledsink_core.v"


def yosys(script):
    command = ["yosys", "-p", f"read_verilog {CORE.name}; {script}"]
    return subprocess.run(command, cwd=CORE.parent, capture_output=True, text=True)


@pytest.mark.parametrize(
    "parameters",
    [
        "-set CHIPS 1",
        "-set CHIPS 3 -set AUTO_SHUTDOWN 1",
        "-set DETECTION 0 -set HOLDING_EDGE 0",
        "-set CHANNELS 8 -set SPECIAL_MODE 1",
        "-set DETECTION 0 -set SECOND_LATCH 1",
    ],
)
@pytest.mark.parametrize("flow", ["synth", "synth_ice40"])
def test_synthesizes_without_warnings_or_latches(parameters, flow):
    done = yosys(f"chparam {parameters} ledsink_core; {flow} -top ledsink_core; check -assert")
    assert done.returncode == 0, done.stderr
    # ABC remarks on every netlist that Yosys hands it without its flip-flops.
    lines = [line for line in done.stdout.splitlines() if not line.startswith("ABC:")]
    assert not [line for line in lines if "Warning" in line or "Latch inferred" in line]


def test_no_chips_stops_the_build():
    done = yosys("chparam -set CHIPS 0 ledsink_core; synth -top ledsink_core")
    assert "CHIPS_must_be_at_least_1" in done.stderr


def test_other_channels_stop_the_build():
    done = yosys("chparam -set CHANNELS 12 ledsink_core; synth -top ledsink_core")
    assert "CHANNELS_must_be_8_or_16" in done.stderr


@pytest.mark.parametrize("le_at_reset", [0, 1])
def test_closing_the_latch_does_not_glitch_the_outputs(icarus, le_at_reset):
    bench = f"""
    module tb;
      reg reset = 0, clk = 0, le = {le_at_reset};
      wire [15:0] out_n;
      ledsink_core core (.reset(reset), .clk(clk), .sdi(1'b1), .le(le), .oe_n(1'b0),
                         .overtemp(1'b0), .led_fault(16'd0), .out_n(out_n));
      always @(out_n) if ($time > 2) $display("%h", out_n);
      initial begin
        #1 reset = 1; #1 reset = 0;
        repeat (3) begin #1 clk = 1; #1 clk = 0; #1 le = 1; #1 le = 0; end
      end
    endmodule
    """
    # Flip-flops that take time, as real ones do, turn a race into a visible pulse.
    slow = CORE.read_text().replace("1ps / 1ps", "1ns / 1ps").replace("_q   <=", "_q <=")
    slow = slow.replace("held_q <=", "held_q <= #0.1").replace("closed_q <=", "closed_q <= #0.2")
    ran = icarus("`timescale 1ns / 1ps\n" + bench, slow)
    assert ran.out.split() == ["fffe", "fffc", "fff8"]
