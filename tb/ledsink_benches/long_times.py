"""Times and intervals that 32 bits of picoseconds, 4.3 ms, cannot hold.

An interval that is cut short gives a false alarm. A time stamp that is cut short seems long ago,
and hides a violation, or sends an output astray.
"""

from typing import Any

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink.bits import Bits
from ledsink_benches.detection import enter, queue_after_key, queue_before_key, queue_window
from ledsink_benches.detection_rules import read
from ledsink_benches.limits import pair, probes, pulse
from ledsink_benches.registry import bench, has_detection, has_plain_latch, has_st_keys
from ledsink_benches.rig import Rig

# About 1.1 s. Cut to 40 bits or fewer, it and its small multiples are under every limit.
LONG_PS = 2**40 + 1
SECOND_PS = 10**12


def queue_slowly(rig: Rig, *changes: dict[str, Any]) -> None:
    for levels in changes:
        rig.host.wait(LONG_PS)
        rig.host.put(**levels)
    rig.host.wait(LONG_PS)


def queue_slow_key(rig: Rig, key: tuple[tuple[int, int], ...]) -> None:
    for oe_n, le in key:
        queue_slowly(rig, {"oe_n": oe_n, "le": le}, {"clk": 1}, {"clk": 0})


@bench(on_chain=True)
async def long_intervals(rig: Rig) -> None:
    """Ones are shifted in through an open latch, where every rule measures every change."""
    await rig.show(0)
    rig.take_findings()
    queue_slowly(rig, {"oe_n": 1}, {"oe_n": 0}, {"oe_n": 1}, {"oe_n": 0})
    queue_slowly(rig, {"le": 1}, {"le": 0}, {"le": 1})
    for _ in range(rig.width):
        queue_slowly(rig, {"sdi": 1}, {"clk": 1}, {"sdi": 0}, {"clk": 0})
    queue_slowly(rig, {"le": 0}, {"clk": 1}, {"clk": 0}, {"sdi": 1})
    rig.host.show_latched()
    await rig.run()
    rig.expect_findings(*["shift-while-lit"] if has_plain_latch(rig.setting) else [])
    rig.expect_lit(rig.ones)
    rig.expect("SDO", rig.sdo, "1")


@bench(has_detection)
async def long_keys_and_window(rig: Rig) -> None:
    assert rig.part.detection
    faults = rig.word()
    rig.set_faults(faults)
    queue_before_key(rig)
    queue_slow_key(rig, ENTRY_KEY)
    queue_after_key(rig)
    rig.host.window(rig.part.detection.min_edges, LONG_PS)
    rig.expect("the result", await read(rig), Bits(rig.ones & ~faults))
    queue_slow_key(rig, EXIT_KEY)
    await rig.run()
    rig.expect_findings()


@bench(on_chain=True)
async def late_violations(rig: Rig) -> None:
    """Each limit is broken by 1 ps, late in a run."""
    limits = rig.timing.limits
    cases = [
        *((rule, rule, probe) for rule, probe in probes(rig).items()),
        ("sdi-setup", "sdi-setup", pair(rig, {"sdi": 1}, {"clk": 1}, le=1)),
        ("sdi-setup", "sdi-setup", pair(rig, {"sdi": 1, "clk": 0}, {"clk": 1}, clk=1)),
    ]
    if "clk-low" not in limits:
        cases.append(("short-pulse", "clk-high", pulse(rig, "clk", 0)))
    rig.host.wait(LONG_PS)
    for rule, limit, probe in cases:
        if limit in limits and limits[limit].ps > 0:
            await rig.brown_out()
            rig.host.clock(0)  # only after an edge does the model take its fast path
            rig.host.wait(rig.gap)
            probe(limits[limit].ps - 1)
            await rig.run()
            found = [finding.measured for finding in rig.take_findings() if finding.rule == rule]
            rig.expect(f"the {rule} intervals", found, [limits[limit].ps - 1])


@bench(has_detection)
async def late_detection_violations(rig: Rig) -> None:
    host, setup = rig.host, rig.timing.least_ps("sdi-setup")
    host.wait(LONG_PS)
    await enter(rig)
    queue_window(rig, extra_ps=-1)
    await read(rig)
    rig.expect_findings("detect-time")
    if not (setup and has_st_keys(rig.setting)):
        return

    host.key(EXIT_KEY[:2])
    pair(rig, {"oe_n": 1}, {"clk": 1})(setup - 1)
    host.wait(rig.gap)
    host.key(EXIT_KEY[3:])
    await rig.run()
    rig.expect_findings("key-timing")


@bench()
async def late_changes_in_flight(rig: Rig) -> None:
    """Changes overtake each other, and are on their way as the time's low 40 bits wrap round."""
    host = rig.host
    alternate = rig.ones // 3  # 0101...
    await rig.show(alternate)
    wrap_ps = (host.now // 2**40 + 2) * 2**40
    # The outputs are due to go dark just before the wrap, and to light again after it.
    host.wait_until(wrap_ps - 1 - rig.timing.delays["oe-off"])
    host.put(oe_n=1)
    host.wait_until(wrap_ps - 3)
    host.put(oe_n=0)
    # SDO turns twice within 2 ps, first one way and then the other.
    for edges in (2, 1, 2):
        host.wait(rig.gap)
        for clk in (1, 0) * edges:
            host.put(clk=clk)
            host.wait(1)
    await rig.run()
    rig.expect_lit(alternate)
    rig.expect("SDO", rig.sdo, "1")


def queue_on_a_second(rig: Rig, clk: Any, late_ps: int = 0) -> None:
    rig.host.wait_until((rig.host.now // SECOND_PS + 1) * SECOND_PS + late_ps)
    rig.host.put(clk=clk)


@bench()
async def bench_in_seconds(rig: Rig) -> None:
    """Only the first pulse since power-up counts, and only if both its ends are on a second."""
    for rise_late, fall_late, errors in ((0, 1, []), (0, 0, ["timescale"]), (1, 0, [])):
        queue_on_a_second(rig, 1, rise_late)
        queue_on_a_second(rig, 0, fall_late)
        await rig.run()
        rig.expect("the errors of the first pulse", rig.take_errors(), errors)
        queue_on_a_second(rig, 1)
        queue_on_a_second(rig, 0)
        await rig.run()
        rig.expect("the errors of the second pulse", rig.take_errors(), [])
        await rig.brown_out()


@bench(needs_unknowns=True)
async def first_pulse_needs_an_edge_and_a_fall(rig: Rig) -> None:
    await rig.brown_out(clk=1)
    for level in (0, 1, "x", 1, 0):
        queue_on_a_second(rig, level)
    await rig.run()
    rig.expect("the errors before any pulse", rig.take_errors(), ["unknown-input"])
    queue_on_a_second(rig, 1)
    queue_on_a_second(rig, 0)
    await rig.run()
    rig.expect("the errors of the first pulse", rig.take_errors(), ["timescale"])
