"""The result of a check as tables. The terminal and the page show the same ones."""

from ledsink.events import Configuration
from ledsink.parts.gain import gains_of
from ledsink.quantities import counted, hertz, moment
from ledsink.report.summary import reason_lines
from ledsink.report.tally import Record
from ledsink.rules.findings import Finding
from ledsink.rules.table import ALL_RULES, VOLTS_RULES
from ledsink.text import first_few, printable
from ledsink_tools.check.output.notes import HINT, notes_on
from ledsink_tools.check.output.proof import proof_clauses, proof_table
from ledsink_tools.check.output.undecided import undecided_notes, what_was_seen
from ledsink_tools.check.readout import DetectionRun
from ledsink_tools.check.result import FRAMES_SHOWN, Result
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import figure
from ledsink_tools.recordings.capture import Tap

ROWS_SHOWN = FRAMES_SHOWN
FAULTS_SHOWN = 16


def print_result(result: Result) -> None:
    for name, text in facts(result).items():
        print(f"{name + ':':11}{printable(text)}")
    print()
    for table in (rules_table(result), *event_tables(result)):
        table.print()
    for note in notes_on(result):
        print(note if note.startswith(HINT) else f"note: {note}")
    print(*summary_lines(result), sep="\n")
    if result.proof:
        print()
        proof_table(result.proof).print()
    print(f"verdict: {verdict_line(result)}")


def summary_lines(result: Result) -> list[str]:
    """The summary that ends the report. It leaves the margins to the table of rules."""
    summary = result.summary
    headline = summary.headline() if result.shows_light else summary.headline().split(",")[0]
    lines = [f"summary: {headline}", *map(printable, reason_lines(result.not_judged))]
    if summary.panel and result.shows_light:
        lines += [f"panel: {line}" for line in summary.panel.lines()]
    return lines


def status_of(record: Record) -> str:
    if record.broken:
        return "FAIL" if record.severity == "error" else "warning"
    return "undecided" if record.undecided else "pass"


def verdict_line(result: Result) -> str:
    tally = result.report.tally
    groups = {
        "errors": tally.broken("error"),
        "undecided": tally.undecided(),
        "warnings": tally.broken("warning"),
    }
    parts = [f"{name}: {', '.join(rules)}" for name, rules in groups.items() if rules]
    if groups["undecided"] and not (groups["errors"] or groups["warnings"]):
        parts.insert(0, what_was_seen(result.report))
    elif groups["undecided"] and not groups["errors"]:
        parts.insert(0, "no sure error was seen")
    parts += proof_clauses(result.proof) if result.proof else []
    return result.verdict.upper() + (f" ({'; '.join(parts)})" if parts else "")


def facts(result: Result) -> dict[str, str]:
    capture, traffic, timing = result.capture, result.traffic, result.options.timing
    period = capture.period_ps
    sampling = f"sampled at {hertz(1e12 / period)}" if period else "exact times"
    groups = result.wiring.by_flag()
    scopes = {tap.signal.scope for taps in groups.values() for tap in taps}
    scope = scopes.pop() if len(scopes) == 1 else ""
    pins = ", ".join(
        f"{label} = {' '.join(_without_scope(tap, scope) for tap in taps)}"
        for label, taps in groups.items()
    )
    chain = f"{result.options.chips} x {timing.part.id}"
    if result.report.lanes > 1:
        chain = f"{result.report.lanes} lanes of {chain}"
    return {
        capture.heading: f"{capture.shown_path} ({capture.format}, {sampling})",
        "held to": f"{chain} at {timing.vdd_mv / 1000:g} V",
        "pins": f"{pins} in {scope}" if scope else pins,
        "span": f"{moment(traffic.start_ps)} to {moment(traffic.end_ps)}, with "
        f"{counted(traffic.edges, 'CLK edge')} and {counted(result.summary.frames, 'frame')}",
    }


def rules_table(result: Result) -> Table:
    headings = ("rule", "limit", "worst", "margin", "verdict", "count", "first at")
    records = result.report.records
    notes = undecided_notes(result)
    doubt_ps = result.report.sampling.doubt_ps
    within = "within " if result.capture.waves else ""
    title = (
        f"Rules (each interval is {within}+/- {doubt_ps / 1000:.4g} ns)" if doubt_ps else "Rules"
    )
    return Table(title, headings, [_rule_row(record) for record in records], notes)


def event_tables(result: Result) -> list[Table]:
    traffic, runs = result.traffic, result.detections
    frames = [[moment(f.time_ps), " ".join(result.words(f))] for f in traffic.frames[:ROWS_SHOWN]]
    modes = [
        [moment(change.time_ps), "detection" if change.detecting else "normal"]
        for change in traffic.mode_changes[:ROWS_SHOWN]
    ]
    results = [[moment(run.readout.time_ps), _run_text(run, result)] for run in runs[:ROWS_SHOWN]]
    gains = [_gain_row(each, result) for each in traffic.configurations[:ROWS_SHOWN]]
    tables = [
        _first_rows("Frames", ("LE falls at", "word"), frames, result.summary.frames),
        _first_rows("Mode changes", ("at", "to"), modes, len(traffic.mode_changes)),
        _first_rows(
            "Configurations",
            ("LE falls at", "word", "gain, nearest chip first"),
            gains,
            len(traffic.configurations),
        ),
        _first_rows("Detection runs", ("window ends at", "result"), results, len(runs)),
    ]
    return [table for table in tables if table.rows]


def _without_scope(tap: Tap, scope: str) -> str:
    return str(tap).replace(f"{scope}.", "", 1) if scope else str(tap)


def _rule_row(record: Record) -> list[str]:
    counts = []
    if record.broken:
        counts.append(str(record.broken))
    if record.undecided:
        counts.append(f"{record.undecided} undecided")
    times = [moment(time_ps) for time_ps in record.first_times_ps[:3]]
    figures = _figures(record.worst or _gravest(record))
    return [record.rule, *figures, status_of(record), ", ".join(counts), ", ".join(times)]


def _gravest(record: Record) -> Finding | None:
    return record.gravest if record.broken or record.rule in VOLTS_RULES else None


def _figures(finding: Finding | None) -> list[str]:
    """Limit, worst value and margin."""
    if finding is None or not (unit := ALL_RULES[finding.rule].unit):
        return ["-", "-", "-"]
    if unit != "ps":
        return [f"{finding.limit} {unit}", f"{finding.measured} {unit}", "-"]
    limit, worst = finding.limit / 1000, finding.measured / 1000
    sign = "+" if worst >= limit else ""
    margin = f"{sign}{figure(worst - limit)} ns"
    return [f"{figure(limit)} ns ({finding.symbol})", f"{figure(worst)} ns", margin]


def _gain_row(configuration: Configuration, result: Result) -> list[str]:
    report = result.report
    gains = gains_of(configuration.word, report.timing.part.channels, report.chips * report.lanes)
    texts = ("unknown" if gain is None else f"{gain:.3f}" for gain in gains)
    return [moment(configuration.time_ps), " ".join(result.words(configuration)), " ".join(texts)]


def _run_text(run: DetectionRun, result: Result) -> str:
    width, each = result.report.width, result.report.timing.part.channels
    if run.result is None:
        return "SDO is not recorded"
    channels = run.channels(width)
    faulty = [f"chip {c // each} OUT{c % each}" for c in channels.pop("faulty") or []]
    named = first_few(faulty, FAULTS_SHOWN) or "none"
    parts = [run.result.hex(width), f"faulty: {named}"]
    parts += [f"{len(found)} {name.replace('_', ' ')}" for name, found in channels.items() if found]
    if not run.valid:
        parts.append("not to be trusted: the window may break a rule")
    return "; ".join(parts)


def _first_rows(title: str, headings: tuple[str, ...], rows: list[list[str]], total: int) -> Table:
    notes = [f"... and {total - len(rows):,} more; --json lists all"] if total > len(rows) else []
    return Table(title, headings, rows, notes)
