"""How tables describe a part's rows."""

from ledsink.parts.part import Delay, Part
from ledsink.rules.findings import RULES

_CAUSES = {"clk": "CLK", "le": "LE", "oe": "OE"}
_SHORTER = {
    "le-setup": "CLK rising to LE rising",
    "le-hold": "LE falling to CLK rising",
    "detect-time": "OE low to a window's end",
}


def figure(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def limit_meaning(part: Part, rule: str) -> str:
    if rule == "oe-width":
        return f"OE {part.features.oe_pulse} pulse"
    clocks = {"clk-period": part.limits.clock, "cascade-period": part.limits.cascade_clock}
    meaning = _SHORTER.get(rule, RULES[rule].meaning)
    return f"{meaning} ({clock.max_mhz:g} MHz)" if (clock := clocks.get(rule)) else meaning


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
        "clock": f"{part.limits.clock.max_mhz:g} MHz",
        "detection": "yes" if part.detection else "no",
        "power-up": features.power_up + (", shut down" if features.auto_shutdown else ""),
        "pulls": ", ".join(f"{pin} {to}" for pin, to in pulls.items() if to != "none") or "none",
    }
