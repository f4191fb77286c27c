"""A part's data with one figure off by the least step: a picosecond, or an edge."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ledsink.parts.part import CORNERS, DELAY_PATHS, DelayPath, MaxClock, Part, Span
from ledsink.parts.timing import period_ps, timing_of, to_ps

STEPS = (-1, 1)
_COLUMNS = {3.3: "at_3v3", 5.0: "at_5v"}


class WrongPart(NamedTuple):
    part: Part
    figure: str
    step: int
    # Where the change shows.
    vdd: float = 5.0
    corner: str = "max"


def wrong_limits(part: Part) -> Iterator[WrongPart]:
    for step in STEPS:
        for name, row in part.limits.times().items():
            if row and row.min_ns:
                moved = replace(row, min_ns=_moved(row.min_ns, step))
                yield WrongPart(_with_limit(part, name, moved), name.replace("_", "-"), step)
        clock = _clock(period_ps(part.limits.clock.max_mhz) + step, part.limits.clock)
        yield WrongPart(_with_limit(part, "clock", clock), "clk-period", step)
        if detection := part.detection:
            time = replace(detection, min_ns=_moved(detection.min_ns, step))
            yield WrongPart(replace(part, detection=time), "detect-time", step)
            edges = replace(detection, min_edges=detection.min_edges + step)
            yield WrongPart(replace(part, detection=edges), "detect-clocks", step)
        for vdd in _COLUMNS:
            wrong = _with_cascade_period_moved(part, vdd, step)
            yield WrongPart(wrong, "cascade-period", step, vdd)


def wrong_delays(part: Part) -> Iterator[WrongPart]:
    for path in DELAY_PATHS:
        for vdd, column in _COLUMNS.items():
            span = getattr(part.delay(path), column)
            for corner in CORNERS:
                field = f"{corner}_ns"
                if span is None or getattr(span, field) is None:
                    continue
                for step in STEPS:
                    moved = replace(span, **{field: _moved(getattr(span, field), step)})
                    yield WrongPart(_with_delay(part, path, column, moved), path, step, vdd, corner)


def _with_cascade_period_moved(part: Part, vdd: float, step: int) -> Part:
    """It is the longer of a stated period and the slowest SDO plus setup, so setup may move too."""
    timing, setup = timing_of(part, vdd), part.limits.sdi_setup
    limit_ps = timing.limits["cascade-period"].ps + step
    if timing.slowest_sdo_ps + to_ps(setup.min_ns) > limit_ps:
        part = _with_limit(part, "sdi_setup", replace(setup, min_ns=_moved(setup.min_ns, step)))
    return _with_limit(part, "cascade_clock", _clock(limit_ps, part.limits.clock))


def _moved(ns: float, step: int) -> float:
    return (to_ps(ns) + step) / 1000


def _clock(ps: int, like: MaxClock) -> MaxClock:
    """A period is rounded down, so aim at the middle of its picosecond."""
    return replace(like, max_mhz=1e6 / (ps + 0.5))


def _with_limit(part: Part, name: str, row: object) -> Part:
    return replace(part, limits=replace(part.limits, **{name: row}))


def _with_delay(part: Part, path: DelayPath, column: str, span: Span) -> Part:
    """With a row for each path, since one row of a datasheet can serve several."""
    rows = {each: replace(part.delay(each), paths=(each,)) for each in DELAY_PATHS}
    rows[path] = replace(rows[path], **{column: span})
    return replace(part, delays=tuple(rows.values()))
