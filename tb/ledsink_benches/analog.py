"""Co-simulation: the board model drives the Verilog's led_fault, brownout and overtemp."""

from functools import cache

from ledsink.analog.board import FAULTS, Board
from ledsink.analog.output_stage import OutputStage, nearest_e96
from ledsink.bits import Bits
from ledsink.parts.part import Part
from ledsink_benches.coverage import FAULT_BINS
from ledsink_benches.registry import Condition, bench, has_detection, has_special_mode
from ledsink_benches.rig import Rig, least_passing
from ledsink_benches.setting import Setting

# The switch positions of ST's detection-conditions table.
SWITCHES = {
    "SW-1": "open",
    "SW-2": "shorted-led",
    "SW-3a": "short-to-supply",
    "SW-3b": "short-to-ground",
}
READINGS = {"1": "good", "0": "faulty", "x": "undefined"}
VF = 3.0
SET_MA = 20
PROBED = 5  # the channel whose string a bench changes


def has(*tables: str) -> Condition:
    return lambda setting: all(getattr(setting.part.electrical, t) for t in ("current", *tables))


def detects_shorts(setting: Setting) -> bool:
    return not setting.part.electrical.detects_only_opens


def reading_of(part: Part, fault: str) -> str:
    is_short = fault in ("shorted-led", "short-to-supply")
    is_missed = is_short and part.electrical.detects_only_opens
    return "good" if fault == "none" or is_missed else "faulty"


@cache
def rext_of(part: Part, vdd: float) -> float:
    return nearest_e96(part, SET_MA, vdd)


async def build_board(rig: Rig) -> Board:
    """With a pin voltage at which every channel reads good."""
    part, setting, dut = rig.part, rig.setting, rig.dut
    headroom = (part.electrical.detection and part.electrical.detection.good_max_v) or 2.0
    rext = rext_of(part, setting.vdd)
    board = Board(part, rext=rext, vled=VF + headroom, vf=VF, chips=setting.chips, vdd=setting.vdd)
    board.drive(led_fault=dut.led_fault, brownout=dut.board_brownout, overtemp=dut.board_overtemp)
    await rig.show(rig.ones)
    return board


async def reading(rig: Rig, channel: int) -> str:
    """Run detection. Every other channel must read good."""
    rig.host.detect()
    result = await rig.run()
    others = Bits.parse(result).ones | 1 << channel
    rig.expect("the other channels' result", Bits(others), Bits(rig.ones))
    return READINGS[result[-1 - channel]]


@bench(has_detection, has("detection"), on_chain=True)
async def switch_positions(rig: Rig) -> None:
    board = await build_board(rig)
    for switch, fault in SWITCHES.items():
        channel = rig.random.randrange(rig.width)
        board.set_fault(channel, fault)
        rig.record(switch, read := await reading(rig, channel))
        rig.expect(f"the reading with {switch}", read, reading_of(rig.part, fault))
        board.set_fault(channel, "none")
    rig.expect("the reading once mended", await reading(rig, channel), "good")
    rig.expect_findings()


@bench(has_detection, has("detection"))
async def every_fault_on_every_channel(rig: Rig) -> None:
    board = await build_board(rig)
    for turn in range(len(FAULTS)):
        faults = [FAULTS[(channel + turn) % len(FAULTS)] for channel in range(rig.part.channels)]
        for channel, fault in enumerate(faults):
            board.set_fault(channel, fault)
            rig.cover(FAULT_BINS, fault, channel)
        rig.host.detect()
        faulty = sum(1 << n for n, f in enumerate(faults) if reading_of(rig.part, f) == "faulty")
        rig.expect("the result", Bits.parse(await rig.run()), Bits(rig.ones ^ faulty))


@bench(has_detection, has("detection"), detects_shorts, needs_unknowns=True)
async def short_threshold(rig: Rig) -> None:
    """Good, then undefined, then faulty, as the pin voltage rises in steps of 1 mV."""
    limits = rig.part.electrical.detection
    assert limits and limits.good_max_v and limits.short_min_v
    board = await build_board(rig)

    async def reading_at(mv: int) -> str:
        board.set_string(PROBED, vf=board.vled - mv / 1000)
        return await reading(rig, PROBED)

    async def is_not_good(mv: int) -> bool:
        return await reading_at(mv) != "good"

    async def is_faulty(mv: int) -> bool:
        return await reading_at(mv) == "faulty"

    good_mv, short_mv = round(limits.good_max_v * 1000), round(limits.short_min_v * 1000)
    not_good_mv = await least_passing(is_not_good, good_mv - 64, short_mv, likely=good_mv + 1)
    faulty_mv = await least_passing(is_faulty, good_mv, short_mv + 64, likely=short_mv)
    rig.record("good-max", (not_good_mv - 1) / 1000)
    rig.record("short-min", faulty_mv / 1000)
    rig.record("band", await reading_at((good_mv + short_mv) // 2))
    readings = [await reading_at(mv) for mv in (good_mv, good_mv + 1, short_mv - 1, short_mv)]
    rig.expect("the readings", readings, ["good", "undefined", "undefined", "faulty"])


@bench(has_detection, has("detection", "dropout"))
async def open_threshold(rig: Rig) -> None:
    """Faulty up to the stated share of the set current, as the pin is starved of voltage."""
    limits = rig.part.electrical.detection
    assert limits
    board = await build_board(rig)
    stage = OutputStage(rig.part, rext_of(rig.part, rig.setting.vdd), rig.setting.vdd)
    set_ma, dropout_v = board.channel(PROBED).current_ma, stage.dropout_v or 0

    async def is_good(percent: int) -> bool:
        board.set_string(PROBED, vf=board.vled - dropout_v * (percent - 1e-4) / 100)
        return await reading(rig, PROBED) == "good"

    likely = round(100 * limits.open_max_of_current) + 1
    last_faulty = await least_passing(is_good, 0, 100, likely) - 1
    rig.expect("reading good at the threshold", await is_good(last_faulty), False)
    rig.record("open-max", share := round(board.channel(PROBED).current_ma / set_ma, 2))
    rig.expect("the highest share that reads faulty", share, round(limits.open_max_of_current, 2))


@bench(has_special_mode, has(), on_chain=True)
async def gain_sets_the_current(rig: Rig) -> None:
    """Only the nearest chip gets the code 03, which is half of what R-EXT sets."""
    board = await build_board(rig)
    full_ma = board.channel(0).current_ma * 128 / 127
    rig.host.configure(rig.ones & ~0xFC)
    await rig.run()
    board.set_configuration(rig.instance.configuration.value)
    shares = [round(board.channel(n).current_ma / full_ma, 6) for n in range(rig.width)]
    others = [round(127 / 128, 6)] * (rig.width - rig.part.channels)
    rig.expect("the shares of the current", shares, [0.5] * rig.part.channels + others)


@bench(has("undervoltage"))
async def undervoltage(rig: Rig) -> None:
    lockout = rig.part.electrical.undervoltage
    assert lockout
    board = await build_board(rig)

    async def works_at(mv: int, coming_from: float) -> bool:
        for volts in (coming_from, mv / 1000):
            board.vdd = volts
            await rig.run()
        await rig.show(rig.ones)
        return rig.lit == Bits(rig.ones)

    top, release_mv = round(rig.setting.vdd * 1000), round(lockout.release_v * 1000)
    trip_mv = round(lockout.trip_v * 1000) + (lockout.trip_v != lockout.release_v)
    falling = await least_passing(lambda mv: works_at(mv, rig.setting.vdd), 0, top, trip_mv)
    rising = await least_passing(lambda mv: works_at(mv, 0), 0, top, release_mv)
    # With no hysteresis, the threshold itself counts as a working supply.
    trip_v = (falling - (falling != rising)) / 1000
    rig.record("undervoltage-trip", trip_v)
    rig.record("undervoltage-release", rising / 1000)
    rig.expect("trip and release", (trip_v, rising / 1000), (lockout.trip_v, lockout.release_v))

    await works_at(top, rig.setting.vdd)
    board.vdd = 0
    await rig.run()
    board.vdd = rig.setting.vdd
    await rig.run()
    rig.expect("the channels still latched on after a dip", rig.lit.ones, 0)


@bench(has("thermal"))
async def thermal_shutdown(rig: Rig) -> None:
    """The picture is never written again, so the latch must outlive each shutdown."""
    thermal = rig.part.electrical.thermal
    assert thermal
    board = await build_board(rig)

    async def dark_at(tenths: int, coming_from: float) -> bool:
        for celsius in (coming_from, tenths / 10):
            board.junction_c = celsius
            await rig.run()
        return rig.lit != Bits(rig.ones)

    trip = round(10 * thermal.trip_c)
    release = round(10 * thermal.release_c) + (thermal.release_c != thermal.trip_c)
    heating = await least_passing(lambda tenths: dark_at(tenths, -273), -2730, 10000, trip)
    cooling = await least_passing(lambda tenths: dark_at(tenths, 1000), -2730, 10000, release)
    # With no hysteresis, the threshold itself counts as too hot.
    release_c = (cooling - (cooling != heating)) / 10
    rig.record("thermal-trip", heating / 10)
    rig.record("thermal-release", release_c)
    rig.expect("trip and release", (heating / 10, release_c), (thermal.trip_c, thermal.release_c))
