"""cocotb tests of how a run ends, in one run. Those named `fails_...` must fail."""

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, ReadOnly, Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkMonitor, ending
from cocotbext.ledsink.bus import wiring_of
from cocotbext.ledsink.driver import Player
from cocotbext.ledsink.sequencer import ENTRY_KEY, Sequencer
from ledsink.parts.files import load_part
from ledsink.parts.timing import timing_of
from support.kit import pair, pulse

kept = {}


async def end_as_le_is_about_to_fall(dut, ns):
    bus = LedSinkBus(dut, clk="odd_sck", sdi="odd_sdi", le="late_le", oe_n=None, sdo=None)
    kept["device"] = LedSinkDevice(bus, "a6282")  # LE must be high for 20 ns
    cocotb.start_soon(pulse(dut.early, ns))
    await Timer(201, "ns")
    await FallingEdge(dut.early)
    assert dut.late_le.value == 1
    kept["ended"] = get_sim_time("step")


@cocotb.test
async def fails_first(dut):
    await end_as_le_is_about_to_fall(dut, 10)


@cocotb.test
async def a_legal_ending(dut):
    await end_as_le_is_about_to_fall(dut, 20)


@cocotb.test
async def that_ending_was_seen_and_took_no_time(dut):
    assert [frame.time_ps for frame in kept["device"].frames] == [kept["ended"]]
    assert get_sim_time("step") == kept["ended"] + 1  # cocotb's own step between tests


@cocotb.test
async def fails_in_the_middle(dut):
    await end_as_le_is_about_to_fall(dut, 10)


@cocotb.test(expect_fail=True)
async def an_expected_failure(dut):
    await end_as_le_is_about_to_fall(dut, 10)


@cocotb.test
async def fails_on_its_own_last_write(dut):
    pair(dut)
    await pulse(dut.led_latch, 3)


@cocotb.test
async def fails_in_the_read_only_phase(dut):
    pair(dut)
    await pulse(dut.led_latch, 3)
    await ReadOnly()


@cocotb.test
async def fails_on_a_window_that_no_edge_follows(dut):
    pair(dut)
    bus = LedSinkBus.from_prefix(dut, "led")
    kept["monitor"] = LedSinkMonitor(bus)
    host = Sequencer(timing_of(load_part("stp16dp05"), 5))
    host.wait_until(int(get_sim_time("ps")))
    host.put(clk=0, sdi=0, le=0, oe_n=1)
    host.wait(100_000)
    host.write(0)
    host.key(ENTRY_KEY)
    host.write(0xFFFF)
    host.window(2, 2_000_000)
    await Player(wiring_of(bus).pins, host).play()


@cocotb.test
async def the_monitor_got_that_finding_too(dut):
    assert [finding.rule for finding in kept["monitor"].findings] == [
        "detect-clocks",
        "detect-open",
    ]


@cocotb.test
async def a_write_in_flight_is_dropped(dut):
    driver, _ = pair(dut)
    driver.append(1)
    await Timer(90, "ns")
    kept["ended"] = get_sim_time("step")


@cocotb.test
async def that_write_took_no_time(dut):
    assert get_sim_time("step") == kept["ended"] + 1


@cocotb.test
async def unknown_internals_are_pointed_out(dut):
    internals, ending._internals = ending._internals, lambda: None
    pair(dut)
    ending._internals = internals
    await Timer(1, "ns")


@cocotb.test
async def fails_last(dut):
    await end_as_le_is_about_to_fall(dut, 10)
