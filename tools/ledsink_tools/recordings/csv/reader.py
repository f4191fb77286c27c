"""Turns the chosen columns of a CSV export into changes of pins."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from ledsink_tools.recordings.capture import (
    Capture,
    Chunk,
    Codes,
    Int64s,
    Signal,
    Tap,
    changed_rows,
    numbered,
)
from ledsink_tools.recordings.crossings import wave_of
from ledsink_tools.recordings.csv.buses import bit_of, only_radix
from ledsink_tools.recordings.csv.layout import VOLTS, Column, find_layout
from ledsink_tools.recordings.csv.table import Table, Values, is_binary
from ledsink_tools.recordings.csv.time_base import TiedRowsError, TimeBase

_CHUNK_ROWS = 1 << 16
_KEYS_IN_A_COLUMN = 128  # a signal's key is its column's index times this, plus any packed bit


class CsvCapture(Capture):
    def __init__(self, file: Capture) -> None:
        super().__init__(file.path, file.sample_rate, "CSV")
        self._layout = layout = find_layout(self)
        self.format = f"{layout.maker.name} CSV".strip()
        self.signals = list(self._signals())
        self._time_base = TimeBase(self, layout)
        self._changes: dict[tuple[Tap, ...], Chunk] = {}

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        if tuple(taps) not in self._changes:
            self._changes = {tuple(taps): self._read_changes(taps)}
        whole, size = self._changes[tuple(taps)], _CHUNK_ROWS
        for start in range(0, len(whole.times), size):
            yield whole.rows(slice(start, start + size))

    def _signals(self) -> Iterator[Signal]:
        layout = self._layout
        columns = [c for c in layout.columns if not (layout.is_sampled and c is layout.time)]
        names = numbered([f"{c.name}{c.bits}" if c.bits else c.name for c in columns])
        for column, name in zip(columns, names, strict=True):
            key, bits = column.index_ * _KEYS_IN_A_COLUMN, column.bits
            # SignalTap's groups, written a[7..0], and Gowin's repeat their members' columns.
            is_group = ".." in name or (bits and f"{column.name}[{bits[0]}]" in names)
            if column is layout.time or is_group:
                continue
            if bits and column.is_packed and "-" in name:
                yield from (Signal("", f"D{bits[1] + n}", key + n) for n in range(column.width))
                continue
            yield Signal("", name.replace(str(bits), "") if bits else name, key, bits)
            # The same channel by its label, and by the name that is printed on the oscilloscope.
            printed = f"CH{name}" if layout.is_sampled and name.isdecimal() else ""
            for other in (column.label, printed):
                if other and other not in names:
                    yield Signal("", other, key)

    def _column_of(self, tap: Tap) -> Column:
        return self._layout.columns[tap.signal.key // _KEYS_IN_A_COLUMN]

    def _read_changes(self, taps: Sequence[Tap]) -> Chunk:
        layout = self._layout
        windows = [c for c in layout.columns if c.name and c.name == layout.maker.window_column]
        windows = [column._replace(bits=(63, 0)) for column in windows]  # to be read as text
        pins = list(dict.fromkeys(map(self._column_of, taps)))
        table = Table(self, layout, [*filter(None, [layout.time]), *pins, *windows])
        for column in windows:
            if (
                restarts := np.flatnonzero(table.values[column][1:] == table.texts[column]["0"])
            ).size:
                problem = " starts another trigger window: export just one"
                raise table.refuse(int(restarts[0]) + 1, problem)
        kept = self._whole_rows(table, pins)
        values = {tap: self._levels_or_volts(table, tap, kept) for tap in taps}
        has_volts = any(cells.dtype.kind == "f" for cells in values.values())
        if layout.time:
            times = self._times(table, kept, values, has_volts or layout.is_sampled)
        elif has_volts:
            times = self._time_base.of_rows(np.arange(kept.start, kept.stop))
        else:  # many samples may hold few changes
            rows = np.append(
                changed_rows([values[tap] for tap in taps]), kept.stop - kept.start - 1
            )
            times = self._time_base.of_rows(kept.start + rows)
            values = {tap: cells[rows] for tap, cells in values.items()}
        del table
        self.end_ps = int(times[-1])
        if has_volts:
            return self._with_edges(times, taps, values)
        rows = changed_rows([values[tap] for tap in taps])
        return Chunk(times[rows], np.column_stack([values[tap][rows] for tap in taps]))

    def _whole_rows(self, table: Table, pins: list[Column]) -> slice:
        """Some oscilloscopes start or end their channels a few rows apart."""
        is_whole = ~np.logical_or.reduce([table.is_empty(column) for column in pins])
        if np.count_nonzero(is_whole) < 2:
            raise self.refuse("it has under two rows with a value in each chosen column")
        kept = slice(int(is_whole.argmax()), len(is_whole) - int(is_whole[::-1].argmax()))
        if not is_whole[kept].all():
            raise table.refuse(kept.start + int(is_whole[kept].argmin()), " has an empty cell")
        if not (is_whole.all() or self._layout.is_sampled):
            self.notes.append("the rows at its start or end that have an empty cell are left out")
        return kept

    def _levels_or_volts(self, table: Table, tap: Tap, kept: slice) -> Values:
        """Volts are floats."""
        column = self._column_of(tap)
        values = table.values[column][kept]
        if column.width > 1:
            return self._bit_levels(table, tap).take(values)
        if values.dtype.kind != "f":
            return values
        if (not column.unit or re.fullmatch(r"D\d+", column.name)) and is_binary(values):
            return values.astype(np.uint8)
        if column.unit and column.unit not in VOLTS:
            raise self.refuse(f"{tap} is in {column.unit.upper()}, and not in volts")
        if (is_finite := np.isfinite(values)).all():
            return values
        if not is_finite.any():
            raise self.refuse(f"{column.name} is beyond the instrument's range")
        self.notes.append(
            f"{column.name} goes beyond the oscilloscope's range: its peaks are unseen"
        )
        return np.asarray(np.clip(values, values[is_finite].min(), values[is_finite].max()))

    def _bit_levels(self, table: Table, tap: Tap) -> Codes:
        """For each text in a bus's column."""
        column = self._column_of(tap)
        texts = [text.strip() for text in table.texts[column]]
        radix = only_radix(texts, column.width) if column.radix is None else column.radix
        if not radix:
            raise self.refuse(
                f"cannot tell the radix of {tap.signal}: under the headings, add a row that starts "
                "with `Radix` and has BINARY, HEX or UNSIGNED in its column"
            )
        place = tap.signal.key % _KEYS_IN_A_COLUMN + tap.from_right
        codes = [bit_of(text or "x", place, radix, column.width) for text in texts]
        if None in codes:
            bad, name = codes.index(None), column.name if column.is_packed else tap.signal
            problem = f": {texts[bad][:40]!r} does not fit {name} in base {radix}"
            raise table.refuse(int((table.values[column] == bad).argmax()), problem)
        return np.array(codes, np.uint8)

    def _times(self, table: Table, kept: slice, values: dict[Tap, Values], sampled: bool) -> Int64s:
        """Also takes rows that were written twice out of `values`."""
        time = self._layout.time
        assert time
        stamps = table.values.pop(time)[kept]
        if self._layout.maker.times_fall:
            stamps = -stamps
        out_of_order = " is no later than the row before it: "
        if (backwards := np.flatnonzero(stamps[1:] < stamps[:-1]) + 1).size:
            raise table.refuse(kept.start + backwards[0], f"{out_of_order}sort the rows by time")
        ties = np.flatnonzero(stamps[1:] == stamps[:-1]) + 1
        clashes = ties[np.logical_or.reduce([v[ties] != v[ties - 1] for v in values.values()])]
        if ties.size and not clashes.size:
            stamps = np.delete(stamps, ties)
            values.update({tap: np.delete(cells, ties) for tap, cells in values.items()})
        if len(stamps) < 2:
            raise self.refuse("all its rows have the same time: save more digits of the time")
        try:
            return self._time_base.of_stamps(stamps, kept.start, table.end_cells(time), sampled)
        except TiedRowsError:
            problem = f"{out_of_order}save more digits of the time"
            raise table.refuse(kept.start + clashes[0], problem) from None

    def _with_edges(self, times: Int64s, taps: Sequence[Tap], values: dict[Tap, Values]) -> Chunk:
        pins = {}  # when each changes, and its level at the start and after each change
        self.waves = {}
        for tap, cells in values.items():
            if cells.dtype.kind == "f":
                self.waves[tap] = wave = wave_of(times, cells, self.thresholds)
                pins[tap] = (
                    wave.edges_ps,
                    (np.arange(len(wave.edges_ps) + 1) + wave.starts_high) & 1,
                )
                self.edge_doubts_ps[tap] = max(1, wave.doubt_ps + self.rounding_ps / 2)
            else:
                # Beside interpolated edges, a logic channel's are best put between two samples.
                rows = changed_rows([cells])
                pins[tap] = times[rows[1:]] - int(self.period_ps / 2), cells[rows]
                self.edge_doubts_ps[tap] = (self.period_ps + self.rounding_ps) / 2
        instants = np.unique(np.concatenate([times[:1], *(edges for edges, _ in pins.values())]))
        levels = np.empty((len(instants), len(taps)), np.uint8)
        for index, (edges_ps, codes) in enumerate(pins[tap] for tap in taps):
            levels[:, index] = codes[edges_ps.searchsorted(instants, "right")]
        return Chunk(instants, levels)
