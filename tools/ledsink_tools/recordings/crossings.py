"""A pin's volts as edges: where they cross half the supply, and how sure that time is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Volts = NDArray[np.float32]
_LEAST_PULSE = 1 / 3  # of a pin's usual time between edges; less is a ring or a runt


class Thresholds(NamedTuple):
    """A chip's input thresholds and supply, in volts."""

    supply: float = 5.0
    low: float = 1.5
    high: float = 3.5

    @property
    def half(self) -> float:
        return self.supply / 2


class Visits(NamedTuple):
    """Each time that a pin leaves one side of a band, and comes out on the same or the other."""

    left: Indices  # the last sample outside the band
    back: Indices  # the first one outside it again
    from_high: NDArray[np.bool_]
    to_high: NDArray[np.bool_]

    def where(self, chosen: NDArray[np.bool_]) -> "Visits":
        return Visits(*(column[chosen] for column in self))  # type: ignore[arg-type]


def visits_of(volts: Volts, low: float, high: float) -> Visits:
    side = (volts >= high).astype(np.int8) - (volts <= low)
    starts = np.append(0, np.flatnonzero(side[1:] != side[:-1]) + 1)
    ends = np.append(starts[1:], len(volts))
    outside = side[starts] != 0
    starts, ends = starts[outside], ends[outside]
    is_high = side[starts] > 0
    return Visits(ends[:-1] - 1, starts[1:], is_high[:-1], is_high[1:])


@dataclass
class Wave:
    """One probe's samples, and what they show."""

    times: Indices  # in ps
    volts: Volts
    low: float  # its usual levels; the same if it stays on one side of half the supply
    high: float
    step: float  # of the oscilloscope's converter
    noise: float  # the most by which a sample is off
    band: tuple[float, float]  # an edge goes right through this
    starts_high: bool
    edges: Visits
    edges_ps: Indices
    doubts_ps: NDArray[np.float64]  # the most by which each edge's time is off

    @property
    def doubt_ps(self) -> float:
        return float(self.doubts_ps.max(initial=0))

    @property
    def swing(self) -> str:
        least, most = (round(float(v), 2) + 0.0 for v in (self.volts.min(), self.volts.max()))
        return f"{least:.2f} to {most:.2f} V"


def wave_of(times: Indices, volts: Volts, thresholds: Thresholds) -> Wave:
    half = thresholds.half
    is_high = volts > half
    sides = [side for side in (volts[~is_high], volts[is_high]) if len(side)]
    low, high = (float(np.median(side)) for side in (sides[0], sides[-1]))
    step, noise = _step_and_noise(volts, max(sides, key=len), thresholds.supply)
    if len(sides) == 2 and high - low < 2 * noise:  # one level, which lies on half the supply
        below, above = volts[volts < half - 2 * noise], volts[volts > half + 2 * noise]
        low = float(np.median(below)) if len(below) else 0.0
        high = float(np.median(above)) if len(above) else high

    # The part's own thresholds are the hysteresis, unless the pin's levels fall short of them.
    band = (
        thresholds.low if low < thresholds.low - noise or low > half else (low + half) / 2,
        thresholds.high if high > thresholds.high + noise or high < half else (high + half) / 2,
    )
    crossings = np.flatnonzero(is_high[1:] != is_high[:-1])
    if band != thresholds[1:] and _has_only_runts(sides, crossings, thresholds, noise):
        band = thresholds.low, thresholds.high
    edges = _edges(times, volts, visits_of(volts, *band), crossings, half, noise)
    starts_high = bool(edges.from_high[0] if len(edges.left) else 2 * is_high.sum() > len(volts))

    # Noise or a ledge can take an edge across more than once.
    first, last = (
        _crossing(times, volts, half, crossings[index], high - low)
        for index in (crossings.searchsorted(edges.left), crossings.searchsorted(edges.back) - 1)
    )
    at_ps = (first.ps + last.ps) / 2
    left_ps, back_ps = times[edges.left], times[edges.back]
    noise_ps = noise * (back_ps - left_ps) / np.abs(volts[edges.back] - volts[edges.left])
    doubt_ps = np.maximum(first.doubt_ps, last.doubt_ps) + np.maximum(noise_ps, at_ps - first.ps)
    doubt_ps = np.minimum(doubt_ps, np.maximum(at_ps - left_ps, back_ps - at_ps))
    edges_ps = np.clip(np.rint(at_ps).astype(np.int64), left_ps + 1, back_ps)
    return Wave(times, volts, low, high, step, noise, band, starts_high, edges, edges_ps, doubt_ps)


def _has_only_runts(
    sides: list[Volts], crossings: Indices, thresholds: Thresholds, noise: float
) -> bool:
    """Whether the pin rests at a valid level, and leaves it only for brief and rounded peaks."""
    if len(crossings) < 2:
        return False
    away, rest = sorted(sides, key=len)
    lengths = np.diff(crossings, prepend=0, append=len(away) + len(rest))
    shorter, longer = sorted((np.median(lengths[::2]), np.median(lengths[1::2])))
    rests_well = not thresholds.low < np.median(rest) < thresholds.high
    middle, peak = np.percentile(np.abs(away - thresholds.half), [50, 90])
    is_rounded = peak - middle > noise / 2 + thresholds.supply / 100
    return bool(rests_well and is_rounded and 6 <= shorter < longer / 5)


def _edges(
    times: Indices, volts: Volts, visits: Visits, crossings: Indices, half: float, noise: float
) -> Visits:
    """The visits that count as edges. A pulse that sags, but is as long as the rest, gives two."""
    goes_through = visits.from_high != visits.to_high
    edges = visits.where(goes_through)
    if len(edges.left) < 3:
        return edges
    lengths_ps = np.diff(times[edges.back])
    usual_ps = max(np.median(lengths_ps[::2]), np.median(lengths_ps[1::2]))
    first, last = crossings.searchsorted(visits.left), crossings.searchsorted(visits.back) - 1
    crosses = ~goes_through & (first < last)
    pulses, start, end = visits.where(crosses), crossings[first[crosses]], crossings[last[crosses]]
    sums = np.add.reduceat(volts, np.column_stack([start, end]).ravel() + 1, dtype=float)[::2]
    past_half = (sums / (end - start) - half) * np.where(pulses.from_high, -1, 1)
    is_long = (times[end] - times[start] >= _LEAST_PULSE * usual_ps) & (end - start > 1)
    is_pulse = is_long & (past_half > noise / 2)
    pulses, start, end = pulses.where(is_pulse), start[is_pulse], end[is_pulse]
    opening = Visits(pulses.left, start + 1, pulses.from_high, ~pulses.from_high)
    closing = Visits(end, pulses.back, ~pulses.from_high, pulses.from_high)
    columns = [np.concatenate(each) for each in zip(edges, opening, closing, strict=True)]
    order = columns[0].argsort()
    return Visits(*(column[order] for column in columns))


class _Crossing(NamedTuple):
    ps: NDArray[np.float64]
    doubt_ps: NDArray[np.float64]


def _crossing(
    times: Indices, volts: Volts, half: float, before: Indices, swing: float
) -> _Crossing:
    """Interpolate a crossing.

    The more of the swing lies between two samples, the less sure it is.
    """
    gap_ps = times[before + 1] - times[before]
    rise = (volts[before + 1] - volts[before]).astype(np.float64)
    share = (half - volts[before]) / rise
    spanned = np.minimum(1, 1.25 * np.abs(rise) / max(swing, 1e-9))
    return _Crossing(
        times[before] + share * gap_ps, gap_ps * spanned * np.maximum(share, 1 - share)
    )


def _step_and_noise(volts: Volts, usual: Volts, supply: float) -> tuple[float, float]:
    """`usual` has the samples of the side on which the pin spends more time."""
    moves = np.abs(np.diff(volts))
    step = float(moves.min(where=moves > 0, initial=supply))
    if step > supply / 25:  # a synthetic waveform, whose smallest step is a whole edge
        step = 0
    # Moves between samples miss slow noise, and the spread about a level takes in the edges.
    by_moves = 1.05 * float(np.median(moves)) if len(moves) else 0
    by_spread = 1.48 * float(np.median(np.abs(usual - np.median(usual))))
    deviation = min(by_spread, 3 * by_moves + step)
    return step, min(4 * deviation + step, supply / 10)
