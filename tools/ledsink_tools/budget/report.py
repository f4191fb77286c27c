"""Budgets as text: one part alone, or several side by side."""

from collections.abc import Sequence

from ledsink.analog.budget import Budget, Design
from ledsink.parts.part import Part
from ledsink.rules.table import RULES
from ledsink_tools.budget.replacing import timing_near
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import figure, summary

_OTHERS_IN_A_TABLE = 3


def print_budgets(budgets: Sequence[tuple[Part, Budget]], design: Design) -> None:
    first, *others = budgets
    for start in range(0, max(1, len(others)), _OTHERS_IN_A_TABLE):
        _print_table([first, *others[start : start + _OTHERS_IN_A_TABLE]], design)


def print_breaks(budgets: Sequence[tuple[Part, Budget]], breaks: Sequence[list[str]]) -> None:
    first, *others = _names(budgets)
    for other, texts in zip(others, breaks, strict=True):
        print(f"With {other} in place of {first}:")
        for text in texts or ["nothing in the part files is stricter"]:
            print(f"- {text}")
        print()


def _names(budgets: Sequence[tuple[Part, Budget]]) -> list[str]:
    """The columns' headings. A part that appears twice is told apart by its packages."""
    ids = [budget.part for _, budget in budgets]
    return [
        f"{budget.part} {budget.package}"
        if budget.package and ids.count(budget.part) > 1
        else budget.part
        for _, budget in budgets
    ]


def _print_table(budgets: Sequence[tuple[Part, Budget]], design: Design) -> None:
    comparing, names = len(budgets) > 1, _names(budgets)
    columns = [
        {**_figures(budget, design), **(_differences(part, design) if comparing else {})}
        for part, budget in budgets
    ]
    rows = [
        [label, *(column.get(label) or "-" for column in columns)]
        for label in dict.fromkeys(label for column in columns for label in column)
        if any(column.get(label) for column in columns)
    ]
    notes = [
        f"{kind}: {name}: {text}" if comparing else f"{kind}: {text}"
        for name, (_, budget) in zip(names, budgets, strict=True)
        for kind, texts in (("EXCEEDED", budget.exceeded), ("warning", budget.warnings))
        for text in texts
    ]
    if budgets[0][1].dissipation_w is None and budgets[0][0].electrical.current:
        notes.append("--rext or --current, with --vled and --vf, adds current, detection and heat.")
    title = f"{design.chips} {'chips' if design.chips > 1 else 'chip'} at {design.vdd:g} V"
    Table(title, ["", *names], rows, notes).print()


def _amount(value: float | None, unit: str) -> str:
    return "" if value is None else f"{value:.{6 if unit == 'ohm' or value >= 1e4 else 4}g} {unit}"


def _between(least: float | None, most: float | None, unit: str) -> str:
    if least is None:
        return ""
    return f"{least:.3g} {unit} or more" if most is None else f"{least:.3g} to {most:.3g} {unit}"


def _figures(budget: Budget, design: Design) -> dict[str, str]:
    clock = _amount(design.clock_hz / 1e6, "MHz") if design.clock_hz else "that clock"
    match, low_max_v = budget.channel_match_pct, budget.logic_low_max_v
    heat = f"at {design.ambient_c:g} C ambient"
    return {
        "package": budget.package or "",
        "fastest safe clock": _amount(budget.max_clock_hz / 1e6, "MHz"),
        "  set by": budget.max_clock_set_by,
        f"frames a second at {clock}": f"{budget.frame_rate_hz:,.0f}",
        "hold slack in a chain": _amount(budget.cascade_hold_slack_ns, "ns"),
        "logic high needed": _between(budget.logic_high_min_v, None, "V"),
        "logic low needed": _between(0, low_max_v, "V") if low_max_v else "",
        "nearest E96 R-EXT" if design.wanted_ma else "R-EXT": _amount(budget.rext_ohm, "ohm"),
        "set current": _amount(budget.set_current_ma, "mA"),
        "  with the chip's tolerance": _between(
            budget.set_current_min_ma, budget.set_current_max_ma, "mA"
        ),
        "  between channels": f"+/-{match:.2g} %" if match else "",
        "  between chips": f"+/-{budget.chip_match_pct:g} %" if budget.chip_match_pct else "",
        "dropout": _amount(budget.dropout_v, "V"),
        "usable LED supply": _between(budget.vled_min_v, budget.vled_max_v, "V"),
        "pin voltage": _amount(budget.pin_voltage_v, "V"),
        "LED current": _amount(budget.current_ma, "mA") if budget.pin_voltage_v is not None else "",
        "all of the chain's LEDs": _amount(budget.chain_current_ma, "mA"),
        "a healthy LED reads": budget.healthy_reads or "",
        f"dissipation a chip at {design.duty:.0%} duty": _amount(budget.dissipation_w, "W"),
        f"junction {heat}": "\n".join(
            f"{celsius:.1f} C {name}" for name, celsius in budget.junction_c_by_package.items()
        ),
        "  stated for": _boards(budget.board_by_package),
    }


def _boards(by_package: dict[str, str]) -> str:
    """The test board of the thermal figures: once if all share it, or else for each package."""
    if len(boards := set(by_package.values())) == 1:
        return boards.pop()
    return "\n".join(f"{name}: {board}" for name, board in by_package.items())


def _differences(part: Part, design: Design) -> dict[str, str]:
    """What else a replacement part may change."""
    limits = timing_near(part, design.vdd).limits
    operating = part.electrical.operating
    return {
        **{name: summary(part)[name] for name in ("channels", "detection", "power-up", "pulls")},
        "highest LED supply": _amount(operating.output_max_v if operating else None, "V"),
        **{
            f"minimum {rule}": f"{figure(limits[rule].ps / 1000)} ns" if rule in limits else ""
            for rule in RULES
            if not rule.endswith("period")
        },
    }
