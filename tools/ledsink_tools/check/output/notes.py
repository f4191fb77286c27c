"""The notes and hints that go with a verdict."""

from collections.abc import Iterator

from ledsink.quantities import moment
from ledsink.report.length_advice import length_advice
from ledsink.rules.table import ALL_RULES, SDO_MISMATCH
from ledsink_tools.check.result import Result
from ledsink_tools.check.sampling.hidden_pulses import ESCAPING_RULES

HINT = "hint: "
_UPSET_BY_A_KEY = ("frame-length", SDO_MISMATCH)


def notes_on(result: Result) -> list[str]:
    hints = [f"{HINT}{hint}" for hint in result.summary.hints]
    if wide := result.wiring.too_wide_rows:
        hints.append(
            f"{HINT}{wide[0].signal.name} has {len(wide)} lines, so they look one-hot, and are not "
            "taken for a row address. If each turns one row on, give --row-code one-hot"
        )
    return [
        *result.capture.notes,
        *result.options.timing.caveats,
        *_advice(result),
        *hints,
        *result.summary.notes,
        *_blind_spots(result),
        *([result.comparison.text()] if result.comparison else []),
    ]


def _advice(result: Result) -> Iterator[str]:
    report, traffic = result.report, result.traffic
    yield from length_advice(report, "--chips ")
    upset = [r.rule for r in report.records if r.broken and r.rule in _UPSET_BY_A_KEY]
    if upset and report.timing.part.detection and "OE" in result.wiring.absent:
        yield (
            f"without OE, a detection key looks like data, and breaks {' and '.join(upset)}: "
            "if the host sends keys, record OE too"
        )
    if traffic.sdi_with_edge and result.capture.period_ps:
        yield _sdi_in_an_edges_sample(result)
    if traffic.sdi_with_edge:
        yield "where SDI moves in the very instant of an edge, setup and hold are both in doubt"
    if traffic.le_with_edge:
        yield (
            f"LE falls in the same sample as an edge {traffic.le_with_edge} times, in an "
            "unknown order: the edge is taken first, so those frames may be one place off"
        )
    if short := report.short_configuration:
        yield f"frame-length: LE's fall at {moment(short.time_ps)} ends {short.detail}"
    if traffic.ends_latching:
        yield "LE is high at the end, so the last frame is what the open latch holds then"
    for record in report.records:
        if record.lanes:
            names = (f"{lane} ({result.wiring.lanes[lane]})" for lane in sorted(record.lanes))
            yield f"{record.rule} is on lane {', '.join(names)}"
    if any(run.lacks_holding_edge for run in result.detections):
        yield (
            "sdo-mismatch: SDO moves on the first edge after a window, so the chip seems to have "
            "no holding edge, and its result is read that way. A part file with `holding_edge = "
            "false` describes such a chip; if it is a real one, please report it"
        )
    # The table of rules has no figures to show for these. Errors come last, next to the verdict.
    for record in reversed(report.records):
        if record.broken and not (rule := ALL_RULES[record.rule]).unit:
            yield f"{record.rule}: {rule.meaning}"


def _sdi_in_an_edges_sample(result: Result) -> str:
    shared, moves = result.traffic.sdi_with_edge, result.traffic.sdi_moves
    taken, other = ("new", "old") if result.options.new_sdi_at_edge else ("old", "new")
    choice = f"the {taken} value is taken; --sdi-at-edge {other} takes the other"
    # By chance, that happens to a fast bus now and then, but not nearly always.
    if shared < 4 or 4 * shared < 3 * moves:
        return (
            f"SDI changes in the same sample as an edge {shared} times, in an unknown order: "
            f"{choice}"
        )
    which = "every move" if shared >= moves else "nearly every move"
    return (
        f"{which} of SDI shares a sample with an edge ({shared} times), so the clock is probably "
        "inverted: change SDI as CLK falls, or put ~ before CLK's name if the board has an "
        f"inverter. Or else SDI is set less than a sample before each edge. Here {choice}"
    )


def _blind_spots(result: Result) -> Iterator[str]:
    if result.sdo and result.sdo.unchecked:
        yield f"{result.sdo.unchecked} levels of SDO were too brief to be compared"
    if result.sdo and not result.sdo.times_the_delay:
        yield "at this rate SDO's bits are compared, but its delay is only known to two samples"
    if period_ps := result.capture.period_ps:
        yield (
            f"a pulse under one sample ({period_ps / 1000:.4g} ns) can leave no trace, and then "
            f"escapes {', '.join(ESCAPING_RULES)}"
        )
