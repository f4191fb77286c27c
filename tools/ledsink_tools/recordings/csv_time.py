"""The time column of a CSV export, and the sample period that it implies."""

import math
import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal

import numpy as np

from ledsink_tools.recordings.capture import Int64s
from ledsink_tools.recordings.csv_layout import ISO_TIME

_UNIT_EXPONENTS = {"s": 12, "sec": 12, "ms": 9, "us": 6, "µs": 6, "μs": 6, "ns": 3, "ps": 0}


def unit_exponent(heading: str) -> int | None:
    """The power of ten from a time heading's unit to picoseconds."""
    named = re.fullmatch(r"time(?:stamp)?(?: unit:)?[ _]*[\[(]? ?(\w+) ?[\])]?", heading.lower())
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
        # Past this a float has no picoseconds left.
        return (
            round(ps_float)
            if abs(ps_float) < 1e14 or abs(ps_float) > 1e19
            else round(Decimal(number).scaleb(exponent))
        )

    return parse


def coarsest_period(times: Int64s) -> float:
    """The longest sample period that fits every gap. The true one divides it, so it errs safe."""
    # The first and last rows mark the ends of the recording, and need not lie on a sample.
    gaps = [int(gap) for gap in np.unique(np.diff(times[1:-1] if len(times) > 3 else times)) if gap]
    divisor = int(np.gcd.reduce(gaps)) if gaps else 1
    if gaps and divisor <= 1000:  # the times may have been rounded to this
        for count in range(1, min(gaps[0] // (8 * divisor), 1000) + 1):
            if period := _fitted(gaps, count, 2 * divisor):
                return period
    return divisor


def _fitted(gaps: list[int], count: int, slack: int) -> float | None:
    """The period if the shortest gap is `count` samples; each further gap narrows it down."""
    least, most = (gaps[0] - slack) / count, (gaps[0] + slack) / count
    for gap in gaps:
        fewest, samples = math.ceil((gap - slack) / most), math.floor((gap + slack) / least)
        if fewest > samples:
            return None
        if fewest < samples:
            break  # too long a gap to say how many samples it holds
        least, most = max(least, (gap - slack) / samples), min(most, (gap + slack) / samples)
    return float(f"{(least + most) / 2:.3g}")
