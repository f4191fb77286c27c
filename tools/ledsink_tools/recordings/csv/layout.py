"""What each column of a CSV export holds."""

import math
import re
from itertools import islice, zip_longest
from typing import NamedTuple

from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv.buses import RADIXES
from ledsink_tools.recordings.csv.headings import (
    NUMBER,
    Head,
    Row,
    cells_of,
    find_headings,
    numbers_in,
    rises,
    split_head,
)
from ledsink_tools.recordings.csv.makers import SIGROK, Maker, maker_of
from ledsink_tools.recordings.csv.stamps import ISO_TIME, time_column, unit_exponent

VOLTS = {"v": 1, "volt": 1, "volts": 1, "value": 1, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6}
MAX_COLUMNS = 10_000
_HEAD_LINES = 500
_LINES_FOR_VOLTS = 20_000  # a table of volts may start with a long rest at 0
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
    may_hold_volts: bool

    @property
    def is_sampled(self) -> bool:
        """Whether a row is expected for each sample. An analyser may save only the changes."""
        return self.may_hold_volts and self.maker is not SIGROK


def find_layout(capture: Capture) -> Layout:
    lines = list(islice(capture.text_lines(), _HEAD_LINES))
    if re.search(_DECODED, "".join(lines[:20])):
        raise capture.refuse(
            "this is an analyzer export, which holds decoded bytes and no pins: "
            "export the raw digital data instead"
        )
    maker = maker_of(lines)
    if not (head := split_head(lines, maker)):
        raise capture.refuse(
            f"not a VCD, FST, sigrok .sr or CSV recording: no row of samples in its first "
            f"{len(lines)} lines"
        )
    if len(head.rows[0]) > MAX_COLUMNS:
        raise capture.refuse(f"it has over the limit of {MAX_COLUMNS:,} columns")
    names, units, radixes, has_widths_row = find_headings(capture, head, maker)
    if has_widths_row:
        head = head._replace(first_line=head.first_line + 1, rows=head.rows[1:])
    if grid := _stated_grid(names, units):
        names = [name for name in names if not re.match(_GRID_HEADING, name)]
    for pattern, usual in maker.renames:
        names = [re.sub(f"(?i)^(?:{pattern})$", usual, name) for name in names]
    descriptions = zip_longest(
        names, head.row_named(maker.labels_row), units, radixes, fillvalue=""
    )
    columns = [_column(i, *cells) for i, cells in enumerate(islice(descriptions, len(names)))]

    time = _time_of(columns, head)
    pins = [column for column in columns if column is not time]
    is_stated = maker.is_oscilloscope or any(column.unit in VOLTS for column in pins)
    if not (time or is_stated):
        _refuse_unnamed_time(capture, pins, head)
    may_hold_volts = is_stated or _shows_volts(capture, pins, head)
    if may_hold_volts:
        columns = [column if column is time else _unit_from_name(column) for column in columns]
    exponent = _exponent(time, head, maker) if time else None
    return Layout(maker, head, columns, time, exponent, grid, may_hold_volts)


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
    column = Column(index, name, label, unit.strip("()[]").lower())
    return _unit_from_name(column) if _unit_from_name(column).unit in VOLTS else column


def _unit_from_name(column: Column) -> Column:
    """`Row (A)` is a current only beside other analogue channels."""
    named = re.fullmatch(r"(?i)(.+?) ?[\[(]([muµ]?[VAW])[\])]", column.name)
    named = named or re.fullmatch(r"(?i)(CH\d)(V)", column.name)
    return column._replace(name=named[1], unit=named[2].lower()) if named else column


def _stated_grid(names: Row, units: Row) -> tuple[float, float] | None:
    """NaN for a figure that the headings promise, and that is not there."""
    pairs = zip_longest(names, units, fillvalue="")
    figures = [figure for name, figure in pairs if name.lower() in ("start", "increment")]
    figures = figures or re.findall(rf"(?i)t(?:0|inc) *= *({NUMBER})?", " ".join(names))
    if len(figures) != 2:
        return None
    start, step = ((numbers_in([figure]) or [math.nan])[0] for figure in figures)
    return start, step


def _time_of(columns: list[Column], head: Head) -> Column | None:
    if (index := time_column(list(map(_time_heading, columns)))) is not None:
        return columns[index]
    perhaps = (c for c in columns if c.name.lower() in _PERHAPS_TIME and c.unit not in VOLTS)
    return next((c for c in perhaps if len(set(cells_under(c, head.rows))) > 2), None)


def _time_heading(column: Column) -> str:
    """Its name, or one made from a unit of time in the row below."""
    from_unit = f"[{column.unit}]"
    if unit_exponent(column.name) is None and unit_exponent(from_unit) is not None:
        return from_unit
    return "" if column.unit in VOLTS or column.bits else column.name


def _exponent(time: Column, head: Head, maker: Maker) -> int | None:
    cells = cells_under(time, head.rows)
    if cells and ISO_TIME.fullmatch(cells[0]):
        return unit_exponent("[s]")
    if all(re.fullmatch(r"-?\d{1,18}", cell) for cell in cells[:2]):
        if maker.may_count and cells and int(cells[:2][-1]) - int(cells[0]) <= 1:
            return None
    elif (spelt_out := unit_exponent(f"[{time.name}]")) is not None:
        return spelt_out  # sigrok's whole `nanoseconds` are cut short, and go by its sample rate
    stated = unit_exponent(_time_heading(time))
    return unit_exponent(f"[{maker.time_unit}]") if stated is None else stated


def _refuse_unnamed_time(capture: Capture, pins: list[Column], head: Head) -> None:
    """Rows are no samples if a column that is no pin or bus rises all the way."""
    for column in pins:
        cells = cells_under(column, head.rows)
        if column.width == 1 and rises(cells):
            raise capture.refuse(
                f"column {column.index_ + 1}, `{column.name}`, rises like a time but has no known "
                "unit: head it `Time [s]`, or `Sample` if it counts samples"
            )


def _shows_volts(capture: Capture, pins: list[Column], head: Head) -> bool:
    """Whether a column with no unit has fractions, or moves between 0 and a usual supply."""
    lines = list(islice(capture.text_lines(), head.first_line, _LINES_FOR_VOLTS))
    rows = [cells_of(line, head.delimiter) for line in set(lines[:-1])]  # the last may be cut off
    for column in pins:
        if not column.bits and "[" not in column.name and unit_exponent(column.name) is None:
            values = set(numbers_in(set(cells_under(column, rows))))
            is_logic = 1 in values and len(values) <= 3  # though one cell may be damaged
            if values in ({0, 3}, {0, 5}) or (not is_logic and any(v % 1 > 0 for v in values)):
                return True
    return False
