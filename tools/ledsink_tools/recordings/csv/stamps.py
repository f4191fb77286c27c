"""The time column of a CSV export: its heading, its cells, and the period that they imply."""

import math
import re
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from functools import lru_cache

import numpy as np

from ledsink_tools.recordings.capture import MAX_PS, Int64s

ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[-+]\d\d:?\d\d)?")
_ROW_NUMBER = r"samples?( ?(number|#))?|index"
_TIME_HEADING = (
    rf"(?i)time(stamp)?([^a-z].*)?|(milli|micro|nano|pico)?seconds|samples? in buffer|{_ROW_NUMBER}"
)
MOST_FLOAT_PS = 1e14  # past this a float has no picoseconds left
_BLOCK_TIMES = 1 << 18
_MOST_SAMPLES_TRIED = 10_000
_POWERS_OF_TEN = 10 ** np.arange(19)
_UNIT_EXPONENTS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 12),
    **dict.fromkeys(("ms", "milliseconds"), 9),
    **dict.fromkeys(("us", "μs", "microseconds"), 6),
    **dict.fromkeys(("ns", "nanoseconds"), 3),
    **dict.fromkeys(("ps", "picoseconds"), 0),
}


def is_time_heading(name: str) -> bool:
    return bool(re.fullmatch(_TIME_HEADING, name)) or unit_exponent(name) is not None


def is_row_number(name: str) -> bool:
    return bool(re.fullmatch(_ROW_NUMBER, name, re.IGNORECASE))


def unit_exponent(heading: str) -> int | None:
    """The power of ten from a time heading's unit to picoseconds."""
    heading = re.sub(r"^seconds?$", "[s]", heading.lower())
    named = re.fullmatch(r"time(?:stamp)?(?: unit:)?[ _]*[\[(]? ?(\w+) ?[\])]?", heading)
    named = named or re.fullmatch(r"[^\[(]*[\[(] ?(\w+) ?[\])]", heading)
    return _UNIT_EXPONENTS.get(named[1]) if named else None


@lru_cache(maxsize=2)
def _iso_ps(cell: str) -> int | None:
    """Picoseconds since 1970, if the cell is an ISO 8601 time."""
    if not (iso := ISO_TIME.fullmatch(cell)):
        return None
    return _unix_second(iso[1], iso[2], iso[4]) * 10**12 + int(f"{iso[3] or 0:0<12}"[:12])


@lru_cache(maxsize=1)
def _unix_second(date: str, time: str, zone: str | None) -> int:
    zone = re.sub(r"(\d\d):?(\d\d)", r"\1:\2", (zone or "Z").replace("Z", "+0000"))
    return round(datetime.fromisoformat(f"{date}T{time}{zone}").timestamp())


def stamp_of(cell: str, exponent: int | None, first_cell: str) -> float:
    """A cell's time in whole picoseconds, or the number as written if it has no unit."""
    number = cell.replace(",", ".")
    try:
        if (ps := _iso_ps(cell)) is not None:
            stamp: float = ps - (_iso_ps(first_cell) or 0)
        elif exponent is None:
            stamp = float(number)
        elif MOST_FLOAT_PS <= abs(stamp := round(float(number) * 10.0**exponent)) < MAX_PS:
            stamp = round(Decimal(number).scaleb(exponent))
    except (ValueError, ArithmeticError):
        stamp = math.nan
    if math.isnan(stamp):
        raise ValueError(f"cannot read {cell[:40]!r} as a time")
    if abs(stamp) >= MAX_PS:
        raise ValueError(f"the time {cell[:40]} is too far from 0: count from the first sample")
    return stamp


def written_step(times: Int64s, largest_cell: str, exponent: int) -> int:
    """The worth in ps of the last digit, where it is greatest: at the time furthest from 0."""
    if not times.any():
        return 1
    if iso := ISO_TIME.fullmatch(largest_cell):
        place = 12 - len(iso[3] or "")
    else:
        place = exponent + int(Decimal(largest_cell.replace(",", ".")).as_tuple().exponent)
    # That cell may have lost its trailing zeros. Others show how many digits are kept.
    decade = len(str(max(times.max(), -times.min()))) - 1
    while place > 0 and any(_needs_finer(some, place, decade) for some in _blocks(times)):
        place -= 1
    return int(10 ** max(0, min(place, decade)))


def _blocks(times: Int64s) -> Iterator[Int64s]:
    """The times in blocks that overlap by one, which saves memory on a long recording."""
    return (times[at : at + _BLOCK_TIMES + 1] for at in range(0, len(times), _BLOCK_TIMES))


def _needs_finer(times: Int64s, place: int, decade: int) -> bool:
    """Whether a time has more significant digits than one of 10**decade ps has down to `place`."""
    if place > decade:
        return True
    sizes = np.abs(times[times != 0])
    decades = _POWERS_OF_TEN.searchsorted(sizes, side="right") - 1
    return bool((sizes % _POWERS_OF_TEN[np.maximum(place - decade + decades, 0)]).any())


def coarsest_period(times: Int64s, step_ps: int) -> float:
    """The longest sample period that fits every gap, if the times were rounded to `step_ps`."""
    # The first and last rows mark the ends of the recording, and need not lie on a sample.
    blocks = _blocks(times[1:-1] if len(times) > 3 else times)
    gaps: list[int] = sorted(
        {gap for some in blocks for gap in np.unique(np.diff(some)).tolist() if gap}
    )
    if not gaps:
        return step_ps
    divisor = math.gcd(*gaps)
    slack = max(step_ps, 2)  # a float's noise can move each end by a picosecond
    for count in range(1, _MOST_SAMPLES_TRIED):
        if fit := _fitted(gaps, count, slack):
            least, most = fit
            return divisor if least <= divisor <= most and divisor > 2 * slack else most
    return (gaps[0] + slack) / _MOST_SAMPLES_TRIED


def _fitted(gaps: list[int], count: int, slack: int) -> tuple[float, float] | None:
    """Bounds on the period if the shortest gap is `count` samples; further gaps narrow them."""
    least, most = max(gaps[0] - slack, 1) / count, (gaps[0] + slack) / count
    for gap in gaps[1:]:
        fewest = max(1, math.ceil((gap - slack) / most - 1e-9))
        samples = math.floor((gap + slack) / least + 1e-9)
        if fewest > samples:
            return None
        least, most = max(least, (gap - slack) / samples), min(most, (gap + slack) / fewest)
    return least, most
