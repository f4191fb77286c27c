"""Reads some columns of a CSV export into arrays."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from io import StringIO
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import CODES, Capture
from ledsink_tools.recordings.csv.headings import NUMBER, cells_of
from ledsink_tools.recordings.csv.layout import VOLTS, Column, Layout, cells_under
from ledsink_tools.recordings.csv.stamps import MOST_FLOAT_PS, iso_ps, stamp_of

Values = NDArray[Any]
_NO_LEVEL = 255  # in an empty cell


class Table:
    """Holds times as `stamp_of` gives them, levels as codes, and other numbers as volts.

    A bus's radix may not be known before its last row, so its cells are held as places in `texts`.
    """

    def __init__(self, capture: Capture, layout: Layout, columns: Sequence[Column]) -> None:
        self._capture, self._layout = capture, layout
        self._lines: list[Sequence[int]] = []  # the line of each row, block by block
        self._end_lines = ["", ""]
        self.texts = {c: defaultdict[str, int](count().__next__) for c in columns if c.width > 1}
        self._parsers = {column: self._parser(column) for column in columns}
        pieces: dict[Column, list[Values]] = {column: [] for column in columns}
        for first_line, text in self._blocks():
            block = self._parse_at_once(text, first_line) or self._parse_rows(text, first_line)
            for column, values in zip(pieces, block, strict=True):
                pieces[column].append(self._stored(column, values))
            capture.progress(f"read {first_line:,} rows")
        if sum(map(len, self._lines)) < 2:
            raise capture.refuse("it has under two rows of samples")
        self.values = {column: np.concatenate(pieces.pop(column)) for column in self._parsers}

    def refuse(self, row: int, problem: str) -> LedSinkError:
        line = next(islice(chain.from_iterable(self._lines), row, None))
        return self._capture.refuse(f"line {line}{problem}")

    def is_empty(self, column: Column) -> NDArray[np.bool_]:
        values = self.values[column]
        if column in self.texts:
            return np.isin(
                values, [i for text, i in self.texts[column].items() if not text.strip()]
            )
        return np.asarray(np.isnan(values) if values.dtype.kind == "f" else values == _NO_LEVEL)

    def end_cells(self, column: Column) -> list[str]:
        """The first and the last, as written."""
        rows = [cells_of(line, self._layout.head.delimiter) for line in self._end_lines]
        return cells_under(column, rows)

    def _is_level(self, column: Column) -> bool:
        layout = self._layout
        return not (layout.may_hold_volts or column is layout.time or column.width > 1)

    def _parser(self, column: Column) -> Callable[[str], float]:
        if column is self._layout.time:
            first = cells_under(column, self._layout.head.rows)[:1]
            try:
                origin_ps = iso_ps("".join(first)) or 0
            except ValueError:  # which is refused with its line
                origin_ps = 0
            return partial(stamp_of, exponent=self._layout.time_exponent, iso_origin_ps=origin_ps)
        if column in self.texts:
            return self.texts[column].__getitem__
        return lru_cache(4096)(partial(_level, column.name) if self._is_level(column) else _number)

    def _stored(self, column: Column, values: Values) -> Values:
        if column is self._layout.time:
            return values.astype(np.float64 if self._layout.time_exponent is None else np.int64)
        if column in self.texts:
            return values.astype(np.int32)
        if self._is_level(column):
            return values.astype(np.uint8)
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
                    self._capture.notes.append(note)
                else:
                    text += f"{last}\n"
            if rows := text.strip(f'\n "{head.delimiter}'):
                start = text.rfind("\n", 0, text.rfind(rows[-1])) + 1
                self._end_lines = [self._end_lines[0] or text[: text.find("\n")], text[start:]]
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

    def _parse_at_once(self, text: str, first_line: int) -> list[Values] | None:
        """None if the block has anything out of the ordinary."""
        layout, delimiter = self._layout, self._layout.head.delimiter
        marks = text.encode().translate(None, _all_bytes_but(f'{delimiter}"\n'))
        rows, cells = marks.count(b"\n"), marks.index(b"\n") + 1
        is_even = marks == f"{delimiter * (cells - 1)}\n".encode() * rows
        if (
            not is_even
            or text.isspace()
            or not self._fits(text[: text.index("\n")].split(delimiter))
        ):
            return None
        converters: Any = {column.index_: self._parsers[column] for column in self.texts}
        try:
            table = _single_digits(text, rows, cells) if not self.texts else None
            if table is not None:
                block = [table[:, column.index_] for column in self._parsers]
            else:
                table = np.loadtxt(
                    (text if delimiter == "," else text.replace(",", ".")).split("\n"),
                    delimiter=delimiter,
                    usecols=[column.index_ for column in self._parsers],
                    converters=converters,
                    comments=None,
                    ndmin=2,
                    encoding=None,
                )
                block = list(table.T)
        except (ValueError, IndexError):
            return None
        for index, column in enumerate(self._parsers):
            if column is layout.time:
                scale = 10.0 ** (layout.time_exponent or 0)
                if not np.abs(block[index]).max() < MOST_FLOAT_PS / scale:
                    return None
                if layout.time_exponent is not None:
                    block[index] = np.rint(block[index] * scale)
            elif self._is_level(column) and not is_binary(block[index]):
                return None
        self._lines.append(range(first_line, first_line + len(table)))
        return block

    def _fits(self, row: list[str]) -> bool:
        """An oscilloscope may leave out the cells of channels that start late."""
        layout = self._layout
        width = len(layout.columns)
        fewest = min(width, len(layout.head.rows[0])) if layout.may_hold_volts else width
        return len(row) >= fewest and not "".join(row[width:]).strip()

    def _parse_rows(self, text: str, first_line: int) -> list[Values]:
        delimiter, width = self._layout.head.delimiter, len(self._layout.columns)
        reader = csv.reader(StringIO(text), delimiter=delimiter, skipinitialspace=True)
        lines, rows, line = [], [], first_line
        try:
            for row in reader:
                whole = "".join(row)
                if "\n" in whole and whole.count(delimiter) >= width - 1:
                    raise ValueError("a quote is not closed")
                if whole.strip():
                    if len(row) != width and not self._fits(row):
                        cells = len(cells_of(delimiter.join(row), delimiter))
                        raise ValueError(f"{cells} cells, where the heading has {width}")
                    lines.append(line)
                    rows.append(row + [""] * (width - len(row)))
                line = first_line + reader.line_num
            block = []
            for column, parse in self._parsers.items():
                values = []
                for line, row in zip(lines, rows, strict=True):  # noqa: B007 (for the refusal)
                    values.append(parse(row[column.index_].strip()))
                block.append(np.array(values))
        except (ValueError, csv.Error) as error:
            raise self._capture.refuse(f"line {line}: {error}") from None
        self._lines.append(np.array(lines, np.uint32).data)
        return block


def is_binary(values: Values) -> bool:
    return bool(((values == 0) | (values == 1)).all())


def _all_bytes_but(letters: str) -> bytes:
    return bytes(range(256)).translate(None, letters.encode())


def _single_digits(text: str, rows: int, cells: int) -> Values | None:
    """The quick way, for a table that holds nothing else."""
    if len(text) != 2 * rows * cells:
        return None
    digits = np.frombuffer(text.encode(), np.uint8)[::2] - np.uint8(ord("0"))
    return digits.reshape(rows, cells) if digits.max() <= 9 else None


def _level(name: str, cell: str) -> int:
    level = re.sub(r"^\+?([01])([.,]0*)?(e[-+]?0+)?$", r"\1", cell.lower())
    if level and level not in CODES:
        cure = ": if it is in volts, put (V) after its heading" if cell[-1].isdigit() else ""
        raise ValueError(f"{name} is {cell[:40]!r}, which is no logic level{cure}")
    return CODES.get(level, _NO_LEVEL)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("∞", "inf")) if cell else math.nan
    except ValueError:
        raise ValueError(f"cannot read {cell[:40]!r} as a number") from None
