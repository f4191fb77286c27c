"""A recorded SDO: held against the model, and read for detection results."""

from array import array
from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from ledsink.bits import Bits
from ledsink.events import Level, ModeChange, Readout
from ledsink.parts.part import DelayPath
from ledsink.parts.timing import Timing, to_ps
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink_tools.recordings.capture import CODES, LEVELS, MAX_PS


class Trace:
    """The changes of one pin."""

    def __init__(self) -> None:
        self.times, self.codes = array("q", [-MAX_PS]), array("b", [CODES["x"]])

    def add(self, time_ps: int, code: int) -> None:
        if code != self.codes[-1]:
            self.times.append(time_ps)
            self.codes.append(code)

    def at(self, time_ps: int) -> int:
        return self.codes[bisect_right(self.times, time_ps) - 1]


@dataclass
class DetectionRun:
    """A window, and the edges that then brought its result to SDO, the last chip's OUT15 first."""

    readout: Readout
    valid: bool
    edges: list[int] = field(default_factory=list)
    result: Bits | None = None  # 1 is good; unknown where it was not read

    def channels(self, width: int) -> dict[str, list[int] | None]:
        """The faulty, unread and latched-off channels. Without SDO, the first two are None."""

        def listed(mask: int) -> list[int]:
            return [channel for channel in range(width) if mask >> channel & 1]

        latched, result = self.readout.latched, self.result
        off = ~(latched.ones | latched.unknown)
        return {
            "faulty": listed(~(result.ones | result.unknown | off)) if result else None,
            "unread": listed(result.unknown & ~off) if result else None,
            "latched_off": listed(off),
        }


class SdoCheck:
    """Follows the model's SDO and the recorded one, and the detection runs that SDO answers."""

    def __init__(self, timing: Timing, width: int, period_ps: float) -> None:
        self._timing, self._width, self._period_ps = timing, width, period_ps
        self.runs: list[DetectionRun] = []
        self.unchecked = 0  # levels that were too brief to be compared
        self.is_unwired = False
        self._expected, self._recorded = Trace(), Trace()
        self._reading: DetectionRun | None = None
        self._had_window = False  # since the entry key
        self._clk: Level = "x"
        self._last_edge_ps = 0

    @property
    def never_moves(self) -> bool:
        return len(self._recorded.times) <= 2

    def take(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is ModeChange:
                self._had_window = False
            elif type(event) is Finding and event.rule == "detect-repeat":
                self._reading = None
            elif type(event) is Readout:
                self._start_reading(event, events)

    def follow(self, time_ps: int, clk: Level, expected: Level, recorded: int) -> None:
        self._recorded.add(time_ps, recorded)
        self._expected.add(time_ps, CODES[expected])
        if clk == "1" and self._clk == "0":
            self._last_edge_ps = time_ps
            if run := self._reading:
                run.edges.append(time_ps)
                if len(run.edges) > self._width:
                    self._reading = None
        self._clk = clk

    def judge(self, end_ps: int) -> list[int]:
        """Reads each run's result, and gives the times at which SDO was wrong."""
        timing, period_ps = self._timing, self._period_ps
        for run in self.runs:
            run.result = _decode(run, self._recorded, timing, period_ps, self._width)
        wrong, self.unchecked = _mismatches(
            self._expected, self._recorded, timing, period_ps, end_ps
        )
        return wrong

    def _start_reading(self, readout: Readout, events: list[Event]) -> None:
        broke_a_rule = any(type(e) is Finding and e.rule.startswith("detect-") for e in events)
        detection = self._timing.part.detection
        first_edges = [] if detection and detection.holding_edge else [self._last_edge_ps]
        self._reading = DetectionRun(readout, not (broke_a_rule or self._had_window), first_edges)
        self._had_window = True
        self.runs.append(self._reading)


def _mismatches(
    expected: Trace, recorded: Trace, timing: Timing, period_ps: float, end_ps: int
) -> tuple[list[int], int]:
    """When SDO was wrong, once for each level of the model; and how many levels went unchecked.

    A level must show from the slowest delay after its edge to the fastest after the next change.
    Where no minimum delay is published, the fastest is taken as 0.
    """
    paths: tuple[DelayPath, ...] = ("sdo-fall", "sdo-rise")
    spans = [timing.part.delay(path).span(timing.vdd_mv) for path in paths]
    slowest = np.array([to_ps(span.max_ns) for span in spans]) + int(np.ceil(period_ps))
    fastest = min(to_ps(span.min_ns or 0) for span in spans) - int(np.ceil(period_ps))

    causes, levels = np.asarray(expected.times), np.asarray(expected.codes)
    known = levels < 2
    starts = (causes + slowest[levels & 1])[known]
    ends = np.append(causes[1:] + fastest, end_ps + 1)[known]
    levels, open_ = levels[known], starts < ends

    times, codes = np.asarray(recorded.times), np.asarray(recorded.codes)
    at_start = np.searchsorted(times, starts, "right") - 1
    next_change = np.append(times[1:], MAX_PS)[at_start]
    wrong_at = np.where(codes[at_start] != levels, starts, next_change)
    return wrong_at[open_ & (wrong_at < ends)].tolist(), int((~open_[:-1]).sum())


def _decode(
    run: DetectionRun, recorded: Trace, timing: Timing, period_ps: float, width: int
) -> Bits:
    """Each bit is taken once the slowest chip shows it, but before the fastest moves on."""
    digits = ""
    for edge, following in zip(run.edges[:width], [*run.edges[1:], MAX_PS], strict=False):
        settled = edge + timing.slowest_sdo_ps + int(period_ps)
        moving = following + max(0, timing.fastest_sdo_ps - int(period_ps))
        digits += LEVELS[recorded.at(min(settled, moving - 1))]
    return Bits.parse(digits.ljust(width, "x"))
