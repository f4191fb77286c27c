"""Sweeps of the controller benches, wider than `make sim` has time for."""

import subprocess
from pathlib import Path

import pytest

from ledsink import load_part
from ledsink_benches.registry import all_benches
from ledsink_benches.setting import Setting
from ledsink_tools.sim.plan import Job
from ledsink_tools.sim.pool import run_jobs
from support.commands import ONE
from support.datasheets import PARTS


def failures(tmp_path, names, part, vdd, chips, **options):
    setting = Setting(load_part(part), vdd, "max", chips, seed=3, waves=False, **options)
    benches = tuple(b for b in all_benches() if b.name in names and b.applies(setting))
    (outcome,) = run_jobs([Job(setting, benches)], tmp_path, "icarus", timeout=300)
    assert outcome.results
    return [(result.bench.name, result.message) for result in outcome.failed]


EVERYDAY = (
    "controller_frames",
    "controller_detection",
    "controller_dimming",
    "controller_dimming_loses_no_frame",
)


@pytest.mark.parametrize("mhz", [12, 50, 100])
@pytest.mark.parametrize(
    ("part", "vdd", "chips"),
    [
        *((part, 5.0, 1) for part in PARTS),
        *((part, 3.3, chips) for part, chips in zip(PARTS, (2, 5, 16, 7), strict=True)),
        ("stp16dp05", 3.3, 64),
        ("tlc5916", 3.3, 3),
        ("icn2037", 3.3, 2),
    ],
)
def test_chain_lengths_and_system_clocks(tmp_path, part, vdd, chips, mhz):
    assert failures(tmp_path, EVERYDAY, part, vdd, chips, clk_hz=mhz * 10**6) == []


@pytest.mark.parametrize("part", [*PARTS, "icn2037"])
def test_the_skew_allowance(tmp_path, part):
    assert failures(tmp_path, EVERYDAY, part, 5.0, 2, clk_hz=200 * 10**6, skew_ps=7000) == []


def test_dimming_from_a_slow_clock_starts_no_switch_that_loses_a_frame(tmp_path, sabotage):
    slow = (["controller_dimming_loses_no_frame"], "tlc5916", 5.0, 1)
    assert failures(tmp_path / "good", *slow, clk_hz=2 * 10**6, effort=3) == []
    sabotage("rtl/ledsink_controller.v", "? 3 * PERIOD : 0", "? PERIOD : 0")
    ((_, message),) = failures(tmp_path / "bad", *slow, clk_hz=2 * 10**6, effort=3)
    assert "le-ignored" in message


@pytest.mark.parametrize("part", ["stp16dp05", "tlc5916"])
def test_a_reset_at_every_cycle_of_detection(tmp_path, part):
    names = ["controller_reset_in_detection"]
    assert failures(tmp_path, names, part, 3.3, 1, clk_hz=12 * 10**6, effort=100) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 << FLUSH : 1 << FRAME", "1 << FRAME : 1 << FRAME"),
        ("SDO_SETTLED_PS + ROUND_TRIP_PS + 1", "SDO_SETTLED_PS + 1"),
        ("cycles(OE_WIDTH_PS)", "cycles(OE_WIDTH_PS) - 1"),
        ("pass_q[RESTORE] ? stored_q", "pass_q[RESTORE] ? 16'd0"),
    ],
)
def test_a_seeded_controller_bug_fails(ledsink, sabotage, old, new):
    sabotage("rtl/ledsink_controller.v", old, new)
    assert ledsink(*ONE, "--test", "controller").status == 1


@pytest.mark.parametrize(
    ("parameters", "named"),
    [
        (".CLK_HZ(12)", "CLK_HZ"),
        ('.CLK_HZ(12000000), .PART("tlc5940")', "PART_is_unknown"),
        (".CLK_HZ(12000000), .VDD_MV(1800)", "VDD_MV"),
        (".CLK_HZ(12000000), .CHIPS(0)", "CHIPS"),
        (".CLK_HZ(12000000), .BOARD_SKEW_PS(-1)", "BOARD_allowances"),
        (".CLK_HZ(12000000)", None),
    ],
)
def test_an_impossible_setting_stops_the_build(ledsink, parameters, named):
    assert ledsink("hdl", "--module", "controller", "--part", "a6282", "-o", "host.v").status == 0
    assert '= "a6282"' in Path("host.v").read_text()
    Path("top.v").write_text(f"module top; ledsink_controller #({parameters}) host (); endmodule")
    for command in (
        ["iverilog", "-g2005", "host.v", "top.v"],
        ["yosys", "-q", "-p", "read_verilog host.v top.v; synth -top top"],
    ):
        done = subprocess.run(command, capture_output=True, text=True)
        assert (done.returncode != 0) == bool(named), done
        assert not named or f"ledsink_controller_{named}" in done.stdout + done.stderr
