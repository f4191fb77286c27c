"""How tables describe a part's rows."""

import re

from ledsink.parts.part import Delay, Part
from ledsink.rules.table import RULES

_CAUSES = {"clk": "CLK", "le": "LE", "oe": "OE"}
_SHORTER = {
    "key-oe-setup": "OE setup in a key",
    "key-oe-hold": "OE hold in a key",
    "key-le-setup": "LE setup in a key",
    "key-le-hold": "LE hold in a key",
    "detect-time": "OE low to a window's end",
}


def figure(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def rule_id(limit_name: str) -> str:
    """A key's limits on OE and on LE share their rules."""
    return re.sub("^key-..-", "key-", limit_name)


def limit_meaning(part: Part, rule: str) -> str:
    if rule == "oe-width":
        return f"OE {part.features.oe_pulse.replace('both', 'low or high')} pulse"
    clocks = {"clk-period": part.limits.clock, "cascade-period": part.limits.cascade_clock}
    clock = clocks.get(rule)
    meaning = _SHORTER.get(rule) or RULES[rule].meaning.removeprefix("time from ")
    return f"{meaning} ({clock.max_mhz:g} MHz)" if clock and not clock.from_supply else meaning


def delay_meaning(row: Delay) -> str:
    effects: dict[str, list[str]] = {}
    for path in row.paths:
        cause, effect = path.split("-")
        route = "CLK to SDO" if cause == "sdo" else f"{_CAUSES[cause]} to LED"
        effects.setdefault(route, []).append(effect)
    return ", ".join(
        route if len(names) > 1 else f"{route} {names[0]}" for route, names in effects.items()
    )


def summary(part: Part) -> dict[str, str]:
    features = part.features
    pulls = {"OE": features.oe_pull, "LE": features.le_pull}
    return {
        "id": part.id,
        "datasheet": part.datasheet,
        "supply": f"{part.supply.min_v:g} to {part.supply.max_v:g} V",
        "channels": str(part.channels),
        "clock": f"{part.limits.clock.max_mhz:g} MHz" if part.limits.clock else "not known",
        "detection": _detection(part),
        "power-up": features.power_up + (", shut down" if features.auto_shutdown else ""),
        "pulls": ", ".join(f"{pin} {to}" for pin, to in pulls.items() if to != "none") or "none",
    }


def _detection(part: Part) -> str:
    if part.detection is None:
        return "no"
    kind = "Special Mode" if part.special_mode else "yes"
    return f"{kind}, opens only" if part.electrical.detects_only_opens else kind
