"""Steps the reference model through a recording's chunks, past what is clean."""

import numpy as np

from ledsink.events import Configuration, Frame, ModeChange
from ledsink.report.run import Run
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink_tools.check.clean_traffic import CleanTraffic
from ledsink_tools.check.columns import Columns, row_keys
from ledsink_tools.check.doubts import HELD_RULES, Doubts
from ledsink_tools.check.edges import EdgeFinder, Edges
from ledsink_tools.check.options import Options
from ledsink_tools.check.readout import DetectionRuns
from ledsink_tools.check.result import Traffic
from ledsink_tools.check.sdo import SdoCheck
from ledsink_tools.check.skips import Skip
from ledsink_tools.recordings.capture import Chunk

SKIPS_CLEAN_TRAFFIC = True  # a test turns it off, to hold the two ways to one report
_ROWS_AT_FIRST, _MOST_ROWS = 256, 1 << 16


class Player:
    def __init__(self, run: Run, columns: Columns, options: Options, traffic: Traffic) -> None:
        self._model, self._columns = run.model, columns
        self._report = report = run.report
        self._new_sdi_at_edge = options.new_sdi_at_edge
        self.traffic = traffic
        self.detections = DetectionRuns(report.timing.part)
        self.sdo = SdoCheck(report, columns) if "sdo" in columns.index else None
        self._doubts = Doubts(report, columns) if report.sampling.period_ps else None
        self._finder = EdgeFinder(columns)
        self._piece_rows = _ROWS_AT_FIRST
        # Of this chunk, after the last one before it.
        self._edges_ps = np.array([traffic.start_ps])
        if self.sdo and traffic.starts_mid_run:
            self.sdo.join_mid_run(traffic.start_ps)

    def play(self, chunk: Chunk) -> None:
        if chunk.after_gap:
            self._skip_gap(max(chunk.gap_from_ps, self.traffic.end_ps))
        edges = self._finder.find(chunk)
        self._note_edges(edges)
        if self.sdo:
            self.sdo.record(chunk)
        ordered = self._with_sdi_first(chunk, edges) if self._new_sdi_at_edge else chunk
        done = 0
        while done < len(ordered.times):
            piece = ordered.rows(slice(done, done + self._piece_rows))
            done += self._piece_rows
            if self._report.wants_each_bit or not SKIPS_CLEAN_TRAFFIC:
                self._step_through(piece)
            else:
                self._step_or_skip(piece)
                # What is clean depends on the worst intervals so far, which soon settle.
                self._piece_rows = min(2 * self._piece_rows, _MOST_ROWS)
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
        model, report, done = self._model, self._report, 0
        clean = CleanTraffic(chunk, self._columns, model, report.timing.part)
        for ends in clean.frame_runs(report.width):
            start, stop = int(ends[0]) + 1, int(ends[-1]) + 1
            self._step_round_bursts(chunk, clean, done, start)
            done = start
            # Only now is it known whether the frame before them was latched as it seemed to be.
            skip = Skip(chunk, self._columns, clean.moves, ends)
            if not model.detecting and self.traffic.frames[-1:] == [skip.frame_before()]:
                self._take_skip(skip)
                done = stop
        self._step_round_bursts(chunk, clean, done, len(chunk.times))

    def _take_skip(self, skip: Skip) -> None:
        skipped = skip.frames()
        self.traffic.frames += skipped.frames
        self._report.take_skipped(skipped.frames, skip.display(), self._model.skip_frames(skipped))
        if self.sdo:
            self.sdo.expect_bits(*skip.sdo())
        if self._doubts:
            self._doubts.hidden_pulses.latched(skip.slowest_latch_ps())

    def _step_round_bursts(self, chunk: Chunk, clean: CleanTraffic, start: int, stop: int) -> None:
        times, rows = chunk.times[start:stop].tolist(), row_keys(chunk.levels[start:stop])
        done = 0
        for burst in clean.bursts(start, stop):
            first, end = burst.start - start, burst.stop - start
            self._step(times[done:first], rows[done:first])
            pins = self._columns.cache.get(rows[end - 1]) or self._columns.pins(rows[end - 1])
            register, done = self._model.register, first
            if self._model.skip_edges(burst.bits, pins):
                done = end
                if self.sdo:
                    self.sdo.expect_shifted(chunk.times[burst.edges], register, burst.bits[0])
        self._step(times[done:], rows[done:])

    def _step_through(self, chunk: Chunk) -> None:
        self._step(chunk.times.tolist(), row_keys(chunk.levels))

    def _step(self, times: list[int], rows: list[bytes]) -> None:
        model, columns, sdo = self._model, self._columns, self.sdo
        step, cache = model.step, columns.cache
        for time, row in zip(times, rows, strict=True):
            if events := step(time, cache.get(row) or columns.pins(row)):
                self._take(events)
            if sdo:
                sdo.expect(time, model.stated_sdo)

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
