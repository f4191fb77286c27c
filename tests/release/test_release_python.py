"""The Python names that have been released. Later releases may only add to them."""

import inspect

import cocotb
import pytest
from cocotb.triggers import Timer
from cocotb.types import LogicArray
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

import cocotbext.ledsink
import ledsink
from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver, LedSinkMonitor, LedSinkPanel
from ledsink import Board, LedSinkError, load_part
from support.released_rules import RULES

CHAIN = {"part": "stp16dp05", "chips": 1, "vdd": 5.0}
SWITCHES = {"waive": (), "strict": False, "skew_ps": 0, "mid_run": False}
PART_IDS = """a6282 mbi5024 mbi5026 stp16cp05 stp16cpc26 stp16dp05 stp16dp05-rev3 stp16dpp05
    tlc59025 tlc5916 tlc5917 tlc5926 tlc5927"""
# What is called, its arguments by position, those by name only, and their defaults.
SIGNATURES = [
    (load_part, "part", "", {}),
    (Board, "part", "rext vled vf leds chips vdd", {**CHAIN, "leds": 1}),
    (Board.channel, "self channel", "", {}),
    (Board.set_fault, "self channel fault", "", {}),
    (Board.set_string, "self channel vf leds", "", {"leds": 1}),
    (Board.set_configuration, "self word", "", {}),
    (
        Board.drive,
        "self",
        "led_fault brownout overtemp",
        dict.fromkeys(["led_fault", "brownout", "overtemp"]),
    ),
    (LedSinkBus, "entity prefix", "clk sdi le oe_n sdo out_n", {"prefix": None, "out_n": None}),
    (LedSinkBus.from_prefix, "entity prefix", "", {}),
    (LedSinkMonitor, "bus part", "chips vdd corner", {**CHAIN, "corner": "typ"}),
    (
        LedSinkDevice,
        "bus part",
        "chips vdd corner waive board strict skew_ps mid_run",
        {**CHAIN, **SWITCHES, "corner": "typ", "board": None},
    ),
    (
        LedSinkPanel,
        "entity part",
        "sdi rows clk le oe_n prefix chips vdd waive strict skew_ps mid_run keep_frames",
        {**CHAIN, **SWITCHES, "rows": (), "prefix": None, "keep_frames": False},
    ),
    (LedSinkPanel.save_png, "self path", "", {}),
    (LedSinkDriver.set_gain, "self gain", "", {}),
    (LedSinkDriver, "bus part", "chips vdd clock_hz", {**CHAIN, "clock_hz": None}),
    (LedSinkDriver.write, "self word", "", {}),
    (LedSinkDriver.enable, "self on", "", {"on": True}),
    (LedSinkDriver.detect, "self", "", {}),
]
TOP = """`timescale 1ns / 1ps
module top;
  reg led_clk = 0, led_sdi = 0, led_le = 0, led_oe_n = 1, led_sdo = 0, brownout = 0, overtemp = 0;
  reg [15:0] out_n = 0, led_fault = 0;
endmodule
"""


def test_exported_names():
    assert {"Board", "LedSinkError", "load_part"} <= set(ledsink.__all__)
    kit = {"LedSinkBus", "LedSinkDevice", "LedSinkDriver", "LedSinkMonitor", "LedSinkPanel"}
    assert kit <= set(cocotbext.ledsink.__all__)


@pytest.mark.parametrize(("called", "by_position", "by_name", "defaults"), SIGNATURES)
def test_arguments(called, by_position, by_name, defaults):
    signature, in_order = inspect.signature(called), by_position.split()
    bound = signature.bind(*in_order, **{name: name for name in by_name.split()})
    assert [bound.arguments[name] for name in in_order] == in_order
    signature.bind(**{name: name for name in in_order + by_name.split()})
    assert {name: signature.parameters[name].default for name in defaults} == defaults


def test_parts_load_by_id():
    for name in PART_IDS.split():
        assert load_part(name).id == name
    with pytest.raises(LedSinkError):
        load_part("nothing")
    assert issubclass(LedSinkError, ValueError)


def test_the_boards_members():
    board = Board("stp16dp05", chips=2, vdd=5, rext="1k", vled=4.5, vf=3.0, leds=1)
    for fault in ("open", "shorted-led", "short-to-supply", "short-to-ground", "none"):
        board.set_fault(17, fault)
    board.set_string(3, vf=2.2)
    assert board.channel(3)._fields == ("current_ma", "pin_voltage_v", "reading")
    assert board.channel(3).reading == "undefined"
    assert (board.brownout, board.overtemp) == (False, False)
    board.vled, board.vdd, board.junction_c = 4, 2.4, 175
    assert (board.vled, board.vdd, board.junction_c) == (4, 2.4, 175)
    assert (board.brownout, board.overtemp) == (True, True)


def test_the_kits_members(tmp_path, monkeypatch):
    """Runs the cocotb tests below."""
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    (tmp_path / "top.v").write_text(TOP)
    runner = get_runner("icarus")
    runner.build(sources=[tmp_path / "top.v"], hdl_toplevel="top", build_dir=tmp_path)
    assert get_results(runner.test(__name__, "top")) == (6, 0)


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def frames_and_light(dut):
    bus = LedSinkBus(dut, "led", out_n="out_n")
    driver, monitor, device = LedSinkDriver(bus), LedSinkMonitor(bus), LedSinkDevice(bus)
    driver.append(0x0F00)
    time_ps, word = frame = await device.next_frame()
    assert frame._fields == ("time_ps", "word")
    assert (type(frame).__name__, type(time_ps), type(word)) == ("LedSinkFrame", int, LogicArray)
    await driver.send(0x00F0)
    cocotb.start_soon(driver.write(0x0001))
    while (await monitor.next_frame()).word != 1:
        pass
    await driver.enable(on=True)
    await Timer(1, "us")
    assert [frame.word for frame in device.frames] == [0x0F00, 0x00F0, 0x0001]
    assert (monitor.frames, monitor.findings) == (device.frames, [])
    assert (device.lit, dut.out_n.value) == (0x0001, 0xFFFE)
    assert [time > 0 for time in device.on_time_ps()] == [True] + [False] * 15
    device.reset_on_time()
    assert device.on_time_ps() == [0] * 16
    device.faults = 0b101
    assert await driver.detect() == 0xFFFA
    assert not device.detecting


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def findings_and_rule_ids(dut):
    bus = LedSinkBus.from_prefix(dut, "led")
    others = [rule for rule in RULES if rule != "le-width"]
    device = LedSinkDevice(bus, waive=others)
    async with device.expect("le-width"):
        for level in (0, 1, 0):
            dut.led_le.value = level
            await Timer(1, "ns")
    (found,) = device.findings
    assert (found.rule, found.severity, found.symbol) == ("le-width", "error", "twLAT")
    assert found.measured == 1000 < found.limit
    assert found.time_ps > 0
    assert found._fields == ("time_ps", "rule", "measured", "limit", "symbol", "detail")
    assert tuple(found) == (found.time_ps, "le-width", 1000, found.limit, "twLAT", "")
    assert (found.detail, found.lane) == ("", None)
    assert str(found).startswith("ledsink: error: le-width at ")


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_board_drives_signals_and_a_device(dut):
    board = Board(rext="1k", vled=4.5, vf=3.0)
    board.drive(led_fault=dut.led_fault, brownout=dut.brownout, overtemp=dut.overtemp)
    bus = LedSinkBus.from_prefix(dut, "led")
    driver = LedSinkDriver(bus)
    LedSinkDevice(bus, board=board)
    board.set_fault(1, "open")
    assert await driver.detect() == 0xFFFD
    assert dut.led_fault.value == 0b10


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def the_summary_and_cocotb_buses_ways(dut):
    bus, called_with = LedSinkBus(dut, "led"), []
    driver, device = LedSinkDriver(bus), LedSinkDevice(bus)
    assert (bus.clk, bus.sdi, bus.le) == (dut.led_clk, dut.led_sdi, dut.led_le)
    assert (bus.oe_n, bus.sdo, bus.out_n) == (dut.led_oe_n, dut.led_sdo, None)
    assert isinstance(device, LedSinkMonitor)
    device.add_callback(called_with.append)
    driver.append(7)
    frame = await device.wait_for_recv()
    assert (len(device), device[0], called_with) == (1, frame, [frame])
    await Timer(1, "us")
    summary = device.report()
    assert (summary.frames, summary.lit_share, summary.lit_ps, summary.panel) == (1, 0, 0, None)
    assert summary.margins_ps["le-width"] >= 0 < summary.length_ps
    assert summary.worst["le-width"].symbol == "twLAT"
    assert "oe-width" in summary.not_exercised
    assert (summary.hints, summary.caveats) == ([], [])
    driver.clear()
    driver.kill()
    device.kill()
    await driver.write(1)
    assert len(device) == 1


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def special_mode(dut):
    bus = LedSinkBus(dut, "led")
    driver, device = LedSinkDriver(bus, "tlc5916"), LedSinkDevice(bus, "tlc5916")
    assert await driver.set_gain(0.5) == device.gains == [0.5]
    (configuration,) = device.configurations
    assert configuration._fields == ("time_ps", "word")


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def a_panel(dut):
    driver = LedSinkDriver(LedSinkBus(dut, "led"))
    panel = LedSinkPanel(dut, prefix="led", sdi="sdi,brownout", rows="overtemp", keep_frames=True)
    driver.append(0x8000)
    frame = await panel.next_frame()
    assert frame._fields == ("time_ps", "words")
    assert (frame.words, panel.frames) == ((0x8000, 0), [frame])
    await driver.enable()
    await Timer(1, "us")
    assert panel.lit_ps()[0][0][15] >= 1_000_000
    assert panel.picture().shape == (4, 16, 3)
    panel.save_png("picture.png")
    figures = panel.report().panel
    assert (figures.row_lit_ps[1], figures.oe_pulses_ps, figures.refresh_hz) == (0, {}, None)
    assert (figures.row_to_light_ps, figures.le_to_light_ps >= 0) == (None, True)
    panel.reset_lit_time()
    assert panel.picture().max() == 0
    await driver.enable(False)
    async with panel.expect("sdi-setup", "sdi-hold"):
        for pin in (dut.brownout, dut.led_clk, dut.brownout):
            pin.value = not pin.value
            await Timer(1, "ns")
    assert [(found.lane, found.detail) for found in panel.findings] == [(1, "lane 1")] * 2
