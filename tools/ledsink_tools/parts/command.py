"""`ledsink parts`"""

from argparse import Namespace
from collections.abc import Sequence

import msgspec

from ledsink.parts.files import builtin_parts, load_part
from ledsink.parts.part import Part, Span, SwitchingRow
from ledsink.parts.timing import timing_of
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import delay_meaning, figure, limit_meaning, summary


def run(args: Namespace) -> int:
    if args.part is None:
        _summaries("Parts", builtin_parts(), "`ledsink parts ID` shows a part's tables.").print()
        return 0
    part = load_part(args.part)
    for table in (
        _summaries(part.name, [part]),
        _limits(part),
        _switching(part),
        _electrical(part),
    ):
        if table.rows:
            table.print()
    return 0


def _summaries(title: str, parts: Sequence[Part], *notes: str) -> Table:
    summaries = [summary(part) for part in parts]
    return Table(title, list(summaries[0]), [list(row.values()) for row in summaries], notes)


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


def _electrical(part: Part) -> Table:
    """Under the part file's own names, which carry their units."""
    rows = []
    for name, value in msgspec.to_builtins(part.electrical).items():
        for table in value if isinstance(value, tuple | list) else filter(None, [value]):
            source = table.pop("source")
            rows.append([name, _fields(table, "\n"), source])
    return Table("Electrical data", ("table", "figures", "source"), rows)


def _fields(value: object, between: str = ", ") -> str:
    if isinstance(value, dict):
        given = {k: v for k, v in value.items() if v is not None and v is not False and v != ()}
        return between.join(f"{name} {_fields(field)}" for name, field in given.items())
    if isinstance(value, tuple | list):
        if isinstance(value[0], str | float):
            return " ".join(map(_fields, value))
        return "".join(f"\n  {_fields(item)}" for item in value)
    return f"{value:g}" if isinstance(value, float) else str(value)
