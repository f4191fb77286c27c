"""A panel of reference-model chips on a design's pins: several lanes, and scanned rows."""

from collections import Counter
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from cocotb.types import LogicArray

from cocotbext.ledsink.bus import USUAL, PanelBus
from cocotbext.ledsink.checker import Checker
from cocotbext.ledsink.simtime import now_ps
from ledsink.errors import LedSinkError
from ledsink.events import Frame
from ledsink.parts.part import Part
from ledsink.rules.findings import Finding
from ledsink.rules.rows import RowCode
from ledsink.rules.table import WRONG_PICTURE

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_FINDINGS_KEPT = 100  # of each rule


class LedSinkPanelFrame(NamedTuple):
    """What each lane latched as LE fell. Bit 0 is OUT0 of the chip nearest the host."""

    time_ps: int
    words: tuple[LogicArray, ...]


class LedSinkPanel(Checker):
    """Stands in for a panel: fails the test when a rule is broken, and shows the picture.

    Signals are given as on a `LedSinkBus`. `sdi` and `rows` each take a list of them, names with
    commas between, or one vector, whose rightmost bit comes first.

    Args:
        entity: The design, or the instance in it, that has the signals.
        part: A part id, an order code, or the path of a part file.
        sdi: The lanes, such as "r1,g1,b1,r2,g2,b2".
        rows: The row lines, least significant first.
        row_code: "binary" for an address, "one-hot" for a line to each row, or "shift" for a
            shift register, whose clock and data are then `rows`.
        scan: The number of rows behind a shift register.
        row_delay_ps: How long the row drivers take to switch. Earlier light is `row-blanking`.
        pixel_map: A function from x and y in the plain picture to where that pixel really lies;
            or a CSV file of x,y,to_x,to_y.
        clk: The chips' CLK, which is seldom the design's system clock.
        le: Latch enable.
        oe_n: Output enable, which is active low. None if it is tied low.
        prefix: What the signals' names start with, such as "hub" for `hub_clk`.
        chips: The length of one lane.
        vdd: The chips' supply, in volts or as text such as "3v3".
        waive: Ids of rules to ignore.
        strict: Whether a warning fails the test too. Use it in CI.
        skew_ps: Added to every limit between two different pins.
        mid_run: Join a design that is already running, instead of powering the chips up.
        keep_frames: Whether `frames` keeps every frame, and so grows.
        png: A file for the picture, which is written as the test ends, even if it fails.

    Attributes:
        findings: The first 100 errors and warnings of each rule; `lane` names an SDI's.
    """

    def __init__(
        self,
        entity: Any,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        sdi: Any = USUAL,
        rows: Any = (),
        row_code: str = "binary",
        scan: int | None = None,
        row_delay_ps: int = 0,
        pixel_map: Callable[[int, int], tuple[int, int]] | str | PathLike[str] | None = None,
        clk: Any = USUAL,
        le: Any = USUAL,
        oe_n: Any = USUAL,
        prefix: str | None = None,
        chips: int = 1,
        vdd: float | str = 5.0,
        waive: str | Iterable[str] = (),
        strict: bool = False,
        skew_ps: int = 0,
        mid_run: bool = False,
        keep_frames: bool = False,
        png: str | PathLike[str] | None = None,
    ) -> None:
        self._png = None if png is None else Path(png).absolute()
        if self._png and (self._png.is_dir() or not self._png.parent.is_dir()):
            raise LedSinkError(f"png={str(png)!r}: give a file in a folder that exists")
        bus = PanelBus(entity, prefix, lanes=sdi, rows=rows, clk=clk, le=le, oe_n=oe_n)
        if row_delay_ps and not bus.rows:
            raise LedSinkError("row_delay_ps= needs row lines: name them with rows=")
        lines = tuple(pin.name for pin in bus.rows)
        self._row_code = RowCode(row_code, lines, scan, has_flags=False).checked()
        self._row_delay_ps = row_delay_ps
        self._keep_frames = keep_frames
        self._kept: Counter[str] = Counter()
        self._lane_names = [pin.name for pin in bus.lanes]
        super().__init__(
            bus,
            part,
            chips=chips,
            vdd=vdd,
            waive=waive,
            strict=strict,
            skew_ps=skew_ps,
            mid_run=mid_run,
        )
        if pixel_map is not None:
            from ledsink.report.pixel_map import PixelMap

            layout = self._report.layout
            layout.map = PixelMap(pixel_map, layout.plain_size)
        self.log.info(
            "ledsink: a panel of %d x %s a lane takes %s, the lanes %s, and the rows %s",
            chips,
            self._report.timing.part.id,
            self._pin_names,
            ", ".join(self._lane_names),
            ", ".join(pin.name for pin in bus.rows) or "of none",
        )

    async def next_frame(self) -> LedSinkPanelFrame:  # type: ignore[override]
        """Wait for LE to fall."""
        frame: Any = await super().next_frame()
        return LedSinkPanelFrame(*frame)

    def lit_ps(self) -> list[list[list[int]]]:
        """By row, lane and channel: how long OE has been low with that LED's latch bit 1."""
        return self._report.lit_ps(self._now_ps())

    def reset_lit_time(self) -> None:
        """Start counting each LED's time, and so the picture, from now."""
        self._refuse_if_over()
        self._report.reset_lit_time(now_ps())

    def picture(self) -> "NDArray[np.uint8]":
        """The picture over whole scans, by y, x and colour, with 255 for the LED lit longest."""
        return self._report.view(self._now_ps()).picture()

    def assert_shows(self, image: Any) -> None:
        """Fail unless the latest whole pictures show this image. Two are enough to decide.

        Args:
            image: A file, a Pillow image, or numbers by y and x, or by y, x and colour.
        """
        # Late, for NumPy and Pillow are slow to load.
        from ledsink.report.comparison import Comparison
        from ledsink.report.images import image_for

        values = image_for(self._report.layout, image)
        comparison = Comparison(self._report.view(self._now_ps()), values)
        if comparison.verdict == "fail":
            self._keep(comparison.finding())
            if self._is_allowed(comparison.finding()):
                return
            self._report.add(comparison.finding())
        if comparison.verdict != "pass" and WRONG_PICTURE not in self._report.waived:
            raise AssertionError(f"ledsink: error: {comparison.text()}")

    def save_png(self, path: str | PathLike[str]) -> None:
        """Write the picture, with a pixel for each LED."""
        from ledsink.report.images import write_png

        write_png(Path(path), self.picture())

    def _on_test_end(self) -> None:
        try:
            super()._on_test_end()
        finally:
            if self._png and not self._ending.is_skipped:
                self.save_png(self._png)
                self.log.info("ledsink: wrote %s", self._png)

    def _frame_of(self, frame: Frame) -> Any:
        width, lanes = self._report.width, self._report.lanes
        words = (LogicArray(word.binary(width)) for word in frame.word.split(width, lanes))
        return LedSinkPanelFrame(frame.time_ps, tuple(words))

    def _keep(self, finding: Finding) -> None:
        self._kept[finding.rule] += 1
        if self._kept[finding.rule] <= _FINDINGS_KEPT:
            super()._keep(finding)

    def _describe(self, finding: Finding) -> str:
        if not finding.rule.startswith("sdi-"):
            return super()._describe(finding)
        return f"{finding} [sdi={self._lane_names[finding.lane or 0]}, {self._pin_names}]"
