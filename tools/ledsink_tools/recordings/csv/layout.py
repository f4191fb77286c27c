"""What each column of a CSV export holds."""

import math
import re
from itertools import islice, zip_longest
from typing import NamedTuple
from unicodedata import normalize

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv.buses import RADIXES
from ledsink_tools.recordings.csv.headings import (
    NUMBER,
    Head,
    Row,
    find_headings,
    numbers_in,
    rises,
    split_head,
)
from ledsink_tools.recordings.csv.makers import Maker, maker_of
from ledsink_tools.recordings.csv.stamps import (
    ISO_TIME,
    is_row_number,
    is_time_heading,
    unit_exponent,
)

VOLTS = {"v": 1, "volt": 1, "volts": 1, "value": 1, "mv": 1e-3, "uv": 1e-6, "μv": 1e-6}
MAX_COLUMNS = 10_000
_HEAD_LINES = 500
_DECODED = r"(?i)analyzer name|decoded protocol|packet id|start_time\W+duration"
_GRID_HEADING = r"(?i)start$|increment$|t(0|inc) *="
_PERHAPS_TIME = ("", "t", "x", "x-axis")  # which a pin may be called too


class Column(NamedTuple):
    index_: int
    name: str
    label: str = ""
    unit: str = ""  # as written, in lower case
    bits: tuple[int, int] | None = None
    radix: int | None = None  # where it is stated
    is_packed: bool = False  # an instrument's digital channels, in one number

    @property
    def width(self) -> int:
        return abs(self.bits[0] - self.bits[1]) + 1 if self.bits else 1


class Layout(NamedTuple):
    maker: Maker
    head: Head
    columns: list[Column]  # with the time
    time: Column | None  # or a row number
    time_exponent: int | None  # from its unit to picoseconds
    grid: tuple[float, float] | None  # the first time and the step in seconds, if they are stated
    is_oscilloscope: bool  # it saves every sample; an analyser may save only the changes


def find_layout(capture: Capture) -> Layout:
    lines = [normalize("NFKC", line) for line in islice(capture.text_lines(), _HEAD_LINES)]
    if re.search(_DECODED, "".join(lines[:20])):
        raise capture.refuse(
            "this is an analyzer export, which holds decoded bytes and no pins: "
            "export the raw digital data instead"
        )
    maker = maker_of(lines)
    head = split_head(capture, lines, maker)
    if len(head.rows[0]) > MAX_COLUMNS:
        raise capture.refuse(f"it has over the limit of {MAX_COLUMNS:,} columns")
    names, units, radixes = find_headings(capture, head, maker)
    if grid := _stated_grid(names, units):
        names = ["" if re.match(_GRID_HEADING, name) else name for name in names]
        while names and not names[-1]:
            names.pop()
    for pattern, usual in maker.renames:
        names = [re.sub(f"(?i)^(?:{pattern})$", usual, name) for name in names]
    descriptions = zip_longest(
        names, head.row_named(maker.labels_row), units, radixes, fillvalue=""
    )
    columns = [_column(i, *cells) for i, cells in enumerate(islice(descriptions, len(names)))]

    is_oscilloscope = maker.is_oscilloscope or any(column.unit in VOLTS for column in columns)
    if is_oscilloscope:
        columns = list(map(_unit_from_name, columns))
    time = _time_of(columns, head)
    if not (time or is_oscilloscope):
        _refuse_unnamed_time(capture, columns, head)
    for column in (c for c in columns if c.name and c.name == maker.order_column):
        if (counts := numbers_in(cells_under(column, head.rows))) != sorted(counts):
            raise capture.refuse(f"its rows are out of order: sort them by `{column.name}`")
    exponent = _exponent(time, head, maker) if time else None
    return Layout(maker, head, columns, time, exponent, grid, is_oscilloscope)


def cells_under(column: Column, rows: list[Row]) -> Row:
    return [row[column.index_] for row in rows if column.index_ < len(row)]


def _column(index: int, name: str, label: str, unit: str, radix: str) -> Column:
    if pins := re.fullmatch(r"(?i)D(\d\d?) ?- ?D(\d\d?)", name):
        least, most = sorted(map(int, pins.groups()))
        return Column(index, name, bits=(most, least), radix=10, is_packed=True)
    if data := re.fullmatch(r"(?i)(data) ?\[(?:(hex)|dec\w*)\]", name):
        return Column(index, data[1], bits=(31, 0), radix=16 if data[2] else 10, is_packed=True)
    if bus := re.fullmatch(r"(.+)\[(\d{1,6}):(\d{1,6})\]", name):
        base = RADIXES.get(radix.upper().removeprefix("RADIX - "), 0) if radix else None
        return Column(index, bus[1], bits=(int(bus[2]), int(bus[3])), radix=base)
    column = Column(index, name, label, unit.strip("()[]-").lower())
    return _unit_from_name(column) if _unit_from_name(column).unit in VOLTS else column


def _unit_from_name(column: Column) -> Column:
    """`Row (A)` is a current only beside other analogue channels."""
    named = re.fullmatch(r"(?i)(.+?) ?[\[(]([muμ]?[VAW])[\])]", column.name)
    named = named or re.fullmatch(r"(?i)(CH\d)(V)", column.name)
    return column._replace(name=named[1], unit=named[2].lower()) if named else column


def _stated_grid(names: Row, units: Row) -> tuple[float, float] | None:
    """The first time and the step that the headings state. NaN if one is promised but missing."""
    figures = {name.lower(): figure for name, figure in zip_longest(names, units, fillvalue="")}
    figures |= re.findall(rf"(?i)(t0|tinc) *= *({NUMBER})?", " ".join(names).lower())
    for keys in (("start", "increment"), ("t0", "tinc")):
        if all(key in figures for key in keys):
            start, step = ((numbers_in([figures[key]]) or [math.nan])[0] for key in keys)
            return start, step
    return None


def _time_of(columns: list[Column], head: Head) -> Column | None:
    """The time column.

    One with a unit is preferred to a row number, as rows may be only changes.
    """
    columns = [column for column in columns if not (column.unit in VOLTS or column.bits)]
    times = [c for c in columns if is_time_heading(c.name) or _stated_exponent(c) is not None]
    if times and is_row_number(times[0].name):
        times.sort(key=lambda column: _stated_exponent(column) is None)
    perhaps = (column for column in columns if column.name.lower() in _PERHAPS_TIME)
    times += [column for column in perhaps if len(set(cells_under(column, head.rows))) > 2]
    return times[0] if times else None


def _stated_exponent(column: Column) -> int | None:
    in_name = unit_exponent(column.name)
    return unit_exponent(f"[{column.unit}]") if in_name is None else in_name


def _exponent(time: Column, head: Head, maker: Maker) -> int | None:
    cells = cells_under(time, head.rows)
    if cells and ISO_TIME.fullmatch(cells[0]):
        return unit_exponent("[s]")
    firsts = numbers_in(cells[:2])
    if maker.may_count and firsts and firsts[0] % 1 == 0 and firsts[-1] - firsts[0] in (0, 1):
        return None
    is_whole = all(re.fullmatch(r"-?\d{1,18}", cell) for cell in cells[:2])
    if not is_whole and (spelt_out := unit_exponent(f"[{time.name}]")) is not None:
        return spelt_out  # sigrok's whole `nanoseconds` are cut short, and go by its sample rate
    return _stated_exponent(time)


def _refuse_unnamed_time(capture: Capture, pins: list[Column], head: Head) -> None:
    """Refuse an unnamed column that rises all the way, since it is probably the time."""
    for column in pins:
        cells = cells_under(column, head.rows)
        if column.width == 1 and rises(cells):
            raise capture.refuse(
                f"column {column.index_ + 1}, `{column.name}`, rises like a time but has no known "
                "unit: head it `Time [s]`, or `Sample` if it counts samples"
            )
