"""Finds the period with which a display repeats, and so its whole pictures."""

from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink.report.glows import Glows
from ledsink.report.steps import Int64s

SLOWEST_PICTURE_PS = 100_000_000_000  # what repeats more slowly is an animation
_MOST_GLOWS_IN_A_TURN = 1024
_SAME_LENGTH = 0.1  # glows whose lengths are this near, as a share, may be of one bit plane


class Repeats(Enum):
    """What is the same in each period."""

    EVERYTHING = auto()
    DATA = auto()  # and the rows, but the times wander
    TIMES = auto()  # and the rows, but the data change
    ROWS = auto()


class Periods(NamedTuple):
    """The latest whole periods of a run."""

    glows: Glows
    number: int
    period_ps: float
    repeats: Repeats
    repeated: int = 0  # how many of the last glows are like those a period before

    @property
    def lasts_ps(self) -> float:
        return self.number * self.period_ps

    @property
    def are_pictures(self) -> bool:
        """Whether the periods are whole pictures, and not just scans of the rows."""
        return self.repeats in (Repeats.EVERYTHING, Repeats.DATA)


class _Match(NamedTuple):
    period: int
    length: int  # of the end of the sequence that has this period

    @property
    def number(self) -> int:
        return self.length // self.period if self.period else 0


def whole_periods(glows: Glows, has_rows: bool, doubt_ps: float) -> Periods | None:
    """The whole periods of the picture if it repeats up to the end, and otherwise of the scan."""
    best = _periods_at_end(glows, has_rows, doubt_ps)
    if not (has_rows and glows.size) or (best and best.are_pictures):
        return best
    # A reset or noise near the end must not hide the scans before it.
    first_ps, last_ps = glows.starts_ps[[0, -1]].tolist()
    for share in (16, 4):
        if best and 2 * best.lasts_ps > last_ps - first_ps:
            break
        early = glows.part(glows.starts_ps < last_ps - (last_ps - first_ps) // share)
        found = _periods_at_end(early, has_rows, doubt_ps)
        if found and not (best and best.lasts_ps >= found.lasts_ps):
            best = found._replace(repeats=Repeats.ROWS)
    return best


def _periods_at_end(glows: Glows, has_rows: bool, doubt_ps: float) -> Periods | None:
    if glows.size < 2:
        return None
    rows = _numbered(glows.row, glows.more_rows)
    turns = np.flatnonzero(np.diff(rows, prepend=-1))
    if has_rows and len(turns) < 2:
        if glows.size <= _MOST_GLOWS_IN_A_TURN:
            return None
        has_rows = False  # the row lines are stuck
    # Equal glows within one row's turn are no period.
    least = glows.size - int(turns[-1]) + 1 if has_rows else 1
    data, lengths = _numbered(rows, glows.data), _length_classes(glows.lengths_ps, doubt_ps)

    exact, by_data = _match(_numbered(data, lengths), least), _match(data, least)
    # After a reset, the first turn may come before its data.
    pictures = _pictures(glows, exact, by_data, int(turns[1]) if has_rows else 0)
    if not has_rows or (pictures and pictures.period_ps <= SLOWEST_PICTURE_PS):
        return pictures
    timed = _match(_numbered(rows, lengths), least)
    if pictures and (timed.number < 2 or timed.period * pictures.number >= pictures.glows.size):
        return pictures  # the scan itself is that slow
    if timed.number > 1:
        return _last(glows, timed, Repeats.TIMES)
    return _whole_turns(glows, turns[1:], rows[turns[1:]])


def _pictures(glows: Glows, exact: _Match, by_data: _Match, start: int) -> Periods | None:
    if exact.number > 1 and exact.period >= by_data.period:
        return _last(glows, exact, Repeats.EVERYTHING)
    if exact.number == 1 and exact.length >= glows.size - start:
        return _last(glows, exact, Repeats.EVERYTHING)  # one picture, and the start of the next
    return _last(glows, by_data, Repeats.DATA) if by_data.number > 1 else None


def _whole_turns(glows: Glows, turns: Int64s, rows: Int64s) -> Periods | None:
    """Whole scans, by the order of the rows alone.

    The last turn may be cut short, and is left out.
    """
    period, length = _match(rows, 2)
    if not period:
        return None
    number = (length - 1) // period
    first, last = turns[-1 - number * period], turns[-1]
    period_ps = int(glows.starts_ps[last] - glows.starts_ps[first]) / number
    return Periods(glows.part(slice(first, last)), number, period_ps, Repeats.ROWS)


def _last(glows: Glows, match: _Match, repeats: Repeats) -> Periods:
    timed = (match.length - 1) // match.period
    period_ps = int(glows.starts_ps[-1] - glows.starts_ps[-1 - timed * match.period]) / timed
    whole = glows.part(slice(-match.number * match.period, None))
    return Periods(whole, match.number, period_ps, repeats, match.length - match.period)


def _match(symbols: Int64s, least: int) -> _Match:
    """The period, of at least `least`, under which most of the last symbols are repeats.

    This is the Z algorithm, run from the end. The shortest period will not do: a plane that is
    shown eight times running is only a part of a picture.
    """
    backwards, size = symbols[::-1].tolist(), len(symbols)
    repeated = [0] * size
    left = right = 0
    best = _Match(0, 0)
    for shift in np.flatnonzero(symbols[::-1] == symbols[-1])[1:].tolist():
        count = min(right - shift, repeated[shift - left]) if shift < right else 0
        while shift + count < size and backwards[count] == backwards[shift + count]:
            count += 1
        repeated[shift] = count
        if shift + count > right:
            left, right = shift, shift + count
        if shift >= least and count > best.length - best.period:
            best = _Match(shift, shift + count)
    return best


def _numbered(first: NDArray[Any], second: NDArray[Any]) -> Int64s:
    """Numbers the pairs of entries, so that equal pairs get equal numbers."""
    high, low = (np.unique(values, return_inverse=True)[1] for values in (first, second))
    return np.asarray(high * len(low) + low, np.int64)


def _length_classes(lengths_ps: Int64s, doubt_ps: float) -> Int64s:
    distinct, which = np.unique(lengths_ps, return_inverse=True)
    is_apart = np.diff(distinct) > np.maximum(1.5 * doubt_ps, _SAME_LENGTH * distinct[:-1])
    return np.asarray(np.append(0, np.cumsum(is_apart))[which], np.int64)
