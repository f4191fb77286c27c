"""The rules that no table gives a figure for, each tripped on purpose."""

from ledsink_benches.limits import pair, pulse
from ledsink_benches.registry import bench, has_limits
from ledsink_benches.rig import Rig


@bench(has_limits("clk-high"), lambda setting: not setting.part.features.clk_low_limited)
async def short_pulse_clk(rig: Rig) -> None:
    limit = rig.timing.limits["clk-high"].ps
    for low_ps, expected in ((limit, []), (limit - 1, ["short-pulse"])):
        pulse(rig, "clk", 0)(low_ps)
        await rig.run()
        rig.expect_findings(*expected)


@bench(has_limits("oe-width"), lambda setting: setting.part.features.oe_pulse != "both")
async def short_pulse_oe(rig: Rig) -> None:
    limit = rig.timing.limits["oe-width"].ps
    level = int(rig.part.features.oe_pulse != "high")
    await rig.show(0)
    for width, expected in ((limit, []), (limit - 1, ["short-pulse"])):
        pulse(rig, "oe_n", level)(width)
        await rig.run()
        rig.expect_findings(*expected)


@bench(needs_unknowns=True)
async def unknown_input(rig: Rig) -> None:
    """An error on CLK, LE and OE, but not on SDI, and not before the pin has been known."""
    for pin in ("clk", "le", "oe_n", "sdi"):
        errors = [] if pin == "sdi" else ["unknown-input"]
        await rig.brown_out(**{pin: "x"})
        rig.host.put(**{pin: 1})
        await rig.run()
        rig.expect(f"the errors as {pin} becomes known", rig.take_errors(), [])
        rig.host.put_unknown(pin)
        await rig.run()
        rig.expect(f"the errors as {pin} turns X", rig.take_errors(), errors)


@bench(needs_unknowns=True)
async def first_level_is_no_edge(rig: Rig) -> None:
    await rig.brown_out(clk="x", sdi="x", le="x", oe_n="x")
    for levels in ({"clk": 1}, {"sdi": 1}, {"le": 1}, {"oe_n": 0}, {"clk": 0, "le": 0, "oe_n": 1}):
        rig.host.put(**levels)
        rig.host.wait(1)
    await rig.run()
    rig.expect("the errors", rig.take_errors(), [])


@bench(needs_unknowns=True)
async def unknown_output(rig: Rig) -> None:
    """An unknown SDI shifts in with no error, and is reported once it is on display."""
    host = rig.host
    host.shift(rig.ones >> 1, rig.width - 1)
    host.clock("x")
    host.latch()
    await rig.run()
    rig.expect_findings()
    host.set_oe(0)
    await rig.run()
    rig.expect_lit(rig.ones - 1, 1)
    rig.expect_findings("unknown-output")


@bench(needs_unknowns=True)
async def unknown_clock_corrupts_the_register(rig: Rig) -> None:
    word = rig.word()
    await rig.show(word)
    pair(rig, {"clk": "x"}, {"clk": 0})(1000)
    rig.host.put(oe_n=0)
    await rig.run()
    rig.expect("SDO", rig.sdo, "x")
    rig.expect_lit(word)
    rig.expect_findings("unknown-input")


@bench(on_chain=True)
async def frame_length(rig: Rig) -> None:
    for edges in (rig.width, 0, rig.width - 1, rig.width + 1, 1, rig.width):
        for _ in range(edges):
            rig.host.clock()
        rig.host.latch()
        await rig.run()
        found = [finding[1:4] for finding in rig.take_findings()]
        expected = [] if edges in (0, rig.width) else [("frame-length", edges, rig.width)]
        rig.expect("the findings", found, expected)


@bench()
async def same_instant(rig: Rig) -> None:
    """The edge comes first, in whichever order the pins are written."""
    expected = [(rule, 0) for rule in ("le-setup", "sdi-hold") if rig.timing.least_ps(rule)]
    for order in (("clk", "sdi", "le"), ("le", "sdi", "clk")):
        await rig.show(0)
        rig.host.shift(1, rig.width - 1)
        rig.host.put(sdi=0)
        rig.host.wait(rig.gap)
        rig.host.put(**dict.fromkeys(order, 1))
        rig.host.wait(rig.gap)
        rig.host.put(**dict.fromkeys(order, 0))
        rig.host.show_latched()
        await rig.run()
        rig.expect_lit(0b10)
        found = sorted((finding.rule, finding.measured) for finding in rig.take_findings())
        rig.expect("the findings", found, expected)
