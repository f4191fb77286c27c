"""Checks a recording from end to end, or refuses it."""

from collections.abc import Callable
from itertools import chain

import numpy as np

from ledsink.errors import LedSinkError
from ledsink.quantities import moment
from ledsink.report.run import Run
from ledsink.rules.table import SDO_MISMATCH
from ledsink_tools.check.expected import judge_picture, load_map_and_image
from ledsink_tools.check.options import Options
from ledsink_tools.check.player import Player
from ledsink_tools.check.result import Result, Traffic
from ledsink_tools.check.volts.levels import thresholds_of
from ledsink_tools.check.volts.probes import judge_probes, sampling_of, weak_pins
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.check.wiring.pins import Wiring
from ledsink_tools.recordings.capture import CODES, Capture


class NothingToJudge(LedSinkError):
    """CLK has no edge, or a pin is never known."""

    def __init__(self, refusal: LedSinkError, unknown_pin: str | None = None) -> None:
        super().__init__(*refusal.args)
        self.unknown_pin = unknown_pin


def replay(
    capture: Capture,
    wiring: Wiring,
    options: Options,
    is_over: Callable[[Run, Traffic], bool] = lambda run, traffic: False,
) -> Result:
    """`is_over` is asked after each chunk, and may end a recording that has no end."""
    taps, columns = wiring.pins, Columns(wiring, options.timing.part.channels * options.chips)
    if options.row_delay_ps and not wiring.rows:
        raise capture.refuse("--row-delay needs row lines: name them with --rows")
    capture.thresholds = thresholds_of(options.timing)
    chunks = options.chunks(capture, columns)
    first = next(chunks, None)  # only now is the sample period sure to be known
    if first is None:
        raise _no_edge(capture, columns, options)
    sampling = sampling_of(capture, columns)
    start_ps = int(first.times[0])
    may_have_rows = wiring.rows or len(wiring.lanes) > 1 or wiring.overlooked.get("ROW")
    # Only a simulation that is dumped from time zero shows the chips powering up.
    mid_run = bool(capture.period_ps or start_ps)
    run = Run(
        options.timing.with_rows(options.row_delay_ps) if may_have_rows else options.timing,
        options.chips,
        lanes=len(wiring.lanes) or 1,
        row_code=wiring.row_code,
        sampling=sampling,
        waived=options.waived,
        absent=wiring.absent,
        delays=False,
        mid_run=mid_run,
    )
    load_map_and_image(run.report, options)
    if capture.period_ps:
        run.report.waived |= {"timescale"}  # an analyser's clock is real, however slow
    if "LE" in wiring.absent and options.timing.part.detection:
        run.report.set_aside(SDO_MISMATCH, wiring.absent["LE"])  # a key would go unseen
    if options.keeps_every_finding:
        run.report.tally.keep_every_finding()
    player = Player(run, columns, options, Traffic(start_ps, start_ps, mid_run))
    traffic, is_known = player.traffic, np.zeros(len(columns.taps), bool)
    # The rules on volts go over the edges again, and the samples are in memory anyway.
    checked = [first, *chunks] if capture.waves else chain([first], chunks)
    for chunk in checked:
        player.play(chunk)
        if not is_known.all():
            is_known |= (chunk.levels != CODES["x"]).any(axis=0)
        done = f"{traffic.edges:,} edges and {run.report.counts.frames:,} frames"
        capture.progress(f"checked {done}, up to {moment(traffic.end_ps)}")
        if is_over(run, traffic):
            break
    if not traffic.edges:
        raise NothingToJudge(_no_edge(capture, columns, options))
    for label, column in columns.labels().items():
        if not is_known[column] and label != "SDO":
            problem = f"{columns.taps[column]} is X from start to end: is it right for {label}?"
            raise NothingToJudge(capture.refuse(problem), label)

    # An SPI capture has a MISO channel even when nothing is wired to it.
    is_idle = player.sdo and player.sdo.never_moves
    if is_idle and options.sdo_is_guess and "miso" in taps["sdo"].signal.name.lower():
        player.sdo = None
    ends = [time for time in (capture.end_ps, options.to_ps) if time is not None]
    if mid_run and traffic.edges < run.report.width and not traffic.frames:
        run.report.set_aside("no-frame", "the recording is too short to hold a frame")
    player.finish(max(traffic.end_ps, min(ends, default=traffic.end_ps)))
    capture.notes += judge_probes(capture, columns, run.report, checked, traffic.end_ps)
    summary, runs = run.summary(traffic.end_ps), player.detections.runs
    result = Result(
        capture, wiring, columns, options, run.report, summary, traffic, runs, player.sdo
    )
    result.comparison = judge_picture(run.report, traffic.end_ps)
    return result


def _no_edge(capture: Capture, columns: Columns, options: Options) -> LedSinkError:
    weak = weak_pins(capture, columns)
    if weak and weak[0].startswith("CLK"):
        return capture.refuse(f"{'; '.join(weak)}. Check the levels, the probes' scale and --vdd")
    clk = columns.taps[columns.index["clk"]]
    is_whole = options.from_ps is None and options.to_ps is None
    where = "" if is_whole else " between --from and --to"
    return capture.refuse(f"{clk} has no rising edge{where}, so there is nothing to check")
