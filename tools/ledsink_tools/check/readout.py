"""Detection runs, and their results as a recorded SDO shows them."""

from dataclasses import dataclass

from ledsink.bits import Bits
from ledsink.events import ModeChange, Readout
from ledsink.parts.part import Part
from ledsink.report.report import Report
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event
from ledsink_tools.check.trace import Trace
from ledsink_tools.recordings.capture import LEVELS, MAX_PS


@dataclass
class DetectionRun:
    """A window, and what it found."""

    readout: Readout
    valid: bool
    until_ps: int = MAX_PS  # when another window, or a gap in the recording, ends its read-out
    lacks_holding_edge: bool = False  # SDO moved on the edge that should have held it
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


class DetectionRuns:
    def __init__(self, part: Part) -> None:
        self._allows_repeats = part.special_mode is not None
        self.runs: list[DetectionRun] = []
        self._had_window = False  # since the entry key

    def take(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is ModeChange:
                self._had_window = False
            elif type(event) is Finding and event.rule == "detect-repeat":
                self.interrupt(event.time_ps)
            elif type(event) is Readout:
                broken = any(type(e) is Finding and e.rule.startswith("detect-") for e in events)
                self.interrupt(event.time_ps)
                self.runs.append(DetectionRun(event, valid=not (broken or self._had_window)))
                self._had_window = not self._allows_repeats

    def interrupt(self, time_ps: int) -> None:
        if self.runs:
            self.runs[-1].until_ps = min(self.runs[-1].until_ps, time_ps)


def read_bits(edges_ps: list[int], recorded: Trace, report: Report) -> Bits:
    """Read SDO after each edge, once the slowest chip shows it but before the fastest moves on."""
    timing, doubt_ps, digits = report.timing, int(report.sampling.doubt_between("CLK", "SDO")), ""
    for edge, following in zip(edges_ps[: report.width], [*edges_ps[1:], MAX_PS], strict=False):
        settled = edge + timing.sdo_settled_ps + doubt_ps
        moving = following + max(0, timing.fastest_sdo_ps - doubt_ps)
        digits += LEVELS[recorded.at(min(settled, moving - 1))]
    return Bits.parse(digits.ljust(report.width, "x"))
