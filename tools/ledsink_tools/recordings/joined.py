"""Several files, each with some of the channels, as one recording."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ledsink.quantities import hertz, moment
from ledsink_tools.recordings.capture import (
    Capture,
    Chunk,
    Signal,
    Tap,
    changed_rows,
    merged,
    numbered,
)


class _Part(NamedTuple):
    """What was read from one file."""

    file: Capture
    taps: dict[Tap, Tap]  # maps the joined recording's taps to this file's
    changes: Chunk

    @property
    def start_ps(self) -> int:
        return int(self.changes.times[0])

    @property
    def end_ps(self) -> int:
        return int(self.changes.times[-1]) if self.file.end_ps is None else self.file.end_ps

    def __str__(self) -> str:
        rate = f" at {hertz(1e12 / self.file.period_ps)}" if self.file.period_ps else ""
        span = f"{moment(self.start_ps)} to {moment(self.end_ps)}"
        return f"{self.file.shown_path.name} has {span}{rate}"


class JoinedCapture(Capture):
    """Each file keeps its own times. Only the span that all of them cover is given."""

    def __init__(self, files: Sequence[Capture]) -> None:
        formats = " and ".join(dict.fromkeys(file.format for file in files))
        super().__init__(files[0].path, files[0].sample_rate, formats)
        self._files = files
        self._sources: dict[Signal, tuple[int, Signal]] = {}  # which file, and its own signal
        self._name_signals()
        self.signals = list(self._sources)

    @property
    def shown_path(self) -> Path:
        first, *others = (file.shown_path for file in self._files)
        names = (path.name if path.parent == first.parent else path for path in others)
        return Path(" + ".join(map(str, [first, *names])))

    def _name_signals(self) -> None:
        """A name that several files have is `file.name`. A lone channel is also just `file`."""
        files = self._files
        stems = numbered([re.sub(r"\.\w+(\.gz)?$", "", file.shown_path.name) for file in files])
        uses = Counter(path for file in files for path in {s.path.lower() for s in file.signals})
        for number, (file, stem) in enumerate(zip(files, stems, strict=True)):
            is_lone = len({own.key for own in file.signals}) == 1
            for own in file.signals:
                signal = own._replace(key=own.key * len(files) + number)
                if is_lone and own is file.signals[0] and uses[stem.lower()] != 1:
                    self._sources[signal._replace(scope="", name=stem)] = number, own
                if uses[own.path.lower()] > 1:
                    signal = signal._replace(scope=f"{stem}.{own.scope}".removesuffix("."))
                self._sources[signal] = number, own

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        parts = list(self._parts(taps))
        start_ps, self.end_ps = self._shared_span(parts)
        self.period_ps = max(part.file.period_ps for part in parts)
        self.rounding_ps = max(part.file.rounding_ps for part in parts)
        has_volts = any(part.file.waves for part in parts)
        self.waves, self.edge_doubts_ps, pins = {}, {}, {}
        for file, own_taps, changes in parts:
            for levels, (tap, own) in zip(changes.levels.T, own_taps.items(), strict=True):
                rows = changed_rows([levels])
                edges_ps = changes.times[rows[1:]]
                if own in file.waves:
                    self.waves[tap] = file.waves[own]
                if file.waves:
                    self.edge_doubts_ps[tap] = file.edge_doubts_ps[own]
                elif has_volts:  # as for a logic channel in the same file
                    edges_ps -= int(file.period_ps / 2)
                    self.edge_doubts_ps[tap] = file.doubt_ps / 2
                pins[tap] = edges_ps[edges_ps <= self.end_ps], levels[rows]
        yield from merged(start_ps, [pins[tap] for tap in taps]).pieces()

    def _parts(self, taps: Sequence[Tap]) -> Iterator[_Part]:
        for number, file in enumerate(self._files):
            sources = ((tap, *self._sources[tap.signal]) for tap in taps)
            own_taps = {tap: tap._replace(signal=own) for tap, at, own in sources if at == number}
            if not own_taps:
                self.note(f"no pin is taken from {file.shown_path}, so it is not checked")
                continue
            file.thresholds, file.progress = self.thresholds, self.progress
            chunks = [chunk for chunk in file.read(list(own_taps.values())) if len(chunk.times)]
            if not chunks:
                raise file.refuse("it holds no samples")
            if any(chunk.after_gap for chunk in chunks):
                raise file.refuse("a dump that was paused cannot be checked beside other files")
            for note in file.notes:
                self.note(f"{file.shown_path.name}: {note}")
            times = np.concatenate([chunk.times for chunk in chunks])
            yield _Part(file, own_taps, Chunk(times, np.vstack([chunk.levels for chunk in chunks])))

    def _shared_span(self, parts: list[_Part]) -> tuple[int, int]:
        starts, ends = [part.start_ps for part in parts], [part.end_ps for part in parts]
        periods = [part.file.period_ps for part in parts]
        axes = "; ".join(map(str, parts))
        if max(starts) >= min(ends):
            raise self.refuse(f"they share no time, so they are not one recording: {axes}")
        spread_ps = max(max(starts) - min(starts), max(ends) - min(ends))
        if spread_ps > min(periods) / 2 or max(periods) > 1.01 * min(periods):
            self.note(
                f"the files' time axes differ ({axes}): only the time that they share is checked, "
                "and the result holds only if they count from the same trigger"
            )
        return max(starts), min(ends)
