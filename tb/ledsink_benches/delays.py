"""Every propagation delay, measured at the pins, and how delays combine."""

from ledsink.parts.part import DelayPath
from ledsink_benches.coverage import PATH_BINS
from ledsink_benches.registry import bench, has_plain_latch
from ledsink_benches.rig import Rig


async def response(rig: Rig, on_sdo: bool, **cause: int) -> list[int]:
    """Make the change `cause`; return how long after it the outputs, or SDO, changed."""
    await rig.run()
    start = rig.host.now
    rig.host.put(**cause)
    await rig.run()
    changes = rig.scoreboard.sdo_changes if on_sdo else rig.scoreboard.output_changes
    return [change.time_ps - start for change in changes if change.time_ps >= start]


async def measure(rig: Rig, path: DelayPath, **cause: int) -> None:
    delays = await response(rig, path.startswith("sdo"), **cause)
    if delays:
        rig.record(path, delays[0])
    rig.expect(f"the delay {path}, in ps,", delays, [rig.timing.delays[path]])
    rig.cover(PATH_BINS, path)


@bench(has_plain_latch)
async def delay_clk_to_output(rig: Rig) -> None:
    paths: tuple[DelayPath, ...] = ("clk-off", "clk-on")
    for bit, path in enumerate(paths):
        before = 0 if bit else rig.ones
        await rig.show(before)
        rig.host.put(le=1, sdi=bit)
        await measure(rig, path, clk=1)
        rig.expect_lit(before ^ 1)
        rig.host.put(clk=0, le=0)


@bench(has_plain_latch)
async def delay_le_to_output(rig: Rig) -> None:
    await rig.show(0)
    steps: tuple[tuple[int, DelayPath], ...] = ((rig.ones, "le-on"), (0, "le-off"))
    for word, path in steps:
        rig.host.shift(word)
        await measure(rig, path, le=1)
        rig.expect_lit(word)
        rig.host.put(le=0)


@bench()
async def delay_oe_to_output(rig: Rig) -> None:
    rig.host.write(rig.ones)
    await measure(rig, "oe-on", oe_n=0)
    rig.expect_lit(rig.ones)
    await measure(rig, "oe-off", oe_n=1)
    rig.expect_lit(0)


@bench(on_chain=True)
async def delay_clk_to_sdo(rig: Rig) -> None:
    rig.host.shift(1 << rig.width - 2)
    steps: tuple[tuple[str, DelayPath], ...] = (("1", "sdo-rise"), ("0", "sdo-fall"))
    for level, path in steps:
        await measure(rig, path, clk=1)
        rig.expect("SDO", rig.sdo, level)
        rig.host.put(clk=0)


@bench()
async def sdo_swallows_no_bit(rig: Rig) -> None:
    """At the fastest clock, which can be faster than SDO's delay."""
    alternating = rig.ones // 3
    rig.host.shift(alternating)
    await rig.run()
    seen = len(rig.scoreboard.sdo_changes)
    rig.host.shift(alternating)
    await rig.run()
    levels = "".join(change.level for change in rig.scoreboard.sdo_changes[seen:])
    rig.expect("the sequence on SDO", levels, "10" * (rig.width // 2))
    rig.expect_findings()


@bench()
async def later_cause_overtakes(rig: Rig) -> None:
    """An OE pulse shows only if it outlasts the difference between its two delays."""
    on, off = rig.timing.delays["oe-on"], rig.timing.delays["oe-off"]
    slow_level, difference = int(off > on), abs(on - off)
    rig.host.write(rig.ones)
    rig.host.put(oe_n=1 - slow_level)
    for width, changes in ((difference, 0), (difference + 1, 2)):
        await rig.run()
        seen = len(rig.scoreboard.output_changes)
        rig.host.put(oe_n=slow_level)
        rig.host.wait(width)
        rig.host.put(oe_n=1 - slow_level)
        await rig.run()
        moved = len(rig.scoreboard.output_changes) - seen
        rig.expect(f"the count of output changes after a pulse of {width} ps", moved, changes)


@bench(has_plain_latch)
async def coinciding_causes(rig: Rig) -> None:
    """A channel that needs both LE and OE takes the longer delay; one that needs OE, OE's."""
    delays = rig.timing.delays
    rig.host.write(0b01)
    rig.host.shift(0b11)
    expected = sorted({delays["oe-on"], max(delays["oe-on"], delays["le-on"])})
    rig.expect("the delays, in ps,", await response(rig, False, le=1, oe_n=0), expected)
    rig.expect_lit(0b11)

    rig.host.put(le=0)
    rig.host.shift(0b01)
    expected = sorted({delays["oe-off"], max(delays["oe-off"], delays["le-off"])})
    rig.expect("the delays, in ps,", await response(rig, False, le=1, oe_n=1), expected)
    rig.expect_lit(0)
