"""Measures the intervals of the table of rules on whole arrays."""

import numpy as np
from numpy.typing import NDArray

from ledsink.chip.skipping import State
from ledsink.report.report import Report
from ledsink.report.steps import NEVER
from ledsink.rules.checks import Check, checks_of
from ledsink.rules.table import CHANGES, Change
from ledsink_tools.check.arrays.changes import Changes, moves_of
from ledsink_tools.recordings.capture import Codes, Int64s


class _Timeline:
    """A stretch's changes, with the time of the last one of each kind before it."""

    def __init__(self, times: Int64s, changes: Changes, earlier_ps: dict[Change, int]) -> None:
        self._rows, self._length = changes, len(times)
        self._counts: dict[Change, NDArray[np.int32]] = {}  # of the changes before each row
        self.times = {
            change: np.append(earlier_ps.get(change, NEVER), times.take(rows))
            for change, rows in changes.items()
        }

    def measure(self, check: Check) -> tuple[Int64s, Int64s]:
        """The end time and the length of each of a check's intervals."""
        start, end = check.interval.start, check.interval.end
        starts_ps, ends_ps = self._latest_ps(start, end), self.times[end][1:]
        is_measured = starts_ps != NEVER
        if check.unless_clocked:
            is_measured &= self._latest_ps("CLK rises", end) <= starts_ps
        return ends_ps[is_measured], (ends_ps - starts_ps)[is_measured]

    def _latest_ps(self, change: Change, end: Change) -> Int64s:
        """When `change` last came before each `end`, in the model's order within an instant."""
        if change not in self._counts:
            counts = self._counts[change] = np.zeros(self._length + 1, np.int32)
            counts[self._rows[change] + 1] = 1
            counts.cumsum(out=counts)
        comes_first = CHANGES.index(change) < CHANGES.index(end)
        return self.times[change].take(self._counts[change].take(self._rows[end] + comes_first))


class ArrayIntervals:
    """Reports each check's worst interval, and for like findings the first few and a count."""

    def __init__(self, report: Report) -> None:
        self._report, self._tally = report, report.tally
        checks = checks_of(report.tally.model_timing, report.chips)
        self._checks = [check for check in checks if check.occasion == "traffic"]

    def judge(self, times: Int64s, changes: Changes, sdi: Codes, state: State) -> State:
        """Judge a stretch's intervals, and return `state` with the times of the latest changes."""
        timeline, lanes = _Timeline(times, changes, state.times), []
        for lane in range(sdi.shape[1]) if sdi.shape[1] > 1 else ():
            own: Changes = {"SDI changes": moves_of(sdi[:, lane : lane + 1])}
            own_ps: dict[Change, int] = {"SDI changes": state.lane_times.get(lane, NEVER)}
            lanes.append(_Timeline(times, changes | own, state.times | own_ps))
        for check in self._checks:
            ends_ps, lengths_ps = timeline.measure(check)
            if not len(ends_ps):
                continue
            worst = lengths_ps.argmin()
            self._tally.note_measure(check.finding(int(ends_ps[worst]), int(lengths_ps[worst])))
            is_short = lengths_ps[worst] < check.limit.ps
            if is_short and lanes and "SDI" in check.interval.pins:
                for lane, each in enumerate(lanes):
                    self._add(check, *each.measure(check), lane)
            elif is_short:
                self._add(check, ends_ps, lengths_ps, None)
        latest_ps = {change: int(ps[-1]) for change, ps in timeline.times.items()}
        lanes_ps = {lane: int(each.times["SDI changes"][-1]) for lane, each in enumerate(lanes)}
        return state._replace(
            times={change: ps for change, ps in latest_ps.items() if ps != NEVER},
            lane_times={lane: ps for lane, ps in lanes_ps.items() if ps != NEVER},
        )

    def _add(self, check: Check, ends_ps: Int64s, lengths_ps: Int64s, lane: int | None) -> None:
        short = np.flatnonzero(lengths_ps < check.limit.ps)
        kinds = self._tally.kinds(check, ends_ps.take(short), lengths_ps.take(short), lane)
        for kind in np.flatnonzero(np.bincount(kinds)):
            alike = short.compress(kinds == kind)
            chosen = self._tally.first_few(alike)
            # The one that is nearest its limit sets the sample rate that would decide them all.
            if len(later := alike[len(chosen) :]):
                chosen += [(later[lengths_ps[later].argmin()], 0)]
                chosen += [(later[lengths_ps[later].argmax()], 0)]
            for at, count in chosen:
                finding = check.finding(int(ends_ps[at]), int(lengths_ps[at]), lane)
                self._report.add(finding, count=count)
