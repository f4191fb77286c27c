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
    merged,
    numbered,
)
from ledsink_tools.recordings.crossings import wave_of
from ledsink_tools.recordings.csv.buses import bit_of, only_radix
from ledsink_tools.recordings.csv.layout import VOLTS, Column, find_layout
from ledsink_tools.recordings.csv.makers import SIGROK
from ledsink_tools.recordings.csv.table import LEVEL_VALUES, Table, Values
from ledsink_tools.recordings.csv.time_base import TimeBase

_MORE_DIGITS = "save more digits of the time"
_KEYS_IN_A_COLUMN = 128  # a signal's key is its column's index times this, plus any packed bit


class CsvCapture(Capture):
    def __init__(self, file: Capture) -> None:
        super().__init__(file.path, file.sample_rate, "CSV", file.packed_path, file.notes)
        self._layout = layout = find_layout(self)
        self.format = f"{layout.maker.name} CSV".strip()
        self._is_sampled = layout.is_oscilloscope and layout.maker is not SIGROK
        self.signals = list(self._signals())
        self._time_base = TimeBase(self, layout)
        self._changes: dict[tuple[Tap, ...], Chunk] = {}

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        if tuple(taps) not in self._changes:
            self._changes = {tuple(taps): self._read_changes(taps)}
        yield from self._changes[tuple(taps)].pieces()

    def _signals(self) -> Iterator[Signal]:
        layout = self._layout
        columns = [c for c in layout.columns if not (self._is_sampled and c is layout.time)]
        if layout.maker.settings_columns or layout.maker.order_column:
            columns = [c for c in columns if c.name not in ("", layout.maker.order_column)]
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
            number = name.removeprefix("C")
            printed = f"CH{number}" if self._is_sampled and number.isdecimal() else ""
            for other in (column.label, printed):
                if other and other not in names:
                    yield Signal("", other, key)

    def _column_of(self, tap: Tap) -> Column:
        return self._layout.columns[tap.signal.key // _KEYS_IN_A_COLUMN]

    def _read_changes(self, taps: Sequence[Tap]) -> Chunk:
        layout = self._layout
        windows = [c for c in layout.columns if c.name and c.name == layout.maker.window_column]
        pins = list(dict.fromkeys(map(self._column_of, taps)))
        table = Table(self, layout, [*pins, *windows])
        for column in windows:
            for row in np.flatnonzero(table.values[column][1:] == 0):
                raise table.refuse(int(row) + 1, " starts another trigger window: export just one")
        kept = self._whole_rows(table, pins)
        values = {tap: self._levels(table, tap, kept) for tap in taps}
        others = [tap for tap in taps if values[tap].dtype.kind == "f"]
        has_volts = layout.is_oscilloscope or any(_look_like_volts(values[tap]) for tap in others)
        values |= {tap: self._volts(table, tap, kept, has_volts) for tap in others}
        if layout.time:
            times = self._times(table, kept, values, bool(others) or self._is_sampled)
        elif others:
            times = self._time_base.of_rows(np.arange(kept.start, kept.stop))
        else:  # many samples may hold few changes
            rows = np.append(changed_rows(list(values.values())), kept.stop - kept.start - 1)
            times = self._time_base.of_rows(kept.start + rows)
            values = {tap: cells[rows] for tap, cells in values.items()}
        del table
        self.end_ps = int(times[-1])
        if others:
            return self._with_edges(times, taps, values)
        rows = changed_rows(list(values.values()))
        return Chunk(times[rows], np.column_stack([values[tap][rows] for tap in taps]))

    def _whole_rows(self, table: Table, pins: list[Column]) -> slice:
        """Some oscilloscopes start or end their channels a few rows apart."""
        is_whole = np.ones(len(table.values[pins[0]]), bool)
        for column in pins:
            is_whole &= ~np.isnan(table.values[column])
            if np.count_nonzero(is_whole) < 2:
                raise self.refuse(f"its column `{column.name}` has fewer than two values")
        kept = slice(int(is_whole.argmax()), len(is_whole) - int(is_whole[::-1].argmax()))
        if not is_whole[kept].all():
            raise table.refuse(kept.start + int(is_whole[kept].argmin()), " has an empty cell")
        if np.count_nonzero(~is_whole) > (len(is_whole) // 100 if self._is_sampled else 0):
            self.note("the rows at its start or end that have an empty cell are left out")
        return kept

    def _levels(self, table: Table, tap: Tap, kept: slice) -> Values:
        """A tap's levels as codes, or as floats if its column holds other numbers."""
        column = self._column_of(tap)
        values = table.values[column][kept]
        if column.width > 1:
            return self._bit_levels(table, tap).take(values.astype(np.int32))
        may_be_logic = column.unit not in VOLTS or re.fullmatch(r"D\d+", column.name)
        if values.dtype.kind == "f" and may_be_logic and np.isin(values, LEVEL_VALUES).all():
            return LEVEL_VALUES.searchsorted(values).astype(np.uint8)
        return values

    def _volts(self, table: Table, tap: Tap, kept: slice, are_expected: bool) -> Values:
        column = self._column_of(tap)
        values = table.values[column][kept]
        if not are_expected:
            row = int(np.isin(values, LEVEL_VALUES).argmin())
            problem = f": {tap} is '{values[row]:g}', which is not a logic level"
            cure = "if it is in volts, put (V) after its heading"
            raise table.refuse(kept.start + row, f"{problem}: {cure}")
        for letter in np.flatnonzero(np.isin(values, LEVEL_VALUES[2:])):
            raise table.refuse(
                kept.start + letter, f": {tap} is in volts, but this is not a number"
            )
        if column.unit and column.unit not in VOLTS:
            raise self.refuse(f"{tap} is in {column.unit.upper()}, and not in volts")
        if (is_finite := np.isfinite(values)).all():
            return values
        if not is_finite.any():
            raise self.refuse(f"{column.name} is beyond the instrument's range")
        self.note(f"{column.name} goes beyond the oscilloscope's range: its peaks are unseen")
        return np.asarray(np.clip(values, values[is_finite].min(), values[is_finite].max()))

    def _bit_levels(self, table: Table, tap: Tap) -> Codes:
        """The tap's level for each distinct text in a bus's column."""
        column = self._column_of(tap)
        texts = list(table.texts[column])
        radix = only_radix(texts, column.width) if column.radix is None else column.radix
        if not radix:
            raise self.refuse(
                f"cannot tell the radix of {tap.signal}: under the headings, add a row that starts "
                "with `Radix` and has BINARY, HEX or UNSIGNED in its column"
            )
        place = tap.signal.key % _KEYS_IN_A_COLUMN + tap.from_right
        codes = [bit_of(text, place, radix, column.width) for text in texts]
        if None in codes:
            bad, name = codes.index(None), column.name if column.is_packed else tap.signal
            problem = f": {texts[bad][:40]!r} does not fit {name} in base {radix}"
            raise table.refuse(int((table.values[column] == bad).argmax()), problem)
        return np.array(codes, np.uint8)

    def _times(self, table: Table, kept: slice, values: dict[Tap, Values], sampled: bool) -> Int64s:
        """Each row's time in ps. Rows that were written twice are removed from `values`."""
        time = self._layout.time
        assert time
        stamps = table.values.pop(time)[kept]
        order = self._layout.maker.order_column
        if order and stamps[0] > stamps[-1]:
            stamps = -stamps
            self.note(f"its times fall as `{order}` rises, so their signs are turned round")
        out_of_order = " is no later than the row before it: "
        for row in np.flatnonzero(stamps[1:] < stamps[:-1]) + 1:
            cure = f"sort the rows by {order or 'time'}"
            before, cell = (table.cell(kept.start + at, time) for at in (row - 1, row))
            if before.isdecimal() and re.fullmatch(r"\d+[.,]\d{3}", cell):
                cure = f"write `{cell}` with no thousands separator, or {cure}"
            raise table.refuse(kept.start + row, out_of_order + cure)
        ties = np.flatnonzero(stamps[1:] == stamps[:-1]) + 1
        clashes = ties[np.logical_or.reduce([v[ties] != v[ties - 1] for v in values.values()])]
        if ties.size and not clashes.size:
            stamps = np.delete(stamps, ties)
            values.update({tap: np.delete(cells, ties) for tap, cells in values.items()})
        if len(stamps) < 2:
            raise self.refuse(f"all its rows have the same time: {_MORE_DIGITS}")
        times = self._time_base.of_stamps(stamps, kept.start, table.end_cells(time), sampled)
        if clashes.size and (times[1:] == times[:-1]).any():  # no even spacing tells them apart
            raise table.refuse(kept.start + clashes[0], out_of_order + _MORE_DIGITS)
        return times

    def _with_edges(self, times: Int64s, taps: Sequence[Tap], values: dict[Tap, Values]) -> Chunk:
        pins = {}  # when each changes, and its level at the start and after each change
        self.waves = {}
        for tap, cells in values.items():
            if cells.dtype.kind == "f":
                self.waves[tap] = wave = wave_of(times, cells, self.thresholds)
                pins[tap] = wave.edges_ps, np.append(wave.starts_high, wave.edges.to_high)
                self.edge_doubts_ps[tap] = max(1, wave.doubt_ps + self.rounding_ps / 2)
            else:
                # Beside interpolated edges, a logic channel's are best put between two samples.
                rows = changed_rows([cells])
                pins[tap] = times[rows[1:]] - int(self.period_ps / 2), cells[rows]
                self.edge_doubts_ps[tap] = (self.period_ps + self.rounding_ps) / 2
        return merged(int(times[0]), [pins[tap] for tap in taps])


def _look_like_volts(cells: Values) -> bool:
    """Whether numbers with no unit have fractions, or move between 0 and a usual supply."""
    values = np.unique(cells)
    is_logic = 1 in values and len(values) <= 3  # though one cell may be damaged
    has_fractions = bool((values != np.floor(values)).any())
    return values[:3].tolist() in ([0, 3], [0, 5]) or (has_fractions and not is_logic)
