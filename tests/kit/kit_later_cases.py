"""cocotb tests, one after another on the chaser example. Those named `fails_...` must fail."""

import cocotb
import pytest
from cocotb.clock import Clock
from cocotb.handle import Force, Release
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge, Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver, LedSinkMonitor, LedSinkPanel
from ledsink import LedSinkError

CLOCKS_IN_A_FRAME = 33 * 4
kept = {}


def start(dut):
    Clock(dut.clk, 20, "ns").start()
    return LedSinkDevice(LedSinkBus(dut, "led"), chips=2, strict=True)


async def reset(dut):
    dut.rst.value = 1
    await Timer(100, "ns")
    dut.rst.value = 0


@cocotb.test
@cocotb.parametrize(late=[0, 3, 40], stop=[0, 1, 3, 70, CLOCKS_IN_A_FRAME - 2])
async def a_reset_design_starts_afresh(dut, late, stop):
    """The test before stops at any point of a frame, and the reset may come some clocks late."""
    leds = start(dut)
    monitor = LedSinkMonitor(LedSinkBus(dut, "led"), chips=2)
    if late and dut.slot.value.is_resolvable and dut.slot.value.to_unsigned() < 20:
        await ClockCycles(dut.clk, late)
    await reset(dut)
    assert [(await leds.next_frame()).word for _ in range(2)] == [1, 2]
    await ClockCycles(dut.clk, stop + 1)
    assert (monitor.findings, leds.report().hints) == ([], [])


@cocotb.test
@cocotb.parametrize(stop=[1, 70, 2])
async def a_design_may_run_on(dut, stop):
    leds = start(dut)
    for _ in range(3):
        await leds.next_frame()
    await ClockCycles(dut.clk, stop)
    if stop == 2:
        notes = " ".join(leds.report().notes)
        assert "ran on from an earlier test" in notes
        assert "length is not judged" in notes


@cocotb.test
async def fails_on_a_short_frame_while_running_on(dut):
    leds = start(dut)
    dut.slot.value = 9
    await leds.next_frame()


@cocotb.test
async def fails_if_the_reset_leaves_oe_low(dut):
    leds = start(dut)
    dut.led_blank.value = Force(0)
    await reset(dut)
    await leds.next_frame()


@cocotb.test
async def fails_if_oe_falls_before_the_first_frame(dut):
    dut.led_blank.value = Release()
    leds = start(dut)
    await reset(dut)
    dut.led_blank.value = 0
    await leds.next_frame()


@cocotb.test
async def fails_on_a_long_first_frame(dut):
    leds = start(dut)
    await reset(dut)
    await FallingEdge(dut.led_sck)
    dut.slot.value = 0
    await leds.next_frame()


@cocotb.test
async def ends_while_le_is_high(dut):
    leds = start(dut)
    await reset(dut)
    await leds.next_frame()
    await RisingEdge(dut.led_lat)


@cocotb.test
async def fails_if_held_in_reset(dut):
    start(dut)
    dut.rst.value = 1
    await Timer(5, "us")


@cocotb.test(skip=cocotb.__version__.startswith("2.0"))  # which knows no `pytest.skip`
async def skipped(dut):
    start(dut)
    await Timer(100, "ns")
    pytest.skip("so the missing frame is not judged")


@cocotb.test
async def fails_and_leaves_its_picture(dut):
    Clock(dut.clk, 20, "ns").start()
    kept["panel"] = LedSinkPanel(dut, prefix="led", chips=2, png="failed.png")
    await reset(dut)
    await kept["panel"].next_frame()
    await ClockCycles(dut.led_sck, 8, FallingEdge)
    await Timer(5, "ns")
    dut.led_lat.value = 1
    await Timer(1, "ns")
    dut.led_lat.value = 0
    await Timer(1, "us")


@cocotb.test
async def keeps_a_device_and_a_driver(dut):
    assert kept["panel"].picture()[0, -1, 0] == 255  # no time has passed yet
    kept["driver"] = LedSinkDriver(LedSinkBus(dut, "led"), chips=2)
    kept["device"] = LedSinkDevice(LedSinkBus(dut, "led"), chips=2)
    await kept["driver"].write(1)


@cocotb.test
async def those_refuse_to_be_used(dut):
    device, panel = kept["device"], kept["panel"]
    refused = pytest.raises(LedSinkError, match=r"when its test ended.*make a new one")
    with refused:
        await device.next_frame()
    with refused:
        async with device.expect("clk-period"):
            pass
    with refused:
        device.faults = 1
    with refused:
        kept["driver"].append(1)
    await Timer(8, "ns")
    for name in ("findings", "frames", "lit", "detecting"):
        with refused:
            getattr(device, name)
    for method in (device.report, device.on_time_ps, panel.picture, panel.reset_lit_time):
        with refused:
            method()
