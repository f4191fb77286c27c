"""`ledsink parts`"""

from argparse import Namespace

from ledsink.part import Part, Span, SwitchingRow
from ledsink.part_file import builtin_parts, load_part
from ledsink.timing import timing_of
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import delay_meaning, figure, limit_meaning

_SUMMARY = ("id", "datasheet", "supply", "clock", "detection", "power-up", "pulls")


def run(args: Namespace) -> int:
    if args.part is None:
        notes = ["`ledsink parts ID` shows a part's tables."]
        Table("Parts", _SUMMARY, [_summary(part) for part in builtin_parts()], notes).print()
        return 0
    part = load_part(args.part)
    for table in (Table(part.name, _SUMMARY, [_summary(part)]), _limits(part), _switching(part)):
        table.print()
    return 0


def _summary(part: Part) -> list[str]:
    features = part.features
    pulls = {"OE": features.oe_pull, "LE": features.le_pull}
    return [
        part.id,
        part.datasheet,
        f"{part.supply.min_v:g} to {part.supply.max_v:g} V",
        f"{part.limits.clock.max_mhz:g} MHz",
        "yes" if part.detection else "no",
        features.power_up + ", shut down" * features.auto_shutdown,
        ", ".join(f"{pin} {pull}" for pin, pull in pulls.items() if pull != "none") or "none",
    ]


def _limits(part: Part) -> Table:
    low, high = (timing_of(part, vdd).limits for vdd in (part.supply.min_v, part.supply.max_v))
    rows = []
    for rule, limit in high.items():
        value = figure(limit.ps / 1000)
        if low[rule].ps != limit.ps:
            value += f"; under 4.5 V, {figure(low[rule].ps / 1000)}"
        rows.append([limit.symbol, limit_meaning(part, rule), value, rule, limit.source])
    return Table("Input limits", ("symbol", "meaning", "minimum, ns", "rule", "source"), rows)


def _switching(part: Part) -> Table:
    def cell(span: Span | None) -> str:
        figures = (span.min_ns, span.typ_ns, span.max_ns) if span else (None,) * 3
        return " / ".join("-" if ns is None else figure(ns) for ns in figures)

    rows: list[tuple[SwitchingRow, str]] = [(row, delay_meaning(row)) for row in part.delays]
    rows += [(row, f"{row.meaning} (not simulated)") for row in part.slopes]
    return Table(
        "Switching, in ns: min / typ / max",
        ("symbol", "meaning", "3.3 V", "5 V", "source"),
        [[row.symbol, text, cell(row.at_3v3), cell(row.at_5v), row.source] for row, text in rows],
    )
