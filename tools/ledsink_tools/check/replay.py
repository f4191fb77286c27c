"""Plays a recording through the reference model."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ledsink.chip.reference import ReferenceModel
from ledsink.errors import LedSinkError
from ledsink.events import Frame, ModeChange
from ledsink.parts.part import CHANNELS
from ledsink.quantities import moment
from ledsink.report.report import Report
from ledsink.rules.findings import SDO_MISMATCH, Finding
from ledsink.rules.reporter import Event
from ledsink_tools.check.columns import Columns, row_keys
from ledsink_tools.check.excerpts import Recent, around, cut
from ledsink_tools.check.options import Options
from ledsink_tools.check.pins import FLAGS
from ledsink_tools.check.result import Result, Traffic
from ledsink_tools.check.sdo import SdoCheck
from ledsink_tools.recordings.capture import CODES, Capture, Chunk, Tap


def replay(capture: Capture, taps: dict[str, Tap], options: Options) -> Result:
    columns = Columns(taps, CHANNELS * options.chips)
    chunks = _chunks(capture, columns, options)
    first = next(chunks, None)  # only now is the sample period sure to be known
    if first is None:
        raise _no_edge(capture, taps, options)
    report = Report(options.timing, options.chips, capture.period_ps)
    sdo = SdoCheck(options.timing, report.width, capture.period_ps)
    result = Result(capture, taps, columns, options, report, Traffic(int(first.times[0])), sdo)

    player = _Player(result)
    for chunk in chain([first], chunks):
        player.play(chunk)
        traffic = result.traffic
        capture.progress(f"checked {traffic.edges:,} edges, up to {moment(traffic.end_ps)}")
    if not result.traffic.edges:
        raise _no_edge(capture, taps, options)
    for role in player.never_known:
        raise capture.refuse(f"{taps[role]} is X from start to end: is it right for {FLAGS[role]}?")
    player.finish()
    if "sdo" in taps:
        _judge_sdo(result)
    return result


def _chunks(capture: Capture, columns: Columns, options: Options) -> Iterator[Chunk]:
    return cut(capture.read(columns.taps), options.from_ps, options.to_ps)


def _no_edge(capture: Capture, taps: dict[str, Tap], options: Options) -> LedSinkError:
    is_whole = options.from_ps is None and options.to_ps is None
    where = "" if is_whole else " between --from and --to"
    return capture.refuse(f"{taps['clk']} has no rising edge{where}, so there is nothing to check")


def _judge_sdo(result: Result) -> None:
    capture, sdo = result.capture, result.sdo
    # An SPI capture has a MISO channel even when nothing is wired to it.
    is_miso = "miso" in result.taps["sdo"].signal.name.lower()
    sdo.is_unwired = result.options.sdo_is_guess and is_miso and sdo.never_moves
    if sdo.is_unwired:
        return
    wrong = sdo.judge(result.traffic.end_ps)
    result.report.take(Finding(time, SDO_MISMATCH, 0, 0, "") for time in wrong)
    if wrong:
        notes = list(capture.notes)  # reading again would repeat them
        chunks = _chunks(capture, result.columns, result.options)
        result.excerpts[SDO_MISMATCH] = around(chunks, wrong[0])
        capture.notes = notes


class _Player:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._model = ReferenceModel(
            result.report.tally.model_timing,
            result.options.chips,
            delays=False,
            mid_run=result.starts_mid_run,
            on_measure=result.report.tally.note_measure,
        )
        self._recent = Recent()
        self._last_row = np.full(len(result.columns.taps), CODES["x"], np.uint8)
        self._edges_at_le_fall: int | None = None
        self.never_known = [role for role in ("sdi", "le", "oe_n") if role in result.taps]

    def play(self, chunk: Chunk) -> None:
        result = self._result
        self.never_known = [
            role
            for role in self.never_known
            if (result.columns.of(chunk.levels, role) == CODES["x"]).all()
        ]
        self._step_through(self._order_shared_samples(chunk))
        self._last_row, result.traffic.end_ps = chunk.levels[-1], int(chunk.times[-1])
        self._recent.add(chunk)
        for rule, record in result.report.tally.records.items():
            if record.first and record.first.time_ps >= chunk.times[0]:
                result.excerpts[rule] = self._recent.around(record.first.time_ps)

    def finish(self) -> None:
        traffic = self._result.traffic
        is_open = self._result.columns.of(self._last_row, "le") == 1
        if is_open and self._edges_at_le_fall not in (None, traffic.edges):
            self._take([Frame(traffic.end_ps, self._model.latch)])
            traffic.ends_latching = True

    def _order_shared_samples(self, chunk: Chunk) -> Chunk:
        """Counts edges and what shares their samples. New SDI is moved to just before its edge."""
        result, traffic, of = self._result, self._result.traffic, self._result.columns.of
        times, levels = chunk.times, chunk.levels
        before = np.concatenate([[self._last_row], levels[:-1]])
        edge = (of(before, "clk") == 0) & (of(levels, "clk") == 1)
        with_sdi = np.flatnonzero(edge & (of(before, "sdi") != of(levels, "sdi")))
        if len(le_falls := np.flatnonzero((of(before, "le") != 0) & (of(levels, "le") == 0))):
            self._edges_at_le_fall = traffic.edges + int(edge[: le_falls[-1] + 1].sum())
        traffic.edges += int(edge.sum())
        traffic.sdi_with_edge += len(with_sdi)
        if result.capture.period_ps:
            for time in times[le_falls[edge[le_falls]]].tolist():
                traffic.le_with_edge += 1
                result.report.tally.add_unordered(time, "le-hold")
        if not result.options.new_sdi_at_edge:
            return chunk
        earlier = np.concatenate([[traffic.end_ps], times[:-1]])
        with_sdi = with_sdi[times[with_sdi] - 1 > earlier[with_sdi]]
        early = before[with_sdi]
        of(early, "sdi")[:] = of(levels[with_sdi], "sdi")
        return Chunk(
            np.insert(times, with_sdi, times[with_sdi] - 1),
            np.insert(levels, with_sdi, early, axis=0),
        )

    def _step_through(self, chunk: Chunk) -> None:
        model, columns, sdo = self._model, self._result.columns, self._result.sdo
        step, cache, sdo_column = model.step, columns.cache, columns.index.get("sdo")
        for time, row in zip(chunk.times.tolist(), row_keys(chunk.levels), strict=True):
            pins = cache.get(row) or columns.pins(row)
            if events := step(time, pins):
                self._take(events)
            if sdo_column is not None:
                sdo.follow(time, pins.clk, model.sdo, row[sdo_column])

    def _take(self, events: list[Event]) -> None:
        result = self._result
        result.report.take(events)
        result.sdo.take(events)
        for event in events:
            if type(event) is Frame:
                result.traffic.frames.append(event)
            elif type(event) is ModeChange:
                result.traffic.mode_changes.append(event)
