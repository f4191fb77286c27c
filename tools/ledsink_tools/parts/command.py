"""`ledsink parts`"""

from argparse import Namespace
from collections.abc import Sequence
from itertools import pairwise, zip_longest

import msgspec

from ledsink.parts.files import builtin_parts, load_part
from ledsink.parts.part import Part, Span, SwitchingRow
from ledsink.parts.timing import timing_of
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import delay_meaning, figure, limit_meaning, rule_id, summary


def run(args: Namespace) -> int:
    if args.part is None:
        _summaries("Parts", builtin_parts(), "`ledsink parts ID` shows a part's tables.").print()
        return 0
    part = load_part(args.part)
    for table in (
        _summaries(part.name, [part], *_notes(part)),
        _limits(part),
        _switching(part),
        _electrical(part),
        _pinouts(part),
    ):
        if table.rows:
            table.print()
    return 0


def _summaries(title: str, parts: Sequence[Part], *notes: str) -> Table:
    summaries = [summary(part) for part in parts]
    return Table(title, list(summaries[0]), [list(row.values()) for row in summaries], notes)


def _supplies(part: Part) -> list[float]:
    """The lowest supply, and each other one at which some figure may change."""
    limits = part.limits
    rows = [*limits.times().values(), limits.clock, limits.cascade_clock]
    rows += part.special_mode.times().values() if part.special_mode else ()
    steps = {4.5, *(row.from_supply.vdd_v for row in rows if row and row.from_supply)}
    return [
        part.supply.min_v,
        *sorted(v for v in steps if part.supply.min_v < v <= part.supply.max_v),
    ]


def _notes(part: Part) -> list[str]:
    caveats: dict[str, None] = {}
    for vdd in (*_supplies(part), part.supply.max_v):
        for caveat in timing_of(part, vdd).caveats:
            caveats[caveat.replace("at this supply", "at a lower supply")] = None
    notes = [f"note: {caveat}" for caveat in caveats]
    if part.features.second_latch:
        notes.append("note: it has a second latch, so a frame shows only from OE's next fall")
    return notes + [f"not modelled: {text}" for text in part.not_modelled]


def _limits(part: Part) -> Table:
    by_supply = [(vdd, timing_of(part, vdd).limits) for vdd in _supplies(part)][::-1]
    rows = []
    for rule, limit in by_supply[0][1].items():
        value = figure(limit.ps / 1000)
        for (vdd, upper), (_, lower) in pairwise(by_supply):
            if lower[rule].ps != upper[rule].ps:
                value += f"; under {vdd:g} V, {figure(lower[rule].ps / 1000)}"
        rows.append([limit.symbol, limit_meaning(part, rule), value, rule_id(rule), limit.source])
    return Table("Input limits", ("symbol", "meaning", "minimum, ns", "rule", "source"), rows)


def _pinouts(part: Part) -> Table:
    pinouts = part.electrical.pinouts
    by_pin = zip_longest(*(pinout.pins.split() for pinout in pinouts), fillvalue="-")
    rows = [[str(number), *names] for number, names in enumerate(by_pin, 1)]
    return Table("Pins", ["pin", *(", ".join(pinout.packages) for pinout in pinouts)], rows)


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
    """The electrical figures, under the part file's own names, which carry their units."""
    rows = []
    for name, value in msgspec.to_builtins(part.electrical).items():
        if name == "pinouts":
            continue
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
