"""TI's Special Mode: its key, its window, its configuration latch, and the rules that differ."""

from functools import partial
from itertools import product

from ledsink.bits import Bits
from ledsink_benches.detection import (
    ENTERS,
    LEAVES,
    enter,
    enter_with_times,
    every_pattern,
    follow_window,
    queue_window,
)
from ledsink_benches.detection_rules import read
from ledsink_benches.registry import bench, has_limits, has_special_mode
from ledsink_benches.rig import Rig, least_passing

STARTS_A_SWITCH = [1, 0, 1]  # OE at three edges


def expect_latches(rig: Rig, outputs: int, configuration: int) -> None:
    rig.expect("the output latch", Bits.parse(str(rig.instance.latch.value)), Bits(outputs))
    got = Bits.parse(str(rig.instance.configuration.value))
    rig.expect("the configuration latch", got, Bits(configuration))


@bench(has_special_mode)
async def four_samples_decide(rig: Rig) -> None:
    """Every run of five samples, overlapping keys among them."""
    rig.host.write(0)
    oe: list[int] = []
    le: list[int] = []
    special = False
    for sample in every_pattern():
        oe.append(sample[0])
        le.append(sample[1])
        if oe[-5:-2] == STARTS_A_SWITCH and oe[-3:] != STARTS_A_SWITCH:
            special = le[-2] == 1
        rig.host.key((sample,))
        await rig.run(settle=False)
        rig.expect(f"Special Mode after OE {oe[-5:]} and LE {le[-5:]}", rig.detecting, special)


@bench(has_special_mode, on_chain=True)
async def configuration_latch(rig: Rig) -> None:
    """Ones at power-up; written in place of the outputs; kept until the power goes."""
    host, picture, code = rig.host, rig.word(), rig.word() ^ rig.ones
    await rig.show(picture)
    expect_latches(rig, picture, rig.ones)
    for _ in range(2):  # either key may come in either mode
        host.key(ENTERS)
    host.write(code)
    await rig.run()
    expect_latches(rig, picture, code)
    for _ in range(2):
        host.key(LEAVES)
    await rig.show(picture ^ rig.ones)
    expect_latches(rig, picture ^ rig.ones, code)
    rig.expect_findings()
    await rig.brown_out()
    await rig.show(picture)
    expect_latches(rig, picture, rig.ones)


@bench(has_special_mode)
async def le_is_ignored_while_switching(rig: Rig) -> None:
    """A pulse after each edge of an exit key, in either mode."""
    host = rig.host
    for special, edges in product((False, True), range(1, 6)):
        await rig.brown_out()
        host.write(rig.ones)
        host.key(ENTERS if special else LEAVES)
        host.shift(0)
        host.key(LEAVES[:edges])
        host.latch()
        await rig.run()
        is_lost = edges in (3, 4)
        wrote_gain = special and edges < 3
        expect_latches(rig, rig.ones if is_lost or wrote_gain else 0, 0 if wrote_gain else rig.ones)
        found = [finding.rule for finding in rig.take_findings()]
        rig.expect(f"le-ignored after edge {edges}", "le-ignored" in found, is_lost)


@bench(has_special_mode)
async def le_is_ignored_from_the_third_edge_itself(rig: Rig) -> None:
    """The pulse comes while CLK is still high."""
    host = rig.host
    host.write(rig.ones)
    host.shift(0)
    host.key(LEAVES[:2])
    for levels in ({"oe_n": 1}, {"clk": 1}, {"le": 1}, {"le": 0}, {"clk": 0}):
        host.wait(rig.gap)
        host.put(**levels)
    host.key(LEAVES[3:])
    await rig.run()
    expect_latches(rig, rig.ones, rig.ones)
    host.set_oe(0)
    await rig.run()
    rig.expect_lit(rig.ones)
    rig.expect_findings("le-ignored")


@bench(has_special_mode)
async def le_held_high_through_a_key(rig: Rig) -> None:
    """The output latch takes edge 3's data and no more; the other opens after edge 5."""
    host = rig.host
    host.write(0)
    host.put(sdi=1)
    host.key(tuple((oe_n, 1) for oe_n, _ in ENTERS[:4]))
    await rig.run()
    expect_latches(rig, 0b111, rig.ones)
    host.clock()
    await rig.run()
    expect_latches(rig, 0b111, 0b11111)


@bench(has_special_mode)
async def special_window_edge_by_edge(rig: Rig) -> None:
    """Shift, shift, load, load again, and shift with no holding edge."""
    top = 1 << rig.width - 1
    window = [(0, top, "1"), (0, 0, "0"), (0, 0, "1"), (0, top, "0"), (0, top >> 1, "1")]
    await follow_window(rig, top >> 1, [*window, (1, 0, "0"), (1, rig.ones, "1")])
    rig.expect_findings()


@bench(has_special_mode, on_chain=True)
async def any_number_of_windows(rig: Rig) -> None:
    await enter(rig)
    for _ in range(3):
        rig.set_faults(faults := rig.random.getrandbits(rig.width))
        queue_window(rig)
        rig.expect("the result", await read(rig), Bits(rig.ones ^ faults))
    rig.expect_findings()


@bench(has_special_mode)
async def an_st_routine_writes_the_gain(rig: Rig) -> None:
    host = rig.host
    host.write(0)
    host.configure(0x03)
    host.key(ENTERS)
    host.write(rig.ones)
    queue_window(rig)
    rig.expect("the result", await read(rig), Bits(0))
    expect_latches(rig, 0, rig.ones)
    rig.expect_findings("detect-dark")


@bench(has_special_mode)
async def frame_length_after_a_key(rig: Rig) -> None:
    """The key's own edges may count towards the frame, or not."""
    for edges in (rig.width, rig.width - 5, rig.width - 1):
        rig.host.write(0)
        rig.host.key(LEAVES)
        rig.host.shift(0, edges)
        rig.host.latch()
        await rig.run()
        rig.expect_findings(*(["frame-length"] if edges == rig.width - 1 else []))


@bench(has_special_mode, on_chain=True)
async def configuration_length(rig: Rig) -> None:
    """Counted from a key, a repeated key, a window's last load, or the configuration before."""
    host, width = rig.host, rig.width
    counts = (0, 1, width - 1, width, width + 1)
    for start, edges in product(("key", "second key", "load", "latch"), counts):
        host.write(rig.ones)
        host.key(ENTERS)
        if start != "key":
            host.shift(0)
        if start == "second key":
            host.key(ENTERS)
        elif start == "load":
            queue_window(rig)
        elif start == "latch":
            host.latch()
        for _ in range(edges):
            host.clock()
        host.latch()
        host.latch()  # only repeats it
        host.key(LEAVES)
        await rig.run()
        is_short = edges < width and (start, edges) != ("latch", 0)
        rig.expect(
            f"the findings of {edges} edges after the {start}",
            [(f.rule, f.measured, f.limit) for f in rig.take_findings()],
            [("frame-length", edges, width)] if is_short else [],
        )


@bench(has_special_mode, has_limits("oe-width"))
async def only_a_keys_oe_pulses_may_be_short(rig: Rig) -> None:
    host = rig.host
    await rig.show(0)
    for level, edges in product((0, 1), range(3)):
        host.put(oe_n=1 - level)
        host.shift(0)
        host.wait(rig.gap)
        host.put(oe_n=level)
        began = host.now
        for _ in range(edges):
            host.clock()
        host.wait(1)
        host.put(oe_n=1 - level)
        is_short = host.now - began < rig.timing.least_ps("oe-width")
        await rig.run()
        is_excused = edges > 0 if level else edges == 1
        count = len(rig.take_findings())
        rig.expect(
            f"the findings of OE {level} over {edges} edges",
            count,
            int(is_short and not is_excused),
        )


@bench(has_special_mode)
async def limit_key_setup_and_hold(rig: Rig) -> None:
    """The pin takes its level just before one edge of an entry key, and leaves it just after."""

    async def passes(pin: str, odd_edge: int, kind: str, interval: int) -> bool:
        times = (interval, rig.gap) if kind == "setup" else (rig.gap, interval)
        await enter_with_times(rig, pin, odd_edge, *times)
        return f"key-{kind}" not in rig.take_errors()

    for kind in ("setup", "hold"):
        for name, pin, stated, counted in (("oe", "oe_n", 2, (1, 2, 3)), ("le", "le", 4, (4,))):
            key = f"key-{name}-{kind}"
            limit = rig.timing.limits[key].ps
            least = await least_passing(partial(passes, pin, stated, kind), limit - 4, limit + 4)
            rig.record(key, least)
            rig.expect(f"the shortest {key}, in ps,", least, limit)
            for edge in range(1, 6):
                passed = await passes(pin, edge, kind, limit - 1)
                rig.expect(f"{key} counting at edge {edge}", not passed, edge in counted)
