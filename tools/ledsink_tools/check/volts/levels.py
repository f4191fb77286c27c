"""The rules that only a recording in volts can break: levels, slopes and ringing."""

import re
from collections.abc import Iterator

import numpy as np

from ledsink.parts.timing import Timing
from ledsink_tools.check.volts.offences import Array, Fault, Offences, Spans
from ledsink_tools.check.volts.windows import Windows, invalid_levels
from ledsink_tools.recordings.crossings import Indices, Thresholds, Visits, Wave, visits_of

PAST_RATING_V = 0.3
_LEAST_SAMPLES = 6  # fewer cannot show a steady level, unless they are nearly equal
_RINGS_FOR_PS = 20_000  # a mean over this long is rid of most ringing
_STEADY_PS, _STEADY_PULSE_PS = 50_000, 10_000  # for a level that stays on its side, or crosses over
_LEAST_SWING = 0.15  # of the supply, for a pin that stays under half of it to count as moving


def thresholds_of(timing: Timing) -> Thresholds:
    vdd, logic = timing.vdd_mv / 1000, timing.part.electrical.logic
    low, high = (logic.low_max_of_vdd, logic.high_min_of_vdd) if logic else (0.3, 0.7)
    return Thresholds(vdd, min(low, 0.49) * vdd, max(high, 0.51) * vdd)


def slope_limits(timing: Timing) -> dict[str, tuple[float, str]]:
    """The longest rise and fall of CLK in ns, each with its datasheet symbol."""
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
        "input-runt": electrical.logic,
    }
    return [rule for rule, given in figures.items() if not given]


class LevelRules:
    """Judges the volts of one input pin."""

    def __init__(self, timing: Timing, label: str, wave: Wave) -> None:
        self._timing, self._label, self._wave = timing, label, wave
        self._thresholds = thresholds_of(timing)
        self._sums = np.zeros(len(wave.volts) + 1)
        np.cumsum(wave.volts, dtype=np.float64, out=self._sums[1:])
        self.glitches = 0  # of SDI, between the thresholds and back
        self.loses_pulses = not len(wave.edges_ps)  # some may reach the chip, yet make no edge
        self._reported: list[Spans] = []  # samples whose fault has its finding already

    def offences(self, windows: Windows | None) -> Iterator[Offences]:
        """All the pin's offences. A cause comes before the offences that it would also set off."""
        if self._timing.part.electrical.logic:
            visits, turns, is_deep = self._visits()
            yield from self._steady_inside_the_band(visits, turns)
            yield from self._between_edges()
            returns = visits.from_high == visits.to_high
            if windows:
                yield from self._while_read(visits.where(is_deep | ~returns), windows)
            yield from self._runts(visits.where(returns & is_deep), turns[returns & is_deep])
        if self._label == "CLK":
            for direction, (ns, symbol) in slope_limits(self._timing).items():
                yield self._slow_edges(direction == "rise", ns, symbol)

    def _is_new(self, first: Indices, last: Indices) -> Array:
        is_new = np.ones(len(first), bool)
        for spans in self._reported:
            is_new &= ~spans.meet(first, last)
        return is_new

    def _mean(self, start: Indices, count: Indices, begin: float, end: float) -> Array:
        """The mean volts of each stretch, between these two shares of its length."""
        first = start + (count * begin).astype(np.int64)
        last = np.maximum(first + 1, start + np.ceil(count * end).astype(np.int64))
        return np.asarray((self._sums[last] - self._sums[first]) / (last - first))

    def _between_edges(self) -> Iterator[Offences]:
        """The level at which each pulse settles, and its peaks."""
        wave, limits, edges = self._wave, self._thresholds, self._wave.edges
        start = np.append(0, edges.back)
        count = np.append(edges.left + 1, len(wave.volts)) - start
        last, is_high = start + count - 1, np.append(wave.starts_high, edges.to_high)
        least, most = (f.reduceat(wave.volts, start) for f in (np.minimum, np.maximum))
        outward, limit = np.where(is_high, 1, -1), np.where(is_high, limits.high, limits.low)
        # The middle misses an overshoot, and a later part a slow approach.
        means = [self._mean(start, count, *part) for part in ((0.25, 0.75), (0.55, 0.85))]
        level = np.where(is_high, np.maximum(*means), np.minimum(*means))
        short_by, peak = outward * (limit - level), np.where(is_high, most, least)
        doubt = wave.noise / np.sqrt(count) + wave.step / 2
        usually_short = np.where(is_high, wave.high < limit, wave.low > limit)
        sags = (outward * (limit - peak) > 0) & (count > 1)
        is_plain = (count >= _LEAST_SAMPLES) | usually_short | sags
        at = (short_by > -doubt + 1e-6) & is_plain & self._is_new(start, last)
        found = Offences(Fault.WEAK_HIGH, start, 1000 * level, 1000 * limit, short_by > doubt)
        self._reported.append(Spans(start[at & found.is_sure], last[at & found.is_sure]))

        middle, late = (self._mean(start, count, n, n + 0.2) for n in (0.4, 0.7))
        slant = doubt + limits.supply / 100
        gets_there = np.where(is_high, *((short_by[is_high == s] < 0).any() for s in (True, False)))
        is_late = gets_there & (outward * (late - middle) > slant) & (count >= _LEAST_SAMPLES)
        if len(edges.left):
            yield found.where(at & ~is_late & is_high)
            yield found.where(at & ~is_late & ~is_high)._replace(fault=Fault.WEAK_LOW)
        else:
            yield self._blamed_on(self._fault_without_edges(), found.where(at))
        yield found.where(at & is_late)._replace(fault=Fault.LATE)

        lowest, highest = self._ratings()
        for sign, rating, peak, usual, steady in (
            (-1, lowest, least, wave.low, Fault.UNDER_GROUND),
            (1, highest, most, wave.high, Fault.OVER_SUPPLY),
        ):
            bound = rating + sign * PAST_RATING_V
            is_past = sign * (peak - bound) > wave.noise + 1e-6
            is_past |= sign * (level - bound) > doubt + 1e-6
            if is_past.any():
                peaks = np.flatnonzero(wave.volts == self._spread(peak, start))
                fault = steady if sign * (usual - rating) > 0 else Fault.PEAK
                samples, ratings = peaks[peaks.searchsorted(start)], np.full(len(at), 1000 * rating)
                yield Offences(fault, samples, 1000 * peak, ratings, is_past).where(is_past)

    def _fault_without_edges(self) -> Fault:
        """If the pin reaches one valid level, it is the other that falls short."""
        wave, limits = self._wave, self._thresholds
        swing = _LEAST_SWING * limits.supply + wave.noise
        least, most = wave.volts.min(), wave.volts.max()
        if least < limits.low and wave.high - least > swing:
            return Fault.WEAK_HIGH
        return Fault.WEAK_LOW if most > limits.high and most - wave.low > swing else Fault.STUCK

    def _spread(self, values: Array, start: Indices) -> Array:
        """For each sample, the value of its stretch."""
        return np.repeat(values, np.diff(start, append=len(self._wave.volts)))

    def _ratings(self) -> tuple[float, float]:
        electrical = self._timing.part.electrical
        assert electrical.logic
        ratings, over_v = electrical.ratings, electrical.logic.over_vdd_max_v
        if ratings and ratings.input_over_vdd_max_v is not None:
            over_v = ratings.input_over_vdd_max_v
        return (ratings and ratings.input_min_v) or 0.0, self._thresholds.supply + over_v

    def _band(self) -> tuple[float, float]:
        """A pin that never reaches half the supply counts as moving before it leaves "low"."""
        wave, limits = self._wave, self._thresholds
        low, high = wave.band
        if wave.high < limits.half:
            size = min(len(wave.volts), max(1, int(self._samples_in(_RINGS_FOR_PS))))
            rest = max(0, float(np.percentile(np.diff(self._sums[::size]) / size, 2)))
            low = min(low, rest + _LEAST_SWING * limits.supply)
        return low, high

    def _samples_in(self, ps: float) -> float:
        times = self._wave.times
        return float(ps * (len(times) - 1) / (times[-1] - times[0]))

    def _visits(self) -> tuple[Visits, Array, Array]:
        """The visits with a sample in the band, how far each goes, and if that exceeds noise."""
        wave, limits = self._wave, self._thresholds
        low, high = self._band()
        # A wider band, so that noise on a slow edge does not seem to leave it and come back.
        room = low - wave.low if wave.high >= limits.half else _LEAST_SWING * limits.supply
        visits = visits_of(
            wave.volts,
            low - min(wave.noise, max(0, room) / 2),
            high + min(wave.noise, max(0, wave.high - high) / 2),
        )
        visits = visits.where(visits.back - visits.left > 1)
        least, most = self._extremes(visits.left + 1, visits.back)
        depth = np.where(visits.from_high, wave.band[1] - least, most - wave.band[0])
        return visits, np.where(visits.from_high, least, most), depth > 0.75 * wave.noise + 1e-6

    def _extremes(self, start: Indices, stop: Indices) -> tuple[Array, Array]:
        bounds, volts = np.column_stack([start, stop]).ravel(), self._wave.volts
        return np.minimum.reduceat(volts, bounds)[::2], np.maximum.reduceat(volts, bounds)[::2]

    def _steady_inside_the_band(self, visits: Visits, turns: Array) -> Iterator[Offences]:
        wave, limits = self._wave, self._thresholds
        (low, high), is_weak = self._band(), wave.high < limits.half
        returns = visits.from_high == visits.to_high
        start, count = visits.left + 1, visits.back - visits.left - 1
        early, level, late = (self._mean(start, count, n / 8, (n + 2) / 8) for n in (1, 3, 5))
        sag = np.maximum(np.abs(level - early), np.abs(level - late))
        depth = np.where(returns, np.where(visits.from_high, high - turns, turns - low), high - low)
        least, most = self._extremes(start, visits.back)
        is_flat = np.where(
            count >= _LEAST_SAMPLES,
            sag < 0.1 * depth + wave.noise / np.sqrt(count),
            (count >= 3) & (most - least < 0.2 * depth),
        )
        stays_ps = wave.times[visits.back - 1] - wave.times[start]
        is_pulse = returns & (is_weak | ((level > limits.half) != visits.from_high))
        if self._label == "CLK" and len(lengths_ps := np.diff(wave.edges_ps)) > 1:
            # A ring is much shorter than the clock's own pulses.
            usual_ps = min(np.median(lengths_ps[::2]), np.median(lengths_ps[1::2]))
            is_pulse |= returns & (stays_ps > 2 * usual_ps / 3) & (stays_ps < 2 * usual_ps)
        is_long = stays_ps >= np.where(is_pulse, _STEADY_PULSE_PS, _STEADY_PS)
        doubt = wave.noise / np.sqrt(count) + wave.step / 2
        steady = (level > low + doubt) & (level < high - doubt) & is_flat & is_long
        self._reported.append(Spans(start[steady], visits.back[steady] - 1))
        has_edge = Spans(wave.edges.left, wave.edges.left).meet(visits.left, visits.back - 1)
        self.loses_pulses |= bool((steady & returns & ~has_edge).any())

        limit = np.where(is_weak | (level > limits.half), limits.high, limits.low)
        found = Offences(Fault.STALL, start, 1000 * level, 1000 * limit, steady)
        rises = is_pulse & ~visits.from_high
        # Where pulses sag, an edge that stops at their level has the same cause.
        sags = (steady & rises).any()
        faults = {
            Fault.WEAK_HIGH: rises | (~returns & sags),
            Fault.WEAK_LOW: is_pulse & visits.from_high,
            Fault.STUCK: returns & ~is_pulse,
            Fault.STALL: ~returns & ~sags,
        }
        for fault, chosen in faults.items():
            yield self._blamed_on(fault, found.where(steady & chosen))

    def _blamed_on(self, fault: Fault, found: Offences) -> Offences:
        """A weak level is held to the threshold that it was meant to pass."""
        meant = {Fault.WEAK_HIGH: self._thresholds.high, Fault.WEAK_LOW: self._thresholds.low}
        if fault in meant:
            found = found._replace(limits=np.full(len(found.limits), 1000 * meant[fault]))
        return found._replace(fault=fault)

    def _while_read(self, visits: Visits, windows: Windows) -> Iterator[Offences]:
        wave = self._wave
        found = invalid_levels(wave, self._thresholds, visits, windows)
        for offences in [each.where(self._is_new(each.samples, each.samples)) for each in found]:
            sure = offences.samples[offences.is_sure]
            self._reported.append(Spans(sure, sure))
            never_falls = offences.fault is Fault.LATE and wave.low > self._thresholds.half
            yield self._blamed_on(Fault.WEAK_LOW, offences) if never_falls else offences

    def _runts(self, visits: Visits, turns: Array) -> Iterator[Offences]:
        """The pin goes between the thresholds, and comes back."""
        limits, is_new = self._thresholds, self._is_new(visits.left + 1, visits.back - 1)
        if self._label.startswith("SDI"):
            self.glitches = int(is_new.sum())
            return
        fault = Fault.RING if self._label == "CLK" else Fault.RUNT
        limit = np.where(visits.from_high, limits.high, limits.low)
        # Where LE has no other pulses, these are meant to latch.
        stays_low = not (len(self._wave.edges_ps) or self._wave.starts_high)
        if self._label == "LE" and stays_low and (turns > limits.half).any():
            fault, limit = Fault.WEAK_HIGH, np.full(len(turns), limits.high)
            is_new &= turns > limits.half
        yield Offences(fault, visits.left + 1, 1000 * turns, 1000 * limit, is_new).where(is_new)

    def _slow_edges(self, rising: bool, most_ns: float, symbol: str) -> Offences:
        """The edges that take too long from 10 to 90 % of the pin's own swing."""
        wave, times, volts = self._wave, self._wave.times, self._wave.volts
        # An average over a fiftieth of the limit keeps noise from ending a slow edge early.
        reach = int(self._samples_in(1000 * most_ns / 100))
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
        at = (longest_ns > most_ns) & self._is_new(edges.left + 1, edges.back - 1)
        measured, limits = (longest_ns + shortest_ns)[at] / 2, np.full(at.sum(), most_ns)
        return Offences(
            Fault.SLOPE, edges.left[at], measured, limits, shortest_ns[at] > most_ns, symbol
        )
