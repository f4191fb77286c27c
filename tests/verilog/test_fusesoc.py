"""ledsink.core, as a user's core depends on it."""

import re
import shutil
import subprocess
import sys

import pytest

from ledsink_tools.hdl.sources import MODEL_FILES
from support import ROOT

CORE = """CAPI=2:
name: ::mine:0
filesets:
  design: {file_type: verilogSource, files: [top.v], depend: ["ledsink:led:ledsink"]}
  bench: {file_type: verilogSource, files: [chaser.v, chaser_tb.v]}
targets:
  NAME:
    SETTINGS
"""
TOP = """module top (input clk, input rst, output led_oe_n, output error);
  ledsink_monitor #(.CLK_HZ(12000000)) monitor (
      .clk(clk), .rst(rst), .led_clk(1'b0), .led_sdi(1'b0), .led_le(1'b0), .led_oe_n(led_oe_n),
      .led_rows(1'b0), .error(error));
  ledsink_controller #(.CLK_HZ(12000000)) host (
      .clk(clk), .rst(rst), .in_data(16'd1), .in_last(1'b1), .in_valid(1'b1), .brightness(8'd9),
      .detect(1'b0), .fault_ready(1'b1), .led_sdo(1'b0), .led_oe_n(led_oe_n));
endmodule
"""
SYNTHESIS = {
    "tool API": ["default_tool: icestorm", "tools: {icestorm: {pnr: none}}"],
    "flow API": ["flow: icestorm", "flow_options: {pnr: none}"],
}
SIMULATION = {
    "tool API": ["default_tool: icarus"],
    "flow API": ["flow: sim", "flow_options: {tool: icarus}"],
}


@pytest.fixture
def fusesoc(tmp_path):
    """Builds in a copy, since FuseSoC searches all of a folder and takes no space in a path."""
    for folder in ("hdl", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / "ledsink" / folder)
    shutil.copy(ROOT / "ledsink.core", tmp_path / "ledsink")
    for name in ("chaser.v", "chaser_tb.v"):
        shutil.copy(ROOT / "examples" / name, tmp_path)
    (tmp_path / "top.v").write_text(TOP)
    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\n")

    def run(target, *settings):
        if settings:
            text = CORE.replace("NAME", target).replace("SETTINGS", "\n    ".join(settings))
            (tmp_path / "mine.core").write_text(text)
        command = [sys.executable, "-m", "fusesoc.main", "--config", "fusesoc.conf"]
        command += ["--cores-root", ".", "run", "--target", target]
        command += ["mine" if settings else "ledsink"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.mark.parametrize("api", SYNTHESIS)
def test_a_synthesis_target_of_any_name(fusesoc, tmp_path, api):
    fusesoc("icebreaker", "filesets: [design]", "toplevel: top", *SYNTHESIS[api])
    (netlist,) = tmp_path.glob("build/*/*/mine_0.json")
    assert "host.pins" in netlist.read_text()


@pytest.mark.parametrize("api", SIMULATION)
def test_a_simulation_target_gets_the_model(fusesoc, api):
    out = fusesoc("bench", "filesets: [design, bench]", "toplevel: chaser_tb", *SIMULATION[api])
    assert "PASS: the light" in out


def test_the_cores_own_example(fusesoc):
    assert "PASS: the light" in fusesoc("sim")


def test_the_model_has_the_same_files_as_its_export():
    listed = set(re.findall(r"hdl/(sim/\S+\.vh?)\b", (ROOT / "ledsink.core").read_text()))
    exported = {name for name in MODEL_FILES if name.startswith("sim/")}
    assert listed == {
        *exported,
        "sim/model/ledsink_simulation_only.v",
        "sim/model/ledsink_channels.vh",
    }
    assert listed == {f"sim/model/{path.name}" for path in ROOT.glob("hdl/sim/model/*")}


def test_the_core_and_the_package_have_one_version(ledsink, capfd):
    with pytest.raises(SystemExit):
        ledsink("--version")
    version = capfd.readouterr().out.strip()
    assert f"\nname: ledsink:led:ledsink:{version}\n" in (ROOT / "ledsink.core").read_text()
    assert version != "0.1.0"
