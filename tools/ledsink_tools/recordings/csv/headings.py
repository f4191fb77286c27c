"""Finds the first row of samples in a CSV export, and the rows above it that describe them."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv.makers import SIGROK, Maker
from ledsink_tools.recordings.csv.stamps import ISO_TIME, is_time_heading

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_UNIT = r"(?i)[\[(]?(seconds?|sequence|volts?|value|amps?|ampere|[munpμ]?[svaw]|-)[\])]?"
_ROW_NUMBER_OR_TIME = re.compile(f"{NUMBER}|{ISO_TIME.pattern}")

Row = list[str]


@dataclass
class Head:
    """The first lines of a file, split at the first row of samples."""

    delimiter: str
    first_line: int  # of the samples, from 0
    above: list[Row]
    rows: list[Row]
    is_spaced: bool  # the line after that row has blanks in it

    def row_named(self, name: str) -> Row:
        return next(
            (row for row in self.above[::-1] if name and row[0].lower() == name.lower()), []
        )


def cells_of(line: str, delimiter: str) -> Row:
    """A line's cells, trimmed, and without the empty ones that pad a row."""
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        row = [line]
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def numbers_in(cells: Iterable[str]) -> list[float]:
    """The cells as numbers, or an empty list if any is not a number."""
    try:
        return [float(cell.replace(",", ".")) for cell in cells if cell]
    except ValueError:
        return []


def rises(cells: Iterable[str]) -> bool:
    values = numbers_in(cells)
    return len(set(values)) > 2 and values == sorted(values)


def split_head(capture: Capture, lines: list[str], maker: Maker) -> Head:
    # A lone number is more likely a title than a sample.
    for fewest_cells in (2, 1):
        heads = (
            _split(lines, delimiter, fewest_cells, maker.settings_columns) for delimiter in ";\t,|"
        )
        if found := list(filter(None, heads)):
            return max(found, key=lambda head: len(head.rows[0]))
    if any(is_time_heading(re.split("[;\t,|]", line)[0].strip('"')) for line in lines):
        raise capture.refuse(
            "it has a heading, but no row under that has a plain number as its time"
        )
    raise capture.refuse(
        f"not a VCD, FST, GHW, .sr, .dsl or CSV recording: its first {len(lines)} lines have "
        "no row of samples, which would start with a number"
    )


def _split(lines: list[str], delimiter: str, fewest_cells: int, skipped: int) -> Head | None:
    above: list[Row] = []
    for number, line in enumerate(lines):
        cells = cells_of(line, delimiter)
        if len(cells) >= skipped + fewest_cells and _is_samples(cells[skipped:], above):
            rows = (cells_of(line, delimiter) for line in lines[number:])
            following = next((line for line in lines[number + 1 :] if re.search(r"\d", line)), "")
            return Head(delimiter, number, above, list(filter(None, rows)), " " in following)
        if cells:
            above.append(cells)
    return None


def _is_samples(cells: Row, above: list[Row]) -> bool:
    """Whether a row holds samples: it has a number in its first cell, or under a time's heading."""
    leading, names = cells[:1], above[-1] if above else []
    # A setting such as `Mode,Sample` is no heading: it has two cells, or repeats for each channel.
    if 2 < len(cells) == len(names) == len(set(names)):
        leading += [cell for cell, name in zip(cells, names, strict=True) if is_time_heading(name)]
    if not any(map(_ROW_NUMBER_OR_TIME.fullmatch, leading)) or re.search(r"[;\t|]", "".join(cells)):
        return False
    channels = _listed_channels(above)  # whose names may be numbers
    return cells[-len(channels) :] != channels or set(channels) <= {"0", "1"}


def as_text(rows: list[Row]) -> str:
    return "\n".join(map(",".join, rows))


def _listed_channels(above: list[Row]) -> Row:
    """sigrok names its channels in a comment, and may head them all `logic`, or not at all."""
    listed = re.search(r"(?i)Channels \(\d+/\d+\): (.*)", as_text(above))
    return [name.strip() for name in listed[1].split(",")] if listed else []


def find_headings(capture: Capture, head: Head, maker: Maker) -> tuple[Row, Row, Row]:
    """Names, units and radixes. A row of widths looks like samples, and is taken from those."""
    width = len(head.rows[0])
    if maker.settings_columns:
        return _headings_beside(capture, head, maker)
    own_cells = (cell for row in head.above for cell in row if not cell.startswith("#"))
    if maker.headless_unit and not any(map(is_time_heading, own_cells)):
        names = [f"CH{n} ({maker.headless_unit})" for n in range(1, width)]
        is_first = rises(row[0] for row in head.rows) or not rises(row[-1] for row in head.rows)
        names.insert(0 if is_first else width, "Time [s]")
        return names, [], []
    rows = [row for row in head.above if not _is_comment(row, width)]
    radixes = rows.pop() if rows and re.search(r"(?i)^radix|,radix -", as_text(rows[-1:])) else []
    units = rows.pop() if len(rows) > 1 and _is_units_row(rows[-1], rows[-2]) else []
    # Where a semicolon delimits, a comment has an empty first cell. So has a table of pandas's.
    before, last = [[], [], *(row for row in rows if row[0] or len(row) == width)][-2:]
    names = head.row_named(maker.names_row) or last
    if not any(map(is_time_heading, names)):
        if len(before) == width and any(map(is_time_heading, before)):
            row = ",".join(last)[:60]
            raise capture.refuse(
                f"the row `{row}` under the heading holds no samples: mend or delete it"
            )
        if len(names) < width:
            names = []  # a title
        elif maker is not SIGROK and not units and (widths := _widths(head)):
            pairs = zip_longest(names, widths, fillvalue=1)
            names = [f"{name}[{bits - 1}:0]" if bits > 1 else f"{name}" for name, bits in pairs]
            radixes = ["BINARY"] * len(names)
            head.first_line, head.rows = head.first_line + 1, head.rows[1:]
    names = _with_channels(names, head) if names else _default_names(head)
    return names, head.row_named(maker.units_row) or units, radixes


def _headings_beside(capture: Capture, head: Head, maker: Maker) -> tuple[Row, Row, Row]:
    """Each channel has its settings, its times and its volts. Only what is read gets a name."""
    first, time = head.rows[0], maker.settings_columns
    names, units = [""] * len(first), [""] * len(first)
    starts = [column for column, cell in enumerate(first[: -time - 1]) if cell == first[0]]
    names[time] = "Time [s]"
    for number, start in enumerate(starts, 1):
        settings = {row[start]: row[start + 1] for row in head.rows if row[start + 1 :]}
        if settings.get("Pt Fmt", "").upper() == "ENV":
            raise capture.refuse("it holds peaks, and no samples: record with Peak Detect off")
        if any(row[time] != row[start + time] for row in head.rows if row[start + time + 1 :]):
            raise capture.refuse("its channels' times differ: save each to a file of its own")
        names[start + time + 1] = settings.get(maker.names_row) or f"CH{number}"
        units[start + time + 1] = settings.get(maker.units_row, "")
    return names, units, []


def _is_comment(row: Row, width: int) -> bool:
    is_heading = len(row) == width or (row[0] == "#" and len(row) > width)
    return row[0].startswith(";") or (row[0].startswith("#") and not is_heading)


def _is_units_row(row: Row, names: Row) -> bool:
    """Whether a row gives the columns' units. It may also hold numbers, and one unknown unit."""
    words = [cell for cell in row if cell and not re.fullmatch(NUMBER, cell)]
    others = sum(not re.fullmatch(_UNIT, word) for word in words)
    return others < len(words) and (others == 0 or (others == 1 and 2 < len(row) <= len(names)))


def _widths(head: Head) -> list[int]:
    """LiteScope gives each signal's width in bits under its name, and has no times."""
    numbers, following = numbers_in(head.rows[0]), head.rows[1] if head.rows[1:] else []
    if not all(1 <= number <= 4096 and number % 1 == 0 for number in numbers):
        return []
    widths = list(map(int, numbers))
    if set(widths) == {1}:  # which could be a sample, but hardly one that lasts only one row
        return widths if 0 in numbers_in(following) or head.is_spaced else []
    return widths if widths == list(map(len, re.findall("[01]+", " ".join(following)))) else []


def _default_names(head: Head) -> Row:
    channels, width = _listed_channels(head.above), len(head.rows[0])
    firsts = [row[0] for row in head.rows]
    if len(channels) == width:
        return channels
    if channels and len(channels) == width - 1:
        # The one column more is a time before the channels, or a trigger mark after them.
        return [*channels, "Trigger"] if set(firsts) <= {"0", "1"} else ["Time", *channels]
    if rises(firsts):
        return ["Time", *(f"CH{number}" for number in range(1, width))]
    return [f"D{number}" for number in range(width)]


def _with_channels(names: Row, head: Head) -> Row:
    channels = _listed_channels(head.above)
    pins = [i for i, name in enumerate(names) if name != "Trigger" and not is_time_heading(name)]
    if "logic" not in names or len(pins) != len(channels):
        return names
    listed = dict(zip(pins, channels, strict=True))
    return [listed.get(column, name) for column, name in enumerate(names)]
