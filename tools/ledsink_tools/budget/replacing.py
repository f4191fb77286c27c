"""What can break when one part takes another's place."""

from collections.abc import Iterator

from ledsink.analog.budget import Budget
from ledsink.analog.output_stage import OutputStage, most_current_ma
from ledsink.parts.part import Part
from ledsink.parts.timing import Timing, timing_of
from ledsink_tools.budget.packages import package_breaks
from ledsink_tools.parts.meanings import figure, limit_meaning, rule_id

_PULLS = {"up": "reads high", "down": "reads low", "none": "is unknown"}


def timing_near(part: Part, vdd: float) -> Timing:
    return timing_of(part, part.supply.nearest(vdd))


def what_breaks(old: Part, old_budget: Budget, new: Part, new_budget: Budget) -> list[str]:
    """What would break with `new` on a board and a controller that were made for `old`."""
    return [
        *_board(old, old_budget, new, new_budget),
        *_timing(timing_near(old, old_budget.vdd_v), timing_near(new, old_budget.vdd_v)),
        *_behaviour(old, new),
        *_detection(old, new),
    ]


def _board(old: Part, was: Budget, new: Part, now: Budget) -> Iterator[str]:
    if new.channels != old.channels:
        yield f"it has {new.channels} channels, not {old.channels}: frames and pins differ"
    else:
        yield from package_breaks(old, was.package, new, now.package)
    if new.supply.min_v > old.supply.min_v or new.supply.max_v < old.supply.max_v:
        yield f"it needs a supply of {new.supply.min_v:g} to {new.supply.max_v:g} V"
    if was.logic_high_min_v and (now.logic_high_min_v or 0) > was.logic_high_min_v:
        yield f"a logic high must reach {now.logic_high_min_v:g} V, not {was.logic_high_min_v:g}"
    if now.logic_low_max_v and now.logic_low_max_v < (was.logic_low_max_v or 0):
        yield f"a logic low must be under {now.logic_low_max_v:g} V, not {was.logic_low_max_v:g}"
    if was.rext_ohm and was.set_current_ma and new.electrical.current:
        ma = OutputStage(new, was.rext_ohm, was.vdd_v).set_ma
        if abs(ma / was.set_current_ma - 1) > 0.02:
            yield f"the same R-EXT gives {ma:.3g} mA, not {was.set_current_ma:.3g}"
    if (before := old.electrical.operating) and (after := new.electrical.operating):
        if after.output_max_v < before.output_max_v:
            yield f"its outputs take {after.output_max_v:g} V, not {before.output_max_v:g}"
        before_ma, after_ma = (most_current_ma(table, was.vdd_v) for table in (before, after))
        if after_ma and after_ma < (before_ma or 0):
            yield f"it sinks up to {after_ma:g} mA, not {before_ma:g}"


def _timing(old: Timing, new: Timing) -> Iterator[str]:
    for rule, limit in new.limits.items():
        applies = old.part.detection or not rule.startswith(("key-", "detect-"))
        if applies and limit.ps > (before_ps := old.least_ps(rule)):
            before = f"not {figure(before_ps / 1000)}" if rule in old.limits else "a new limit"
            meaning = limit_meaning(new.part, rule)
            yield f"{rule_id(rule)}: {meaning} needs {figure(limit.ps / 1000)} ns, {before}"
    if new.part.features.oe_pulse == "both" != old.part.features.oe_pulse:
        yield "oe-width: the limit holds for both levels of OE"
    old_ps, new_ps = (timing.with_rows().least_ps("row-blanking") for timing in (old, new))
    if new_ps > old_ps:
        yield (
            f"row-blanking: its LEDs take {figure(new_ps / 1000)} ns to go dark, "
            f"not {figure(old_ps / 1000)}"
        )


def _behaviour(old: Part, new: Part) -> Iterator[str]:
    was, now = old.features, new.features
    starts_dark = now.power_up == "zero" or now.auto_shutdown
    if (was.power_up == "zero" or was.auto_shutdown) and not starts_dark:
        yield "its latch is unknown at power-up: keep OE high until the first frame"
    for pin, before, after in (("OE", was.oe_pull, now.oe_pull), ("LE", was.le_pull, now.le_pull)):
        if before not in (after, "none"):
            yield f"a floating {pin} {_PULLS[after]}: fit a pull-{before}"
    if now.second_latch and not was.second_latch:
        yield "it has a second latch, so a frame shows only from OE's next fall: OE cannot stay low"
    if was.second_latch and not now.second_latch:
        yield "it has no second latch, so a frame that is latched while OE is low shows at once"
    if new.special_mode and not old.special_mode:
        yield "a PWM pulse on OE that covers one edge starts a mode switch, which can lose a frame"


def _detection(old: Part, new: Part) -> Iterator[str]:
    if old.special_mode and not new.special_mode:
        yield "it has no gain: a gain code would be shown on the LEDs"
    if old.detection is None:
        return
    if new.detection is None:
        yield "it has no detection: a routine reads back what it sent"
        return
    if new.special_mode and not old.special_mode:
        yield (
            "an ST detection routine writes its all-ones into the gain, and lights nothing: "
            "latch the test pattern before the entry key"
        )
    if old.special_mode and not new.special_mode:
        yield "the entry key's LE pulse changes the picture: latch the test pattern after the key"
    if old.detection.holding_edge != new.detection.holding_edge:
        has = "a" if new.detection.holding_edge else "no"
        yield f"it has {has} holding edge, so the result is read one bit off"
    if new.electrical.detects_only_opens and not old.electrical.detects_only_opens:
        yield "it detects only opens: a shorted LED reads good"
