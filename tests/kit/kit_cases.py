"""cocotb tests of the kit, as a user would write them. test_kit.py runs them."""

import os
from contextlib import suppress
from types import SimpleNamespace

import cocotb
import pytest
from cocotb.simtime import get_sim_time
from cocotb.triggers import (
    Event,
    FallingEdge,
    ReadOnly,
    RisingEdge,
    SimTimeoutError,
    Timer,
    with_timeout,
)
from cocotb.types import LogicArray

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver, LedSinkMonitor
from ledsink import Board, LedSinkError
from support.kit import pair, pulse


@cocotb.test
async def unknown_during_reset(dut):
    device = LedSinkDevice(bus := LedSinkBus.from_prefix(dut, "led"))
    await Timer(100, "ns")
    assert str(device.lit) == "X" * 16
    await LedSinkDriver(bus).write(0x8001)
    assert [frame.word for frame in device.frames] == [0x8001]
    assert device.findings == []


@cocotb.test
async def frames_carry_their_times(dut):
    driver, device = pair(dut, chips=2)
    cocotb.start_soon(driver.write(0xDEAD_BEEF))
    frame = await device.next_frame()
    dut.clk.value = 0  # the test may write straight away
    assert frame.word == 0xDEAD_BEEF
    assert frame.time_ps == get_sim_time("ps") - 1


@cocotb.test
async def sdo_has_the_parts_delay(dut):
    driver, _ = pair(dut, corner="max")
    await driver.write(0x4000)
    await Timer(200, "ns")
    for edge, delay in ((RisingEdge, 21_500), (FallingEdge, 25_000)):
        dut.led_SCK.value = 1
        start = get_sim_time("ps")
        await edge(dut.led_miso)
        assert get_sim_time("ps") - start == delay
        dut.led_SCK.value = 0
        await Timer(200, "ns")


@cocotb.test
async def detection_returns_the_faults_and_keeps_the_picture(dut):
    driver, device = pair(dut, chips=2, corner="max")
    assert await driver.detect() == 0xFFFF_FFFF
    await driver.write(0x1234_5678)
    await driver.enable()
    device.faults = 0x8000_0005
    assert await driver.detect() == 0x7FFF_FFFA
    await Timer(200, "ns")
    assert (device.lit, device.detecting, device.findings) == (0x1234_5678, False, [])


@cocotb.test
async def a_board_gives_faults_heat_and_brown_out(dut):
    board = Board(rext="1k", vled=4, vf=3)
    driver, device = pair(dut, board=board)
    board.set_fault(0, "open")
    board.set_string(15, vf=1.7)
    assert await driver.detect() == LogicArray("X" + "1" * 14 + "0")
    await driver.write(0xFF)
    await driver.enable()
    for name, value, lit in (("junction_c", 180, 0), ("junction_c", 25, 0xFF), ("vdd", 2, 0)):
        setattr(board, name, value)
        await Timer(200, "ns")
        assert device.lit == lit


@cocotb.test
async def on_time_includes_the_delays(dut):
    driver, device = pair(dut)
    await driver.write(0b101)
    for _ in range(3):
        await Timer(1, "us")
        dut.led_oe_n.value = 0
        await Timer(250, "ns")
        dut.led_oe_n.value = 1
    await Timer(1, "us")
    each = 3 * (250_000 - 27_000 + 8_500)
    assert device.on_time_ps() == [each, 0, each] + [0] * 13
    device.reset_on_time()
    assert device.on_time_ps() == [0] * 16


@cocotb.test
async def bits_of_vectors_with_no_oe(dut):
    pins = {"clk": "gpio[7]", "sdi": "gpio[4]", "le": "gpio[5]", "sdo": "back[0]", "oe_n": None}
    device = LedSinkDevice(LedSinkBus(dut, **pins), "a6282")
    driver = LedSinkDriver(LedSinkBus(dut, **pins), "a6282")
    await driver.write(0x7A51)
    await Timer(100, "ns")
    assert (device.lit, str(dut.back.value), str(dut.gpio.value)) == (0x7A51, "01", "0X01")
    with pytest.raises(LedSinkError, match="oe_n"):
        await driver.enable()


@cocotb.test
async def two_devices_share_a_vector(dut):
    driver = LedSinkDriver(LedSinkBus.from_prefix(dut, "led"), "a6282")
    for bit in (0, 1):
        # cocotb 2.0 has no handles to bits.
        sdo = f"back[{bit}]" if cocotb.__version__.startswith("2.0") else dut.back[bit]
        LedSinkDevice(LedSinkBus.from_prefix(dut, "led", sdo=sdo), "a6282")
    for word, levels in ((0xFFFF, "11"), (0, "00")):
        await driver.write(word)
        await Timer(100, "ns")
        assert str(dut.back.value) == levels


@cocotb.test
async def queued_and_concurrent_writes_keep_their_order(dut):
    driver, device = pair(dut)
    for task in [cocotb.start_soon(driver.write(word)) for word in (1, 2, 3)]:
        await task
    driver.append(4)
    await device.next_frame()
    assert [int(frame.word) for frame in device.frames] == [1, 2, 3, 4]
    assert device.findings == []


@cocotb.test
async def expected_and_waived_rules_pass(dut):
    driver, device = pair(dut, clock_hz=40e6, waive="le-width")
    async with device.expect("clk-period"):
        await driver.write(1)
    assert {(f.rule, f.measured) for f in device.findings} == {("clk-period", 25_000)}
    await pulse(dut.led_latch, 1)
    await Timer(1, "ns")
    assert len(device.findings) == 15


@cocotb.test
async def a_monitor_only_records(dut):
    bus = LedSinkBus.from_prefix(dut, "led")
    monitor = LedSinkMonitor(bus)
    await LedSinkDriver(bus, clock_hz=40e6).write(7)
    assert (monitor.frames[0].word, monitor.findings[0].rule) == (7, "clk-period")


@cocotb.test
async def mistakes_are_named(dut):
    good = {"clk": "sck", "sdi": "led_mosi", "le": "led_latch"}
    for pins, message in (
        ({**good, "le": "strobe"}, r"no signal 'strobe'.*led_latch"),
        ({"clk": "sck", "sdi": "led_mosi"}, "no signal for the chip's LE pin"),
        ({"clk": "sck", "oe_n": "nonesuch"}, "(?s)SDI pin.*LE pin.*'nonesuch'.*led_latch"),
        ({}, "clk and sck could each be"),
        ({**good, "sdi": "gpio"}, "4 bits"),
        ({**good, "sdi": "gpio[3]"}, "no bit 3"),
        ({**good, "sdi": 3}, "is not a signal"),
        ({**good, "oe_n": "led_latch"}, "both le and oe_n"),
        ({"prefix": "odd_"}, "could be odd_en_n"),
    ):
        with pytest.raises(LedSinkError, match=message):
            LedSinkBus(dut, **pins)
    bus = LedSinkBus(dut, **good)
    with pytest.raises(LedSinkError, match="unknown rule 'setup'"):
        LedSinkDevice(bus, waive=["setup"])
    with pytest.raises(LedSinkError, match="must be a bus"):
        LedSinkDevice(dut)
    with pytest.raises(LedSinkError, match="not an integer"):
        await LedSinkDriver(bus, vdd="3v3").write([1, 2])
    with pytest.raises(LedSinkError, match="16 channels"):
        await LedSinkDriver(bus).write(1 << 16)
    with pytest.raises(LedSinkError, match="no fault detection"):
        await LedSinkDriver(bus, "a6282").detect()
    with pytest.raises(LedSinkError, match="same number of chips"):
        LedSinkDriver(LedSinkBus(dut.host))


@cocotb.test
async def bulk_frames_are_legal_on_the_verilog_model(dut):
    part = os.environ["PART"]
    driver = LedSinkDriver(LedSinkBus(dut.host), part, chips=2, vdd=3.3)
    warnings = part == "stp16dp05-rev3"  # cascade-hold
    for word in (0xA5A5_0001, 0xA5A5_0001, 0x0F0F_8000):
        await driver.write(word ^ 1)
        await driver.write(word)
        await driver.enable()
        if part not in ("a6282", "icn2037"):
            dut.led_fault.value = word
            assert await driver.detect() == word ^ 0xFFFF_FFFF
        await Timer(300, "ns")
        assert dut.out_n.value == word ^ 0xFFFF_FFFF
    assert dut.leds.findings.value == warnings


async def interrupt(call, ps, way):
    if way == "timeout":
        with suppress(SimTimeoutError):
            await with_timeout(call, ps, "ps")
        return
    task = cocotb.start_soon(call)
    await Timer(ps, "ps")
    if way == "read-only":
        await ReadOnly()
    task.cancel()


@cocotb.test
@cocotb.parametrize(host=["pins", "shifter"], way=["cancel", "timeout", "read-only"])
async def cancelled_calls_harm_no_later_one(dut, host, way):
    bus = LedSinkBus(dut.host) if host == "shifter" else LedSinkBus.from_prefix(dut, "led")
    driver = LedSinkDriver(bus, chips=2, vdd=3.3, clock_hz=10e6)
    monitor = (LedSinkMonitor if host == "shifter" else LedSinkDevice)(bus, chips=2, vdd=3.3)
    await driver.write(0)
    for ps in (1, 50_000, 90_000, 3_200_000, 3_210_000, 4_500_000):
        for call in (driver.write(0xFF00_FF00), driver.enable(), driver.detect()):
            await interrupt(call, ps, way)
            await driver.write(ps)
            assert monitor.frames[-1].word == ps
        await driver.enable(False)
    await interrupt(driver.detect(), 4_500_000, way)
    assert await driver.detect() == 0xFFFF_FFFF
    await interrupt(driver.write(0xFF00), 90_000, way)
    await interrupt(driver.write(0xBAD), 90_000, way)  # while it waits for its turn
    await Timer(10, "us")
    assert (monitor.frames[-1].word, monitor.findings) == (0xFF00, [])


@cocotb.test
async def a_monitors_inherited_methods(dut):
    driver, device = pair(dut)
    assert (bool(device), len(device)) == (True, 0)
    assert await device.wait_for_recv(timeout=1000) is None
    driver.append(5)
    assert (await device.wait_for_recv(timeout=10**7)).word == 5
    called = []
    device.add_callback(lambda frame: called.append(frame.word))
    await driver.write(6)
    assert (len(device), device[0].word, device[-1].word, called) == (2, 5, 6, [6])
    device.frames.clear()
    assert (len(device), len(device._recvQ)) == (0, 0)
    await Timer(100, "ns")
    device.kill()
    await driver.write(0xFFFF)
    await pulse(dut.led_latch, 3)
    await Timer(100, "ns")
    assert (device.frames, device.findings, dut.led_miso.value) == ([], [], 0)


@cocotb.test
async def a_drivers_inherited_methods(dut):
    driver, device = pair(dut)
    called, sent = [], Event()
    driver.append(1, callback=called.append, event=sent)
    await sent.wait()
    assert (called, len(device)) == ([1], 1)
    for stop in (driver.clear, driver.kill):
        driver.append(2)
        driver.append(0xBAD)
        await Timer(90, "ns")
        stop()
        await Timer(3, "us")
        await driver.send(3)
    assert ([frame.word for frame in device], device.findings) == ([1, 2, 3, 2, 3], [])


@cocotb.test
async def a_bus_drives_and_samples_bits_of_vectors(dut):
    bus = LedSinkBus(dut, clk="gpio[7]", sdi="gpio[4]", le="gpio[5]", oe_n="odd_en_n", sdo=None)
    dut.gpio.value = "0Z10"
    await Timer(1, "ns")
    levels = {"clk": 1, "sdi": 1, "le": 0, "oe_n": 0}
    bus.drive(SimpleNamespace(**levels), strict=True)
    await Timer(1, "ns")
    bus.sample(sampled := SimpleNamespace(**dict.fromkeys(levels)))
    assert (str(dut.gpio.value), bus.capture(), vars(sampled)) == ("1Z01", levels, levels)


@cocotb.test
async def shared_sdo(dut):
    driver, _ = pair(dut)
    await driver.write(0xFFFF)
    for level in (0, 1, 0):
        await Timer(100, "ns")
        dut.led_miso.value = level


@cocotb.test
async def fails_once_among_six_devices(dut):
    for _ in range(6):
        pair(dut)
    await pulse(dut.led_SCK, 3)
    await Timer(1, "us")


@cocotb.test
async def quitting(dut):
    pair(dut)
    await Timer(1, "ns")
    dut.quit.value = 1
    await RisingEdge(dut.quit)


@cocotb.test
async def fails_when_the_simulator_ends(dut):
    pair(dut)
    await Timer(1, "ns")
    dut.quit.value = 1
    await Timer(1, "us")


@cocotb.test
async def fails_on_a_broken_rule(dut):
    pair(dut)
    await pulse(dut.led_SCK, 3)
    await Timer(1, "us")


@cocotb.test
async def fails_on_a_rule_broken_as_the_test_ends(dut):
    pair(dut)
    cocotb.start_soon(pulse(dut.led_latch, 3))
    await RisingEdge(dut.led_latch)
    await FallingEdge(dut.led_latch)


@cocotb.test
async def fails_when_an_expected_rule_holds(dut):
    driver, device = pair(dut)
    async with device.expect("sdi-hold"):
        await driver.write(1)
