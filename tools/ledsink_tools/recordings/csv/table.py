"""Reads some columns of a CSV export into arrays."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from io import StringIO
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import CODES, Capture
from ledsink_tools.recordings.csv.headings import NUMBER, cells_of
from ledsink_tools.recordings.csv.layout import VOLTS, Column, Layout, cells_under
from ledsink_tools.recordings.csv.stamps import MOST_FLOAT_PS, stamp_of

Values = NDArray[Any]
# Levels are held as numbers too: x and z as ones that no instrument writes.
LEVEL_VALUES = np.array([0, 1, 2e38, 3e38], np.float32)


class Table:
    """Holds times as `stamp_of` gives them, and other cells as numbers: NaN if they are empty.

    A bus's radix may not be known before its last row, so its cells are held as places in `texts`.
    """

    def __init__(self, capture: Capture, layout: Layout, columns: Sequence[Column]) -> None:
        columns = [layout.time, *columns] if layout.time else columns
        self._capture, self._layout = capture, layout
        self._last_line, self._padding = "", f'\n\t "{layout.head.delimiter}'
        self.texts = {c: defaultdict[str, int](count().__next__) for c in columns if c.width > 1}
        self._parsers = {column: self._parser(column) for column in columns}
        pieces: dict[Column, list[Values]] = {column: [] for column in columns}
        for first_line, text in self._blocks():
            block = self._parse_at_once(text) or self._parse_rows(text, first_line)
            for column, values in zip(pieces, block, strict=True):
                pieces[column].append(self._stored(column, values))
            capture.progress(f"read {first_line:,} rows")
        if sum(map(len, pieces[columns[0]])) < 2:
            raise capture.refuse("it has fewer than two rows of samples")
        self.values = {column: np.concatenate(pieces.pop(column)) for column in self._parsers}

    def refuse(self, row: int, problem: str) -> LedSinkError:
        return self._capture.refuse(f"line {self._line_of(row)[0]}{problem}")

    def cell(self, row: int, column: Column) -> str:
        """A cell's text as written. This reads the file again."""
        cells = cells_of(self._line_of(row)[1], self._layout.head.delimiter)
        return "".join(cells_under(column, [cells]))

    def _line_of(self, row: int) -> tuple[int, str]:
        lines = islice(enumerate(self._capture.text_lines(), 1), self._layout.head.first_line, None)
        return max(islice(((n, line) for n, line in lines if line.strip(self._padding)), row + 1))

    def end_cells(self, column: Column) -> list[str]:
        """The text of a column's first and last cells."""
        head = self._layout.head
        return cells_under(column, [head.rows[0], cells_of(self._last_line, head.delimiter)])

    def _parser(self, column: Column) -> Callable[[str], float]:
        if column is self._layout.time:
            first = "".join(cells_under(column, self._layout.head.rows[:1]))
            return partial(stamp_of, exponent=self._layout.time_exponent, first_cell=first)
        if column in self.texts:
            return lambda cell: self.texts[column][cell.strip()] if cell.strip() else math.nan
        return lru_cache(4096)(partial(_number, column))

    def _stored(self, column: Column, values: Values) -> Values:
        if column is self._layout.time:
            return values.astype(np.float64 if self._layout.time_exponent is None else np.int64)
        if column.unit not in VOLTS and ((values == 0) | (values == 1)).all():
            return values.astype(np.uint8)  # to save memory
        with np.errstate(over="ignore"):
            return np.asarray(values * VOLTS.get(column.unit, 1), np.float32)

    def _blocks(self) -> Iterator[tuple[int, str]]:
        """Whole lines of samples, with the number of the first."""
        head = self._layout.head
        number = head.first_line + 1
        for text in self._capture.text_blocks(head.first_line):
            if not text.endswith("\n"):
                whole, end, last = text.rstrip("\0\x1a").rpartition("\n")
                text = whole + end
                if self._is_cut(last):
                    line = number + text.count("\n")
                    note = f"the file is cut off in line {line}; it is checked up to there"
                    self._capture.note(note)
                else:
                    text += f"{last}\n"
            if rows := text.rstrip(self._padding):
                self._last_line = text[rows.rfind("\n") + 1 :].partition("\n")[0]
                yield number, text
            number += text.count("\n")

    def _is_cut(self, line: str) -> bool:
        """Whether a last line with no end has lost a cell, or part of its last number."""
        delimiter, usual = self._layout.head.delimiter, self._layout.head.rows[0]
        if not (cells := cells_of(line, delimiter)):
            return False
        if line.count(delimiter) + 1 < len(usual):
            return True
        if not re.fullmatch(rf"(?i){NUMBER}|0x\w+|x+", usual[-1]):
            return False
        # Hex digits and exponents are written to a fixed length.
        last, like = ("".join(re.split("(?i)^0x|e[-+]", row[-1])[1:]) for row in (cells, usual))
        return len(cells) < len(usual) or len(last) < len(like) or cells[-1][-1] in "+-.,"

    def _parse_at_once(self, text: str) -> list[Values] | None:
        """Parse a block with NumPy. Returns None if anything in it is out of the ordinary."""
        layout, delimiter = self._layout, self._layout.head.delimiter
        first = text[: text.index("\n")].split(delimiter)
        no_marks = bytes(range(256)).translate(None, f'{delimiter}"\n'.encode())
        marks = text.encode().translate(None, no_marks)
        rows = len(marks) // len(first)
        if marks != f"{delimiter * (len(first) - 1)}\n".encode() * rows or not self._fits(first):
            return None
        wanted = [column.index_ for column in self._parsers]
        converters: Any = {column.index_: self._parsers[column] for column in self.texts}
        try:
            if not self.texts and (digits := _single_digits(text, rows, len(first))) is not None:
                block = [digits[:, index] for index in wanted]
            else:
                table = np.loadtxt(
                    (text if delimiter == "," else text.replace(",", ".")).split("\n"),
                    delimiter=delimiter,
                    usecols=wanted,
                    converters=converters,
                    comments=None,
                    ndmin=2,
                    encoding=None,
                )
                block = list(table.T)
        except (ValueError, IndexError):
            return None
        scale = 10.0 ** (layout.time_exponent or 0)
        if not np.abs(block[0]).max() < MOST_FLOAT_PS / scale:  # a NaN may be an empty row
            return None
        return block if layout.time_exponent is None else [np.rint(block[0] * scale), *block[1:]]

    def _fits(self, row: list[str]) -> bool:
        """An oscilloscope may leave out the cells of channels that start late."""
        layout = self._layout
        width = len(layout.columns)
        fewest = min(width, len(layout.head.rows[0])) if layout.is_oscilloscope else width
        return len(row) >= fewest and not "".join(row[width:]).strip()

    def _parse_rows(self, text: str, first_line: int) -> list[Values]:
        delimiter, width = self._layout.head.delimiter, len(self._layout.columns)
        reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
        rows, line = [], first_line
        try:
            for row in reader:
                whole = "".join(row)
                if "\n" in whole and whole.count(delimiter) >= width - 1:
                    raise ValueError("a quote is not closed")
                if whole.strip():
                    if len(row) != width and not self._fits(row):
                        cells = len(cells_of(delimiter.join(row), delimiter))
                        raise ValueError(f"{cells} cells, where the heading has {width}")
                    row += [""] * (width - len(row))
                    rows.append(
                        [parse(row[c.index_].strip()) for c, parse in self._parsers.items()]
                    )
                line = first_line + reader.line_num
        except (ValueError, csv.Error) as error:
            raise self._capture.refuse(f"line {line}: {error}") from None
        return [np.array([row[index] for row in rows]) for index in range(len(self._parsers))]


def _single_digits(text: str, rows: int, cells: int) -> Values | None:
    """Parse a table of single digits quickly. Returns None for any other table."""
    if len(text) != 2 * rows * cells:
        return None
    digits = np.frombuffer(text.encode(), np.uint8)[::2] - np.uint8(ord("0"))
    return digits.reshape(rows, cells) if digits.max() <= 9 else None


def _number(column: Column, cell: str) -> float:
    if cell.lower() in CODES and column.unit not in VOLTS:
        return float(LEVEL_VALUES[CODES[cell.lower()]])
    try:
        return float(cell.replace(",", ".").replace("∞", "inf")) if cell else math.nan
    except ValueError:
        kind = "number" if column.unit else "logic level or number"
        raise ValueError(f"{column.name} is {cell[:40]!r}, which is not a {kind}") from None
