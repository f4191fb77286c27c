"""CSV exports of logic analysers: sigrok, Saleae, DSView, Vivado ILA, SignalTap and the like."""

import csv
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from pathlib import Path

import numpy as np

from ledsink.quantities import hertz
from ledsink_tools.recordings.capture import (
    CODES,
    MAX_COLUMNS,
    Capture,
    Chunk,
    Codes,
    Int64s,
    Signal,
    Tap,
    as_codes,
    changed_rows,
    chunk_rows,
    numbered,
    stated_rate,
)
from ledsink_tools.recordings.csv_arrays import plain_levels, plain_stamps
from ledsink_tools.recordings.csv_bus import RADIXES, bus_value, only_radix
from ledsink_tools.recordings.csv_layout import cells_of, find_layout
from ledsink_tools.recordings.csv_time import (
    coarsest_period,
    is_time_heading,
    time_column,
    time_parser,
    unit_exponent,
    written_step,
)

_HEAD_LINES = 500
_PROGRESS_ROWS, _BLOCK_LINES = 1 << 16, 1 << 13


class CsvCapture(Capture):
    def __init__(self, path: Path, sample_rate: float | None) -> None:
        super().__init__(path, sample_rate, "CSV")
        self._cut = False
        self._layout = layout = find_layout(self, list(islice(self._lines(), _HEAD_LINES)))
        if len(layout.headings) > MAX_COLUMNS:
            raise self.refuse(f"it has over the limit of {MAX_COLUMNS:,} columns")
        time = time_column({i: h for i, h in enumerate(layout.headings) if is_time_heading(h)})
        self._timed, self._time_column = time is not None, time or 0
        self._time_heading = layout.headings[self._time_column]
        self._exponent = unit_exponent(self._time_heading)
        for column, name in enumerate(numbered(layout.headings)):
            ranged = re.fullmatch(r"(.+)\[(\d{1,6}):(\d{1,6})\]", name)
            # SignalTap's groups, written a[7..0], and Gowin's repeat their members' columns.
            is_group = ".." in name or (ranged and f"{ranged[1]}[{ranged[2]}]" in layout.headings)
            if column != time and not is_group:
                bits = (int(ranged[2]), int(ranged[3])) if ranged else None
                self.signals.append(Signal("", ranged[1] if ranged else name, column, bits))
        self._stated_rate = stated_rate(layout.comments, "sample ?rate:")
        self._end_cells = ["0", "0"]  # the first and the last time, as written
        self._row_count = 0
        if not self._timed:
            self._refuse_unnamed_time()
        if self._is_signaltap_count():
            self._exponent = None
        if self._exponent is None:
            kind = f"`{self._time_heading}` has no known unit" if self._timed else "it has no times"
            self.use_rate(self._stated_rate, kind)

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        stamps, levels = self._read_rows(taps)
        times = self._times(stamps)
        if len(times):
            untimed_end_ps = round((self._row_count - 1) * self.period_ps)
            self.end_ps = int(times[-1]) if self._timed else untimed_end_ps
        whole, size = Chunk(times, levels), chunk_rows(len(taps))
        for start in range(0, len(times), size):
            before = max(0, start - 1)
            moved = before + changed_rows(levels[before : start + size])
            if len(moved := moved[moved >= start]):
                yield whole.rows(moved)

    def _lines(self, skipped: int = 0) -> Iterator[str]:
        for line in islice(self.text_lines(), skipped, None):
            self._cut = not line.endswith("\n")
            yield line.rstrip("\0\x1a")

    def _rows(self, skipped: int = 0) -> Iterator[tuple[int, list[str]]]:
        """Rows that are not empty, with their line numbers."""
        first = self._layout.first_line + skipped
        lines = self._lines(first)
        rows = csv.reader(lines, delimiter=self._layout.delimiter, skipinitialspace=True)
        try:
            for row in rows:
                if row and (row[0].strip() or cells_of(row)):
                    yield first + rows.line_num, row
        except csv.Error as error:
            raise self.refuse(f"line {first + rows.line_num}: {error}") from None

    def _refuse_unnamed_time(self) -> None:
        """Rows are no samples if a column that is no pin or bus rises all the way."""
        rows = [row for _, row in islice(self._rows(), _HEAD_LINES)]
        for signal in self.signals:
            cells = [row[signal.key] for row in rows if signal.key < len(row)]
            if signal.width == 1 and _rises(cells):
                raise self.refuse(
                    f"column {signal.key + 1}, `{signal.name}`, rises like a time but has no known "
                    "unit: head it `Time [s]`, or `Sample` if it counts samples"
                )

    def _radix(self, signal: Signal) -> int:
        stated = dict(enumerate(self._layout.radixes)).get(signal.key)
        if stated:
            return RADIXES.get(stated.upper().removeprefix("RADIX - "), 0)
        cells = {row[signal.key] for _, row in self._rows() if signal.key < len(row)}
        if radix := only_radix(cells - {"X"}, signal.width):
            return radix
        raise self.refuse(
            f"cannot tell the radix of {signal}: under the headings, add a row that starts with "
            "`Radix` and has BINARY, HEX or UNSIGNED in its column"
        )

    def _is_signaltap_count(self) -> bool:
        if self._time_column or not self._time_heading.lower().startswith("time unit"):
            return False
        self.format = "SignalTap or GAO CSV"
        first = [row[0].strip() for _, row in islice(self._rows(), 2)]
        counts = all(re.fullmatch(r"-?\d{1,18}", cell) for cell in first)
        return counts and int(first[-1]) - int(first[0]) <= 1

    def _read_rows(self, taps: Sequence[Tap]) -> tuple[Int64s, Codes]:
        headings = self._layout.headings
        pick = itemgetter(*(tap.signal.key for tap in taps))
        decode = self._decoder(taps)
        parse = _whole_number if self._exponent is None else time_parser(self._exponent)
        windowed = headings[1:2] == ["Sample in Window"]
        stamps, states = array("q"), bytearray()
        count = done = 0 if windowed else self._read_plain_rows(taps, stamps, states)
        last, last_row = bytes(states[-len(taps) :]), None
        for count, (line, row) in enumerate(self._rows(done), done):
            try:
                if len(row) < len(headings) or (
                    len(row) > len(headings) and row[len(headings)].strip()
                ):
                    raise ValueError(
                        f"{len(cells_of(row))} cells, where the heading has {len(headings)}"
                    )
                state = decode(pick(row))
                stamp = self._stamp(parse, row[self._time_column].strip()) if self._timed else count
            except ValueError as error:
                if not self._cut:
                    raise self.refuse(f"line {line}: {error}") from None
                self.notes.append(f"the file is cut off in line {line}; it is checked up to there")
                break
            if not count % _PROGRESS_ROWS:
                self.progress(f"read {count:,} rows")
            if windowed and count and row[1].strip() == "0":
                raise self.refuse(f"line {line} starts another trigger window: export just one")
            if stamps and stamp <= stamps[-1] and (stamp, state) != (stamps[-1], last):
                cure = (
                    "sort the rows by time"
                    if stamp < stamps[-1]
                    else "save more digits of the time"
                )
                raise self.refuse(f"line {line} is no later than the row before it: {cure}")
            if not count:
                self._end_cells[0] = row[self._time_column]
            last_row = row
            if self._timed or state != last:
                stamps.append(stamp)
                states += state
                last = state
        if last_row:
            self._row_count, self._end_cells[1] = count + 1, last_row[self._time_column]
        return np.frombuffer(stamps, np.int64), as_codes(states, len(taps))

    def _read_plain_rows(self, taps: Sequence[Tap], stamps: "array[int]", states: bytearray) -> int:
        """Block by block, for as long as nothing is out of the ordinary. Gives how many."""
        layout, count = self._layout, 0
        if self._time_column or any(tap.signal.width > 1 for tap in taps):
            return 0
        pins = len(layout.headings) - self._timed
        columns = [tap.signal.key - self._timed for tap in taps]
        lines = islice(self.text_lines(), layout.first_line, None)
        while block := list(islice(lines, _BLOCK_LINES)):
            if (levels := plain_levels(block, layout.delimiter, pins, self._timed)) is None:
                break
            levels = levels[:, columns]
            if self._timed:
                new = plain_stamps(block, pins, self._exponent)
                if new is None or (stamps and new[0] <= stamps[-1]):
                    break
            else:
                changed = changed_rows(levels)
                new, levels = count + changed, levels[changed]
            stamps.frombytes(new.tobytes())
            states += levels.tobytes()
            first, last = (line.partition(layout.delimiter)[0] for line in (block[0], block[-1]))
            self._end_cells = [self._end_cells[0] if count else first, last]
            self._row_count = count = count + len(block)
            self.progress(f"read {count:,} rows")
        return count

    def _stamp(self, parse: Callable[[str], int], cell: str) -> int:
        try:
            stamp = parse(cell)
        except (ValueError, ArithmeticError):
            problem = f"cannot read {cell[:40]!r} as a time"
            if self._exponent is None:
                problem += ": name its unit in the heading, as in `Time [s]`"
            raise ValueError(problem) from None
        if abs(stamp) >= 1 << 62:
            raise ValueError(f"the time {cell[:40]} is too far from 0: count from the first sample")
        return stamp

    def _decoder(self, taps: Sequence[Tap]) -> Callable[[tuple[str, ...]], bytes]:
        buses = {tap.signal for tap in taps if tap.signal.width > 1}
        radixes = {bus.key: self._radix(bus) for bus in buses}

        def code(tap: Tap, cell: str) -> int:
            text = cell.strip().lower()
            level = re.sub(r"^([01])([.,]0+)?(e[-+]?0+)?$", r"\1", text)
            if (tap.signal.width == 1 or level == "x") and level in CODES:
                return CODES[level]
            if (radix := radixes.get(tap.signal.key)) and re.fullmatch(r"-?[0-9a-f]+", text):
                if (value := bus_value(text, radix, tap.signal.width)) is None:
                    raise ValueError(f"{text[:40]!r} does not fit {tap.signal} in base {radix}")
                return value >> tap.from_right & 1
            cure = ": if it is in volts, put (V) after its heading" if text[-1:].isdigit() else ""
            raise ValueError(f"{tap} is {cell.strip()[:40]!r}, which is no logic level{cure}")

        @lru_cache(maxsize=4096)
        def decode(cells: tuple[str, ...]) -> bytes:
            return bytes(map(code, taps, cells))

        return decode

    def _times(self, stamps: Int64s) -> Int64s:
        if self._exponent is None:
            # sigrok counts from one period, in the unit that makes that a small whole number.
            rate = round(1e12 / self.period_ps)
            step = next(10**power // rate for power in range(0, 15, 3) if 10**power >= rate)
            if self._timed and len(stamps) and stamps[0] == step and not (stamps % step).any():
                stamps = stamps // step - 1
            elif self._timed and "sigrok" in self._layout.comments:
                stamps = self._sigrok_samples(stamps, rate)
            return self.to_ps(stamps, self.period_ps)
        starts_further = len(stamps) and abs(stamps[0]) > abs(stamps[-1])
        step_ps = written_step(
            stamps, self._end_cells[0 if starts_further else 1].strip(), self._exponent
        )
        if self.sample_rate or self._stated_rate:
            self.use_rate(self._stated_rate, "")
        else:
            self.period_ps = coarsest_period(stamps, step_ps)
            self.notes.append(
                f"the file states no sample rate: a resolution of {self.period_ps / 1000:.4g} ns "
                f"({hertz(1e12 / self.period_ps)}), the coarsest that fits its times, is assumed; "
                "give --sample-rate if you know it"
            )
        self.allow_for_rounding(step_ps)
        return stamps

    def _sigrok_samples(self, stamps: Int64s, rate: int) -> Int64s:
        """Newer versions count from 0, and cut each time down to a whole unit."""
        per_second = next(10**power for power in range(0, 15, 3) if 10**power >= rate)
        period = per_second / rate
        samples: Int64s = np.ceil(stamps / period - 1e-6).astype(np.int64)
        if (samples * period - stamps >= 1).any():
            raise self.refuse("its times do not fit its sample rate: export it without times")
        return samples


def _rises(cells: list[str]) -> bool:
    try:
        values = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return len(set(values)) > 2 and values == sorted(values)


def _whole_number(cell: str) -> int:
    return int(re.sub(r"[.,]0+$", "", cell))
