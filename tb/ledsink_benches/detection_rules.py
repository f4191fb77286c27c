"""Each way to get detection wrong, and what is read then."""

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink.bits import Bits
from ledsink_benches.detection import detect, enter, enter_with_times, queue_window
from ledsink_benches.registry import bench, has_detection, has_limits, has_st_keys
from ledsink_benches.rig import Rig


async def read(rig: Rig) -> Bits:
    rig.host.read_result()
    rig.host.clock()  # a part with no holding edge closes its window here at the latest
    return Bits.parse(await rig.run())


@bench(has_detection)
async def detect_clocks(rig: Rig) -> None:
    assert rig.part.detection
    least = rig.part.detection.min_edges
    passing = []
    for edges in range(2, least + 2):
        await enter(rig)
        queue_window(rig, extra_edges=edges - least)
        rig.host.key(EXIT_KEY)
        await rig.run()
        found = [finding.rule for finding in rig.take_findings()]
        if not found:
            passing.append(edges)
        rig.expect("the findings", found, ["detect-clocks"] if edges < least else [])
    rig.record("detect-clocks", passing[0])


@bench(has_detection)
async def detect_time(rig: Rig) -> None:
    """A load 1 ps too early gives an unknown result, and one finding for the window."""
    await enter(rig)
    queue_window(rig, extra_ps=-1)
    rig.expect("the result", await read(rig), Bits(0, rig.unknown))
    rig.expect_findings("detect-time")


@bench(has_st_keys)
async def detect_repeat(rig: Rig) -> None:
    await enter(rig)
    queue_window(rig)
    rig.expect("the first result", await read(rig), Bits(rig.ones))
    queue_window(rig, extra_edges=2)
    rig.expect("the second result", await read(rig), Bits(0, rig.unknown))
    rig.expect_findings("detect-repeat")


@bench(has_st_keys)
async def key_repeat(rig: Rig) -> None:
    """The second entry key is an error, and does not allow another window."""
    await enter(rig)
    queue_window(rig)
    rig.host.shift(rig.ones)
    rig.host.key(ENTRY_KEY)
    await rig.run()
    rig.expect("detection mode", rig.detecting, True)
    rig.expect_findings("key-repeat")
    queue_window(rig)
    await read(rig)
    rig.expect_findings("detect-repeat")


@bench(has_detection)
async def detect_dark(rig: Rig) -> None:
    rig.host.write(0)
    await rig.run()
    for lit in (1, rig.ones - 1):
        rig.expect("the result", await detect(rig, 0, lit), Bits(lit))
        found = [(finding.rule, finding.measured) for finding in rig.take_findings()]
        rig.expect("the findings", found, [("detect-dark", rig.width - lit.bit_count())])


@bench(has_detection)
async def detect_skipped(rig: Rig) -> None:
    """OE low without a clock loads nothing. An exit key in normal mode is harmless."""
    rig.set_faults(rig.ones)
    await enter(rig)
    rig.host.set_oe(0)
    rig.host.wait(2 * rig.timing.limits["detect-time"].ps)
    rig.host.set_oe(1)
    rig.expect("what was read", await read(rig), Bits(rig.ones))
    rig.host.key(EXIT_KEY)
    rig.host.key(EXIT_KEY)
    await rig.run()
    rig.expect_findings("detect-skipped")


@bench(has_st_keys, has_limits("sdi-setup", "sdi-hold"))
async def key_timing(rig: Rig) -> None:
    """OE moves at, then 1 ps inside, the setup and the hold time of each edge of a key."""
    setup, hold = rig.timing.least_ps("sdi-setup"), rig.timing.least_ps("sdi-hold")
    cases = [(setup, rig.gap, []), (setup - 1, rig.gap, [setup - 1]), (rig.gap, hold, [])]
    cases += [(rig.gap, hold - 1, [hold - 1])] if hold else []
    for edge in range(1, 6):
        for before, after, expected in cases:
            await enter_with_times(rig, "oe_n", edge, before, after)
            rig.expect("detection mode", rig.detecting, True)
            found = [f.measured for f in rig.take_findings() if f.rule == "key-timing"]
            rig.expect(f"the key-timing intervals at edge {edge}", found, expected)


@bench(has_st_keys, lambda setting: setting.timing.least_ps("sdi-hold") > 0)
async def key_timing_on_a_shared_edge(rig: Rig) -> None:
    """The entry key's last edge can be the exit key's first, and then offends against both."""
    host = rig.host
    host.write(0)
    host.key(ENTRY_KEY[:4])
    host.set_le(0)
    host.wait(rig.gap)
    host.put(clk=1, oe_n=0)
    host.wait(rig.gap)
    host.put(clk=0)
    host.key(EXIT_KEY[1:])
    await rig.run()
    rig.expect_findings("key-timing", "key-timing", "detect-skipped")


@bench(has_st_keys)
async def frame_length_around_keys(rig: Rig) -> None:
    """An entry key's LE pulse is no frame, but the same pulse in a broken key is."""
    host = rig.host
    host.write(0)
    host.key(ENTRY_KEY[:4])
    host.key(((0, 0),))
    await rig.run()
    rig.expect_findings("frame-length")
    host.key(ENTRY_KEY)
    host.clock()
    host.latch()
    host.clock()
    host.key(EXIT_KEY)
    host.write(0)
    await rig.run()
    rig.expect_findings("detect-skipped")


@bench(has_detection, needs_unknowns=True)
async def unknown_sample_is_in_no_key(rig: Rig) -> None:
    for unknown_edge in range(5):
        for pin in ("oe_n", "le"):
            await rig.brown_out()
            for edge, (oe_n, le) in enumerate(ENTRY_KEY):
                rig.host.put(oe_n=oe_n, le=le)
                if edge == unknown_edge:
                    rig.host.put_unknown(pin)
                rig.host.clock()
                rig.host.wait(rig.gap)
            await rig.run()
            what = f"detection mode with {pin} X at edge {unknown_edge + 1}"
            rig.expect(what, rig.detecting, False)
