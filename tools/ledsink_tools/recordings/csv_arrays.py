"""Reads an analyser's CSV rows as whole arrays, where each cell after the time is 0 or 1."""

from collections.abc import Sequence

import numpy as np

from ledsink_tools.recordings.capture import Codes, Int64s
from ledsink_tools.recordings.csv_time import MOST_FLOAT_PS


def plain_levels(lines: Sequence[str], delimiter: str, pins: int, is_timed: bool) -> Codes | None:
    """With a column for each pin. None if any line is out of the ordinary."""
    text = "".join(lines)
    if not text.isascii() or text.count(delimiter) != len(lines) * (pins - 1 + is_timed):
        return None
    letters = np.frombuffer(f"\n{text}".encode(), np.uint8)
    ends = np.flatnonzero(letters == ord("\n"))
    if len(ends) <= len(lines) or np.diff(ends).min() < 2 * pins:
        return None
    # Each pin's cell, and the letter before it.
    tails = letters[ends[1:, None] - np.arange(2 * pins, 0, -1)]
    before = [delimiter if is_timed else "\n", *[delimiter] * (pins - 1)]
    levels: Codes = tails[:, 1::2] - np.uint8(ord("0"))
    is_plain = (tails[:, ::2] == list(map(ord, before))).all() and levels.max() <= 1
    return levels if is_plain else None


def plain_stamps(lines: Sequence[str], pins: int, exponent: int | None) -> Int64s | None:
    """In ps, or as written if there is no unit. None unless they are plain numbers that rise."""
    cells = [line[: -2 * pins - 1] for line in lines]
    try:
        if exponent is None:
            numbers = np.array(list(map(int, cells)), np.float64)
        else:
            numbers = np.array(list(map(float, cells))) * 10.0**exponent
    except (ValueError, OverflowError):
        return None
    if not (np.abs(numbers) < MOST_FLOAT_PS).all():
        return None
    stamps = np.rint(numbers).astype(np.int64)
    return stamps if (np.diff(stamps) > 0).all() else None
