"""Plays a recording through the reference model, and skips plain traffic with the array judge."""

import numpy as np

from ledsink.events import Configuration, Frame, ModeChange
from ledsink.report.run import Run
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink_tools.check.arrays.judge import ArrayJudge, has_array_forms
from ledsink_tools.check.arrays.stretches import Stretch, stretches_of
from ledsink_tools.check.options import Options
from ledsink_tools.check.readout import DetectionRuns
from ledsink_tools.check.result import FRAMES_SHOWN, Traffic
from ledsink_tools.check.sampling.edges import EdgeFinder, Edges
from ledsink_tools.check.sampling.uncertainty import HELD_RULES, Uncertainty
from ledsink_tools.check.sdo import SdoCheck
from ledsink_tools.check.wiring.columns import Columns, row_keys
from ledsink_tools.recordings.capture import Chunk


class Player:
    def __init__(self, run: Run, columns: Columns, options: Options, traffic: Traffic) -> None:
        self._model, self._columns = run.model, columns
        self._report = report = run.report
        self._new_sdi_at_edge = options.new_sdi_at_edge
        self._keeps_every_frame = options.keeps_every_frame
        self.traffic = traffic
        self.detections = DetectionRuns(report.timing.part)
        is_recorded = "sdo" in columns.index and not columns.knows_faults
        self.sdo = SdoCheck(report, columns) if is_recorded else None
        self._uncertainty = Uncertainty(report, columns) if report.sampling.period_ps else None
        self._finder = EdgeFinder(columns)
        hidden_pulses = self._uncertainty.hidden_pulses if self._uncertainty else None
        self._arrays = ArrayJudge(run.model, report, columns, self.sdo, hidden_pulses)
        self._may_skip = has_array_forms(report)
        # The times of this chunk's edges, preceded by the last edge before the chunk.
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
        self._step_or_skip(ordered)
        self.traffic.end_ps = int(chunk.times[-1])
        if not self._keeps_every_frame:
            del self.traffic.frames[FRAMES_SHOWN:]

    def finish(self, end_ps: int) -> None:
        traffic, model = self.traffic, self._model
        if model.output_latch_is_open and traffic.frames and model.unlatched_edges:
            self._take([Frame(traffic.end_ps, model.latch)])
            traffic.ends_latching = True
        traffic.end_ps = end_ps
        self._take(model.finish(end_ps))
        if uncertainty := self._uncertainty:
            if self._level("le") == 0 and not model.detecting:
                uncertainty.hidden_pulses.end(
                    int(self._edges_ps[-1]), end_ps, model.unlatched_edges
                )
            uncertainty.end_stretch(end_ps, oe_is_low=self._level("oe_n") == 0)
            uncertainty.settle()
        for run in self.detections.runs:
            if uncertainty and uncertainty.window_in_doubt_at(run.readout.time_ps):
                run.valid = False
            if self.sdo:
                self.sdo.read_result(run)
            elif self._columns.knows_faults:
                run.result = run.readout.result
            if run.valid and run.result and not run.lacks_holding_edge:
                self._report.detection_hint.take(run.result, run.readout.latched)
        if self.sdo:
            self.sdo.judge(end_ps, self.detections.runs, uncertainty)

    def _level(self, role: str) -> int:
        return int(self._columns.of(self._finder.last_row, role))

    def _skip_gap(self, time_ps: int) -> None:
        self._take(self._model.pause(time_ps))
        self._report.pause(time_ps)
        self.detections.interrupt(time_ps + 1)
        if self._uncertainty:
            self._uncertainty.end_stretch(time_ps, oe_is_low=self._level("oe_n") == 0)
        if self.sdo:
            self.sdo.join_mid_run(time_ps)
        self._finder = EdgeFinder(self._columns)

    def _note_edges(self, edges: Edges) -> None:
        traffic = self.traffic
        traffic.edges += len(edges.times)
        if (sdi := edges.before[:, self._columns.lanes]).max(initial=0) > 1:
            traffic.unknown_sdi_edges += int((sdi.max(axis=1) > 1).sum())
        traffic.sdi_moves += edges.sdi_moves
        traffic.sdi_with_edge += int(self._finder.moved(edges, "sdi").sum())
        self._edges_ps = np.concatenate([self._edges_ps[-1:], edges.times])
        if self.sdo:
            self.sdo.take_edges(edges)
        if self._uncertainty:
            self._uncertainty.take_edges(self._finder, edges)
            le_falls = self._finder.moved(edges, "le") & (self._columns.of(edges.after, "le") == 0)
            traffic.le_with_edge += int(le_falls.sum())
            self._report.add_unordered(edges.times[le_falls], "le-hold")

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
        done = 0
        stretches = stretches_of(chunk, self._columns, self._model, self._report)
        for each in stretches if self._may_skip else ():
            if isinstance(each, Stretch):
                self.traffic.frames += (frames := self._arrays.take(each))
                if frames and self._uncertainty:
                    self._uncertainty.le_falls_ps.append(frames[-1].time_ps)
                done += len(each.times) - 1
            else:
                self._step(chunk.rows(slice(done, each)))
                done = each
        self._step(chunk.rows(slice(done, None)))

    def _step(self, chunk: Chunk) -> None:
        model, columns, sdo = self._model, self._columns, self.sdo
        step, cache = model.step, columns.cache
        for time, row in zip(chunk.times.tolist(), row_keys(chunk.levels), strict=True):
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
        if self._uncertainty:
            events = self._without_held(events, self._uncertainty)
        self._report.take(events)

    def _without_held(self, events: list[Event], uncertainty: Uncertainty) -> list[Event]:
        passed: list[Event] = []
        for event in events:
            if type(event) is Finding and (event.rule in HELD_RULES or event.is_of_configuration):
                uncertainty.hold(event)
                continue
            if type(event) in (Frame, Configuration):
                uncertainty.le_falls_ps.append(event.time_ps)
            last = int(self._edges_ps.searchsorted(event.time_ps, "right")) - 1
            edge_ps = int(self._edges_ps[last])
            is_lost_pulse = type(event) is Finding and event.rule == "le-ignored"
            le_fell = is_lost_pulse or type(event) is Frame
            if le_fell and uncertainty.switch_in_doubt_after(edge_ps):
                self._report.add(Finding(event.time_ps, "le-ignored", 0, 0, ""), Doubt.ORDER)
                if is_lost_pulse:
                    continue
            passed.append(event)
            if type(event) is Finding and event.rule == "frame-length":
                uncertainty.hidden_pulses.wrong_frame(event.time_ps, event.measured)
            elif type(event) is Frame:
                uncertainty.hidden_pulses.latched(event.time_ps - edge_ps)
        return passed
