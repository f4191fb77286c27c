"""A part's data with one figure off by the least step, a picosecond or an edge, or one feature."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from ledsink.parts.part import CORNERS, DELAY_PATHS, DelayPath, MaxClock, MinTime, Part, Span
from ledsink.parts.timing import period_ps, timing_of, to_ps

STEPS = (-1, 1)
_LEAST_NS = 0.01
_COLUMNS = {3.3: "at_3v3", 5.0: "at_5v"}


class WrongPart(NamedTuple):
    part: Part
    figure: str
    step: int
    # Where the change shows.
    vdd: float = 5.0
    corner: str = "max"


def wrong_limits(part: Part) -> Iterator[WrongPart]:
    times = part.limits.times() | (part.special_mode.times() if part.special_mode else {})
    for step in STEPS:
        for name, row in times.items():
            for vdd in _supplies(row):
                if row and (ns := row.at(round(vdd * 1000))):
                    wrong = _with_limit(part, name, _time(_moved(ns, step), row))
                    yield WrongPart(wrong, name.replace("_", "-"), step, vdd)
        if clock := part.limits.clock:
            for vdd in _supplies(clock):
                moved = _clock(period_ps(clock.at(round(vdd * 1000))) + step)
                yield WrongPart(_with_limit(part, "clock", moved), "clk-period", step, vdd)
        if detection := part.detection:
            time = replace(detection, min_ns=_moved(detection.min_ns, step))
            yield WrongPart(replace(part, detection=time), "detect-time", step)
            if step > 0 or not part.special_mode:  # which loads nothing before a third edge
                edges = replace(detection, min_edges=detection.min_edges + step)
                yield WrongPart(replace(part, detection=edges), "detect-clocks", step)
        for vdd in _columns(part):
            wrong = _with_cascade_period_moved(part, vdd, step)
            yield WrongPart(wrong, "cascade-period", step, vdd)


def limits_moved_by(part: Part, step_ps: int) -> Iterator[tuple[str, Part]]:
    """Each limit at 5 V, moved by `step_ps` as far as a part file allows."""
    timing = timing_of(part, 5.0)
    times = part.limits.times() | (part.special_mode.times() if part.special_mode else {})
    for name, row in times.items():
        if row:
            moved = _time(max(_moved(row.at(timing.vdd_mv), step_ps), _LEAST_NS), row)
            yield name.replace("_", "-"), _with_limit(part, name, moved)
    yield "clk-period", _with_limit(part, "clock", _clock(timing.least_ps("clk-period") + step_ps))
    if detection := part.detection:
        time = replace(detection, min_ns=_moved(detection.min_ns, step_ps))
        yield "detect-time", replace(part, detection=time)
    chained = _with_delays_moved(part, ("sdo-rise", "sdo-fall"), step_ps)
    yield "cascade-period", _with_limit(chained, "cascade_clock", None)
    yield "row-blanking", _with_delays_moved(part, ("clk-off", "le-off", "oe-off"), step_ps)


def wrong_delays(part: Part) -> Iterator[WrongPart]:
    for path in part.delay_paths:
        for vdd, column in _columns(part).items():
            span = getattr(part.delay(path), column)
            for corner in CORNERS:
                field = f"{corner}_ns"
                if span is None or getattr(span, field) is None:
                    continue
                for step in STEPS:
                    moved = replace(span, **{field: _moved(getattr(span, field), step)})
                    yield WrongPart(_with_delay(part, path, column, moved), path, step, vdd, corner)


def wrong_features(part: Part) -> Iterator[tuple[str, Part]]:
    """The part without its second latch, or without its limit on one level of a pin."""
    features = part.features
    if features.second_latch:
        plain = replace(features, second_latch=False)
        delays = tuple(replace(part.delay(path), paths=(path,)) for path in DELAY_PATHS)
        yield "no-second-latch", replace(part, features=plain, delays=delays)
    if features.clk_low_limited:
        yield "no-clk-low", replace(part, features=replace(features, clk_low_limited=False))
    if features.oe_pulse == "both":
        for level in ("low", "high"):
            yield f"only-oe-{level}", replace(part, features=replace(features, oe_pulse=level))


def _with_cascade_period_moved(part: Part, vdd: float, step: int) -> Part:
    """It is the longer of a stated period and the slowest SDO plus setup, so setup may move too."""
    timing, setup = timing_of(part, vdd), part.limits.sdi_setup
    limit_ps = timing.limits["cascade-period"].ps + step
    if setup and timing.slowest_sdo_ps + timing.least_ps("sdi-setup") > limit_ps:
        moved = _time(_moved(setup.at(timing.vdd_mv), step), setup)
        part = _with_limit(part, "sdi_setup", moved)
    return _with_limit(part, "cascade_clock", _clock(limit_ps))


def _with_delays_moved(part: Part, paths: tuple[DelayPath, ...], step_ps: int) -> Part:
    for path in [path for path in paths if path in part.delay_paths]:
        moved = Span(max_ns=_moved(part.delay(path).at_5v.slowest_ns, step_ps))
        part = _with_delay(part, path, "at_5v", moved)
    return part


def _columns(part: Part) -> dict[float, str]:
    return {vdd: name for vdd, name in _COLUMNS.items() if vdd >= part.supply.min_v}


def _supplies(row: MinTime | MaxClock | None) -> tuple[float, ...]:
    """One for each figure of the limit."""
    return (3.3, row.from_supply.vdd_v) if row and row.from_supply else (5.0,)


def _time(ns: float, like: MinTime) -> MinTime:
    return replace(like, min_ns=ns, from_supply=None)


def _moved(ns: float, step: int) -> float:
    return (to_ps(ns) + step) / 1000


def _clock(ps: int) -> MaxClock:
    """A period is rounded down, so aim at the middle of its picosecond."""
    return MaxClock("fCLK", 1e6 / (ps + 0.5), "a mutant")


def _with_limit(part: Part, name: str, row: object) -> Part:
    if part.special_mode and name in part.special_mode.times():
        return replace(part, special_mode=replace(part.special_mode, **{name: row}))
    return replace(part, limits=replace(part.limits, **{name: row}))


def _with_delay(part: Part, path: DelayPath, column: str, span: Span) -> Part:
    """The part with one delay changed. Rows are split by path, as one row can serve several."""
    rows = {each: replace(part.delay(each), paths=(each,)) for each in part.delay_paths}
    rows[path] = replace(rows[path], **{column: span})
    return replace(part, delays=tuple(rows.values()))
