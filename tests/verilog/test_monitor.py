"""`ledsink_monitor` as users get it. The benches of `make sim` hold it to the reference model."""

import json
import subprocess
from pathlib import Path

import pytest

from ledsink import load_part
from ledsink.parts.timing import timing_of
from ledsink.rules.monitored import MONITORED_RULES
from ledsink.rules.table import RULES
from ledsink_tools.hdl.monitor import monitored_bits
from support import ROOT

# Users' designs rely on these positions.
BITS = """sdi-setup sdi-hold clk-high clk-low clk-period cascade-period le-width le-setup le-fall
le-hold oe-width detect-time key-setup key-hold short-pulse key-timing frame-length shift-while-lit
le-race row-blanking""".split()  # noqa: SIM905

OE_PULSE = """module tb;
  reg clk = 0, rst = 1, oe_n = 1;
  wire error;
  wire [31:0] broken;
  always #5 clk = !clk;
  ledsink_monitor #(.CLK_HZ({hz}), .VDD_MV(5000)) monitor (clk, rst, 1'b0, 1'b0, 1'b0, oe_n, 1'b0,
      error, broken);
  task pulse(input integer cycles);
    begin
      oe_n = 0;
      repeat (cycles) @(negedge clk);
      oe_n = 1;
      repeat (2 * cycles + 2) @(negedge clk);
      $display("%b %0d", error, broken);
    end
  endtask
  initial begin
    @(negedge clk) rst = 0;
    pulse({cycles}); pulse({cycles} - 1); pulse({cycles});
    rst = 1;
    @(negedge clk) rst = 0;
    pulse({cycles});
    $finish;
  end
endmodule
"""


@pytest.fixture
def export(ledsink):
    def run(part):
        assert ledsink("hdl", "--module", "monitor", "--part", part, "-o", "monitor.v").status == 0
        return Path("monitor.v").read_text()

    return run


def test_the_bits_keep_their_places_and_are_those_of_the_manual():
    assert list(MONITORED_RULES[: len(BITS)]) == BITS
    manual = (ROOT / "docs/interfaces.md").read_text()
    assert [r for bit, r in enumerate(MONITORED_RULES) if f"| {bit} | `{r}` |" not in manual] == []


def test_every_interval_rule_is_monitored():
    timed = {name for name, rule in RULES.items() if rule.intervals}
    assert timed <= set(MONITORED_RULES) <= set(RULES)


def test_a_chain_has_bits_only_for_the_rules_that_it_can_break():
    timing = timing_of(load_part("icn2037"))
    one_chip = monitored_bits(timing, chips=1)
    assert list(one_chip.values()) == [0, 1, 2, 3, 4, 6, 8, 9, 10, 16]
    more = {"cascade-period": 5, "row-blanking": 19}
    assert monitored_bits(timing, chips=2, row_lines=4) == one_chip | more


@pytest.mark.parametrize(
    ("min_ns", "hz", "cycles"),
    [
        (1000, 27_000_000, 27),  # exactly, though no cycle is a whole number of picoseconds
        (1000, 27_000_001, 28),
        (250, 12_000_000, 3),
        (62.5, 48_000_000, 3),
        (62.501, 48_000_000, 4),
        (66.666, 30_000_000, 2),
        (66.667, 30_000_000, 3),
        (5000, 2_000_000_000, 10_000),
    ],
)
def test_a_part_files_limit_becomes_cycles_exactly(export, icarus, min_ns, hz, cycles):
    limit = f'oe_width = {{ symbol = "tw", min_ns = {min_ns}, source = "made up" }}'
    head = 'format = 2\nextends = "stp16cp05"\nid = "own"\nname = "Own"\ndatasheet = "none"'
    Path("own.toml").write_text(f"{head}\n[limits]\n{limit}\n")
    ran = icarus(OE_PULSE.format(hz=hz, cycles=cycles), export("own.toml"))
    oe_width = f"1 {1 << BITS.index('oe-width')}"
    assert ran.out.splitlines()[:4] == ["0 0", oe_width, oe_width, "0 0"]


def test_a_rule_that_cannot_fail_at_this_clock_costs_nothing(export):
    """A cycle of 83 ns outlasts each of the A6282's limits, so only changes with an edge fail."""
    export("a6282")
    script = "read_verilog monitor.v; chparam -set CLK_HZ 12000000 ledsink_monitor; "
    script += "synth -flatten -top ledsink_monitor; write_json netlist.json"
    subprocess.run(["yosys", "-q", "-p", script], check=True)
    (module,) = json.loads(Path("netlist.json").read_text())["modules"].values()
    driven = [BITS[n] for n, net in enumerate(module["ports"]["broken"]["bits"]) if net != "0"]
    assert driven == ["sdi-hold", "le-setup", "frame-length", "shift-while-lit", "le-race"]


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        (".CLK_HZ(12)", "CLK_HZ"),
        ('.PART("tlc5940")', "PART_is_unknown"),
        (".VDD_MV(1800)", "VDD_MV"),
        (".CHIPS(0)", "CHIPS_and_LANES"),
        (".LANES(0)", "CHIPS_and_LANES"),
        (".SKEW_PS(-1)", "SKEW_PS"),
        (".ROW_LINES(-1)", "ROW_LINES"),
    ],
)
def test_an_impossible_setting_stops_the_build(export, parameters, named):
    export("a6282")
    Path("top.v").write_text(f"module top; ledsink_monitor #({parameters}) monitor (); endmodule")
    done = subprocess.run(["iverilog", "monitor.v", "top.v"], capture_output=True, text=True)
    assert done.returncode != 0
    assert f"ledsink_monitor_{named}" in done.stderr
