"""Power-up, brown-out, over-temperature, auto-shutdown and pulls."""

from cocotbext.ledsink.sequencer import ENTRY_KEY
from ledsink_benches.registry import bench, has_detection
from ledsink_benches.rig import Rig


async def expect_power_up_state(rig: Rig) -> None:
    features = rig.part.features
    unknown = features.power_up == "unknown" and bool(rig.unknown)
    rig.expect("SDO", rig.sdo, "x" if unknown else "0")
    rig.expect("detection mode", rig.detecting, False)
    rig.expect_lit(0)

    rig.host.set_oe(0)
    await rig.run()
    latch_shows = unknown and not features.auto_shutdown
    rig.expect_lit(0, rig.ones if latch_shows else 0)
    rig.host.set_le(1)
    rig.host.set_le(0)
    await rig.run()
    rig.expect_lit(0, rig.ones if unknown else 0)
    expected = ["unknown-output"] if unknown else []
    rig.expect_findings(*expected)


@bench(on_chain=True)
async def power_up(rig: Rig) -> None:
    """The state at time zero, and the one finding that belongs to it."""
    too_fast = rig.timing.fastest_sdo_ps < rig.timing.least_ps("sdi-hold")
    at_zero = [finding.rule for finding in rig.scoreboard.reported]
    rig.expect(
        "the findings", at_zero, ["cascade-hold"] if too_fast and rig.setting.chips > 1 else []
    )
    await expect_power_up_state(rig)


@bench()
async def brown_out(rig: Rig) -> None:
    """Dark and deaf while it lasts; as after power-up when it ends."""
    await rig.show(rig.word())
    rig.host.put(brownout=1)
    rig.host.write(rig.ones)
    rig.host.put(clk=1, le=1)
    await rig.run()
    rig.expect_lit(0)
    rig.expect_findings()
    await rig.brown_out()
    await expect_power_up_state(rig)


@bench(has_detection)
async def brown_out_forgets_keys(rig: Rig) -> None:
    """It ends detection mode, and a key needs five edges after it."""
    rig.host.write(0)
    rig.host.key(ENTRY_KEY)
    await rig.run()
    rig.expect("detection mode", rig.detecting, True)
    for cut in range(1, 5):
        rig.host.key(ENTRY_KEY[:cut])
        await rig.brown_out()
        rig.host.key(ENTRY_KEY[cut:])
        await rig.run()
        rig.expect(f"detection mode after a key cut at edge {cut}", rig.detecting, False)
    await rig.brown_out()
    rig.host.key(ENTRY_KEY)
    await rig.run()
    rig.expect("detection mode after the first five edges", rig.detecting, True)


@bench()
async def over_temperature(rig: Rig) -> None:
    """Dark, while the register and latch go on working."""
    first = rig.word()
    await rig.show(first)
    rig.host.put(overtemp=1)
    await rig.run()
    rig.expect_lit(0)
    await rig.show(first ^ rig.ones)
    rig.expect_lit(0)
    rig.expect("SDO", rig.sdo, "0")
    rig.host.put(overtemp=0)
    await rig.run()
    rig.expect_lit(first ^ rig.ones)
    rig.expect_findings()


@bench(on_chain=True)
async def auto_shutdown(rig: Rig) -> None:
    """STP16DPP05 rev 1, table 10, for each chip by itself. Other parts never shut down."""
    chips, channels = rig.setting.chips, rig.part.channels
    every_chip = (1 << chips) - 1

    def expect_shutdown(which: int) -> None:
        expected = which if rig.part.features.auto_shutdown else 0
        rig.expect("the chips in shutdown", int(rig.instance.shutdown.value), expected)

    expect_shutdown(every_chip)
    for channel in range(channels):
        chip = channel * chips // channels
        word = 1 << channels * chip + channel
        await rig.show(word)
        expect_shutdown(every_chip ^ 1 << chip)
        rig.expect_lit(word)
    rig.host.shift(0)
    await rig.run()
    expect_shutdown(every_chip ^ 1 << chip)
    rig.host.latch()
    await rig.run()
    expect_shutdown(every_chip)
    rig.expect_lit(0)
    rig.host.shift(rig.ones)
    await rig.run()
    expect_shutdown(every_chip)


@bench(needs_unknowns=True)
async def floating_pins(rig: Rig) -> None:
    """A floating OE or LE follows its pull, and without one it is an error."""
    features, word = rig.part.features, rig.word()
    await rig.show(word)
    rig.host.put(oe_n="z")
    await rig.run()
    rig.expect_lit(*{"up": (0, 0), "down": (word, 0), "none": (0, word)}[features.oe_pull])
    errors = ["unknown-input"] if features.oe_pull == "none" else []
    rig.expect("the errors", rig.take_errors(), errors)

    rig.host.put(oe_n=0)
    rig.host.shift(word ^ 3)
    rig.host.wait(rig.gap)
    rig.host.put(le="z")
    rig.host.show_latched()
    await rig.run()
    latch = {"up": (word ^ 3, 0), "down": (word, 0), "none": (word & ~3, 3)}[features.le_pull]
    rig.expect_lit(*latch)
    errors = ["unknown-input"] if features.le_pull == "none" else []
    rig.expect("the errors", rig.take_errors(), errors)
