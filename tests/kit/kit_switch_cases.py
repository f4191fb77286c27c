"""cocotb tests of the device's switches and summary. test_kit.py runs them."""

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver
from ledsink import LedSinkError
from support.kit import pair


@cocotb.test
async def the_driver_is_clean_under_strict(dut):
    driver, device = pair(dut, strict=True)
    for word in (0x8421, 0x1248, 0xA5C3):
        await driver.write(word)
        await driver.enable()
    await driver.detect()
    report = device.report()
    assert (report.hints, report.not_exercised) == ([], [])
    assert report.margins_ps["le-width"] == 0


@cocotb.test
async def a_report_may_be_had_at_any_time(dut):
    driver, device = pair(dut, "a6282")
    assert (device.report().frames, device.report().lit_share) == (0, 0)
    await driver.write(1)
    await driver.enable()
    await Timer(1, "ms")
    assert (device.report().frames, device.findings) == (1, [])
    assert 0.999 < device.report().lit_share < 1


@cocotb.test
async def without_strict_a_dark_board_only_warns(dut):
    driver, _ = pair(dut)
    await driver.write(1)


@cocotb.test
async def faults_give_a_hint(dut):
    driver, device = pair(dut)
    device.faults = 0b101
    await driver.detect()


@cocotb.test
async def an_inverter_before_a_pin(dut):
    bus = LedSinkBus.from_prefix(dut, "led", oe_n="~oe_n", le="~gpio[4]")
    driver, device = LedSinkDriver(bus), LedSinkDevice(bus, strict=True)
    await driver.write(5)
    await driver.enable()
    await Timer(200, "ns")
    assert (device.lit, dut.led_oe_n.value, str(dut.gpio.value)[-1]) == (5, 1, "1")


@cocotb.test
async def joining_in_the_middle_of_a_frame(dut):
    bus = LedSinkBus.from_prefix(dut, "led")
    driver = LedSinkDriver(bus)
    await driver.write(1)
    await driver.enable()
    writing = cocotb.start_soon(driver.write(0xFFFF))
    await Timer(205, "ns")
    device = LedSinkDevice(bus, mid_run=True, strict=True)
    await writing
    await driver.write(3)
    assert [frame.word.is_resolvable for frame in device.frames] == [False, True]


@cocotb.test
async def bad_switches_are_named(dut):
    for skew_ps in (-1, 4e-9, "4ns"):
        with pytest.raises(LedSinkError, match="skew"):
            LedSinkDevice(LedSinkBus.from_prefix(dut, "led"), skew_ps=skew_ps)


@cocotb.test
async def fails_under_strict_with_a_host_in_reset(dut):
    pair(dut, strict=True)
    await Timer(1, "us")


@cocotb.test
async def fails_with_skew(dut):
    driver, _ = pair(dut, skew_ps=7000)
    await driver.write(0xAAAA)


@cocotb.test
async def a_wrong_length_gives_both_causes(dut):
    bus = LedSinkBus.from_prefix(dut, "led")
    wrong, advised = LedSinkDevice(bus), LedSinkDevice(bus, chips=3)
    driver = LedSinkDriver(bus, chips=3)
    await driver.write(5)
    await driver.enable()
    (hint,) = wrong.report().hints
    assert all(words in hint for words in ("48 clocks", "use chips=3", "32 too many"))
    assert (advised.report().hints, advised.findings) == ([], [])
