"""What a reader of the verdict should know besides."""

from collections.abc import Iterator

from ledsink.parts.part import CHANNELS
from ledsink.rules.findings import SDO_MISMATCH
from ledsink_tools.check.result import Result


def notes_on(result: Result) -> list[str]:
    return [*result.capture.notes, *result.options.timing.caveats, *_advice(result)]


def _advice(result: Result) -> Iterator[str]:
    report, traffic = result.report, result.traffic
    if length := report.usual_wrong_length():
        chips, odd = divmod(length, CHANNELS)
        cure = "which fits no chain: are CLK and LE right?" if odd else f"so try --chips {chips}"
        yield f"most frames are {length} clocks long, {cure}"
    if traffic.sdi_with_edge and result.capture.period_ps:
        taken, other = ("new", "old") if result.options.new_sdi_at_edge else ("old", "new")
        yield (
            f"SDI changes in the same sample as an edge {traffic.sdi_with_edge} times, in an "
            f"unknown order: the {taken} value is taken; --sdi-at-edge {other} takes the other"
        )
    if traffic.le_with_edge:
        yield (
            f"LE falls in the same sample as an edge {traffic.le_with_edge} times, in an "
            "unknown order: the edge is taken first, so those frames may be one place off"
        )
    if traffic.ends_latching:
        yield "LE is high at the end, so the last frame is what the open latch holds then"
    if result.sdo.is_unwired:
        yield "MISO never moves, so it is taken as not wired; --sdo checks it all the same"
    if "oe_n" not in result.taps:
        yield "no signal is taken for OE (see --oe), so its pulses and detection are not checked"
    yield from report.loose_ends()
    if report.tally.records[SDO_MISMATCH].broken and result.starts_mid_run:
        yield "if the recording starts after an entry key, SDO's result counts as a mismatch"
    if (fastest := report.tally.records["clk-period"].worst) and fastest.measured >= 10**12:
        yield "CLK takes seconds, so every limit is met: does the bench lack a `timescale?"
    if result.sdo.unchecked:
        yield f"{result.sdo.unchecked} levels of SDO were too brief to be compared"
