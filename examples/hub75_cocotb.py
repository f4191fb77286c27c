"""A HUB75 controller shows an image. Run: python hub75_cocotb.py, or with --ghost to see it fail"""

import sys
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import RisingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from numpy.typing import NDArray

from cocotbext.ledsink import LedSinkPanel

FRAMES_IN_A_SCAN = 16 * 4  # rows x bit planes


def three_lights() -> NDArray[np.int64]:
    """Overlapping discs of red, green and blue, by y, x and colour, from 0 to 15."""
    y, x = np.mgrid[:32, :32]
    distances = [np.hypot(x - cx, y - cy) for cx, cy in ((15.5, 10), (10, 20), (21, 20))]
    return np.asarray(np.clip(6 * (10.5 - np.dstack(distances)), 0, 15), np.int64)


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def panel_shows_the_image(dut: Any) -> None:
    # Strict stops at the first warning, so the ghost would never get to show its picture.
    strict = not dut.GHOST.value
    panel = LedSinkPanel(
        dut, "stp16dp05", prefix="hub", sdi="rgb", rows="row", chips=2, strict=strict
    )

    image = three_lights()
    dut.rst.value = dut.write.value = 1
    Clock(dut.clk, 20, "ns").start(start_high=False)
    for address, (red, green, blue) in enumerate(image.reshape(-1, 3).tolist()):
        dut.address.value, dut.colour.value = address, blue << 8 | green << 4 | red
        await RisingEdge(dut.clk)
    dut.rst.value = dut.write.value = 0

    # A picture must be seen twice to be known as whole.
    for _ in range(2 * FRAMES_IN_A_SCAN + 2):
        await panel.next_frame()

    panel.save_png("hub75.png")
    panel.assert_shows(image)


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(
        sources=[Path(__file__).with_name("hub75.v")],
        hdl_toplevel="hub75",
        parameters={"GHOST": int("--ghost" in sys.argv)},
        build_dir="build/examples",
        always=True,
    )
    ran, failed = get_results(runner.test(test_module="hub75_cocotb", hdl_toplevel="hub75"))
    raise SystemExit(failed > 0 or ran == 0)  # by itself, the runner exits 0 in both cases
