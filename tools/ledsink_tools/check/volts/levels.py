"""The rules that only a recording in volts can break: levels, slopes and ringing."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink.parts.timing import Timing
from ledsink.report.report import Report
from ledsink.report.tally import Doubt
from ledsink.rules.findings import Finding
from ledsink_tools.recordings.crossings import Indices, Thresholds, Visits, Wave, visits_of

Array = NDArray[Any]
PAST_RATING_V = 0.3
_LEAST_SAMPLES = 6  # that can show a level to be steady
_STEADY_PS, _STEADY_PULSE_PS = 50_000, 10_000  # for a level that stays on its side, or crosses over
_LEAST_SWING = 0.15  # of the supply, for a pin that stays under half of it to count as moving


def thresholds_of(timing: Timing) -> Thresholds:
    vdd, logic = timing.vdd_mv / 1000, timing.part.electrical.logic
    low, high = (logic.low_max_of_vdd, logic.high_min_of_vdd) if logic else (0.3, 0.7)
    return Thresholds(vdd, min(low, 0.49) * vdd, max(high, 0.51) * vdd)


def slope_limits(timing: Timing) -> dict[str, tuple[float, str]]:
    """By "rise" or "fall": the most nanoseconds, and the symbol."""
    return {
        named[1].lower(): (ns, slope.symbol)
        for slope in timing.part.slopes
        if (named := re.match(r"(?i)CLK (rise|fall)", slope.meaning))
        and (ns := slope.span(timing.vdd_mv).max_ns)
    }


def rules_without_figures(timing: Timing) -> list[str]:
    electrical = timing.part.electrical
    figures = {
        "input-level": electrical.logic,
        "clk-slope": slope_limits(timing),
        "input-range": electrical.logic,
        "clk-ringing": electrical.logic,
    }
    return [rule for rule, given in figures.items() if not given]


class _Offences(NamedTuple):
    """Each array has an entry for each offence."""

    rule: str
    samples: Indices
    measured: Array  # in the rule's unit
    limits: Array
    is_sure: Array
    symbol: str = ""


class LevelRules:
    """For one input pin."""

    def __init__(self, timing: Timing, label: str, wave: Wave) -> None:
        self._timing, self._label, self._wave = timing, label, wave
        self._thresholds = thresholds_of(timing)
        self._sums = np.zeros(len(wave.volts) + 1)
        np.cumsum(wave.volts, dtype=np.float64, out=self._sums[1:])
        self.glitches = 0  # between the thresholds and back, on a pin other than CLK

    def judge(self, report: Report, from_ps: int, to_ps: int) -> set[str]:
        """Gives the rules that this pin surely broke."""
        broken = set()
        for offences in self._offences():
            rule, samples, measured, limits, is_sure, symbol = offences
            if rule in report.waived:
                continue
            record = report.tally.records[rule]
            rows = zip(self._wave.times[samples].tolist(), measured, limits, is_sure, strict=True)
            for time_ps, value, limit, sure in rows:
                finding = Finding(time_ps, rule, round(value), round(limit), symbol, self._label)
                if not from_ps <= time_ps <= to_ps:
                    continue
                finding.pin = self._label
                record.add(finding, None if sure else Doubt.LEVEL)
                if sure:
                    broken.add(rule)
        return broken

    def _offences(self) -> Iterator[_Offences]:
        if self._timing.part.electrical.logic:
            yield from self._between_edges()
            yield from self._inside_the_band()
        if self._label == "CLK":
            for direction, (ns, symbol) in slope_limits(self._timing).items():
                yield self._slow_edges(direction == "rise", ns, symbol)

    def _mean(self, start: Indices, count: Indices, begin: float, end: float) -> Array:
        """Of the part of each stretch between these two shares of its length."""
        first = start + (count * begin).astype(np.int64)
        last = np.maximum(first + 1, start + np.ceil(count * end).astype(np.int64))
        return np.asarray((self._sums[last] - self._sums[first]) / (last - first))

    def _between_edges(self) -> Iterator[_Offences]:
        """The level at which each pulse settles, and its peaks."""
        wave, limits, edges = self._wave, self._thresholds, self._wave.edges
        start = np.append(0, edges.back)
        count = np.append(edges.left + 1, len(wave.volts)) - start
        is_high = np.append(wave.starts_high, edges.to_high)
        # The middle misses an overshoot, and a later part a slow approach.
        means = [self._mean(start, count, *part) for part in ((0.25, 0.75), (0.55, 0.85))]
        level = np.where(is_high, np.maximum(*means), np.minimum(*means))
        limit = np.where(is_high, limits.high, limits.low)
        short_by = np.where(is_high, limit - level, level - limit)
        doubt = wave.noise / np.sqrt(count) + wave.step / 2
        usually_short = np.where(is_high, wave.high < limit, wave.low > limit)
        at = (short_by > -doubt + 1e-6) & ((count >= _LEAST_SAMPLES) | usually_short)
        sure = (short_by > doubt)[at]
        yield _Offences("input-level", start[at], 1000 * level[at], 1000 * limit[at], sure)

        for sign, rating, extreme in zip(
            (-1, 1), self._ratings(), (np.minimum, np.maximum), strict=True
        ):
            peak, bound = extreme.reduceat(wave.volts, start), rating + sign * PAST_RATING_V
            is_past = (sign * (peak - bound) > wave.noise + 1e-6) | (
                sign * (level - bound) > doubt + 1e-6
            )
            stretches = zip(start[is_past].tolist(), count[is_past].tolist(), strict=True)
            peaks = [at + (sign * wave.volts[at : at + n]).argmax() for at, n in stretches]
            ratings = np.full(len(peaks), 1000 * rating)
            yield _Offences(
                "input-range", np.array(peaks, int), 1000 * peak[is_past], ratings, is_past[is_past]
            )

    def _ratings(self) -> tuple[float, float]:
        electrical = self._timing.part.electrical
        assert electrical.logic
        ratings, over_v = electrical.ratings, electrical.logic.over_vdd_max_v
        if ratings and ratings.input_over_vdd_max_v is not None:
            over_v = ratings.input_over_vdd_max_v
        return (ratings and ratings.input_min_v) or 0.0, self._thresholds.supply + over_v

    def _inside_the_band(self) -> Iterator[_Offences]:
        """Levels that are steady there though they make no edge, and CLK's ringing."""
        wave, limits = self._wave, self._thresholds
        low, high = wave.band
        # A wider band, so that noise on a slow edge does not seem to leave it and come back.
        outer = (
            low - min(wave.noise, max(0, low - wave.low) / 2),
            high + min(wave.noise, max(0, wave.high - high) / 2),
        )
        is_weak = wave.high < limits.half
        if is_weak:
            rest = float(np.percentile(wave.volts, 2))
            low = min(low, rest + _LEAST_SWING * limits.supply)
            outer = (max((rest + low) / 2, low - wave.noise), outer[1])
        visits = visits_of(wave.volts, *outer)
        visits = visits.where(visits.back - visits.left > 1)
        if not len(visits.left):
            return
        turns = self._turning_points(visits)
        returns = visits.from_high == visits.to_high
        depth = np.where(visits.from_high, high - turns, turns - low)
        is_deep = depth > 0.75 * wave.noise + 1e-6

        start, count = visits.left + 1, visits.back - visits.left - 1
        early, level, late = (self._mean(start, count, n / 8, (n + 2) / 8) for n in (1, 3, 5))
        sag = np.maximum(np.abs(level - early), np.abs(level - late))
        is_flat = sag < 0.1 * np.where(returns, depth, high - low) + wave.noise / np.sqrt(count)
        is_pulse = returns & (is_weak | ((level > limits.half) != visits.from_high))
        stays_ps = wave.times[visits.back - 1] - wave.times[start]
        is_long = stays_ps >= np.where(is_pulse, _STEADY_PULSE_PS, _STEADY_PS)
        doubt = wave.noise / np.sqrt(count) + wave.step / 2
        is_inside = (level > low + doubt) & (level < high - doubt)
        steady = is_inside & is_flat & is_long & (count >= _LEAST_SAMPLES)
        limit = np.where(is_weak | (level > limits.half), limits.high, limits.low)
        yield _Offences(
            "input-level", start[steady], 1000 * level[steady], 1000 * limit[steady], steady[steady]
        )

        rings = returns & is_deep & ~steady & (not is_weak)
        if self._label != "CLK":
            self.glitches = int(rings.sum())
            return
        limit = np.where(visits.from_high, limits.high, limits.low)
        yield _Offences(
            "clk-ringing", start[rings], 1000 * turns[rings], 1000 * limit[rings], rings[rings]
        )

    def _turning_points(self, visits: Visits) -> Array:
        bounds = np.column_stack([visits.left + 1, visits.back]).ravel()
        least, most = (f.reduceat(self._wave.volts, bounds)[::2] for f in (np.minimum, np.maximum))
        return np.where(visits.from_high, least, most)

    def _slow_edges(self, rising: bool, most_ns: float, symbol: str) -> _Offences:
        """From 10 to 90 % of the pin's own swing."""
        wave, times, volts = self._wave, self._wave.times, self._wave.volts
        # An average over a fiftieth of the limit keeps noise from ending a slow edge early.
        reach = int(most_ns * 10 * (len(times) - 1) / (times[-1] - times[0]))
        if 0 < 2 * reach < len(volts):
            volts, span = volts.copy(), 2 * reach + 1
            volts[reach:-reach] = (self._sums[span:] - self._sums[:-span]) / span
        tenth = (wave.high - wave.low) / 10
        edges = visits_of(volts, wave.low + tenth, wave.high - tenth)
        edges = edges.where((edges.from_high != rising) & (edges.to_high == rising))
        # Pulses that reach neither level are no single edge.
        crossed = wave.edges_ps.searchsorted(times[edges.back], "right")
        edges = edges.where(crossed - wave.edges_ps.searchsorted(times[edges.left], "right") == 1)
        longest_ns = (times[edges.back] - times[edges.left]) / 1000
        shortest_ns = np.maximum(0, times[edges.back - 1] - times[edges.left + 1]) / 1000
        at = longest_ns > most_ns
        measured, limits = (longest_ns + shortest_ns)[at] / 2, np.full(at.sum(), most_ns)
        return _Offences(
            "clk-slope", edges.left[at], measured, limits, shortest_ns[at] > most_ns, symbol
        )
