"""Compares a recorded SDO with the model's."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from ledsink.bits import Bits
from ledsink.chip.detector import ModeState, detector_of
from ledsink.events import KEY_EDGES, KeyEffect, Level
from ledsink.parts.part import DelayPath
from ledsink.parts.timing import to_ps
from ledsink.report.report import Report
from ledsink.report.steps import Mask
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink.rules.table import SDO_MISMATCH
from ledsink_tools.check.readout import DetectionRun, read_bits
from ledsink_tools.check.sampling.edges import EDGE_LEVELS, Edges
from ledsink_tools.check.sampling.uncertainty import Uncertainty
from ledsink_tools.check.trace import Trace
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import CODES, MAX_PS, Chunk, Codes, Int64s

_PATHS: tuple[DelayPath, ...] = ("sdo-fall", "sdo-rise")


class SdoCheck:
    """Follows both SDOs through the recording, and compares them at its end."""

    def __init__(self, report: Report, columns: Columns) -> None:
        self._report, self._columns = report, columns
        self._doubt_ps = math.ceil(report.sampling.doubt_between("CLK", "SDO"))
        self.unchecked = 0  # levels that were too brief to be compared
        self._expected, self._recorded = Trace(), Trace()
        self._edges_ps = array("q")
        self._oe_at_edge, self._le_at_edge = bytearray(), bytearray()
        self._joined_at: list[int] = []  # the first edge after each join in mid-run

    @property
    def never_moves(self) -> bool:
        return len(self._recorded.times) <= 2

    @property
    def times_the_delay(self) -> bool:
        """Whether the recording is fine enough to show an SDO that is late."""
        return 2 * self._doubt_ps <= self._report.timing.sdo_settled_ps

    def record(self, chunk: Chunk) -> None:
        self._recorded.extend(chunk.times, self._columns.of(chunk.levels, "sdo"))

    def expect(self, time_ps: int, level: Level) -> None:
        self._expected.add(time_ps, CODES[level])

    def expect_bits(self, edges_ps: Int64s, codes: Codes) -> None:
        self._expected.extend(edges_ps, codes)

    def take_edges(self, edges: Edges) -> None:
        self._edges_ps.frombytes(edges.times.tobytes())
        self._oe_at_edge += self._columns.of(edges.before, "oe_n").tobytes()
        self._le_at_edge += self._columns.of(edges.before, "le").tobytes()

    def join_mid_run(self, unseen_from_ps: int) -> None:
        self._expected.add(unseen_from_ps, CODES["x"])
        self._joined_at.append(len(self._edges_ps))

    def read_result(self, run: DetectionRun) -> None:
        detection, edges = self._report.timing.part.detection, self._edges_ps
        first = bisect_left(edges, run.readout.time_ps)
        last = bisect_left(edges, run.until_ps)
        if self._report.timing.part.special_mode:  # whose SDO is undefined once OE is low again
            low_edge = self._oe_at_edge.find(0, first, last)
            last = last if low_edge < 0 else low_edge

        def read_from(edge: int) -> Bits:
            times = edges[edge : min(edge + self._report.width + 1, last)].tolist()
            return read_bits(times, self._recorded, self._report)

        # With no holding edge, the window's last edge has brought the first bit already.
        run.result = read_from(first - 1)
        if detection and detection.holding_edge:
            held, top = read_from(first), 1 << self._report.width - 1
            is_known = not (held.unknown | run.result.unknown) & top
            moved = is_known and (held.ones ^ run.result.ones) & top
            if moved and run.valid and self._settles_between(first - 1, first + 1):
                run.lacks_holding_edge = True
            else:
                run.result = held

    def _settles_between(self, first: int, last: int) -> bool:
        """Whether SDO has time to settle after each of these edges but the last."""
        settle_ps = self._report.timing.sdo_settled_ps + self._doubt_ps
        return bool((np.diff(self._edges_ps[first : last + 1]) > settle_ps).all())

    def judge(self, end_ps: int, runs: list[DetectionRun], uncertainty: Uncertainty | None) -> None:
        edges = np.asarray(self._edges_ps)
        wrong, self.unchecked = self._mismatches(end_ps, self._doubt_ps, self._doubt_ps)
        is_cause = self._spanned(*self._causes(wrong))
        is_unseen = self._spanned(*_firsts_and_stops(self._unseen_results() if len(wrong) else ()))
        is_unordered = self._spanned(*self._unordered_bits(runs, uncertainty))
        # Where the model knows the result, the comparison has found this already.
        moves = np.array([run.readout.time_ps for run in runs if run.lacks_holding_edge], np.int64)
        times = np.sort(np.append(wrong, np.setdiff1d(moves, edges[is_cause])))
        if uncertainty and uncertainty.hidden_pulses.suspected:
            self._add(times, Doubt.HIDDEN_PULSE)
        else:
            first, stop = self._causes(times)
            doubtful = np.append(np.flatnonzero(is_unseen | is_unordered), len(edges))
            cause = doubtful[doubtful.searchsorted(first)]
            self._add(times[cause >= stop], None)
            times, by_order = times[cause < stop], is_unordered[cause[cause < stop]]
            self._add(times[by_order], Doubt.ORDER)
            self._add(times[~by_order], Doubt.UNSEEN_START)
        # A bit that matches the model may still differ from what another order gives.
        self._add(edges[is_unordered & ~is_cause], Doubt.ORDER)
        if uncertainty and not len(wrong):
            self._add(self._too_close_to_call(end_ps), Doubt.INTERVAL)

    def _add(self, times_ps: Int64s, doubt: Doubt | None) -> None:
        for time_ps, count in self._report.tally.first_few(times_ps):
            self._report.add(Finding(time_ps, SDO_MISMATCH, 0, 0, ""), doubt, count)

    def _spanned(self, firsts: Int64s, stops: Int64s) -> Mask:
        """For each edge, whether it lies in one of these ranges."""
        count = len(self._edges_ps)
        depth = np.zeros(count + 1, np.int32)
        np.add.at(depth, np.minimum(firsts, count), np.int32(1))
        np.subtract.at(depth, np.minimum(stops, count), np.int32(1))
        return np.cumsum(depth[:-1], dtype=np.int32) > 0

    def _mismatches(self, end_ps: int, late_ps: int, early_ps: int) -> tuple[Int64s, int]:
        """When SDO was wrong, once for each level of the model; and how many went unchecked.

        A level must show from the slowest delay after its edge to the fastest after the next
        change. Where no minimum delay is published, the fastest is taken as 0. A level may
        come `late_ps` late, and go `early_ps` early.
        """
        timing = self._report.timing
        spans = [timing.part.delay(path).span(timing.vdd_mv) for path in _PATHS]
        slowest = np.array(timing.sdo_reached_ps) + late_ps
        # However coarse the samples, a change is never recorded before its cause.
        fastest = max(0, min(to_ps(span.min_ns or 0) for span in spans) - early_ps)

        causes, levels = np.asarray(self._expected.times), np.asarray(self._expected.codes)
        known = levels < 2
        starts = (causes + slowest[levels & 1])[known]
        ends = np.append(causes[1:] + fastest, end_ps + 1)[known]
        levels, compared = levels[known], starts < ends

        times, codes = np.asarray(self._recorded.times), np.asarray(self._recorded.codes)
        at_start = np.searchsorted(times, starts, "right") - 1
        next_change = np.append(times[1:], MAX_PS)[at_start]
        wrong_at = np.where(codes[at_start] != levels, starts, next_change)
        return wrong_at[compared & (wrong_at < ends)], int((~compared[:-1]).sum())

    def _too_close_to_call(self, end_ps: int) -> Int64s:
        """When SDO measures just out of bounds, or CLK is too fast to tell its bits apart."""
        # With coarser samples than these, a typical chip would often be measured out of bounds.
        late_ps = 0 if self.times_the_delay else self._doubt_ps
        early_ps = 0 if 3 * self._doubt_ps <= self._report.timing.fastest_sdo_ps else self._doubt_ps
        if len(out_of_bounds := self._mismatches(end_ps, late_ps, early_ps)[0]):
            return out_of_bounds
        edges = np.asarray(self._edges_ps)
        settle_ps = self._report.timing.sdo_settled_ps + self._doubt_ps
        too_soon = edges[:-1][np.diff(edges) <= settle_ps]
        expected = np.searchsorted(self._expected.times, too_soon, "right") - 1
        return np.compress(np.asarray(self._expected.codes)[expected] < 2, too_soon)

    def _causes(self, times_ps: Int64s) -> tuple[Int64s, Int64s]:
        """The range of edges whose bit SDO may be showing at each of these times."""
        edges = np.asarray(self._edges_ps)
        reach_ps = self._report.timing.sdo_settled_ps + self._doubt_ps
        firsts = np.maximum(0, edges.searchsorted(times_ps - reach_ps, "right") - 1)
        return firsts, edges.searchsorted(times_ps, "right")

    def _unordered_bits(
        self, runs: list[DetectionRun], uncertainty: Uncertainty | None
    ) -> tuple[Int64s, Int64s]:
        """The ranges of edges that bring a bit which depends on the order within some sample."""
        if uncertainty is None:
            return _firsts_and_stops(())
        edges, width = self._edges_ps, self._report.width
        differing = np.searchsorted(edges, uncertainty.registers_differ_ps).tolist()
        spans = [(edge, edge + width) for edge in differing]
        for run in runs:
            some_off = (run.readout.latched.ones | run.readout.latched.unknown).bit_count() < width
            if some_off and uncertainty.latch_in_doubt_at(run.readout.time_ps):
                first = last = bisect_left(edges, run.readout.time_ps)
                while first and self._oe_at_edge[first - 1] == 0:
                    first -= 1
                spans.append((first, last + width))
        firsts, stops = _firsts_and_stops(spans)
        after_sdi = np.searchsorted(edges, uncertainty.sdi_ps) + width
        return np.append(firsts, after_sdi - 1), np.append(stops, after_sdi)

    def _unseen_results(self) -> Iterator[tuple[int, int]]:
        """The ranges of edges that bring out a result if the chips were detecting at a join.

        That is believed only if an exit key follows, and no rule would have been broken first.
        """
        if (part := self._report.timing.part).detection is None:
            return
        ends = [*self._joined_at[1:], len(self._edges_ps)]
        for start, end in zip(self._joined_at, ends, strict=False):
            detector, loads = detector_of(part, ModeState(detecting=True)), list[int]()
            # Every key begins with OE high, low and high.
            last_key = self._oe_at_edge.rfind(b"\1\0\1", start, end)
            for edge in range(start, min(end, last_key + KEY_EDGES)):
                oe_n, le = self._oe_at_edge[edge], self._le_at_edge[edge]
                effect = detector.edge(EDGE_LEVELS[oe_n], EDGE_LEVELS[le])
                if effect.register == "load":
                    loads.append(edge)
                if effect.key is KeyEffect.LEFT and loads:
                    yield loads[0], loads[-1] + self._report.width + 1
                if effect.key or (effect.windows > 1 and not part.special_mode):
                    break


def _firsts_and_stops(ranges: Iterable[tuple[int, int]]) -> tuple[Int64s, Int64s]:
    firsts, stops = np.array(list(ranges), np.int64).reshape(-1, 2).T
    return firsts, stops
