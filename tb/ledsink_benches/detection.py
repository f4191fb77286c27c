"""Detection as the datasheets describe it: keys, window and read-out."""

from itertools import product

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink.bits import Bits
from ledsink_benches.coverage import WINDOW_LENGTHS
from ledsink_benches.registry import bench, has_detection, has_special_mode, has_st_keys
from ledsink_benches.rig import Rig
from ledsink_benches.scoreboard import last_before
from ledsink_benches.setting import Setting

# Typed from the datasheets' key tables, apart from the host's own copy, as (OE, LE) pairs.
ENTERS = tuple(zip((1, 0, 1, 1, 1), (0, 0, 0, 1, 0), strict=True))
LEAVES = tuple(zip((1, 0, 1, 1, 1), (0, 0, 0, 0, 0), strict=True))
MICROSECOND = 1_000_000


async def detect(rig: Rig, faults: int | Bits, lit: int | None = None) -> Bits:
    rig.set_faults(faults)
    rig.host.detect(lit)
    return Bits.parse(await rig.run())


async def enter(rig: Rig) -> None:
    """Into detection mode with every channel latched on."""
    queue_before_key(rig)
    rig.host.key(ENTRY_KEY)
    queue_after_key(rig)
    await rig.run()


def queue_before_key(rig: Rig) -> None:
    """TI's test pattern goes before the entry key, and ST's after it."""
    rig.host.write(rig.ones if rig.part.special_mode else 0)


def queue_after_key(rig: Rig) -> None:
    if not rig.part.special_mode:
        rig.host.write(rig.ones)


def queue_window(rig: Rig, extra_edges: int = 0, extra_ps: int = 0) -> None:
    assert rig.part.detection
    low_ps = rig.timing.limits["detect-time"].ps + extra_ps
    rig.host.window(rig.part.detection.min_edges + extra_edges, low_ps)


async def enter_with_times(rig: Rig, pin: str, odd_edge: int, setup: int, hold: int) -> None:
    """From power-up. `pin` is steady only this long around one edge of the key, counted from 1."""
    await rig.brown_out()
    for edge, (oe_n, le) in enumerate(ENTERS, 1):
        levels = {"oe_n": oe_n, "le": le}
        for changes, wait in (
            (levels | {pin: 1 - levels[pin]}, rig.gap),
            (levels, setup if edge == odd_edge else rig.gap),
            ({"clk": 1}, hold if edge == odd_edge else rig.gap),
            ({pin: 1 - levels[pin]}, rig.gap),
            ({"clk": 0}, rig.gap),
        ):
            rig.host.put(**changes)
            rig.host.wait(wait)
    await rig.run()


@bench(has_detection, on_chain=True)
async def detection_sequence(rig: Rig) -> None:
    """Entry, window, read-out and exit, with the mode checked at every edge of the keys."""
    host, faults = rig.host, rig.word() ^ rig.ones
    rig.set_faults(faults)
    queue_before_key(rig)
    for edge, sample in enumerate(ENTERS, 1):
        host.key((sample,))
        await rig.run()
        rig.expect(f"detection mode after entry edge {edge}", rig.detecting, edge == 5)

    queue_after_key(rig)
    queue_window(rig)
    host.read_result()
    rig.expect("the result", Bits.parse(await rig.run()), Bits(rig.ones ^ faults))

    for edge, sample in enumerate(LEAVES, 1):
        host.key((sample,))
        await rig.run()
        rig.expect(f"detection mode after exit edge {edge}", rig.detecting, edge < 5)
    await rig.show(word := rig.word())
    rig.expect_lit(word)
    rig.expect_findings()


@bench(has_detection, on_chain=True)
async def each_channel_faulty(rig: Rig) -> None:
    """Each output in turn. In a chain the faulty channel moves from chip to chip too."""
    rig.host.write(0)
    await rig.run()
    channels = rig.part.channels
    for channel in range(channels):
        fault = 1 << channels * (channel * rig.setting.chips // channels) + channel
        rig.expect("the result", await detect(rig, fault), Bits(rig.ones ^ fault))
    rig.expect_findings()


async def follow_window(rig: Rig, word: int, edges: list[tuple[int, int, str]]) -> None:
    """With `word` in the register. Each edge has OE's level, the faults, and SDO after it."""
    await enter(rig)
    rig.host.shift(word)
    rig.host.set_oe(0)
    rig.host.wait(rig.timing.limits["detect-time"].ps)
    for edge, (oe_n, faults, sdo) in enumerate(edges, 1):
        rig.set_faults(faults)
        rig.host.wait(rig.gap)
        rig.host.key(((oe_n, 0),))
        await rig.run()
        rig.expect(f"SDO after edge {edge}", rig.sdo, sdo)


@bench(has_st_keys)
async def window_edge_by_edge(rig: Rig) -> None:
    """Shift, load, load again, hold, shift: SDO after each edge."""
    assert rig.part.detection
    top = 1 << rig.width - 1
    window = [(0, 0, "0"), (0, 0, "1"), (0, top, "0"), (0, top >> 1, "1")]
    holding = [(1, top, "1")] if rig.part.detection.holding_edge else []
    await follow_window(rig, top, [*window, *holding, (1, 0, "0"), (1, rig.ones, "1")])


@bench(has_detection, needs_unknowns=True)
async def undefined_channel(rig: Rig) -> None:
    rig.host.write(0)
    await rig.run()
    rig.expect("the result", await detect(rig, Bits(0b01, 0b10)), Bits(rig.ones ^ 0b11, 0b10))


@bench(has_detection)
async def hot_channels_read_faulty(rig: Rig) -> None:
    rig.host.write(0)
    rig.host.put(overtemp=1)
    rig.expect("the result when too hot", await detect(rig, 0), Bits(0))


@bench(has_detection)
async def each_key_after_each_window(rig: Rig) -> None:
    """However long OE was low before it, a key leaves its own mode behind."""
    for before, key, low_edges in product((ENTERS, LEAVES), (ENTERS, LEAVES), WINDOW_LENGTHS):
        rig.host.key((*before, *[(0, 0)] * low_edges, *key))
        await rig.run()
        rig.expect(f"detection mode after {low_edges} low edges", rig.detecting, key == ENTERS)


def every_pattern() -> list[tuple[int, int]]:
    """(OE, LE) samples in which each of the 1,024 runs of five occurs: a de Bruijn sequence."""
    symbols = [0] * 5
    seen = {tuple(symbols)}
    while fresh := [s for s in range(4) if (*symbols[-4:], s) not in seen]:
        symbols.append(fresh[-1])
        seen.add(tuple(symbols[-5:]))
    return [divmod(symbol, 2) for symbol in symbols]


async def try_every_pattern(rig: Rig, detecting: bool) -> None:
    host, samples = rig.host, every_pattern()
    into_mode, switching = (ENTRY_KEY, LEAVES) if detecting else (EXIT_KEY, ENTERS)
    host.write(0)
    host.key(into_mode)
    host.key(tuple(samples[:4]))
    ended_ps = {}
    for end in range(5, len(samples) + 1):
        pattern = tuple(samples[end - 5 : end])
        host.key(pattern[4:])
        ended_ps[pattern] = host.now
        if rig.part.detection and pattern == switching:
            host.key(into_mode)
            host.key(((1, 1), *pattern[1:]))  # no key starts with LE high
    await rig.run()
    modes = rig.scoreboard.mode_changes
    switched = [p for p, ps in ended_ps.items() if last_before(modes, ps).detecting != detecting]
    expected = [switching] if rig.part.detection else []
    rig.expect("the (OE, LE) patterns that switch modes", switched, expected)
    rig.expect("the count of patterns tried", len(ended_ps), 1024)


@bench(lambda setting: not has_special_mode(setting))
async def all_patterns_from_normal_mode(rig: Rig) -> None:
    await try_every_pattern(rig, detecting=False)


@bench(has_st_keys)
async def all_patterns_from_detection_mode(rig: Rig) -> None:
    await try_every_pattern(rig, detecting=True)


@bench(lambda setting: not has_detection(setting), on_chain=True)
async def keys_are_ignored(rig: Rig) -> None:
    """A part without detection shifts straight through ST's sequence."""
    host = rig.host
    rig.set_faults(rig.ones)
    host.write(0)
    host.key(ENTRY_KEY)
    host.write(rig.ones)
    host.window(3, MICROSECOND)
    host.read_result()
    rig.expect("what was read", Bits.parse(await rig.run()), Bits(rig.ones))
    rig.expect_findings("frame-length", "frame-length")


def matches_the_picture(setting: Setting) -> bool:
    detection = setting.part.detection
    as_st = detection and detection.holding_edge and detection.min_edges <= 3
    return bool(
        as_st
        and (setting.chips, setting.part.channels) == (1, 16)
        and setting.timing.limits["detect-time"].ps <= 2e6
    )


@bench(matches_the_picture)
async def oscilloscope_picture(rig: Rig) -> None:
    """STP16DP05 rev 7, figure 20: a real chip with every output faulty. Times are in µs."""
    pulses = [("clk", t, t + 0.5) for t in (*range(25), 27, 28, 37, *range(39, 80))]
    pulses += [("oe_n", 6.5, 5.5), ("oe_n", 38.5, 26), ("oe_n", 55.5, 54.5)]
    pulses += [("le", 7.5, 8.5), ("le", 25, 26)]
    changes = [(rises, pin, 1) for pin, rises, _ in pulses]
    changes += [(falls, pin, 0) for pin, _, falls in pulses]

    rig.set_faults(rig.ones)
    rig.host.put(sdi=1)
    await rig.run()
    start = rig.host.now
    for time, pin, level in sorted(changes):
        rig.host.wait_until(start + round(time * MICROSECOND))
        rig.host.put(**{pin: level})
    await rig.run()

    sdo = [((at - start) // MICROSECOND, level) for at, level in rig.scoreboard.sdo_changes[1:]]
    rig.expect("SDO, as (edge, level),", sdo, [(15, "1"), (28, "0"), (55, "1")])
    await rig.expect_no_false_alarm()
    rig.expect("the errors", rig.take_errors(), [])
