import re
from xml.etree import ElementTree

import pytest
from cocotb_tools.runner import get_runner
from PIL import Image

from ledsink_tools.hdl import sources
from support import ROOT
from support.datasheets import PARTS


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    """Runs kit_cases; gives whether each test passed, and the log."""

    def run(test_filter, part="stp16dp05", verilog=None, module="kit_cases"):
        monkeypatch.delenv("PYTEST_CURRENT_TEST", raising=False)
        monkeypatch.setenv("PART", part)
        top = (ROOT / "tests/kit/kit_top.v").read_text()
        (tmp_path / "all.v").write_text(
            verilog
            or sources.bundle(sources.MODEL_FILES)
            + sources.source("sim/harness/ledsink_shifter.v")
            + top
        )
        runner = get_runner("icarus")
        runner.build(
            sources=[tmp_path / "all.v"],
            hdl_toplevel="kit_top",
            build_dir=tmp_path,
            parameters={"PART": f'"{part}"'},
        )
        log = tmp_path / "sim.log"
        results = runner.test(module, "kit_top", test_filter=test_filter, log_file=log)
        cases = ElementTree.parse(results).iter("testcase")
        ran = [case for case in cases if case.find("skipped") is None]
        return {case.get("name"): case.find("failure") is None for case in ran}, log.read_text()

    return run


def test_what_should_pass_passes(simulate):
    passed, log = simulate(r"\.(?!fails|bulk|shared|quitting)")
    assert len(passed) == 21
    assert all(passed.values()), log
    assert "something else moved" not in log


def test_the_last_instant_and_the_end_of_the_run_are_judged(simulate):
    passed, log = simulate(None, module="kit_endings")
    assert len(passed) == 13
    assert passed == {name: not name.startswith("fails") for name in passed}, log
    logged = re.findall(r"ERROR +cocotb.monitor\S+ +ledsink: error: (\S+)", log)
    assert logged == [*["le-width"] * 5, "detect-clocks", "le-width"], log
    assert log.count("last instant can go unseen") == 1


def test_the_device_names_its_pins_and_warns_of_another_driver(simulate):
    passed, log = simulate("shared_sdo")
    assert list(passed.values()) == [True]
    assert re.search(r"takes clk=kit_top.led_SCK, .* drives sdo=kit_top.led_miso", log), log
    assert log.count("something else moved kit_top.led_miso") == 1


def test_a_test_may_end_in_the_instant_of_a_finish(simulate):
    passed, log = simulate("quitting")
    assert list(passed.values()) == [True], log


def test_six_devices_give_one_failure(simulate):
    passed, log = simulate("six_devices")
    assert list(passed.values()) == [False]
    assert len(re.findall(r"ERROR .*ledsink: error: clk-high at .*clk=kit_top.led_SCK", log)) == 1
    assert not re.search("RuntimeError|Multiple|no frame was latched", log), log


@pytest.mark.parametrize("part", [*PARTS, "icn2037"])
def test_bulk_frames(simulate, part):
    passed, log = simulate("bulk", part)
    assert list(passed.values()) == [True], log


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ("fails_on_a_broken_rule", r"ledsink: error: clk-high at 203.000 ns: .* 3.000 ns.*twCLK"),
        ("fails_on_a_rule_broken_as_the_test_ends", "ledsink: error: le-width"),
        ("fails_when_the_simulator_ends", "TESTS=1 PASS=0 FAIL=1"),
        ("fails_when_an_expected_rule_holds", "expected sdi-hold, which did not occur"),
    ],
)
def test_what_should_fail_fails(simulate, case, message):
    passed, log = simulate(case)
    assert passed == {case: False}
    assert re.search(message, log), log


def test_a_coarse_precision_names_the_cure(simulate):
    coarse = """`timescale 1ns / 1ns
        module kit_top; parameter PART = ""; reg led_clk = 0, led_sdi = 0, led_le = 0; endmodule"""
    passed, log = simulate("unknown_during_reset", verilog=coarse)
    assert list(passed.values()) == [False]
    assert "use `timescale 1ns/1ps" in log


def test_switches_and_summaries(simulate):
    passed, log = simulate(".", module="kit_switch_cases")
    assert len(passed) == 10
    assert passed == {name: not name.startswith("fails") for name in passed}, log
    assert log.count("ledsink: summary of [clk=kit_top.led_SCK") == 10
    assert re.findall(r"ledsink: (?:warning|error): (\S+)", log)[:2] == ["never-lit", "no-frame"]
    assert "1 frame, lit 0.0 % of the time" in log
    assert re.search(r"margin: sdi-setup -0.33\d ns \(worst 16.66\d ns, limit 17.000 ns", log)
    assert re.findall(r"ledsink: hint: the result is (\w+).* reads (\w+)", log) == [
        ("fffa", "fffd")
    ]


def test_the_panel(simulate):
    passed, log = simulate(".", module="kit_panel_cases")
    assert len(passed) == 10
    assert passed == {name: not name.startswith("fails") for name in passed}, log
    assert re.findall("no rows were given, though (.*) moved", log) == ["kit_top.row_addr"]
    assert re.search(r"error: sdi-setup .*\(lane 2\).*\[sdi=kit_top.gpio\[6\]", log)
    assert "ledsink: panel: lit time by row: 0 ns, 400 ns, 200 ns, 0 ns" in log


@pytest.mark.parametrize("part", ["tlc5916", "tlc5927"])
def test_special_mode_in_the_kit(simulate, part):
    verilog = """`timescale 1ns / 1ps
        module kit_top;
          parameter PART = "";
          reg clk = 0, sdi = 0, le = 0, oe_n = 1, sdo = 0;
        endmodule"""
    passed, log = simulate(None, part, verilog, module="kit_special_cases")
    assert list(passed.values()) == [True] * 3, log


def chaser():
    text = (ROOT / "examples/chaser.v").read_text()
    return text.replace("module chaser #(", 'module kit_top #(parameter PART = "",')


def test_later_tests_are_judged_as_a_first_one(simulate, tmp_path):
    passed, log = simulate(None, verilog=chaser(), module="kit_later_cases")
    assert len(passed) == 27
    assert passed == {name: not name.startswith("fails") for name in passed}, log
    assert re.findall(r"ERROR +cocotb.monitor\S+ +ledsink: \w+: (\S+)", log) == [
        "frame-length",
        "unknown-output",
        "unknown-output",
        "frame-length",
        "no-frame",
        "le-width",
    ]
    assert "SKIP=1" in log
    assert Image.open(tmp_path / "failed.png").getpixel((31, 0)) == (255, 255, 255)


def test_the_example_passes_twice(simulate, tmp_path, monkeypatch):
    example = (ROOT / "examples/chaser_cocotb.py").read_text()
    twice = "@cocotb.parametrize(run=[1, 2])\nasync def light_walks(dut: Any, run: int)"
    (tmp_path / "twice.py").write_text(example.replace("async def light_walks(dut: Any)", twice))
    monkeypatch.syspath_prepend(tmp_path)
    passed, log = simulate(None, verilog=chaser(), module="twice")
    assert list(passed.values()) == [True, True], log
    assert not re.search("ledsink: (warning|hint)|earlier test", log), log
