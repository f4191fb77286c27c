"""The time column of a CSV export, and the sample period that it implies."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import datetime
from decimal import Decimal

import numpy as np

from ledsink_tools.recordings.capture import Int64s

ISO_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[-+]\d\d:?\d\d)?")
_ROW_NUMBER = r"samples?( ?(number|#))?|index"
_TIME_HEADING = (
    rf"(?i)time(stamp)?([^a-z].*)?|(milli|micro|nano|pico)?seconds|samples? in buffer|{_ROW_NUMBER}"
)
MOST_FLOAT_PS = 1e14  # past this a float has no picoseconds left
_BLOCK_TIMES = 1 << 18
_MOST_SAMPLES_TRIED = 10_000
_UNIT_EXPONENTS = {"s": 12, "sec": 12, "ms": 9, "us": 6, "µs": 6, "μs": 6, "ns": 3, "ps": 0}


def is_time_heading(name: str) -> bool:
    return bool(re.fullmatch(_TIME_HEADING, name)) or unit_exponent(name) is not None


def time_column(headings: dict[int, str]) -> int | None:
    """Of the columns with a time's heading, the first; but a time with a unit beats a row number.

    Rows need not be samples: some exports have one for each change.
    """
    first = min(headings, default=None)
    if first is None or not re.fullmatch(_ROW_NUMBER, headings[first], re.IGNORECASE):
        return first
    return min((i for i in headings if unit_exponent(headings[i]) is not None), default=first)


def unit_exponent(heading: str) -> int | None:
    """The power of ten from a time heading's unit to picoseconds."""
    named = re.fullmatch(r"time(?:stamp)?(?: unit:)?[ _]*[\[(]? ?(\w+) ?[\])]?", heading.lower())
    named = named or re.fullmatch(r"[^\[(]*[\[(] ?(\w+) ?[\])]", heading.lower())
    if heading.lower() in ("second", "seconds"):
        return _UNIT_EXPONENTS["s"]
    return _UNIT_EXPONENTS.get(named[1]) if named else None


def time_parser(exponent: int) -> Callable[[str], int]:
    """Picoseconds from a number, or from an ISO 8601 time, which counts from the first one seen."""
    scale = 10.0**exponent
    origin: int | None = None

    def parse(cell: str) -> int:
        nonlocal origin
        if "-" in cell[4:5] and (iso := ISO_TIME.fullmatch(cell)):
            zone = re.sub(r"(\d\d):?(\d\d)", r"\1:\2", (iso[4] or "Z").replace("Z", "+0000"))
            second = round(datetime.fromisoformat(f"{iso[1]}T{iso[2]}{zone}").timestamp())
            ps = second * 10**12 + int(f"{iso[3] or 0:0<12}"[:12])
            origin = ps if origin is None else origin
            return ps - origin
        number = cell.replace(",", ".")
        ps_float = float(number) * scale
        return (
            round(ps_float)
            if abs(ps_float) < MOST_FLOAT_PS or abs(ps_float) > 1e19
            else round(Decimal(number).scaleb(exponent))
        )

    return parse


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
    """They overlap by one. Sums on all times at once would take several times their memory."""
    return (times[at : at + _BLOCK_TIMES + 1] for at in range(0, len(times), _BLOCK_TIMES))


def _needs_finer(times: Int64s, place: int, decade: int) -> bool:
    """Whether a time has more significant digits than one of 10**decade ps has down to `place`."""
    if place > decade:
        return True
    sizes = np.abs(times[times != 0])
    decades = np.searchsorted(10 ** np.arange(19), sizes, side="right") - 1
    return bool((sizes % 10 ** np.maximum(place - decade + decades, 0)).any())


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
