"""Stretches of a recording: the span that is checked, and the instants round a finding."""

from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from ledsink_tools.recordings.capture import Chunk, Codes

_BEFORE, _AFTER = 40, 12  # instants


class Recent:
    """The latest two chunks."""

    def __init__(self) -> None:
        self._chunks: deque[Chunk] = deque(maxlen=2)

    def add(self, chunk: Chunk) -> None:
        self._chunks.append(chunk)

    def around(self, time_ps: int) -> Chunk:
        times = np.concatenate([chunk.times for chunk in self._chunks])
        levels = np.concatenate([chunk.levels for chunk in self._chunks])
        at = int(np.searchsorted(times, time_ps))
        near = slice(max(0, at - _BEFORE), at + _AFTER)
        return Chunk(times[near].copy(), levels[near].copy())


def around(chunks: Iterable[Chunk], time_ps: int) -> Chunk:
    recent = Recent()
    for chunk in chunks:
        recent.add(chunk)
        if chunk.times[-1] >= time_ps:
            break
    return recent.around(time_ps)


def cut(chunks: Iterable[Chunk], start: int | None, end: int | None) -> Iterator[Chunk]:
    """From `start`, which opens with the levels that hold then, up to but not including `end`."""
    opening: Codes | None = None
    for chunk in chunks:
        if start is not None:
            if skipped := int(np.searchsorted(chunk.times, start, "right")):
                opening = chunk.levels[skipped - 1]
            chunk = chunk.rows(slice(skipped, None))
            if len(chunk.times):
                if opening is not None:
                    times = np.insert(chunk.times, 0, start)
                    chunk = Chunk(times, np.insert(chunk.levels, 0, opening, axis=0))
                start = None
        kept = len(chunk.times) if end is None else int(np.searchsorted(chunk.times, end))
        if kept:
            yield chunk.rows(slice(kept))
        if kept < len(chunk.times):
            return
