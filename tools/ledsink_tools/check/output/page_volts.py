"""The volts round a finding, with the thresholds, as SVG."""

import numpy as np

from ledsink.quantities import moment
from ledsink_tools.recordings.crossings import Thresholds, Wave

_LEFT, _WIDTH, _ROW_HEIGHT, _MOST_POINTS = 50, 870, 110, 1600


def volts_plot(
    waves: dict[str, Wave], thresholds: Thresholds, span: tuple[int, int], at: int
) -> str:
    start, end = span
    parts = []
    for row, (label, wave) in enumerate(waves.items()):
        first, last = wave.times.searchsorted(span)
        shown = _peaks_kept(wave, max(0, first - 1), min(len(wave.times), last + 1))
        volts = wave.volts[shown]
        least, most = min(0, volts.min()), max(thresholds.supply, volts.max())
        top, scale = _ROW_HEIGHT * row + 8, (_ROW_HEIGHT - 20) / (most - least)
        for level in (0, thresholds.low, thresholds.high, thresholds.supply):
            y = top + (most - level) * scale
            kind = "threshold" if level in (thresholds.low, thresholds.high) else "rail"
            parts.append(f'<path class="{kind}" d="M{_LEFT} {y:.1f}h{_WIDTH}"/>')
            parts.append(f'<text x="{_LEFT + _WIDTH + 6}" y="{y + 4:.1f}">{level:.2f} V</text>')
        xs = _LEFT + _WIDTH * np.clip((wave.times[shown] - start) / (end - start), 0, 1)
        ys = top + (most - volts) * scale
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
        parts.append(
            f'<text y="{top + 50}">{label}</text><polyline class="wave" points="{points}"/>'
        )
    height = _ROW_HEIGHT * len(waves)
    x = _LEFT + _WIDTH * (at - start) / (end - start)
    parts.append(f'<path class="mark" d="M{x:.1f} 0v{height}"/>')
    parts.append(f'<text x="{_LEFT}" y="{height + 15}">{moment(start)}</text>')
    parts.append(
        f'<text x="{_LEFT + _WIDTH}" y="{height + 15}" text-anchor="end">{moment(end)}</text>'
    )
    box = f'viewBox="0 0 990 {height + 20}"'
    return f'<svg {box} role="img" aria-label="volts">{"".join(parts)}</svg>'


def span_around(waves: dict[str, Wave], at: int, length_ps: int) -> tuple[int, int]:
    """A few clock periods, and at least what the finding measured, within the recording."""
    clock = waves.get("CLK") or next(iter(waves.values()))
    first, last = int(clock.times[0]), int(clock.times[-1])
    near = clock.edges_ps[max(0, int(clock.edges_ps.searchsorted(at)) - 4) :][:9]
    reach = 4 * int(np.median(np.diff(near))) if len(near) > 1 else last - first
    reach = max(reach, 2 * length_ps, 1)
    return max(first, at - reach), min(last, at + reach)


def _peaks_kept(wave: Wave, first: int, last: int) -> list[int]:
    """Few enough samples to draw, with the least and the greatest of each group."""
    size = -(-2 * (last - first) // _MOST_POINTS)
    kept = set()
    for start in range(first, last, size):
        group = wave.volts[start : min(start + size, last)]
        kept |= {start + int(group.argmin()), start + int(group.argmax())}
    return sorted(kept)
