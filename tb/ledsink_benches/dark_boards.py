"""The warnings on a design that meets every limit and still does not work, and the summary."""

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink_benches.detection import enter
from ledsink_benches.limits import probes
from ledsink_benches.registry import bench, has_detection, has_plain_latch
from ledsink_benches.rig import Rig


@bench(has_plain_latch)
async def shift_while_lit(rig: Rig) -> None:
    """From the second edge in a row, once for each run of edges."""
    both, le_only, oe_only = (0, 1), (1, 1), (0, 0)  # as (OE, LE)
    await rig.show(0)
    for samples, warnings in (
        ((both,), 0),
        ((both,) * 2, 1),
        ((both,) * 6, 1),
        ((both, le_only, both, oe_only, both), 0),
        ((both, both, oe_only, both, both), 2),
        ((le_only,) * 3, 0),
    ):
        rig.host.key((*samples, oe_only))
        await rig.run()
        found = [finding.rule for finding in rig.take_findings()]
        rig.expect(f"the warnings for {samples}", found.count("shift-while-lit"), warnings)


@bench()
async def le_race(rig: Rig) -> None:
    """On each side of the edge, at the limit and 1 ps inside it."""
    for rule, stand_in in (("le-fall", "sdi-hold"), ("le-hold", "sdi-setup")):
        limit, applies = rig.timing.least_ps(stand_in), rule not in rig.timing.limits
        for interval in range(max(limit - 1, 0), limit + 1):
            probes(rig)[rule](interval)
            await rig.run()
            found = [finding[2:4] for finding in rig.take_findings() if finding.rule == "le-race"]
            expected = [(interval, limit)] if applies and interval < limit else []
            rig.expect(f"the races at {interval} ps", found, expected)


@bench(has_detection)
async def detect_open(rig: Rig) -> None:
    await rig.show(rig.ones)
    rig.host.set_oe(1)
    rig.host.write(0)
    rig.host.key(ENTRY_KEY)
    await rig.end_run()
    rig.expect_findings("detect-open")
    await rig.end_run()
    rig.expect_findings()


@bench()
async def no_frame(rig: Rig) -> None:
    """LE before the first edge takes no data, nor does LE after a brown-out."""
    rig.host.latch()
    rig.host.shift(rig.word())
    await rig.brown_out()
    rig.host.latch()
    await rig.end_run()
    rig.expect_findings("no-frame")
    await rig.end_run()
    rig.expect_findings()


@bench()
async def an_open_latch_is_a_frame(rig: Rig) -> None:
    """Even with no fall of LE, and even if a brown-out follows."""
    rig.host.set_le(1)
    rig.host.shift(0)
    await rig.brown_out()
    await rig.end_run()
    rig.expect_findings()


@bench()
async def never_lit(rig: Rig) -> None:
    """OE low lights nothing with zeros latched, or in the heat."""
    await rig.show(0)
    await rig.end_run()
    rig.expect_findings()
    rig.host.put(overtemp=1)
    rig.host.write(rig.word())
    await rig.end_run()
    rig.expect_findings("never-lit")
    await rig.end_run()
    rig.expect_findings()


@bench(has_detection)
async def the_end_judges_an_ended_window(rig: Rig) -> None:
    """Once: the edge that follows does not judge it again."""
    await enter(rig)
    rig.host.window(3, rig.timing.limits["detect-time"].ps - 1)
    await rig.end_run()
    rig.expect("detect-time among the errors", "detect-time" in rig.take_errors(), True)
    rig.host.clock()
    rig.host.key(EXIT_KEY)
    await rig.run()
    rig.expect_findings()


@bench(on_chain=True)
async def margins_of_plain_shifting(rig: Rig) -> None:
    """Each worst interval comes in mid-frame, where the Verilog takes its fast path."""
    host, gap = rig.host, rig.gap
    setup, hold, fall = gap + 1, gap + 2, gap + 4
    for bit in range(rig.width):
        slack = 0 if bit in (5, 6) else gap
        host.put(sdi=1)
        host.wait(setup + slack)
        host.put(clk=1)
        host.wait(hold + slack)
        host.put(sdi=0)
        host.wait(fall + slack)
        host.put(clk=0)
        host.wait(gap + slack)
    lines = await rig.end_run()
    worst = {"sdi-setup": setup, "sdi-hold": hold, "clk-high": hold + fall}
    low_rule = "clk-low" if "clk-low" in rig.timing.limits else "short-pulse"
    worst |= {low_rule: gap + setup, "clk-period": setup + hold + fall + gap}
    for rule, ps in worst.items():
        if ("clk-high" if rule == "short-pulse" else rule) not in rig.timing.limits:
            continue
        shown = [line for line in lines if f" {rule} +" in line and f"{ps / 1000:.3f} ns," in line]
        rig.expect(f"the lines with {ps} ps as the worst {rule}", len(shown), 1)
