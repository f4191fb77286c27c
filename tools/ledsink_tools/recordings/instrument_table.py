"""The numbers in some columns of an instrument's CSV export, read a block at a time."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv_layout import cells_of
from ledsink_tools.recordings.instrument_layout import Column, InstrumentLayout

Block = NDArray[np.float64]
_BLOCK_LINES = 1 << 15


def blocks_of(
    capture: Capture, layout: InstrumentLayout, columns: Sequence[Column]
) -> Iterator[Block]:
    """With a column for each of `columns`. An empty cell is NaN."""
    lines, number = islice(capture.text_lines(), layout.first_line, None), layout.first_line
    while block := list(islice(lines, _BLOCK_LINES)):
        block[-1] = block[-1].rstrip("\0\x1a")
        if block[-1].strip() and not block[-1].endswith("\n") and _is_cut(block[-1], layout):
            line = number + len(block)
            capture.notes.append(f"the file is cut off in line {line}; it is checked up to there")
            block[-1] = ""
        quick = _parse_quickly(block, layout, columns)
        yield _parse_each_row(capture, block, number, layout, columns) if quick is None else quick
        number += len(block)
        capture.progress(f"read {number:,} rows")


def _is_cut(line: str, layout: InstrumentLayout) -> bool:
    """Whether a last line with no end has lost a cell, or part of its last number."""
    cells, usual = _rows([line], layout)[0], layout.first_row
    if len(cells) < len(usual):
        return True
    last, like = (re.sub(r"(?i)^0x|e[-+]?", "#", row[-1]).partition("#") for row in (cells, usual))
    has_lost_digits = len(last[2]) < len(like[2])
    return has_lost_digits or not re.search(r"(?i)[\da-f∞]$", cells[-1])


def _rows(lines: list[str], layout: InstrumentLayout) -> list[list[str]]:
    reader = partial(csv.reader, delimiter=layout.delimiter, skipinitialspace=True)
    return [cells_of(next(reader([line.replace("\0", "?")]), [])) for line in lines]


def _parse_quickly(
    lines: list[str], layout: InstrumentLayout, columns: Sequence[Column]
) -> Block | None:
    """None if the block has anything out of the ordinary."""
    text, delimiter, first = "".join(lines), layout.delimiter, lines[0]
    is_even = text.count(delimiter) == len(lines) * first.count(delimiter)
    if not is_even or '"' in text or len(_rows([first], layout)[0]) != len(layout.first_row):
        return None
    if delimiter != ",":
        lines = text.replace(",", ".").splitlines()
    converters: Any = {c.index_: partial(_number, is_hex=c.is_hex) for c in columns if c.bits}
    try:
        wanted = [column.index_ for column in columns]
        return np.loadtxt(
            lines,
            delimiter=delimiter,
            usecols=wanted,
            converters=converters,
            comments=None,
            ndmin=2,
        )
    except ValueError:
        return None


def _parse_each_row(
    capture: Capture,
    lines: list[str],
    lines_before: int,
    layout: InstrumentLayout,
    columns: Sequence[Column],
) -> Block:
    width = max(len(layout.first_row), *(column.index_ + 1 for column in layout.columns))
    table = []
    for number, line in enumerate(lines, lines_before + 1):
        try:
            (cells,) = _rows([line], layout)
            if len(cells) > width:
                raise ValueError(f"{len(cells)} cells, where the heading has {width}")
            if cells and line.count(layout.delimiter) + 1 < len(layout.first_row):
                raise ValueError(f"{len(cells)} cells, where the heading has {width}")
            if cells:
                cells += [""] * (width - len(cells))
                table.append([_number(cells[column.index_], column.is_hex) for column in columns])
        except (ValueError, csv.Error) as error:
            raise capture.refuse(f"line {number}: {error}") from None
    return np.array(table, np.float64).reshape(-1, len(columns))


@lru_cache(maxsize=4096)
def _number(cell: str, is_hex: bool) -> float:
    text = cell.strip().lower()
    try:
        if text and (is_hex or text.startswith("0x")):
            return float(int(text, 16))
        return float(text.replace(",", ".").replace("∞", "inf")) if text else math.nan
    except (ValueError, OverflowError):
        raise ValueError(f"cannot read {cell.strip()[:40]!r} as a number") from None
