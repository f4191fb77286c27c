"""The troubleshooting page's cases, as benches: both models must show each symptom."""

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink import Board
from ledsink.bits import Bits
from ledsink_benches.detection import detect, enter, queue_window
from ledsink_benches.registry import bench

NS = 1000


async def read(rig, before_each_edge):
    for _ in range(rig.width):
        if before_each_edge:
            rig.host.sample_sdo()
        rig.host.clock()
        if not before_each_edge:
            rig.host.sample_sdo()
    return Bits.parse(await rig.run())


def raw_clock(host, high=50, low=50, **as_it_falls):
    host.put(clk=1)
    host.wait(round(high * NS))
    host.put(clk=0, **as_it_falls)
    host.wait(round(low * NS))


@bench()
async def fault_bits_one_place_off(rig):
    rig.set_faults(0b101)
    for dummy, before, word in (
        (0, True, 0xFFFFFFFD),
        (1, True, 0xFFFFFFFA),
        (0, False, 0xFFFFFFFA),
    ):
        await enter(rig)
        queue_window(rig)
        for _ in range(dummy):
            rig.host.clock()
        rig.expect("the result", await read(rig, before), Bits(word))
        rig.host.key(EXIT_KEY)
    rig.expect_findings()


@bench()
async def detection_returns_what_was_sent(rig):
    rig.set_faults(0x1234)
    await enter(rig)
    rig.host.set_oe(0)
    rig.host.wait(2000 * NS)
    rig.host.set_oe(1)
    rig.expect("the result", await read(rig, False), Bits(0xFFFF))
    rig.host.key(EXIT_KEY)
    await rig.run()
    rig.expect_findings("detect-skipped")


@bench()
async def every_channel_reads_faulty(rig):
    await rig.show(0)
    rig.expect("the result", await detect(rig, 0, lit=1), Bits(0x0001))
    rig.expect_findings("detect-dark")
    Board(rext="1k", vled=5, vf=2).drive(led_fault=rig.dut.led_fault)
    rig.host.detect()
    rig.expect("the result", Bits.parse(await rig.run()), Bits(0x0000))
    rig.expect_findings()


@bench()
async def dimming_enters_detection_mode(rig):
    rig.host.write(0)
    for edge in range(1, 18):
        rig.expect(f"detection mode before edge {edge}", rig.detecting, False)
        rig.host.key(((int(edge != 14), int(edge == 16)),))
        await rig.run()
    rig.expect("detection mode", rig.detecting, True)


@bench()
async def picture_one_place_off(rig):
    for lag, rules in ((2, {"sdi-hold"}), (7, set())):
        await rig.show(0)
        for digit in f"{0xA5C2:016b}":
            rig.host.put(clk=1)
            rig.host.wait(lag * NS)
            rig.host.put(sdi=int(digit))
            raw_clock(rig.host)
        rig.host.latch()
        await rig.run()
        rig.expect("the rules broken", {found.rule for found in rig.take_findings()}, rules)
    rig.expect_lit(0xA5C2 >> 1)


@bench()
async def dark_leds_glow(rig):
    await rig.show(0x000000FF)
    for byte, lit in ((0, 0xFF00), (0, 0xFF0000), (0, 0xFF000000), (0xFF, 0xFF)):
        rig.host.shift(byte, 8)
        rig.host.latch()
        await rig.run()
        rig.expect_lit(lit)
        rig.expect_findings("frame-length")


@bench()
async def glitch_with_le_high(rig):
    await rig.show(0x0110)
    rig.host.set_le(1)
    await rig.run()
    raw_clock(rig.host, high=3)
    await rig.run()
    rig.expect_lit(0x0220)
    rig.expect_findings("clk-high")


@bench()
async def garbage_at_boot(rig):
    await rig.brown_out(oe_n=0)
    garbage = rig.part.id == "stp16dp05"
    rig.expect_lit(0, 0xFFFF * garbage)
    rig.expect_findings(*["unknown-output"] * garbage)
    await rig.brown_out(oe_n="z")
    rig.expect_lit(0)
    rig.expect_findings()


@bench()
async def exit_key_works_the_second_time(rig):
    rig.host.write(0)
    rig.host.key(ENTRY_KEY)
    rig.host.write(rig.ones)
    queue_window(rig)
    for still_detecting in (True, False):
        rig.host.key(EXIT_KEY[1:])
        await rig.run()
        rig.expect("detection mode", rig.detecting, still_detecting)


@bench()
async def headline_clock(rig):
    for _ in range(3):
        raw_clock(rig.host, 16.667, 16.666)
    await rig.run()
    rig.expect_findings(*["cascade-period"] * 2 * (rig.setting.chips > 1))
