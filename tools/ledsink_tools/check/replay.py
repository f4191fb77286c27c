"""Plays a recording through the reference model."""

from itertools import chain

import numpy as np

from ledsink.errors import LedSinkError
from ledsink.events import Configuration, Frame, ModeChange
from ledsink.quantities import moment
from ledsink.report.run import Run
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink_tools.check.clean_traffic import CleanTraffic
from ledsink_tools.check.columns import Columns, row_keys
from ledsink_tools.check.doubts import HELD_RULES, Doubts
from ledsink_tools.check.edges import EdgeFinder, Edges
from ledsink_tools.check.levels import thresholds_of
from ledsink_tools.check.options import Options
from ledsink_tools.check.pins import Wiring
from ledsink_tools.check.probes import judge_probes, sampling_of, weak_pins
from ledsink_tools.check.readout import DetectionRuns
from ledsink_tools.check.result import Result, Traffic
from ledsink_tools.check.sdo import SdoCheck
from ledsink_tools.recordings.capture import CODES, Capture, Chunk

SKIPS_CLEAN_TRAFFIC = True  # a test turns it off, to hold the two ways to one report
_ROWS_AT_FIRST = 256


def replay(capture: Capture, wiring: Wiring, options: Options) -> Result:
    taps, columns = wiring.pins, Columns(wiring, options.timing.part.channels * options.chips)
    capture.thresholds = thresholds_of(options.timing)
    chunks = options.chunks(capture, columns)
    first = next(chunks, None)  # only now is the sample period sure to be known
    if first is None:
        raise _no_edge(capture, columns, options)
    sampling = sampling_of(capture, columns)
    waived, start_ps = set(options.waived), int(first.times[0])
    if capture.period_ps:
        waived.add("timescale")  # an analyser's clock is real, however slow
    if "oe_n" not in taps:
        waived |= {"never-lit", "row-blanking"}
    # Only a simulation that is dumped from time zero shows the chips powering up.
    mid_run = bool(capture.period_ps or start_ps)
    run = Run(
        options.timing.with_rows() if wiring.rows else options.timing,
        options.chips,
        lanes=len(wiring.lanes),
        row_lines=len(wiring.rows),
        sampling=sampling,
        waived=waived,
        delays=False,
        mid_run=mid_run,
    )
    if options.keeps_every_finding:
        run.report.tally.keep_every_finding()
    player = _Player(run, columns, options, Traffic(start_ps, start_ps, mid_run))
    traffic, is_known = player.traffic, np.zeros(len(columns.taps), bool)
    for chunk in chain([first], chunks):
        player.play(chunk)
        if not is_known.all():
            is_known |= (chunk.levels != CODES["x"]).any(axis=0)
        capture.progress(f"checked {traffic.edges:,} edges, up to {moment(traffic.end_ps)}")
    if not traffic.edges:
        raise _no_edge(capture, columns, options)
    for label, column in columns.labels().items():
        if not is_known[column] and label != "SDO":
            raise capture.refuse(
                f"{columns.taps[column]} is X from start to end: is it right for {label}?"
            )

    # An SPI capture has a MISO channel even when nothing is wired to it.
    is_idle = player.sdo and player.sdo.never_moves
    if is_idle and options.sdo_is_guess and "miso" in taps["sdo"].signal.name.lower():
        player.sdo = None
    ends = [time for time in (capture.end_ps, options.to_ps) if time is not None]
    traffic.is_under_a_frame = mid_run and traffic.edges < run.report.width and not traffic.frames
    if traffic.is_under_a_frame:
        run.report.waived |= {"no-frame"}
    player.finish(max(traffic.end_ps, min(ends, default=traffic.end_ps)))
    capture.notes += judge_probes(capture, columns, run.report, start_ps, traffic.end_ps)
    return Result(
        capture, wiring, columns, options, run.report, traffic, player.detections.runs, player.sdo
    )


def _no_edge(capture: Capture, columns: Columns, options: Options) -> LedSinkError:
    weak = weak_pins(capture, columns)
    if weak and weak[0].startswith("CLK"):
        return capture.refuse(f"{'; '.join(weak)}. Check the levels, the probes' scale and --vdd")
    clk = columns.taps[columns.index["clk"]]
    is_whole = options.from_ps is None and options.to_ps is None
    where = "" if is_whole else " between --from and --to"
    return capture.refuse(f"{clk} has no rising edge{where}, so there is nothing to check")


class _Player:
    def __init__(self, run: Run, columns: Columns, options: Options, traffic: Traffic) -> None:
        self._model, self._columns = run.model, columns
        self._report = report = run.report
        self._new_sdi_at_edge = options.new_sdi_at_edge
        self.traffic = traffic
        self.detections = DetectionRuns(report.timing.part)
        self.sdo = SdoCheck(report, columns) if "sdo" in columns.index else None
        self._doubts = Doubts(report, columns) if report.sampling.period_ps else None
        self._finder = EdgeFinder(columns)
        # Of this chunk, after the last one before it.
        self._edges_ps = np.array([traffic.start_ps])
        if self.sdo and traffic.starts_mid_run:
            self.sdo.join_mid_run(traffic.start_ps)

    def play(self, chunk: Chunk) -> None:
        if chunk.after_gap:
            self._skip_gap(max(chunk.gap_from_ps, self.traffic.end_ps))
        edges = self._finder.find(chunk)
        self._note_edges(edges)
        ordered = self._with_sdi_first(chunk, edges) if self._new_sdi_at_edge else chunk
        done = 0
        # Nothing can be skipped until the hints, and the worst intervals so far, have settled.
        while self._report.wants_each_bit and done < len(ordered.times):
            self._step_through(ordered.rows(slice(done, done + _ROWS_AT_FIRST)))
            done += _ROWS_AT_FIRST
        self._step_or_skip(ordered.rows(slice(done, None)))
        self.traffic.end_ps = int(chunk.times[-1])

    def finish(self, end_ps: int) -> None:
        traffic, model = self.traffic, self._model
        if model.output_latch_is_open and traffic.frames and model.unlatched_edges:
            self._take([Frame(traffic.end_ps, model.latch)])
            traffic.ends_latching = True
        traffic.end_ps = end_ps
        self._take(model.finish(end_ps))
        if doubts := self._doubts:
            if self._level("le") == 0 and not model.detecting:
                doubts.hidden_pulses.end(int(self._edges_ps[-1]), end_ps, model.unlatched_edges)
            doubts.end_stretch(end_ps, oe_is_low=self._level("oe_n") == 0)
            doubts.settle()
        for run in self.detections.runs:
            if doubts and doubts.window_in_doubt_at(run.readout.time_ps):
                run.valid = False
            if self.sdo:
                self.sdo.read_result(run)
            if run.valid and run.result and not run.lacks_holding_edge:
                self._report.hints.detection.take(run.result, run.readout.latched)
        if self.sdo:
            self.sdo.judge(end_ps, self.detections.runs, doubts)

    def _level(self, role: str) -> int:
        return int(self._columns.of(self._finder.last_row, role))

    def _skip_gap(self, time_ps: int) -> None:
        self._take(self._model.pause(time_ps))
        self._report.pause(time_ps)
        self.detections.interrupt(time_ps + 1)
        if self._doubts:
            self._doubts.end_stretch(time_ps, oe_is_low=self._level("oe_n") == 0)
        if self.sdo:
            self.sdo.join_mid_run(time_ps)
        self._finder = EdgeFinder(self._columns)

    def _note_edges(self, edges: Edges) -> None:
        traffic = self.traffic
        traffic.edges += len(edges.times)
        traffic.sdi_with_edge += int(self._finder.moved(edges, "sdi").sum())
        self._edges_ps = np.concatenate([self._edges_ps[-1:], edges.times])
        if self.sdo:
            self.sdo.take_edges(edges)
        if self._doubts:
            self._doubts.take_edges(self._finder, edges)
            le_falls = self._finder.moved(edges, "le") & (self._columns.of(edges.after, "le") == 0)
            for time_ps in edges.times[le_falls].tolist():
                traffic.le_with_edge += 1
                self._report.add_unordered(time_ps, "le-hold")

    def _with_sdi_first(self, chunk: Chunk, edges: Edges) -> Chunk:
        """SDI that changes in an edge's instant is moved to just before it."""
        lanes, times = self._columns.lanes, chunk.times
        earlier = np.concatenate([[self.traffic.end_ps], times[:-1]])[edges.rows]
        moved = self._finder.moved(edges, "sdi") & (edges.times - 1 > earlier)
        rows, early = edges.rows[moved], edges.before[moved]
        early[:, lanes] = edges.after[moved][:, lanes]
        return Chunk(
            np.insert(times, rows, times[rows] - 1), np.insert(chunk.levels, rows, early, axis=0)
        )

    def _step_or_skip(self, chunk: Chunk) -> None:
        if self.sdo or not (SKIPS_CLEAN_TRAFFIC and len(chunk.times)):
            self._step_through(chunk)
            return
        model, report, done = self._model, self._report, 0
        clean = CleanTraffic(chunk, self._columns, model)
        for skip in clean.skips(report.width):
            self._step_round_bursts(chunk, clean, done, skip.rows.start)
            done = skip.rows.start
            # Only now is it known whether the frame before them was latched as it seemed to be.
            if model.detecting or self.traffic.last_frame_ps != chunk.times[done - 1]:
                continue
            self.traffic.frames += skip.frames
            report.take_skipped(skip.frames)
            if model.lit.ones:
                report.correct_lit_time(*skip.lit_corrections())
            if self._doubts:
                self._doubts.hidden_pulses.latched(skip.slowest_latch_ps)
            done = skip.rows.stop
        self._step_round_bursts(chunk, clean, done, len(chunk.times))

    def _step_round_bursts(self, chunk: Chunk, clean: CleanTraffic, start: int, stop: int) -> None:
        times, rows = chunk.times[start:stop].tolist(), row_keys(chunk.levels[start:stop])
        done = 0
        for burst in clean.bursts(start, stop):
            first, end = burst.start - start, burst.stop - start
            self._step(times[done:first], rows[done:first])
            pins = self._columns.cache.get(rows[end - 1]) or self._columns.pins(rows[end - 1])
            done = end if self._model.shift_unseen(burst.bits, pins) else first
        self._step(times[done:], rows[done:])

    def _step_through(self, chunk: Chunk) -> None:
        self._step(chunk.times.tolist(), row_keys(chunk.levels))

    def _step(self, times: list[int], rows: list[bytes]) -> None:
        model, columns, sdo = self._model, self._columns, self.sdo
        step, cache, sdo_column = model.step, columns.cache, columns.index.get("sdo", 0)
        for time, row in zip(times, rows, strict=True):
            if events := step(time, cache.get(row) or columns.pins(row)):
                self._take(events)
            if sdo:
                sdo.follow(time, model.stated_sdo, row[sdo_column])

    def _take(self, events: list[Event]) -> None:
        self.detections.take(events)
        for event in events:
            if type(event) is Frame:
                self.traffic.frames.append(event)
            elif type(event) is Configuration:
                self.traffic.configurations.append(event)
            elif type(event) is ModeChange:
                self.traffic.mode_changes.append(event)
        if self._doubts:
            events = self._without_held(events, self._doubts)
        self._report.take(events)

    def _without_held(self, events: list[Event], doubts: Doubts) -> list[Event]:
        passed: list[Event] = []
        for event in events:
            if type(event) is Finding and event.rule in HELD_RULES:
                doubts.hold(event)
                continue
            last = int(self._edges_ps.searchsorted(event.time_ps, "right")) - 1
            edge_ps = int(self._edges_ps[last])
            is_lost_pulse = type(event) is Finding and event.rule == "le-ignored"
            if (is_lost_pulse or type(event) is Frame) and doubts.switch_in_doubt_after(edge_ps):
                self._report.add(Finding(event.time_ps, "le-ignored", 0, 0, ""), Doubt.ORDER)
                if is_lost_pulse:
                    continue
            passed.append(event)
            if type(event) is Finding and event.rule == "frame-length":
                doubts.hidden_pulses.wrong_frame(event.time_ps, event.measured)
            elif type(event) is Frame:
                doubts.hidden_pulses.latched(event.time_ps - edge_ps)
        return passed
