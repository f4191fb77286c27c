"""Simulation time in whole picoseconds."""

from functools import cache

import cocotb.simtime
from cocotb.triggers import ReadOnly, Timer, current_gpi_trigger

from ledsink.errors import LedSinkError


@cache
def steps_per_ps() -> int:
    precision = cocotb.simtime.time_precision
    if precision > -12:
        raise LedSinkError(
            f"the simulation's time precision is 1e{precision} s, too coarse for the datasheet's "
            'figures: use `timescale 1ns/1ps, or timescale=("1ns", "1ps") in the runner\'s build, '
            "or COCOTB_HDL_TIMEPRECISION = 1ps in the Makefile and then `make clean`"
        )
    return int(10 ** (-12 - precision))


def now_ps() -> int:
    return cocotb.simtime.get_sim_time("step") // steps_per_ps()


async def leave_read_only() -> None:
    """Monitors wake their waiters where cocotb forbids writes; move on by the least time."""
    if isinstance(current_gpi_trigger(), ReadOnly):
        await Timer(1, "ps")
