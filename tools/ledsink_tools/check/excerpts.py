"""Stretches of a recording: the span that is checked, and the instants round a finding."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from ledsink_tools.recordings.capture import Chunk, Codes

_BEFORE, _AFTER = 40, 12  # instants


def excerpts_around(chunks: Iterable[Chunk], times_ps: Iterable[int]) -> dict[int, Chunk]:
    waiting, excerpts = sorted(set(times_ps)), dict[int, Chunk]()
    recent: deque[Chunk] = deque(maxlen=2)
    for chunk in chunks if waiting else ():
        recent.append(chunk)
        while waiting and waiting[0] <= chunk.times[-1]:
            time_ps = waiting.pop(0)
            excerpts[time_ps] = _around(recent, time_ps)
        if not waiting:
            break
    return excerpts | {time_ps: _around(recent, time_ps) for time_ps in waiting}


def _around(chunks: deque[Chunk], time_ps: int) -> Chunk:
    times = np.concatenate([chunk.times for chunk in chunks])
    levels = np.concatenate([chunk.levels for chunk in chunks])
    at = int(np.searchsorted(times, time_ps))
    near = slice(max(0, at - _BEFORE), at + _AFTER)
    return Chunk(times[near].copy(), levels[near].copy())


def cut(chunks: Iterable[Chunk], start: int | None, end: int | None) -> Iterator[Chunk]:
    """The recording from `start` to just before `end`. It opens with the levels at `start`."""
    opening: Codes | None = None
    for chunk in chunks:
        if start is not None:
            if chunk.after_gap and chunk.gap_from_ps <= start:
                opening, chunk = None, chunk._replace(after_gap=False)
            if skipped := int(np.searchsorted(chunk.times, start, "right")):
                opening = chunk.levels[skipped - 1]
            chunk = chunk.rows(slice(skipped, None))
            if len(chunk.times):
                if opening is not None:
                    yield Chunk(np.array([start]), opening[np.newaxis])
                start = None
        kept = len(chunk.times) if end is None else int(np.searchsorted(chunk.times, end))
        if kept:
            yield chunk.rows(slice(kept))
        if kept < len(chunk.times):
            return
