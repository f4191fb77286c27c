"""Every input limit: found by bisection at the pins, then tried at the limit and 1 ps inside."""

from collections.abc import Callable
from typing import Any

from cocotbext.ledsink.sequencer import ENTRY_KEY, EXIT_KEY
from ledsink_benches.registry import bench, has_detection, has_limits, is_chain
from ledsink_benches.rig import Rig, least_passing

# Queues traffic in which one interval lasts this many picoseconds, and all others are generous.
Probe = Callable[[int], None]


async def measure(
    rig: Rig, rule: str, probe: Probe, shortest: int = 2, is_slow: bool = False
) -> None:
    async def errors_at(interval: int) -> list[str]:
        probe(interval)
        await rig.run()
        return rig.take_errors()

    async def passes(interval: int) -> bool:
        return rule not in await errors_at(interval)

    limit = rig.timing.limits[rule].ps
    await rig.show(0)
    rig.host.set_oe(1)
    await rig.run()

    measured = await least_passing(passes, shortest, 2 * limit + 1000, limit if is_slow else None)
    rig.record(rule, measured)
    rig.expect(f"the shortest interval that passes {rule}, in ps,", measured, limit)

    # The two period limits measure the same interval, so one can lie inside the other.
    rules = [rule]
    if rule.endswith("period") and rig.setting.chips > 1:
        rules = ["cascade-period", "clk-period"]
    for interval in range(max(limit - 1, shortest), limit + 1):
        expected = [name for name in rules if interval < rig.timing.least_ps(name)]
        low_ps = interval - rig.timing.least_ps("clk-high")
        if rule.endswith("period") and max(low_ps, 1) < rig.timing.least_ps("clk-low"):
            expected = sorted([*expected, "clk-low"])
        rig.expect(f"the errors at {interval} ps", await errors_at(interval), expected)


def pair(rig: Rig, first: dict[str, Any], second: dict[str, Any], **before: int) -> Probe:
    """Two changes with the interval between them."""

    def probe(interval: int) -> None:
        host = rig.host
        host.put(**before)
        host.wait(rig.gap)
        host.put(**first)
        host.wait(interval)
        host.put(**second)
        host.wait(rig.gap)
        host.put(clk=0, sdi=0, le=0, oe_n=1)

    return probe


def pulse(rig: Rig, pin: str, level: int) -> Probe:
    return pair(rig, {pin: level}, {pin: 1 - level}, **{pin: 1 - level})


def period(rig: Rig) -> Probe:
    def probe(interval: int) -> None:
        high = min(rig.timing.least_ps("clk-high") or 1, interval - 1)
        for high_ps, low_ps in ((high, interval - high), (rig.gap, 0)):
            rig.host.put(clk=1)
            rig.host.wait(high_ps)
            rig.host.put(clk=0)
            rig.host.wait(low_ps)

    return probe


def probes(rig: Rig) -> dict[str, Probe]:
    """By rule. Typed from the timing diagrams, apart from the table of rules."""
    return {
        "sdi-setup": pair(rig, {"sdi": 1}, {"clk": 1}),
        "sdi-hold": pair(rig, {"clk": 1}, {"sdi": 1}),
        "clk-high": pair(rig, {"clk": 1}, {"clk": 0}),
        "clk-low": pulse(rig, "clk", 0),
        "clk-period": period(rig),
        "le-width": pair(rig, {"le": 1}, {"le": 0}),
        "le-setup": pair(rig, {"clk": 1}, {"le": 1}),
        "le-fall": pair(rig, {"clk": 1}, {"le": 0}, le=1),
        "le-hold": pair(rig, {"le": 0}, {"clk": 1}, le=1),
        "oe-width": pulse(rig, "oe_n", int(rig.part.features.oe_pulse == "high")),
    }


def limit_bench(rule: str, shortest: int = 2) -> Any:
    async def body(rig: Rig) -> None:
        await measure(rig, rule, probes(rig)[rule], shortest)

    body.__name__ = f"limit_{rule.replace('-', '_')}"
    return bench(has_limits(rule))(body)


limit_sdi_setup = limit_bench("sdi-setup")
limit_sdi_hold = limit_bench("sdi-hold", shortest=0)
limit_clk_high = limit_bench("clk-high")
limit_clk_low = limit_bench("clk-low")
limit_clk_period = limit_bench("clk-period")
limit_le_width = limit_bench("le-width")
limit_le_setup = limit_bench("le-setup")
limit_le_fall = limit_bench("le-fall", shortest=0)
limit_le_hold = limit_bench("le-hold")
limit_oe_width = limit_bench("oe-width")


@bench(has_limits("oe-width"), lambda setting: setting.part.features.oe_pulse == "both")
async def limit_oe_width_high_too(rig: Rig) -> None:
    await measure(rig, "oe-width", pulse(rig, "oe_n", 1))


@bench(is_chain, on_chain=True)
async def limit_cascade_period(rig: Rig) -> None:
    await measure(rig, "cascade-period", period(rig))


@bench(has_detection)
async def limit_detect_time(rig: Rig) -> None:
    detection = rig.part.detection
    assert detection

    def probe(interval: int) -> None:
        rig.host.key(ENTRY_KEY)
        rig.host.wait(rig.gap)
        rig.host.window(detection.min_edges, interval)
        rig.host.key(EXIT_KEY)

    await measure(rig, "detect-time", probe, is_slow=True)
