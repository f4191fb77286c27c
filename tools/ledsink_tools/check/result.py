"""All that a check found: the report of the run, and what only a recording has."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from ledsink.events import Configuration, Frame, ModeChange
from ledsink.report.report import Report, Verdict
from ledsink.report.summary import LitPs, Summary
from ledsink.report.unjudged import WAIVED
from ledsink.rules.table import SDO_MISMATCH, VOLTS_RULES
from ledsink_tools.check.options import Options
from ledsink_tools.check.proof import Proof
from ledsink_tools.check.readout import DetectionRun
from ledsink_tools.check.sdo import SdoCheck
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.check.wiring.pins import Wiring
from ledsink_tools.recordings.capture import Capture, Chunk

if TYPE_CHECKING:
    from ledsink.report.comparison import Comparison

FRAMES_SHOWN = 12  # in the text


@dataclass
class Traffic:
    """What happened on the pins."""

    start_ps: int = 0
    end_ps: int = 0
    starts_mid_run: bool = False
    edges: int = 0
    sdi_moves: int = 0
    sdi_with_edge: int = 0  # changes in the same instant as an edge
    unknown_sdi_edges: int = 0
    le_with_edge: int = 0
    ends_latching: bool = False
    frames: list[Frame] = field(default_factory=list)
    configurations: list[Configuration] = field(default_factory=list)
    mode_changes: list[ModeChange] = field(default_factory=list)


@dataclass
class Result:
    capture: Capture
    wiring: Wiring
    columns: Columns
    options: Options
    report: Report
    summary: Summary
    traffic: Traffic
    detections: list[DetectionRun]
    sdo: SdoCheck | None  # None if SDO was not recorded, or is not wired
    comparison: "Comparison | None" = None  # with the image of --expect
    proof: Proof | None = None

    @property
    def verdict(self) -> Verdict:
        verdict = self.report.verdict(self.options.strict)
        return self.proof.verdict(verdict, self.options.strict) if self.proof else verdict

    @property
    def shows_light(self) -> bool:
        return not self.wiring.missing_for_light

    @property
    def not_judged(self) -> dict[str, str]:
        """Each rule that was not judged, with the reason."""
        reasons = dict(self.summary.not_judged)
        if why := self.wiring.absent.get("ROW"):
            reasons.setdefault("row-blanking", why)
        if not self.wiring.is_static:  # a design's source has no volts, and no SDO of its own
            reasons |= self._unjudged_recording_rules()
        return dict.fromkeys(sorted(self.options.waived), WAIVED) | reasons

    def _unjudged_recording_rules(self) -> dict[str, str]:
        absent, reasons = self.wiring.absent, {}
        if why := absent.get("SDO") or absent.get("SDI"):
            reasons[SDO_MISMATCH] = why
        elif "LE" in absent and SDO_MISMATCH in self.report.waived:
            reasons[SDO_MISMATCH] = absent["LE"]
        elif self.columns.knows_faults:
            reasons[SDO_MISMATCH] = "the chip model itself drives SDO"
        elif self.sdo is None:
            reasons[SDO_MISMATCH] = "MISO never moves, so it seems not wired; --sdo MISO checks it"
        if not self.capture.waves:
            reasons |= dict.fromkeys(VOLTS_RULES, "no pin is recorded in volts")
        return reasons

    @cached_property
    def lit_ps(self) -> LitPs:
        return self.report.lit_ps(self.traffic.end_ps)

    def words(self, frame: Frame | Configuration) -> list[str]:
        """A frame's hex word for each lane."""
        width, lanes = self.report.width, self.report.lanes
        if lanes == 1:
            return [frame.word.hex(width)]
        return [word.hex(width) for word in frame.word.split(width, lanes)]

    def chunks(self) -> Iterator[Chunk]:
        """Reads the checked span again."""
        notes = list(self.capture.notes)
        try:
            yield from self.options.chunks(self.capture, self.columns)
        finally:
            self.capture.notes = notes  # reading again would repeat them
