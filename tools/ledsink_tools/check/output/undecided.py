"""Why rules are undecided, and what would decide them."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from ledsink.quantities import hertz, moment
from ledsink.report.report import Report
from ledsink.report.tally import Doubt, Record
from ledsink.rules.table import ALL_RULES, WRONG_PICTURE
from ledsink_tools.check.result import Result

_REASONS = {
    Doubt.INTERVAL: "its margin is smaller than the recording can resolve",
    Doubt.ORDER: "it depends on the order of changes within one sample",
    Doubt.HIDDEN_PULSE: "a pulse may have fallen between samples",
    Doubt.LEVEL: "it is within the recording's noise, or a sample, of its limit",
    Doubt.SLOW_EDGE: "an edge is too slow to be timed closely enough",
    Doubt.UNSEEN_START: "the recording seems to start after an entry key",
}
# The rules whose times are set by the clock, with how many of each fit in its period.
_PER_PERIOD = {
    "sdi-setup": 2,
    "sdi-hold": 2,
    "clk-high": 2,
    "clk-low": 2,
    "clk-period": 1,
    "cascade-period": 1,
}
# Advised figures are rounded to the safe side.
_UP, _DOWN = (Context(3, way).create_decimal_from_float for way in (ROUND_CEILING, ROUND_FLOOR))


def what_was_seen(report: Report) -> str:
    if broken := [record.rule for record in report.records if record.broken]:
        return f"a violation of {', '.join(broken)} was seen"
    # A rule with no times is undecided only if something that looks like a violation was found.
    records = [record for record in report.records if record.rule != WRONG_PICTURE]
    is_clear = all(r.worst and r.worst.measured >= r.worst.limit for r in records)
    return "no violation was seen" if is_clear else "no sure violation was seen"


def undecided_notes(result: Result) -> list[str]:
    report = result.report
    # The comparison gives its own reason.
    records = [r for r in report.records if r.undecided and r.rule != WRONG_PICTURE]
    if not records:
        return []
    return [
        f"{what_was_seen(report)}, and the recording cannot decide these rules:",
        *(_note(record, report) for record in records),
        *_faster_sampling(records, report),
        *_slower_clock(records, report),
    ]


def _note(record: Record, report: Report) -> str:
    reasons = ", and ".join(text for doubt, text in _REASONS.items() if doubt in record.doubts)
    return "; ".join([f"{record.rule} is undecided: {reasons}", *_cures(record, report)])


def _cures(record: Record, report: Report) -> Iterator[str]:
    doubts, worst = record.doubts, record.worst
    if record.slow_edge:
        pin, time_ps = record.slow_edge
        yield f"sharpen the slow edge of {pin} at {moment(time_ps)}"
    elif Doubt.LEVEL in doubts:
        yield "a finer range or time base would decide it"
    elif Doubt.UNSEEN_START in doubts:
        yield "record from before that key"
    elif doubts == {Doubt.INTERVAL} and worst:
        if _measures_its_limit(record):
            yield "it measures exactly its limit, and if that is right, no rate can decide it"
        enough_ps = int(_UP(_sure_pass_ps(record.undecided_limit_ps, report)))
        yield f"a time of {moment(enough_ps)} or more would pass at this rate"
    elif not record.deciding_rate_hz:
        yield "faster sampling may decide it"
    elif Doubt.HIDDEN_PULSE in doubts:
        yield "if the host means to send such frames, use --waive frame-length"


def _faster_sampling(records: list[Record], report: Report) -> Iterator[str]:
    """Advise one sample rate for all the rules, so that one more recording is enough."""
    period_ps, doubt_ps = report.sampling.period_ps, report.sampling.doubt_ps
    rates = [rate for record in records if (rate := record.deciding_rate_hz)]
    if any(map(_measures_its_limit, records)):
        rates.append(8e12 / period_ps)  # it is most often a quarter of a sample off, or more
    if not rates:
        return
    rate = float(_UP(max(*rates, 2e12 / period_ps)))
    proviso = ""
    if report.sampling.by_pin:  # noise on a slope is a doubt that no rate takes away
        proviso = ", with sharp edges,"
    elif doubt_ps > 1.05 * period_ps:
        proviso = ", saved with unrounded times,"
    yield (
        f"sampling at {hertz(rate)} or more{proviso} decides every time that is at least "
        f"{moment(int(_UP(2e12 / rate)))} from its limit"
    )


def _slower_clock(records: list[Record], report: Report) -> Iterator[str]:
    paced = [r for r in records if r.rule in _PER_PERIOD and Doubt.INTERVAL in r.doubts]
    if not paced:
        return
    period_ps = max(
        share * _sure_pass_ps(limit.ps, report)
        for rule, share in _PER_PERIOD.items()
        if (limit := report.timing.limits.get(rule))
        and (report.chips > 1 or not ALL_RULES[rule].needs_chain)
    )
    measured = report.tally.records["clk-period"].worst
    if measured is None or measured.measured < period_ps:  # or else CLK is that slow already
        yield (
            f"at this rate, a CLK of {hertz(float(_DOWN(1e12 / period_ps)))} or less passes the "
            "rules on CLK and SDI, if it is high half the time and SDI changes as it falls"
        )


def _measures_its_limit(record: Record) -> bool:
    return record.doubts == {Doubt.INTERVAL} and bool(record.worst) and not record.nearest_ps


def _sure_pass_ps(limit_ps: int, report: Report) -> float:
    """The least time that surely passes: it may measure short, and must still clear the doubt."""
    return float(limit_ps + 2 * report.sampling.doubt_ps)
