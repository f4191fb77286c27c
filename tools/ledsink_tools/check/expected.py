"""`--map` and `--expect`. Their libraries take longer to load than a short check does to run."""

from typing import TYPE_CHECKING

from ledsink.report.report import Report
from ledsink.report.tally import Doubt
from ledsink.rules.table import WRONG_PICTURE
from ledsink_tools.check.options import Options

if TYPE_CHECKING:
    from ledsink.report.comparison import Comparison


def load_map_and_image(report: Report, options: Options) -> None:
    if options.pixel_map:
        from ledsink.report.pixel_map import PixelMap

        report.layout.map = PixelMap(options.pixel_map, report.layout.plain_size)
    if options.image:
        from ledsink.report.images import image_for

        report.image = image_for(report.layout, options.image)


def compared(report: Report, now_ps: int) -> "Comparison | None":
    if report.image is None or WRONG_PICTURE in report.waived:
        return None
    from ledsink.report.comparison import Comparison

    return Comparison(report.view(now_ps), report.image)


def judge_picture(report: Report, now_ps: int) -> "Comparison | None":
    comparison = compared(report, now_ps)
    if comparison and comparison.verdict != "pass":
        doubt = Doubt.NO_WHOLE_PICTURE if comparison.why_undecided else None
        report.add(comparison.finding(), doubt)
    return comparison
