"""A dump's changes on its time axis: stamps that count ticks, and pauses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ledsink_tools.recordings.capture import MAX_PS, Capture, Chunk, Int64s, Tap, stated_rate
from ledsink_tools.recordings.vcd.header import Header, Net, read_header
from ledsink_tools.recordings.vcd.scanner import Scanner

_ANALYSERS = r"(?i)sigrok|chronovu|saleae|dsview|kingst|logic ?analy[sz]er|waveforms"


class VcdCapture(Capture):
    def __init__(self, file: Capture, format: str) -> None:
        super().__init__(file.path, file.sample_rate, format, file.packed_path, file.notes)
        self._header = header = self._read_header()
        keys: dict[Net, int] = {}
        for signal, net in header.variables:
            self.signals.append(signal._replace(key=keys.setdefault(net, len(keys))))
        self._nets = list(keys)
        self._tick_ps = self._time_base(header.tick_ps, header.comments)

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        header = replace(self._header, switches=self._header.switches.copy())  # the scan adds more
        scanner = Scanner(self, header, list(map(self._bit, taps)))
        passed = 0  # how many switches lie before the last instant that was given
        for chunk in self._chunks(scanner, taps):
            if len(switches := self._times_of(header.switches)):
                self.note(
                    "the dump was paused with $dumpoff: nothing is checked in a pause, and after "
                    "it the chips' contents are unknown"
                )
            bounds = np.concatenate([[0], chunk.times.searchsorted(switches), [len(chunk.times)]])
            for turn in 2 * np.flatnonzero(np.diff(bounds)[::2]):
                rows = chunk.rows(slice(bounds[turn], bounds[turn + 1]))
                if turn > passed:
                    rows = rows._replace(after_gap=True, gap_from_ps=int(switches[passed]))
                yield rows
                passed = int(turn)
        is_paused = len(header.switches) % 2
        end = header.switches[-1] if is_paused else max(scanner.stamp, header.last_stamp)
        self.end_ps = int(self._times_of([end])[0])

    def _read_header(self) -> Header:
        return read_header(self)

    def _blocks(self, taps: Sequence[Tap]) -> Iterator[str]:
        """Whole lines of changes, with at least those of these taps."""
        for block in chain([self._header.rest_of_line], self.text_blocks(self._header.last_line)):
            whole, end, last = block.rpartition("\n")
            yield whole + end + self._whole_part(last) if last else block

    def _whole_part(self, last_line: str) -> str:
        """An unended last line is kept only if its last change cannot be the start of another."""
        *before, word = last_line.rstrip("\0").split() or [""]
        identifier = word if before and before[-1][0] in "bBrR" else word[1:]
        candidates = [known for known in self._header.widths if known.startswith(identifier)]
        if word == "$end" or (word[:1] != "#" and candidates == [identifier]):
            return last_line.rstrip("\0") + "\n"
        if last_line.strip():
            self.note("the dump is cut off in its last line; it is checked up to there")
        return ""

    def _bit(self, tap: Tap) -> tuple[str, int]:
        """A tap's VCD identifier, and its place from the right in that identifier's values."""
        place, (identifier, *higher) = tap.from_right, self._nets[tap.signal.key]
        while higher and place >= self._header.widths[identifier]:
            place -= self._header.widths[identifier]
            identifier = higher.pop(0)
        return identifier, place

    def _times_of(self, stamps: Int64s | list[int]) -> Int64s:
        ticks = np.minimum(np.asarray(stamps, np.int64), MAX_PS) + self._header.time_zero
        return self.to_ps(ticks, self._tick_ps)

    def _chunks(self, scanner: Scanner, taps: Sequence[Tap]) -> Iterator[Chunk]:
        """Stamps finer than 1 ps can share a time, also with the next batch: the last one holds."""
        held = None
        for stamps, levels in scanner.scan(self._blocks(taps)):
            chunk = Chunk(self._times_of(stamps), levels)
            if not (is_last := np.append(chunk.times[1:] != chunk.times[:-1], True)).all():
                chunk = chunk.rows(np.flatnonzero(is_last))
            if held:
                yield held.rows(slice(-1)) if held.times[-1] == chunk.times[0] else held
            held = chunk
        if held:
            yield held

    def _time_base(self, tick_ps: float | None, comments: str) -> float:
        """Sets the sample period, and gives the length of one tick of the file's stamps."""
        if re.search(r"\$version Vivado", comments):
            self.format = "Vivado ILA VCD"
            self.use_rate(None, "a Vivado ILA counts samples, whatever its $timescale says")
            return self.period_ps
        if not tick_ps:
            self.use_rate(None, "the dump has no $timescale, so its times count as samples")
            return self.period_ps

        stated = stated_rate(comments, "Acquisition with .* at ")
        if stated or self.sample_rate:
            self.use_rate(stated, "its sample rate is 0")
            self.allow_for_rounding(max(tick_ps, 1))
        elif re.search(_ANALYSERS, comments):
            self.period_ps = tick_ps
            self.note(
                f"the analyser states no sample rate: a resolution of {tick_ps / 1000:g} ns, its "
                "$timescale, is assumed; give --sample-rate if it sampled more slowly"
            )
        elif tick_ps > 1000:
            self.note("times are taken as exact; for an analyser's file, give --sample-rate")
        return tick_ps
