"""ledsink_controller against the timed model."""

from itertools import pairwise

import cocotb

from cocotbext.ledsink.simtime import now_ps
from cocotbext.ledsink.watcher import Watcher
from ledsink.analog.budget import fastest_clock
from ledsink.bits import Bits
from ledsink.parts.files import is_built_in
from ledsink_benches.controller_port import ControllerPort
from ledsink_benches.registry import bench, has_detection, has_special_mode
from ledsink_benches.rig import Rig

# A reset stops the pins dead, so it can cut a pulse or a window short.
CUT_SHORT = {
    "clk-high",
    "le-width",
    "le-fall",
    "oe-width",
    "detect-clocks",
    "detect-time",
    "key-hold",
}


def record(rig: Rig, pin: str) -> list[tuple[int, str]]:
    """From now on, each level of the pin with its time."""
    changes: list[tuple[int, str]] = []
    watcher = Watcher(lambda now: changes.append((now, watcher.values[pin])))
    watcher.watch(pin, rig.dut[pin], lambda: str(rig.dut[pin].value))
    return changes


def expect_dark_since(rig: Rig, change: int) -> None:
    shown = {out_n for _, out_n in rig.scoreboard.output_changes[change:]}
    rig.expect("what was lit before the first frame", shown - {Bits(rig.ones)}, set())


async def show(port: ControllerPort, frame: int) -> None:
    await port.send(frame)
    await port.until_idle()
    port.rig.expect_lit(frame)


async def expect_faults(port: ControllerPort, faults: int) -> None:
    port.rig.set_faults(faults)
    await port.request_detection()
    port.rig.expect("the fault words", await port.receive_faults(), Bits(faults))
    await port.until_idle()


@bench(on_chain=True)
async def controller_frames(rig: Rig) -> None:
    """Dark until the first frame; then each frame shows, at close to the fastest safe clock."""
    port = await ControllerPort.start(rig)
    await port.until_idle()
    expect_dark_since(rig, 0)
    for frame in (rig.word(), rig.ones, rig.word()):
        await show(port, frame)

    clk = record(rig, "clk")
    await port.send(0, stalls=False)
    await port.until_idle()
    edges = [time for time, level in clk if level == "1"]
    rig.expect("the edges of one frame", len(edges), rig.width)
    if rig.setting.clk_hz == 100_000_000 and not rig.setting.skew_ps and is_built_in(rig.part):
        slowest_hz = 1e12 / max(later - earlier for earlier, later in pairwise(edges))
        share = slowest_hz / fastest_clock(rig.timing, rig.setting.chips)[0]
        rig.expect(f"reaching 80% of the fastest clock ({share:.0%})", share >= 0.8, True)
    await rig.expect_no_false_alarm()
    rig.expect_findings()


@bench(has_detection, on_chain=True)
async def controller_detection(rig: Rig) -> None:
    """A request waits for the first frame, and one made during a frame waits for its end."""
    port = await ControllerPort.start(rig)
    faults, frame = rig.word(), rig.word()
    rig.set_faults(faults)
    await port.request_detection()
    await port.until_idle()
    expect_dark_since(rig, 0)
    await port.send(frame)
    rig.expect("the fault words", await port.receive_faults(), Bits(faults))
    await port.until_idle()
    rig.expect_lit(frame)

    await port.send(frame ^ rig.ones)
    await expect_faults(port, faults ^ rig.ones)
    rig.expect_lit(frame ^ rig.ones)

    for _ in range(2):  # the second request comes while the picture is being restored
        await port.request_detection()
        rig.expect("the fault words", await port.receive_faults(), Bits(faults ^ rig.ones))
    await port.until_idle()
    rig.expect("detection mode", rig.detecting, False)
    await rig.expect_no_false_alarm()
    rig.expect_findings()


@bench()
async def controller_dimming(rig: Rig) -> None:
    """While frames stream and the brightness changes, no key forms and no pulse is short."""
    port = await ControllerPort.start(rig, brightness=0)
    tick_ps = -(-(rig.timing.least_ps("oe-width") + rig.setting.skew_ps) // port.cycle_ps)
    tick_ps = max(1, tick_ps) * port.cycle_ps
    if rig.part.special_mode:
        tick_ps = max(tick_ps, 3 * int(port.host.controller.PERIOD.value) * port.cycle_ps)
    await port.send(rig.ones)
    await port.until_idle()
    expect_dark_since(rig, 0)

    async def flicker() -> None:
        while True:
            port.host.brightness.value = rig.random.choice((0, 255, rig.random.randrange(256)))
            await port.pause(rig.random.randrange(tick_ps))

    flickering = cocotb.start_soon(flicker())
    for _ in range(6 * rig.setting.effort):
        await port.send(rig.word(), stalls=False)
    if rig.part.detection:
        await expect_faults(port, rig.word())
    flickering.cancel()
    rig.expect("detection mode", rig.detecting, False)

    port.host.brightness.value = level = rig.random.choice((1, 254, rig.random.randrange(1, 255)))
    await port.until_idle()
    oe_n, start = record(rig, "oe_n"), now_ps()
    was_low = rig.dut.oe_n.value == 0
    await port.pause(255 * tick_ps)
    end = start + 255 * tick_ps
    levels = [(start, "0" if was_low else "1"), *(c for c in oe_n if c[0] < end), (end, "")]
    low_ps = sum(until - since for (since, oe), (until, _) in pairwise(levels) if oe == "0")
    rig.expect("the ticks with OE low, of 255,", round(low_ps / tick_ps, 2), level)
    await rig.expect_no_false_alarm()
    rig.expect_findings()


@bench(has_special_mode)
async def controller_dimming_loses_no_frame(rig: Rig) -> None:
    """Pulses of one tick land all over the frames, and none may make the chips ignore LE."""
    port = await ControllerPort.start(rig, brightness=0)
    await port.until_idle()

    async def pulse() -> None:
        while True:
            port.host.brightness.value = 255
            await port.host.led_oe_n.falling_edge
            port.host.brightness.value = 0
            await port.host.led_oe_n.rising_edge

    pulsing = cocotb.start_soon(pulse())
    for _ in range(12 * rig.setting.effort):
        await port.send(rig.word())
    pulsing.cancel()
    await port.until_idle()
    await rig.expect_no_false_alarm()
    rig.expect_findings()


@bench(has_detection)
async def controller_reset_in_detection(rig: Rig) -> None:
    """Resets spread over a detection run. With enough effort there is one at every cycle."""
    port = await ControllerPort.start(rig)
    await show(port, rig.ones)
    start = now_ps()
    port.host.fault_ready.value = 1
    await port.request_detection()
    await port.until_idle()
    port.host.fault_ready.value = 0
    cycles = (now_ps() - start) // port.cycle_ps

    stride, met_detection = max(1, cycles // (4 * rig.setting.effort)), False
    for wait in range(rig.random.randrange(stride), cycles, stride):
        port.host.fault_ready.value = 1
        await port.request_detection()
        await port.pause(wait * port.cycle_ps)
        port.host.fault_ready.value = 0
        met_detection |= rig.detecting
        await port.reset()
        await port.pause(rig.gap)
        rig.expect_lit(0)
        dark_from = len(rig.scoreboard.output_changes)
        await port.until_idle()
        if rig.part.special_mode:  # whose exit key must come first, and flashes the test pattern
            rig.expect_lit(0)
            rig.expect("the gain", int(rig.instance.configuration.value), rig.ones)
        else:
            expect_dark_since(rig, dark_from)
        rig.expect("detection mode", rig.detecting, False)
        rig.expect("errors that the reset did not cause", set(rig.take_errors()) - CUT_SHORT, set())

        await show(port, frame := rig.word())
        await expect_faults(port, rig.word())
        rig.expect_lit(frame)
        rig.expect_findings()
    rig.expect("having met the chips in detection mode", met_detection, True)
    # A reset can drop the entry key's LE before its edge, or just after it.
    await rig.expect_no_false_alarm(but=("le-ignored", "le-race"))
