"""Judges a picture from a run that is too short to show it twice."""

import numpy as np

from ledsink.report.glows import Glows
from ledsink.report.periods import Periods
from ledsink.report.picture import Pixels
from ledsink.report.steps import Mask


def tells_shades_apart(times_ps: Pixels, image: Pixels) -> bool:
    """Whether each higher value is lit for longer, so that no bit plane can be missing."""
    for colour in range(image.shape[-1]):
        times, values = times_ps[..., colour].ravel(), image[..., colour].ravel()
        order = np.lexsort((times, values))
        if (np.diff(times[order])[np.diff(values[order]) > 0] <= 0).any():
            return False
    return True


def is_one_picture(periods: Periods) -> bool:
    """Whether one scan makes the shades, and a lit quarter of it or more has come again."""
    glows = periods.glows
    turns = np.count_nonzero(glows.row != np.roll(glows.row, 1))
    return (
        turns == len(np.unique(glows.row))
        and 4 * periods.repeated >= glows.size
        and not glows.part(slice(-periods.repeated, None)).are_on_or_off
        and bool(glows.lit[-periods.repeated :].any())
    )


def stays_wrong(glows: Glows, must_be_dark: Mask) -> bool:
    """Whether LEDs that must be dark are lit by a lasting fault.

    Stale data after a reset is none, nor is noise, nor an earlier picture that is being replaced.
    """
    masks = np.packbits(must_be_dark, axis=1, bitorder="little")
    starts = np.flatnonzero((np.diff(glows.row, prepend=-1) != 0) | (len(masks) == 1))
    rows = glows.row[starts][1:]
    is_lit, is_wrong = (
        np.logical_or.reduceat(bits.any(axis=1), starts)[1:]
        for bits in (glows.lit, glows.lit & masks[glows.row])
    )
    if not is_wrong.any():
        return False
    wrong_rows = set(rows[is_wrong])
    has_healed = not wrong_rows.isdisjoint(rows[np.flatnonzero(is_wrong)[-1] + 1 :])
    return not has_healed and bool(wrong_rows - set(rows[is_lit & ~is_wrong]))
