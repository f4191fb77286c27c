"""A pin's level while the chip reads it: SDI at every edge, and OE and LE at a key's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ledsink.events import KEY_EDGES
from ledsink.parts.part import Part
from ledsink.report.report import Report
from ledsink.rules.checks import checks_of
from ledsink_tools.check.volts.offences import Array, Fault, Offences, Spans
from ledsink_tools.recordings.crossings import Indices, Thresholds, Visits, Wave


class Windows(NamedTuple):
    """The setup and hold time round each rising edge of CLK that reads a pin."""

    edges_ps: Indices
    doubts_ps: Array
    setup_ps: int
    hold_ps: int

    def widened(self, by_ps: Array) -> tuple[Array, Array]:
        return self.edges_ps - self.setup_ps - by_ps, self.edges_ps + self.hold_ps + by_ps


def windows_of(pin: str, edges_ps: Indices, report: Report) -> Windows:
    checks = checks_of(report.timing, report.chips)
    limits = {(c.interval.start, c.interval.end): c.limit.ps for c in checks}
    change = f"{pin} changes"
    setup_ps, hold_ps = (
        next((ps for ends, ps in limits.items() if ends == wanted), 0)
        for wanted in ((change, "CLK rises"), ("CLK rises", change))
    )
    doubts_ps = np.broadcast_to(report.sampling.by_pin["CLK"].at(edges_ps), edges_ps.shape)
    return Windows(edges_ps, doubts_ps, setup_ps, hold_ps)


def key_edges(part: Part, oe: Array, le: Array, limits: Thresholds) -> dict[str, Array]:
    """Which edges read OE and LE for a key, given their volts at each.

    A level between the thresholds may be read either way, so a key that it spoils counts too.
    """
    reads = {pin: np.zeros(len(oe), bool) for pin in ("OE", "LE")}
    if not part.detection or len(oe) < KEY_EDGES:
        return reads
    oe, le = (sliding_window_view(volts, KEY_EDGES) for volts in (oe, le))

    def may_be(volts: Array, levels: str) -> Array:
        is_high = np.array([level == "1" for level in levels])
        volts = volts[:, : len(levels)]
        return np.asarray(np.where(is_high, volts > limits.low, volts < limits.high).all(axis=1))

    # One slow edge of OE is no pulse, however many edges of CLK it spans.
    dips = np.minimum(oe[:, 0], oe[:, 2]) - oe[:, 1] > limits.supply / 10
    if part.special_mode:
        keys = np.flatnonzero(dips & may_be(oe, "101"))
        counted = {"OE": [0, 1, 2], "LE": [3]}
    else:
        begins = dips & may_be(oe, "10111")
        enters = begins & may_be(le, "00010")
        keys = np.flatnonzero(enters | (begins & may_be(le, "00000")))
        keys = keys[enters[keys] | np.append(False, enters[keys])[:-1]]  # an exit follows an entry
        counted = {pin: list(range(KEY_EDGES)) for pin in reads}
    for pin, offsets in counted.items():
        reads[pin][np.add.outer(keys, offsets)] = True
    return reads


def invalid_levels(
    wave: Wave, limits: Thresholds, visits: Visits, windows: Windows
) -> Iterator[Offences]:
    """The invalid levels inside the windows. `visits` may lie between the thresholds."""
    times, volts, doubt_ps = wave.times, wave.volts, wave.doubts_ps
    margin = wave.noise + 1e-6
    is_inside = (volts > limits.low + margin) & (volts < limits.high - margin)
    bounds = np.flatnonzero(np.diff(is_inside, prepend=False, append=False))
    first, last = bounds[::2], bounds[1::2] - 1
    run, is_sure = Spans(times[first], times[last]).meeting(*windows.widened(-windows.doubts_ps))
    widest = windows.widened(windows.doubts_ps)
    visit, is_possible = _between_thresholds(wave, limits, visits).meeting(*widest)

    # An edge that lies in the window itself is for the rules on setup and hold to report.
    is_timed = Spans(wave.edges_ps - doubt_ps, wave.edges_ps + doubt_ps).meet(*widest)
    is_early = Spans(wave.edges_ps, wave.edges_ps).meet(
        *windows.widened(-windows.doubts_ps - _nearest(wave.edges_ps, doubt_ps, windows.edges_ps))
    )
    stays_ps = np.append(times[visits.back - 1] - times[visits.left + 1], 0)[visit]
    is_slow = ~is_possible | (stays_ps > windows.setup_ps + windows.hold_ps)
    at = np.where(is_sure, is_slow | ~is_early, is_possible & ~is_timed)

    first = np.where(is_sure, np.append(first, 0)[run], np.append(visits.left + 1, 0)[visit])
    last = np.where(is_sure, np.append(last, 0)[run], np.append(visits.back - 1, 0)[visit])
    samples = np.clip(times.searchsorted(windows.edges_ps), first, last)
    level = volts[samples]
    limit = np.where(level > limits.half, limits.high, limits.low)
    found = Offences(Fault.LATE, samples, 1000 * level, 1000 * limit, is_sure, "", "as CLK rises")
    returns = np.append(visits.from_high == visits.to_high, False)[visit]
    is_glitch = returns & is_possible & ~_is_pulse(wave, visits, windows)[visit]
    yield found.where(at & ~is_glitch)
    yield found.where(at & is_glitch)._replace(fault=Fault.GLITCH)


def _is_pulse(wave: Wave, visits: Visits, windows: Windows) -> Array:
    """Whether each visit lasts for a good part of a clock, with one more entry for no visit."""
    gaps_ps = np.diff(windows.edges_ps)
    least_ps = np.median(gaps_ps) / 3 if len(gaps_ps) else windows.setup_ps + windows.hold_ps
    return np.append(wave.times[visits.back - 1] - wave.times[visits.left + 1] > least_ps, False)


def _nearest(times_ps: Indices, values: Array, to_ps: Indices) -> Array:
    if not len(times_ps):
        return np.zeros(len(to_ps))
    return np.asarray(values[((times_ps[1:] + times_ps[:-1]) // 2).searchsorted(to_ps)])


def _between_thresholds(wave: Wave, limits: Thresholds, visits: Visits) -> Spans:
    """The span of each visit between the thresholds, by linear interpolation."""

    def passing_ps(outside: Indices, inside: Indices, is_high: Array) -> Array:
        level = np.where(is_high, limits.high + wave.noise, limits.low - wave.noise)
        volts, times = wave.volts, wave.times
        share = np.clip((level - volts[outside]) / (volts[inside] - volts[outside]), 0, 1)
        return np.asarray(times[outside] + share * (times[inside] - times[outside]))

    return Spans(
        passing_ps(visits.left, visits.left + 1, visits.from_high),
        passing_ps(visits.back, visits.back - 1, visits.to_high),
    )
