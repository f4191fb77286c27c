"""The test of a VHDL controller, which is written as for a Verilog one."""

from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def bar_grows(dut: Any) -> None:
    leds = LedSinkDevice(LedSinkBus.from_prefix(dut, "led"), "stp16dp05", vdd=3.3, strict=True)

    dut.level.value = 0
    dut.rst.value = 1
    Clock(dut.clk, 20, "ns").start(start_high=False)
    await Timer(100, "ns")
    dut.rst.value = 0

    for level in range(17):
        dut.level.value = level
        await leds.next_frame()  # this one began with the level before
        frame = await leds.next_frame()
        assert frame.word == (1 << level) - 1
        await Timer(1, "ns")  # a frame arrives in the read-only phase, which forbids writes
