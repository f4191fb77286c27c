"""The logic and the volts round a finding, as SVG on one time axis."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ledsink.quantities import moment
from ledsink.rules.findings import Finding
from ledsink.rules.table import ALL_RULES, VOLTS_RULES
from ledsink_tools.recordings.capture import LEVELS, Chunk
from ledsink_tools.recordings.crossings import Thresholds, Wave

_LEFT, _WIDTH, _MOST_POINTS = 50, 870, 1600
_LOGIC_HEIGHT, _VOLTS_HEIGHT = 30, 110  # of a pin's row


class _Axis(NamedTuple):
    start: int
    end: int

    def x(self, time_ps: Any) -> Any:
        share = np.clip((time_ps - self.start) / (self.end - self.start), 0, 1)
        return np.round(_LEFT + _WIDTH * share, 1)


def plots(
    finding: Finding,
    status: str,
    excerpt: Chunk,
    pins: dict[str, int],
    waves: dict[str, Wave],
    thresholds: Thresholds,
) -> str:
    marked = _marked(finding)
    axis = _axis(finding, marked, excerpt, waves)
    if finding.rule in VOLTS_RULES:
        waves = {label: waves[label] for label in waves if label in ("CLK", finding.pin)}
    top = _LOGIC_HEIGHT * len(pins)
    height = top + _VOLTS_HEIGHT * len(waves)
    left, right = map(axis.x, marked)
    width = max(1, right - left)
    parts = [
        f'<rect class="mark {status}" x="{left}" width="{width:.1f}" height="{height}"/>',
        _logic(excerpt, pins, axis),
        _volts(waves, thresholds, axis, top) if waves else "",
        f'<text x="{_LEFT}" y="{height + 15}">{moment(axis.start)}</text>',
        f'<text x="{_LEFT + _WIDTH}" y="{height + 15}" text-anchor="end">{moment(axis.end)}</text>',
    ]
    box = f'viewBox="0 0 990 {height + 20}"'
    return f'<svg {box} role="img" aria-label="waveform">{"".join(parts)}</svg>'


def _marked(finding: Finding) -> tuple[int, int]:
    """The span to highlight. An interval is reported at its end, and a slope at its start."""
    unit, at = ALL_RULES[finding.rule].unit, finding.end_ps
    if unit == "ps":
        return at - finding.measured, at
    return at, at + (1000 * finding.measured if unit == "ns" else 0)


def _axis(
    finding: Finding, marked: tuple[int, int], excerpt: Chunk, waves: dict[str, Wave]
) -> _Axis:
    times, (first, last) = excerpt.times.tolist(), marked
    start, end = min(times[0], first), max(times[-1], last)
    gaps = sorted(b - a for a, b in pairwise(times))
    usual_ps, reach = gaps[len(gaps) // 2] if gaps else 0, end - start
    if ALL_RULES[finding.rule].unit == "ps":  # near enough for the interval to be seen
        reach = 4 * max(finding.limit, last - first)
        reach = max(reach, min(4 * usual_ps, 25 * reach))
    elif finding.rule in VOLTS_RULES:
        reach = max(5 * usual_ps, 2 * (last - first)) or reach
    if waves and not any((wave.edges_ps > times[-1]).any() for wave in waves.values()):
        end = max(end, *(int(wave.times[-1]) for wave in waves.values()))  # no edge is left out
    start, end = max(start, first - reach), min(end, last + reach)
    if not waves:  # room to see the last levels
        end += (end - start) // 20_000 * 1000 or (end - start) // 20
    return _Axis(start, max(end, start + 1))


def _logic(excerpt: Chunk, pins: dict[str, int], axis: _Axis) -> str:
    times, states, parts = excerpt.times.tolist(), excerpt.levels.tolist(), []
    for row, (label, column) in enumerate(pins.items()):
        top, points = _LOGIC_HEIGHT * row + 5, []
        for since, until, state in zip(times, [*times[1:], axis.end], states, strict=True):
            if until > axis.start and since < axis.end:
                level, left, right = LEVELS[state[column]], axis.x(since), axis.x(until)
                y = top + {"1": 0, "0": 20}.get(level, 10)
                points.append(f"{left},{y} {right},{y}")
                if level in "xz":
                    span = f'x="{left}" width="{right - left:.1f}"'
                    parts.append(f'<rect class="unknown" {span} y="{top}" height="20"/>')
        parts.append(f'<text y="{top + 15}">{label}</text>')
        parts.append(f'<polyline class="wave" points="{" ".join(points)}"/>')
    return "".join(parts)


def _volts(waves: dict[str, Wave], thresholds: Thresholds, axis: _Axis, under: int) -> str:
    parts = []
    for row, (label, wave) in enumerate(waves.items()):
        first, last = wave.times.searchsorted(axis)
        shown = _peaks_kept(wave, max(0, first - 1), min(len(wave.times), last + 1))
        volts = wave.volts[shown]
        least, most = min(0, volts.min()), max(thresholds.supply, volts.max())
        top, scale = under + _VOLTS_HEIGHT * row + 12, (_VOLTS_HEIGHT - 20) / (most - least)
        for level in (0, thresholds.low, thresholds.high, thresholds.supply):
            y = top + (most - level) * scale
            kind = "threshold" if level in (thresholds.low, thresholds.high) else "rail"
            parts.append(f'<path class="{kind}" d="M{_LEFT} {y:.1f}h{_WIDTH}"/>')
            parts.append(f'<text x="{_LEFT + _WIDTH + 6}" y="{y + 4:.1f}">{level:.2f} V</text>')
        xs, ys = axis.x(wave.times[shown]), top + (most - volts) * scale
        points = " ".join(f"{x},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        parts.append(f'<text y="{top + 50}">{label}</text>')
        parts.append(f'<polyline class="wave" points="{points}"/>')
    return f'<g aria-label="volts">{"".join(parts)}</g>'


def _peaks_kept(wave: Wave, first: int, last: int) -> list[int]:
    """Few enough samples to draw, with the least and the greatest of each group."""
    size = -(-2 * (last - first) // _MOST_POINTS)
    kept = set()
    for start in range(first, last, size):
        group = wave.volts[start : min(start + size, last)]
        kept |= {start + int(group.argmin()), start + int(group.argmax())}
    return sorted(kept)
