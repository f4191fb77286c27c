"""A recorded SDO: held against the model, and read for detection results."""

from array import array
from bisect import bisect_right
from dataclasses import dataclass, field

import numpy as np

from ledsink.bits import Bits
from ledsink.events import Readout
from ledsink.parts.part import DelayPath
from ledsink.parts.timing import Timing, to_ps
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


def mismatches(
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


def decode(
    run: DetectionRun, recorded: Trace, timing: Timing, period_ps: float, width: int
) -> Bits:
    """Each bit is taken once the slowest chip shows it, but before the fastest moves on."""
    digits = ""
    for edge, following in zip(run.edges[:width], [*run.edges[1:], MAX_PS], strict=False):
        settled = edge + timing.slowest_sdo_ps + int(period_ps)
        moving = following + max(0, timing.fastest_sdo_ps - int(period_ps))
        digits += LEVELS[recorded.at(min(settled, moving - 1))]
    return Bits.parse(digits.ljust(width, "x"))
