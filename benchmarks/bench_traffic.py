"""The cocotb side of the benchmarks. Each test checks the outputs after every frame."""

import os
import random
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver, LedSinkPanel


async def send_frames(dut: Any, write: Callable[[int], Awaitable[None]]) -> None:
    """A frame shows a little after LE, so it is checked once the next one has been sent."""
    out_n, rng = dut.out_n, random.Random(1)
    width = len(out_n)
    await write(shown := 0)
    dut.host.oe_n.value = 0
    started = time.perf_counter()
    for _ in range(int(os.environ["CLOCKS"]) // width):
        await write(word := rng.getrandbits(width))
        assert int(out_n.value) ^ shown == (1 << width) - 1
        shown = word
    Path("seconds").write_text(str(time.perf_counter() - started))
    assert dut.errors.value == 0


@cocotb.test
async def plain_loop(dut: Any) -> None:
    clk, sdi, le = dut.host.clk, dut.host.sdi, dut.host.le
    half_period, le_pulse = Timer(20, "ns"), Timer(6, "ns")
    clk.value, le.value, dut.host.oe_n.value = 0, 0, 1
    bits = range(len(dut.out_n))[::-1]

    async def write(word: int) -> None:
        for bit in bits:
            sdi.value = word >> bit & 1
            await half_period
            clk.value = 1
            await half_period
            clk.value = 0
        le.value = 1
        await le_pulse
        le.value = 0

    await send_frames(dut, write)


@cocotb.test
async def bulk_frames(dut: Any) -> None:
    await send_frames(dut, LedSinkDriver(LedSinkBus(dut.host), chips=len(dut.out_n) // 16).write)


@cocotb.test
async def python_device(dut: Any) -> None:
    driver = LedSinkDriver(LedSinkBus(dut.host))
    device = LedSinkDevice(LedSinkBus(dut, sdo=None))

    async def write(word: int) -> None:
        await driver.write(word)
        assert device.frames.pop().word == word

    await send_frames(dut, write)


async def watch_panel(dut: Any, **pins: Any) -> None:
    chips = int(dut.CHIPS.value)
    panel = LedSinkPanel(dut, chips=chips, strict=True, **pins)
    started = time.perf_counter()
    for _ in range(int(os.environ["CLOCKS"]) // (16 * chips)):
        await panel.next_frame()
    Path("seconds").write_text(str(time.perf_counter() - started))
    assert panel.picture().max() == 255


@cocotb.test
async def panel_of_one_lane(dut: Any) -> None:
    await watch_panel(dut, sdi="rgb[0]")


@cocotb.test
async def panel_of_six_lanes(dut: Any) -> None:
    await watch_panel(dut, sdi="rgb", rows="row")
