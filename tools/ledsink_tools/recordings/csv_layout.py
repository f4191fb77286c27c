"""Finds the table in a CSV export: its delimiter, headings, first row and comments."""

import csv
import re
from itertools import chain, repeat
from typing import NamedTuple

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv_time import ISO_TIME, is_time_heading

_NUMBER = r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
_NUMBER_OR_TIME = re.compile(f"{_NUMBER}|{ISO_TIME.pattern}")
_DECODED = re.compile(r"(?i)analyzer name|decoded protocol|packet id|start_time\W+duration")


class Layout(NamedTuple):
    delimiter: str
    first_line: int  # of the data, from 0
    headings: list[str]
    radixes: list[str]
    comments: str  # all that stands above the data
    bad_row: list[str]  # a row of the table that is neither its heading nor samples


def cells_of(row: list[str]) -> list[str]:
    """Trimmed, and without the empty cells that pad a row."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def leading_cells(cells: list[str], row_above: list[str]) -> list[str]:
    """A row of samples has a number in one of these: its first, or that under a time's heading."""
    # A setting such as `Mode,Sample` is no heading: it has two cells, or repeats for each channel.
    if not 2 < len(cells) == len(row_above) == len(set(row_above)):
        return cells[:1]
    pairs = zip(cells, row_above, strict=True)
    return cells[:1] + [cell for cell, name in pairs if is_time_heading(name)]


def find_layout(capture: Capture, head: list[str]) -> Layout:
    if any(_DECODED.search(line) for line in head[:20]):
        raise capture.refuse(
            "this is an analyzer export, which holds decoded bytes and no pins: "
            "export the raw digital data instead"
        )
    layouts = [layout for delimiter in ";\t,|" if (layout := _with_delimiter(head, delimiter))]
    if not layouts:
        raise capture.refuse(
            f"not a VCD, FST, sigrok .sr or CSV recording: no row of samples in its first "
            f"{len(head)} lines"
        )
    layout = max(layouts, key=lambda layout: len(layout.headings))
    if layout.bad_row:
        row = ",".join(layout.bad_row)[:60]
        raise capture.refuse(
            f"the row `{row}` under the heading holds no samples: mend or delete it"
        )
    return layout


def _with_delimiter(head: list[str], delimiter: str) -> Layout | None:
    above: list[list[str]] = []
    for number, line in enumerate(head):
        try:
            cells = cells_of(
                next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            )
        except csv.Error:
            return None
        if _is_data(cells, above[-1] if above else []):
            comments = "\n".join(",".join(row) for row in above)
            channels = re.search(r"Channels \(\d+/\d+\): (.*)", comments)
            names = [name.strip() for name in channels[1].split(",")] if channels else []
            if cells[-len(names) :] != names or set(names) <= {"0", "1"}:  # channels may be numbers
                layout = _describe(delimiter, number, len(cells), above, comments)
                if widths := _widths(cells, layout, head[number + 1 :]):
                    return _with_widths(layout, widths)
                return layout._replace(
                    headings=_named(layout.headings, names, len(cells), head[number:-1])
                )
        if cells:
            above.append(cells)
    return None


def _is_data(cells: list[str], row_above: list[str]) -> bool:
    if len(cells) < 2 or any(re.search(r"[;\t|]", cell) for cell in cells):
        return False
    return any(map(_NUMBER_OR_TIME.fullmatch, leading_cells(cells, row_above)))


def _widths(cells: list[str], layout: Layout, lines: list[str]) -> list[int]:
    """LiteScope gives each signal's width in bits under its name, and has no times."""
    if "sigrok" in layout.comments or any(map(is_time_heading, layout.headings)):
        return []
    numbers = [float(c.replace(",", ".")) for c in cells if re.fullmatch(_NUMBER, c)]
    if not (layout.headings and numbers and all(1 <= n <= 4096 and n % 1 == 0 for n in numbers)):
        return []
    widths = list(map(int, numbers))
    following = next((line for line in lines if re.search(r"\d", line)), "")
    if set(widths) == {1}:  # which could be a sample, but hardly one that lasts only one row
        return widths if re.search(r"(?<![\d.e+])0", following) or " " in following else []
    return widths if widths == [len(bits) for bits in re.findall("[01]+", following)] else []


def _with_widths(layout: Layout, widths: list[int]) -> Layout:
    pairs = zip(layout.headings, chain(widths, repeat(1)), strict=False)
    headings = [name if width == 1 else f"{name}[{width - 1}:0]" for name, width in pairs]
    radixes = ["BINARY"] * len(headings)
    return layout._replace(first_line=layout.first_line + 1, headings=headings, radixes=radixes)


def _describe(
    delimiter: str,
    first_line: int,
    columns: int,
    above: list[list[str]],
    comments: str,
) -> Layout:
    radixes: list[str] = []
    if above and above[-1][0].lower().startswith("radix"):
        *above, radixes = above
    rows = [row if _may_be_heading(row, columns) else [] for row in above[-2:]]
    before, last = [[], [], *rows][-2:]
    headed_twice = len(before) == columns and any(re.match("(?i)time|sample", c) for c in before)
    return Layout(delimiter, first_line, last, radixes, comments, above[-1] if headed_twice else [])


def _may_be_heading(row: list[str], columns: int) -> bool:
    if len(row) < 2 or row[0].startswith(";"):
        return False
    # Where a semicolon delimits, a comment has an empty first cell. So has a table of pandas's.
    return bool(row[0]) or (len(row) == columns and any(map(is_time_heading, row)))


def _named(headings: list[str], channels: list[str], columns: int, rows: list[str]) -> list[str]:
    """sigrok names its channels in a comment, and may head them all `logic`, or not at all."""
    if not headings and len(channels) == columns - 1:
        # The one column more is a time before the channels, or a trigger mark after them.
        samples = [row for row in rows if re.search(r"\d", row)]
        starts_with_pin = all(re.match(r'\W*[01]\s*[,;\t|"]', row) for row in samples)
        return [*channels, "Trigger"] if starts_with_pin else ["Time", *channels]
    if not headings:
        return channels if len(channels) == columns else [f"D{i}" for i in range(columns)]
    unnamed = [
        i for i, name in enumerate(headings) if name != "Trigger" and not is_time_heading(name)
    ]
    if "logic" not in headings or len(unnamed) != len(channels):
        return headings
    names = dict(zip(unnamed, channels, strict=True))
    return [names.get(column, heading) for column, heading in enumerate(headings)]
