"""Advice for a run in which most frames have the same wrong length."""

from ledsink.parts.timing import MAX_CHIPS
from ledsink.report.report import Report


def length_advice(report: Report, chips_option: str) -> list[str]:
    """The pins cannot tell whether the user's chain or the host is wrong, so this gives both.

    `chips_option` is what the user writes before a number of chips.
    """
    usual = report.counts.wrong_lengths.most_common(1)
    if not usual or 2 * usual[0][1] < report.counts.frames:
        return []
    (edges, count), width = usual[0], report.width
    chips, odd = divmod(edges, report.timing.part.channels)
    if odd or not 0 < chips <= MAX_CHIPS:
        setting = "the wrong part or pins were chosen"
    else:
        setting = f"the number of chips is wrong (use {chips_option}{chips})"
    if edges < width:
        host = f"{width - edges} too few before LE, which leaves old data in the far channels"
    else:
        host = (
            f"{edges - width} too many. Spare edges that come before the data leave the frame "
            "right, and then frame-length can be waived"
        )
        if edges - width >= 8:  # a byte, so perhaps another device's
            host += ". If the bus is shared, keep SDO off MISO, because SDO is always driven"
    frames = "1 frame has" if count == 1 else f"{count} frames have"
    return [
        f"{frames} {edges} clocks, and the chain takes {width}. Either {setting}, or the host "
        f"sends {host}"
    ]
