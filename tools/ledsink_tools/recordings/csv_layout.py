"""Finds the table in a CSV export: its delimiter, headings, first row and comments."""

import csv
import re
from typing import NamedTuple

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv_time import ISO_TIME, is_time_heading

_NUMBER = r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
_FIRST_CELL = re.compile(f"{_NUMBER}|{ISO_TIME.pattern}")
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
        is_data = len(cells) > 1 and _FIRST_CELL.fullmatch(cells[0])
        if is_data and not any(re.search(r"[;\t|]", cell) for cell in cells):
            comments = "\n".join(",".join(row) for row in above)
            channels = re.search(r"Channels \(\d+/\d+\): (.*)", comments)
            names = [name.strip() for name in channels[1].split(",")] if channels else []
            if cells[-len(names) :] != names or set(names) <= {"0", "1"}:  # channels may be numbers
                layout = _describe(delimiter, number, len(cells), above, comments)
                if len(above) == 1 and _is_widths_row(cells, layout.headings, head[number:][:2]):
                    return _with_widths(layout, cells)
                return layout._replace(
                    headings=_named(layout.headings, names, len(cells), head[number:-1])
                )
        if cells:
            above.append(cells)
    return None


def _is_widths_row(cells: list[str], headings: list[str], lines: list[str]) -> bool:
    """LiteScope gives each signal's width under its name, and then spaces its samples out."""
    if len(cells) != len(headings) or len(lines) < 2 or any(map(is_time_heading, headings)):
        return False
    if not all(re.fullmatch(r"[1-9]\d{0,3}", cell) for cell in cells):
        return False
    digits = [str(len(sample)) for sample in re.findall(r"[01]+", lines[1])]
    is_spaced_apart = " " in lines[1] and " " not in lines[0]
    return digits == cells and (is_spaced_apart or set(cells) != {"1"})


def _with_widths(layout: Layout, widths: list[str]) -> Layout:
    pairs = zip(layout.headings, map(int, widths), strict=True)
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
    # A row that starts with a semicolon is a comment, and has an empty first cell if that delimits.
    rows = [
        row if len(row) > 1 and not (row[0] or ";").startswith(";") else [] for row in above[-2:]
    ]
    before, last = [[], [], *rows][-2:]
    headed_twice = len(before) == columns and any(re.match("(?i)time|sample", c) for c in before)
    bad_row = above[-1] if headed_twice and len(above[-1]) == columns else []
    return Layout(delimiter, first_line, last, radixes, comments, bad_row)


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
