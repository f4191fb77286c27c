"""A part's conformance table: each datasheet figure beside what this run measured."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ledsink.parts.part import CORNERS, Part, Slope
from ledsink.parts.timing import Timing, timing_of
from ledsink_benches.analog import SWITCHES, reading_of
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import delay_meaning, figure, limit_meaning
from ledsink_tools.sim.outcome import Outcome


def conformance_table(part: Part, outcomes: Sequence[Outcome]) -> Table:
    ordered = sorted(outcomes, key=lambda o: (o.job.setting.vdd, CORNERS.index(_timing(o).corner)))
    by_supply: dict[float, list[Outcome]] = {}
    for outcome in ordered:
        by_supply.setdefault(outcome.job.setting.vdd, []).append(outcome)
    columns = list(by_supply.values())

    rows = []
    first = ordered[0].job.setting  # a panel's timing adds a limit that is in no datasheet
    for rule, limit in timing_of(part, first.vdd, first.corner).limits.items():
        cells = _compare(columns, [rule])
        rows.append([limit.symbol, limit_meaning(part, rule), *cells])
    if part.detection:
        cells = _compare(columns, ["detect-clocks"], scale=1)
        rows.append(["detection clocks", "CLK edges in a window", *cells])
    for row in part.delays:
        cells = _compare(columns, row.paths)
        rows.append([row.symbol, delay_meaning(row), *cells])
    for key, symbol, meaning, _ in _analog_rows(part):
        rows.append([symbol, meaning, *_compare(columns, [key], scale=1)])
    rows += [_slope_row(slope, columns) for slope in part.slopes]

    headings = ["symbol", "meaning"]
    for vdd in by_supply:
        headings += [f"{vdd:g} V\ndatasheet", f"{vdd:g} V\nmeasured"]
    title = f"{part.id}: {part.datasheet}"
    return Table(title, [*headings, "verdict"], rows, _notes(part, ordered))


def _analog_rows(part: Part) -> Iterator[tuple[str, str, str, float | str]]:
    """Measurement key, symbol, meaning and the datasheet's value."""
    electrical = part.electrical
    if part.detection and (limits := electrical.detection):
        for switch, fault in SWITCHES.items():
            yield (
                switch,
                switch,
                f"reading: {fault.replace('-', ' ').replace('led', 'LED')}",
                reading_of(part, fault),
            )
        yield "open-max", "IODEC/IO", "faulty up to this share", limits.open_max_of_current
        if limits.good_max_v and limits.short_min_v:
            yield "good-max", "VO", "good up to, V", limits.good_max_v
            yield "short-min", "VO", "faulty from, V", limits.short_min_v
            yield "band", "VO", "reading between the two", "undefined"
    if lockout := electrical.undervoltage:
        symbol = "(assumed)" if lockout.source.startswith("assumed") else "UVLO"
        yield "undervoltage-trip", symbol, "undervoltage trips, V", lockout.trip_v
        yield "undervoltage-release", symbol, "undervoltage releases, V", lockout.release_v
    if thermal := electrical.thermal:
        yield "thermal-trip", "TSD", "thermal shutdown trips, C", thermal.trip_c
        if thermal.release_c != thermal.trip_c:
            yield "thermal-release", "TSD", "thermal shutdown releases, C", thermal.release_c


def _timing(outcome: Outcome) -> Timing:
    return outcome.job.setting.timing


def _stated(outcome: Outcome) -> dict[str, float | str]:
    """The datasheet's figures, by the keys of their measurements."""
    timing, part = _timing(outcome), outcome.job.setting.part
    return {
        **{rule: limit.ps for rule, limit in timing.limits.items()},
        **{str(path): ps for path, ps in timing.delays.items()},
        **{key: value for key, _, _, value in _analog_rows(part)},
        "detect-clocks": part.detection.min_edges if part.detection else 0,
    }


def _compare(columns: list[list[Outcome]], keys: Sequence[str], scale: int = 1000) -> list[str]:
    """A datasheet cell and a measured cell for each supply, then the verdict."""
    cells, wrong, missing = [], False, False
    for outcomes in columns:
        expected = {_stated(outcome)[keys[0]]: None for outcome in outcomes}
        measured: dict[float | str, None] = {}
        for corner in dict.fromkeys(_timing(outcome).corner for outcome in outcomes):
            for key in keys:
                found = [o for o in outcomes if _timing(o).corner == corner and key in o.measured]
                missing |= not found
                wrong |= any(o.measured[key] != _stated(o)[key] for o in found)
                measured.update({o.measured[key]: None for o in found})
        for side in (expected, measured):
            cells.append(
                "/".join(v if isinstance(v, str) else figure(v / scale) for v in side) or "-"
            )
    return [*cells, "FAIL" if wrong else "not measured" if missing else "pass"]


def _slope_row(slope: Slope, columns: list[list[Outcome]]) -> list[str]:
    cells = []
    for outcomes in columns:
        timings = [_timing(outcome) for outcome in outcomes]
        figures = {figure(slope.span(t.vdd_mv).at(t.corner)[1]): None for t in timings}
        cells += ["/".join(figures), "-"]
    return [slope.symbol, slope.meaning, *cells, "not simulated"]


def _notes(part: Part, outcomes: Sequence[Outcome]) -> list[str]:
    timings = [_timing(outcome) for outcome in outcomes]
    corners = [corner for corner in CORNERS if any(t.corner == corner for t in timings)]
    notes = [f"Times in ns. Limits are minimums; delays are {'/'.join(corners)}."]

    substitutes: dict[tuple[str, str], dict[str, None]] = {}
    for timing in timings:
        for row in part.delays:
            served, _ = row.span(timing.vdd_mv).at(timing.corner)
            if served != timing.corner:
                substitutes.setdefault((timing.corner, served), {})[row.symbol] = None
    for (asked, used), symbols in substitutes.items():
        notes.append(f"No {asked} is published for {', '.join(symbols)}: {used} was used.")
    if not any(row.typ_ns for delay in part.delays for row in (delay.at_5v, delay.at_3v3) if row):
        notes.append("Only max delays are published: they serve for every corner.")
    if only_5v := [row.symbol for row in part.delays if row.at_3v3 is None]:
        notes.append(
            f"Only 5 V figures are published for {', '.join(only_5v)}: they serve for all."
        )
    caveats = (c for t in timings for c in t.caveats if not c.startswith("only 5 V"))
    notes += [f"{caveat[0].upper()}{caveat[1:]}." for caveat in dict.fromkeys(caveats)]
    if part.not_modelled:
        notes.append(f"Not modelled: {'; '.join(part.not_modelled)}.")

    results = [
        result for outcome in outcomes for result in outcome.results if result.status != "skipped"
    ]
    topics = [result.bench.topic.replace("_", " ") for result in results]
    passed = Counter(t for t, r in zip(topics, results, strict=True) if r.status == "passed")
    counts = (f"{topic} {passed[topic]}/{ran}" for topic, ran in Counter(topics).items())
    return [*notes, f"Benches passed: {', '.join(counts)}."]
