"""A controller under cocotb, with no Verilog of ledsink's. Run: python chaser_cocotb.py"""

from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import Timer
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from cocotbext.ledsink import LedSinkBus, LedSinkDevice


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def light_walks(dut: Any) -> None:
    # From here on, a broken datasheet limit fails the test. With `strict`, so does a warning.
    bus = LedSinkBus.from_prefix(dut, "led")
    leds = LedSinkDevice(bus, "stp16dp05", chips=2, vdd=3.3, strict=True)

    Clock(dut.clk, 20, "ns").start()
    dut.rst.value = 1
    await Timer(100, "ns")
    dut.rst.value = 0

    for light in range(32):
        frame = await leds.next_frame()
        assert frame.word == 1 << light
    await leds.next_frame()
    assert min(leds.on_time_ps()) > 2_000_000, "each LED should have been on for over 2 us"


if __name__ == "__main__":
    runner = get_runner("icarus")
    source = Path(__file__).with_name("chaser.v")
    runner.build(sources=[source], hdl_toplevel="chaser", build_dir="build/examples", always=True)
    ran, failed = get_results(runner.test(test_module="chaser_cocotb", hdl_toplevel="chaser"))
    raise SystemExit(failed > 0 or ran == 0)  # by itself, the runner exits 0 in both cases
