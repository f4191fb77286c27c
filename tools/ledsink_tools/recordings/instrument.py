"""CSV exports of oscilloscopes, and of analysers that pack their pins into one number."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledsink_tools.recordings.capture import (
    MAX_COLUMNS,
    MAX_PS,
    Capture,
    Chunk,
    Int64s,
    Signal,
    Tap,
    chunk_rows,
    numbered,
)
from ledsink_tools.recordings.crossings import wave_of
from ledsink_tools.recordings.csv_time import coarsest_period, written_step
from ledsink_tools.recordings.instrument_layout import Column, InstrumentLayout
from ledsink_tools.recordings.instrument_table import blocks_of

Values = NDArray[Any]
_KEYS_IN_A_COLUMN = 128  # a signal's key is its column's index times this, plus any packed bit
_SLOWEST_BARE_STEP = 1e-4  # between times that have no unit, for them to pass as seconds


class InstrumentCapture(Capture):
    def __init__(self, path: Path, sample_rate: float | None, layout: InstrumentLayout) -> None:
        super().__init__(path, sample_rate, f"{layout.maker} CSV".strip())
        if len(layout.columns) > MAX_COLUMNS:
            raise self.refuse(f"it has over the limit of {MAX_COLUMNS:,} columns")
        self._layout = layout
        self._columns = {column.index_: column for column in layout.columns}
        self._changes: dict[tuple[Tap, ...], Chunk] = {}
        names = numbered([column.name for column in layout.columns])
        for column, name in zip(layout.columns, names, strict=True):
            key = column.index_ * _KEYS_IN_A_COLUMN
            if column.bits and "-" in name:
                most, least = column.bits
                self.signals += [
                    Signal("", f"D{least + n}", key + n) for n in range(most - least + 1)
                ]
                continue
            self.signals.append(Signal("", name, key, column.bits))
            # The same channel by its label, and by the name that is printed on the oscilloscope.
            for other in (column.label, f"CH{name}" if name.isdecimal() else ""):
                if other and other not in names:
                    self.signals.append(Signal("", other, key))

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        if tuple(taps) not in self._changes:
            self._changes = {tuple(taps): self._read_changes(taps)}
        whole, size = self._changes[tuple(taps)], chunk_rows(len(taps))
        for start in range(0, len(whole.times), size):
            yield whole.rows(slice(start, start + size))

    def _column_of(self, tap: Tap) -> Column:
        return self._columns[tap.signal.key // _KEYS_IN_A_COLUMN]

    def _read_changes(self, taps: Sequence[Tap]) -> Chunk:
        columns = list(dict.fromkeys(map(self._column_of, taps)))
        times, values = self._read_columns(columns)
        self.end_ps = int(times[-1])
        levels = {tap: self._levels(tap, values[self._column_of(tap)]) for tap in taps}
        self.waves = {
            tap: wave_of(times, values[self._column_of(tap)], self.thresholds)
            for tap in taps
            if levels[tap] is None
        }
        # Beside interpolated edges, a logic channel's are best put midway between two samples.
        early_ps = int(self.period_ps / 2) if self.waves else 0
        pins = []
        for tap, level in levels.items():
            if level is None:
                wave = self.waves[tap]
                pins.append((wave.starts_high, wave.edges_ps))
                self.edge_doubts_ps[tap] = max(1, wave.doubt_ps + self.rounding_ps / 2)
                continue
            pins.append((level[0], times[1:][level[1:] != level[:-1]] - early_ps))
            if self.waves:
                self.edge_doubts_ps[tap] = (self.period_ps + self.rounding_ps) / 2
        instants = np.unique(np.concatenate([times[:1], *(edges_ps for _, edges_ps in pins)]))
        table = np.empty((len(instants), len(taps)), np.uint8)
        for index, (first, edges_ps) in enumerate(pins):
            table[:, index] = (edges_ps.searchsorted(instants, "right") + int(first)) & 1
        return Chunk(instants, table)

    def _levels(self, tap: Tap, values: Values) -> Values | None:
        """None for a channel in volts."""
        column = self._column_of(tap)
        if column.bits:
            width = column.bits[0] - column.bits[1] + 1
            if ((values % 1 != 0) | (values < 0) | (values >= 2.0**width)).any():
                raise self.refuse(f"{column.name} has a value that is no number of {width} bits")
            bit = tap.signal.key % _KEYS_IN_A_COLUMN + tap.from_right
            return (values.astype(np.int64) >> bit & 1).astype(np.uint8)
        is_logic = ((values == 0) | (values == 1)).all()
        if is_logic and (not column.unit or re.fullmatch(r"D\d+", column.name)):
            return values.astype(np.uint8)
        if column.unit and column.volts_per_unit is None:
            raise self.refuse(f"{tap} is in {column.unit.upper()}, and not in volts")
        return None

    def _read_columns(self, columns: list[Column]) -> tuple[Int64s, dict[Column, Values]]:
        layout = self._layout
        time = [layout.time] if layout.time else []
        pieces: dict[Column, list[Values]] = {column: [] for column in (*time, *columns)}
        for block in blocks_of(self, layout, list(pieces)):
            for column, cells in zip(pieces, block.T, strict=True):
                kind = np.float64 if column.bits or column in time else np.float32
                with np.errstate(over="ignore"):
                    pieces[column].append((cells * (column.volts_per_unit or 1)).astype(kind))
        values = {column: np.concatenate(pieces.pop(column)) for column in list(pieces)}

        # Some oscilloscopes start or end their channels a few rows apart.
        is_whole = ~np.logical_or.reduce([np.isnan(cells) for cells in values.values()])
        if is_whole.sum() < 2:
            raise self.refuse("it has under two rows with a value in each chosen column")
        kept = slice(int(is_whole.argmax()), len(is_whole) - int(is_whole[::-1].argmax()))
        if not is_whole[kept].all():
            row = kept.start + int(is_whole[kept].argmin()) + 1
            raise self.refuse(f"row {row:,} of the samples has an empty cell")
        stamps = values.pop(time[0])[kept] if time else None
        times = self._times(stamps, np.arange(kept.start, kept.stop))
        return times, {column: self._in_range(column, values[column][kept]) for column in columns}

    def _in_range(self, column: Column, values: Values) -> Values:
        if (is_finite := np.isfinite(values)).all():
            return values
        if column.bits or not is_finite.any():
            raise self.refuse(f"{column.name} is beyond the instrument's range")
        self.notes.append(
            f"{column.name} goes beyond the oscilloscope's range: its peaks are unseen"
        )
        clipped: Values = np.clip(values, values[is_finite].min(), values[is_finite].max())
        return clipped

    def _times(self, stamps: Values | None, rows: Int64s) -> Int64s:
        """Also sets the sample period."""
        layout = self._layout
        name = layout.time.name if layout.time else ""
        if stamps is not None and not np.isfinite(stamps).all():
            raise self.refuse("one of its times is no number")
        if layout.grid:
            start, step = layout.grid
            if not (math.isfinite(start) and step > 0):
                raise self.refuse("its heading has lost the first time, or the time step")
            self.use_rate(1 / step, "")
            if stamps is not None and name.lower() == "x":
                rows = stamps.astype(np.int64)
            elif stamps is not None and abs(stamps[-1] - start - rows[-1] * step) > _slack(
                stamps, step
            ):
                raise self.refuse("its times do not fit its t0 and tInc: are some rows missing?")
            times = self._in_ps(start + rows * (self.period_ps / 1e12))
            self._require_order(times, strictly=True)
            self._note_gaps(times)
            return times
        exponent = layout.time_exponent
        is_bare = exponent is None and not self.sample_rate
        if is_bare and stamps is not None and 0 < np.ptp(stamps) / len(stamps) < _SLOWEST_BARE_STEP:
            exponent = 12
            self.notes.append(f"`{name}` has no unit, and is taken as seconds")
        if stamps is None or exponent is None:
            kind = "it has no times" if stamps is None else f"`{name}` has no unit"
            self.use_rate(None, kind)
            return self.to_ps(rows, self.period_ps)
        return self._sample_times(self._in_ps(stamps * 10.0 ** (exponent - 12)), exponent)

    def _sample_times(self, times: Int64s, exponent: int) -> Int64s:
        """Evenly spaced rows are put back on their grid, which their digits may not show."""
        self._require_order(times, strictly=False)
        assert self._layout.time
        first_cell = self._layout.first_row[self._layout.time.index_]
        rounding_ps = written_step(times[:: 1 + len(times) // 100_003], first_cell, exponent)
        period_ps = int(times[-1] - times[0]) / (len(times) - 1)
        grid: Int64s = np.rint(times[0] + np.arange(len(times)) * period_ps).astype(np.int64)
        slack_ps = max(2, period_ps / 50, rounding_ps if rounding_ps != round(period_ps) else 0)
        if period_ps >= 1 and np.abs(grid - times).max() <= slack_ps:
            self.period_ps = max(period_ps, 1e12 / (self.sample_rate or math.inf))
            return grid
        self._require_order(times, strictly=True)
        if self.sample_rate:
            self.use_rate(None, "")
        elif any(column.bits for column in self._layout.columns) and not self._layout.maker:
            self.period_ps = coarsest_period(times, rounding_ps)  # a row for each change
            self.notes.append(
                f"the file states no sample rate: a resolution of {self.period_ps / 1000:.4g} ns, "
                "the coarsest that fits its times, is assumed; give --sample-rate if you know it"
            )
        else:
            self.period_ps = float(np.median(np.diff(times)))
            self._note_gaps(times)
        self.allow_for_rounding(rounding_ps)
        return times

    def _note_gaps(self, times: Int64s) -> None:
        if (longest_ps := int(np.diff(times).max())) > 1.5 * self.period_ps:
            self.period_ps = longest_ps
            self.notes.append(
                f"its rows are unevenly spaced: the longest gap, {longest_ps / 1000:.4g} ns, is "
                "taken as the sample period"
            )

    def _in_ps(self, seconds: Values) -> Int64s:
        if np.abs(seconds).max() * 1e12 >= MAX_PS:
            raise self.refuse("its times run past 50 days, so they or their unit must be wrong")
        return np.asarray(np.rint(seconds * 1e12), np.int64)

    def _require_order(self, times: Int64s, strictly: bool) -> None:
        gaps = np.diff(times)
        if gaps.min() < strictly:
            cure = "sort the rows by time" if gaps.min() < 0 else "save more digits of the time"
            row = int(gaps.argmin()) + 2
            raise self.refuse(f"row {row:,} of the samples is no later than the one before: {cure}")


def _slack(stamps: Values, step: float) -> float:
    """For times that were written to five digits."""
    return max(step / 2, 1e-4 * float(np.abs(stamps).max()))
