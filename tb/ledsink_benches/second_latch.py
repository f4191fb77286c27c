"""The ICN2037's second latch, which takes the first one's word as OE falls."""

from itertools import product

from ledsink_benches.coverage import MOVES, SECOND_LATCH_BINS
from ledsink_benches.delays import response
from ledsink_benches.registry import bench, has_second_latch
from ledsink_benches.rig import Rig


def latch_only(rig: Rig, word: int) -> None:
    """Unlike the host's `write`, it leaves OE alone."""
    rig.host.shift(word)
    rig.host.set_le(1)
    rig.host.set_le(0)


@bench(has_second_latch, on_chain=True)
async def next_word_is_latched_while_lit(rig: Rig) -> None:
    """The steps of V1.1 page 6: while A is lit, B is latched and C is shifted in."""
    a, c = rig.word(), rig.ones
    b = a ^ rig.ones
    await rig.show(a)
    latch_only(rig, b)
    rig.host.shift(c)
    await rig.run()
    rig.expect_lit(a)
    for oe_n, lit in ((1, 0), (0, b)):
        rig.host.set_oe(oe_n)
        await rig.run()
        rig.expect_lit(lit)
    rig.expect_findings()


@bench(has_second_latch)
async def second_latch_hides_an_open_latch(rig: Rig) -> None:
    """Nor does the end of over-temperature take a word, as OE's fall would."""
    await rig.show(word := rig.word())
    seen = len(rig.scoreboard.output_changes)
    rig.host.set_le(1)
    rig.host.shift(word ^ rig.ones)
    await rig.run()
    rig.expect("the count of output changes", len(rig.scoreboard.output_changes), seen)
    for overtemp in (1, 0):
        rig.host.put(overtemp=overtemp)
        await rig.run()
    rig.expect_lit(word)
    rig.expect_findings()


@bench(has_second_latch)
async def second_latch_keeps_its_power_up_state(rig: Rig) -> None:
    """With OE tied low, no frame ever shows."""
    await rig.show(rig.word())
    await rig.brown_out(oe_n=0)
    latch_only(rig, rig.word())
    await rig.run()
    unknown = rig.unknown if rig.part.features.power_up == "unknown" else 0
    rig.expect_lit(0, unknown)
    rig.expect_findings(*["unknown-output"] if unknown else [])


@bench(has_second_latch)
async def second_latch_in_one_instant(rig: Rig) -> None:
    """Every move of LE with every move of OE, with an edge and without."""
    host, old, latched, shifted = rig.host, 0b1, 0b110, 0b11000
    for le, oe_n, edge in product(MOVES, MOVES, (0, 1)):
        await rig.show(old)
        latch_only(rig, latched)
        host.shift(shifted)
        host.wait(rig.gap)
        host.put(le=int(le[0]), oe_n=int(oe_n[0]))
        delays = await response(rig, False, le=int(le[1]), oe_n=int(oe_n[1]), clk=edge)

        # Only an LE that was high before the instant is in time.
        taken = shifted << edge if le[0] == "1" else latched
        rig.expect_lit({"00": old, "10": taken}.get(oe_n, 0))
        oe_delays = {"10": [rig.timing.delays["oe-on"]], "01": [rig.timing.delays["oe-off"]]}
        rig.expect("the delays, in ps,", delays, oe_delays.get(oe_n, []))
        rig.cover(SECOND_LATCH_BINS, le, oe_n, edge)
        host.put(clk=0, le=0)


@bench(has_second_latch, needs_unknowns=True)
async def second_latch_under_unknown_oe(rig: Rig) -> None:
    """Only the bits in which the latches differ turn unknown, until OE is high again."""
    await rig.show(0b0011)
    latch_only(rig, 0b0101)
    rig.host.put_unknown("oe_n")
    await rig.run()
    rig.expect_lit(0, 0b0111)
    rig.host.put(oe_n=0)
    await rig.run()
    rig.expect_lit(0b0001, 0b0110)
    rig.host.show_latched()
    await rig.run()
    rig.expect_lit(0b0101)
