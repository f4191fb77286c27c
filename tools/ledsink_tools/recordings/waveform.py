"""VCD, FST and GHW, through pywellen."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import (
    MAX_PS,
    MAX_SIGNALS,
    MAX_UNPACKED_BYTES,
    Capture,
    Chunk,
    Codes,
    Int64s,
    Signal,
    Tap,
    as_codes,
    stated_rate,
)
from ledsink_tools.recordings.fst_header import read_fst_header
from ledsink_tools.recordings.vcd_arrays import NotPlainError, plain_changes
from ledsink_tools.recordings.vcd_damage import first_damage, seems_damaged
from ledsink_tools.recordings.vcd_text import (
    VcdHeader,
    read_header,
    readable_copy,
)
from ledsink_tools.recordings.wellen_worker import in_worker, send_changes, send_header

_ANALYSERS = r"(?i)sigrok|chronovu|saleae|dsview|kingst|logic ?analy[sz]er|waveforms"


class WaveformCapture(Capture):
    def __init__(self, path: Path, sample_rate: float | None, format: str) -> None:
        super().__init__(path, sample_rate, format)
        self._scratch = TemporaryDirectory(prefix="ledsink-")
        self._log = Path(self._scratch.name) / "library.log"
        self._is_text = format == "VCD"
        if self._is_text:
            header = read_header(self)
            self._file = readable_copy(self, header, self._log.parent)
        elif format == "GHW":
            header, self._file = VcdHeader(), path
        else:
            self._check_unpacked_size()
            header, self._file = read_fst_header(self), path
        self._header = header
        ((tick_ps, found),) = in_worker(self, self._log, partial(send_header, self._file))
        if len(found) > MAX_SIGNALS:
            raise self.refuse(f"it has over the limit of {MAX_SIGNALS:,} signals")
        self._name_signals(found, header)
        self._tick_ps = self._time_base(tick_ps, header.comments)

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        pauses = [
            (self._time_of(off), MAX_PS if on is None else self._time_of(on))
            for off, on in self._header.pauses
            if on != off
        ]
        if pauses:
            self.notes.append(
                "the dump was paused with $dumpoff: nothing is checked in a pause, and after it "
                "the run is joined in the middle again"
            )
        if self.format == "GHW" and any(tap.index_ is not None for tap in taps):
            self.notes.append(
                "a GHW's vectors are numbered from 0 at the right, whatever their declaration: "
                "GHDL's --vcd and --fst keep the declared numbers"
            )
        end_ps = self._time_of(self._header.last_stamp)
        try:
            for chunk in _without_pauses(self._changes(taps), pauses):
                end_ps = max(end_ps, int(chunk.times[-1]))
                yield chunk
        except LedSinkError:  # the library names no line
            if self._is_text and (damage := first_damage(self, self._header)):
                raise self.refuse(damage) from None
            raise
        self.end_ps = pauses[-1][0] if pauses and pauses[-1][1] == MAX_PS else end_ps

    def _time_of(self, stamp: int) -> int:
        stamp = min(stamp + (self._header.time_zero or 0), MAX_PS)
        return int(self.to_ps(np.array([stamp], np.int64), self._tick_ps)[0])

    def _changes(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        zero = self._header.time_zero or 0
        held = Chunk(np.zeros(0, np.int64), as_codes(b"", len(taps)))
        for stamps, rows in self._batches(taps):
            times = self.to_ps(stamps + zero, self._tick_ps)
            batch = Chunk(np.concatenate([held.times, times]), np.concatenate([held.levels, rows]))
            # Stamps finer than 1 ps can share a time, also with the next batch: the last one holds.
            yield batch.rows(np.flatnonzero(np.diff(batch.times)))
            held = batch.rows(slice(-1, None))
        yield held

    def _batches(self, taps: Sequence[Tap]) -> Iterator[tuple[Int64s, Codes]]:
        """Stamps and levels: from arrays as far as they will go, and then from the library."""
        header, reached = self._header, -1
        if self._is_text:
            with suppress(NotPlainError):
                for stamps, rows in plain_changes(self._file, header, list(map(self._bit, taps))):
                    reached = int(stamps[-1])
                    yield stamps, rows
                return
            if seems_damaged(header, self._file) and (damage := first_damage(self, header)):
                raise self.refuse(damage)
        work = partial(send_changes, self._file, taps)
        for sent_stamps, sent_rows in in_worker(self, self._log, work):
            stamps = np.array(sent_stamps, np.int64)
            is_new = stamps >= reached
            yield stamps[is_new], as_codes(sent_rows, len(taps))[is_new]

    def _bit(self, tap: Tap) -> tuple[str, int]:
        """Its identifier, and its place from the right. A vector dumped bit by bit has several."""
        names = self._header.identifiers.get(tap.signal.path, set())
        if len(names) != 1 or self._header.widths[min(names)] != tap.signal.width:
            raise NotPlainError
        return min(names), tap.from_right

    def _check_unpacked_size(self) -> None:
        with self.path.open("rb") as file:
            head = file.read(17)
        if head[0] and int.from_bytes(head[9:], "big") > MAX_UNPACKED_BYTES:
            raise self.refuse(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB")

    def _name_signals(self, found: list[tuple[str, str, int, int]], header: VcdHeader) -> None:
        used: Counter[str] = Counter()
        for scope, name, width, net in found:
            signal = Signal(scope, name, net, (width - 1, 0) if width > 1 else None)
            pieces: list[Signal] = []
            for bits in header.ranges.get(signal.path, [])[used[signal.path] :]:
                if sum(piece.width for piece in pieces) < width:
                    pieces.append(signal._replace(bits=bits or signal.bits))
            used[signal.path] += len(pieces)
            ends = [end for piece in pieces for end in piece.bits or ()]
            if len(pieces) > 1 and ends:  # dumped bit by bit, and joined by the library
                pieces = [signal._replace(bits=(max(ends), min(ends)))]
            self.signals.append(pieces[0] if pieces and pieces[0].width == width else signal)

    def _time_base(self, tick_ps: float | None, comments: str) -> float:
        """Sets the sample period, and gives the length of one tick of the file's stamps."""
        if re.search(r"\$version Vivado", comments):
            self.format = "Vivado ILA VCD"
            self.use_rate(None, "a Vivado ILA counts samples, whatever its $timescale says")
            return self.period_ps
        if not tick_ps:
            self.use_rate(None, "the dump has no $timescale, so its stamps count as samples")
            return self.period_ps

        stated = stated_rate(comments, "Acquisition with .* at ")
        if stated or self.sample_rate:
            self.use_rate(stated, "its sample rate is 0")
            self.allow_for_rounding(max(tick_ps, 1))
        elif re.search(_ANALYSERS, comments):
            self.period_ps = tick_ps
            self.notes.append(
                f"the analyser states no sample rate: a resolution of {tick_ps / 1000:g} ns, its "
                "$timescale, is assumed; give --sample-rate if it sampled more slowly"
            )
        elif tick_ps > 1000:
            self.notes.append(
                "times are taken as exact; for an analyser's file, give --sample-rate"
            )
        return tick_ps


def _without_pauses(chunks: Iterator[Chunk], pauses: list[tuple[int, int]]) -> Iterator[Chunk]:
    """Drops the instants within each pause, and marks the first one after it."""
    ahead = pauses[::-1]
    gap_from_ps: int | None = None
    for chunk in chunks:
        rest = chunk
        while len(rest.times):
            off, on = ahead[-1] if ahead else (MAX_PS, MAX_PS)
            before, after = np.searchsorted(rest.times, [off, on])
            if before:
                yield rest.rows(slice(before))._replace(
                    after_gap=gap_from_ps is not None, gap_from_ps=gap_from_ps or 0
                )
                gap_from_ps = None
            rest = rest.rows(slice(after, None))
            if len(rest.times):
                ahead.pop()
                gap_from_ps = off if gap_from_ps is None else gap_from_ps
