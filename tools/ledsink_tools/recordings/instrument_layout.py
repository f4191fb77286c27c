"""How oscilloscopes, and analysers that pack their pins into numbers, lay out a CSV export."""

import csv
import re
from typing import NamedTuple

from ledsink_tools.recordings.csv_layout import cells_of, leading_cells
from ledsink_tools.recordings.csv_time import is_time_heading, time_column, unit_exponent

_DECIMAL = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"
_UNIT = r"(?i)[\[(]?(seconds?|sequence|volts?|value|amps?|ampere|[munpµμ]?[svaw])[\])]?"
_VOLTS = {"v": 1, "volt": 1, "volts": 1, "value": 1, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6}
_GRID_HEADING = r"(?i)start$|increment$|t(0|inc) *="
_ROWS_FOR_LAYOUT = 500


class Maker(NamedTuple):
    name: str
    sign: str  # a pattern in what stands above the samples
    names_row: str = ""  # the key of the row that names the columns, if no heading does
    labels_row: str = ""  # and of one with the user's own names
    units_row: str = ""
    time_is_seconds: bool = True  # under a heading that has no unit


MAKERS = (
    Maker("Keysight", r"(^|,)x-axis(,|$)"),
    Maker("Rigol", r",Start,Increment\b|tInc *=", time_is_seconds=False),
    Maker("Siglent", r"^Source,(.|\n)*^Second,", names_row="source"),
    Maker("Tektronix", r"^(Model|Waveform Type),(.|\n)*\bTIME\b", "", "label", "vertical units"),
    Maker("PicoScope", r"^\(.?s\),\(.?V\)"),
)
_PLAIN = Maker("", "", time_is_seconds=False)


class Column(NamedTuple):
    index_: int
    name: str
    label: str = ""
    unit: str = ""  # as written, in lower case
    bits: tuple[int, int] | None = None  # of pins that are packed into one number
    is_hex: bool = False

    @property
    def volts_per_unit(self) -> float | None:
        return _VOLTS.get(self.unit)


class InstrumentLayout(NamedTuple):
    maker: str
    delimiter: str
    first_line: int  # of the samples, from 0
    first_row: list[str]
    columns: list[Column]
    time: Column | None  # or an index
    time_exponent: int | None  # from its unit to picoseconds
    grid: tuple[float, float] | None  # the first time and the step in seconds, if they are stated


def find_instrument_layout(head: list[str]) -> InstrumentLayout | None:
    """None for a table of plain logic levels."""
    tables = [table for delimiter in ";\t,|" if (table := _split(head, delimiter))]
    if not tables:
        return None
    delimiter, first_line, above, first_row = max(tables, key=lambda table: len(table[3]))
    comments = "\n".join(",".join(row) for row in above)
    if re.search(r"sigrok|Sample in Buffer|(?m:^Data:)", comments):
        return None
    maker = next((m for m in MAKERS if re.search(f"(?im){m.sign}", comments)), _PLAIN)
    keyed = {row[0].lower(): row for row in above}
    rows = [row for row in above if not row[0].startswith("#") or len(row) == len(first_row)]
    units = rows.pop() if rows and _is_units_row(rows[-1]) and len(rows) > 1 else []
    headings = keyed.get(maker.names_row) if maker.names_row else next(reversed(rows), None)
    if headings is None or len(headings) < len(first_row):
        headings = ["Time", *(f"CH{number}" for number in range(1, len(first_row)))]
    if maker.units_row in keyed and maker.units_row:
        units = keyed[maker.units_row]
    labels = keyed.get(maker.labels_row, []) if maker.labels_row else []

    grid = _stated_grid(headings, units)
    names = [name for name in headings if not re.match(_GRID_HEADING, name)]
    every = [
        _column(index, name, _cell(labels, index), _cell(units, index), "WaveForms" in comments)
        for index, name in enumerate(names)
    ]
    at = time_column({column.index_: column.name for column in every if _is_time(column, maker)})
    time = None if at is None else every[at]
    columns = [column for column in every if column is not time]
    exponent = time and _exponent(time, maker)
    is_described = maker is not _PLAIN or any(c.bits or c.volts_per_unit for c in columns)
    if not (is_described or (time and _holds_volts(head[first_line:], delimiter, columns))):
        return None
    return InstrumentLayout(
        maker.name, delimiter, first_line, first_row, columns, time, exponent, grid
    )


def _is_time(column: Column, maker: Maker) -> bool:
    name = column.name.lower()
    is_named = is_time_heading(name) or name in ("t", "x", "x-axis")
    return is_named or _exponent(column, _PLAIN) is not None or name == maker.names_row != ""


def _exponent(time: Column, maker: Maker) -> int | None:
    for heading in (time.name, time.unit, f"time ({time.unit})"):
        if (exponent := unit_exponent(heading)) is not None:
            return exponent
    return 12 if maker.time_is_seconds else None


def _split(head: list[str], delimiter: str) -> tuple[str, int, list[list[str]], list[str]] | None:
    """The delimiter, and the first line of samples: its number, the rows above it, and itself."""
    above: list[list[str]] = []
    for number, line in enumerate(head[:_ROWS_FOR_LAYOUT]):
        try:
            row = cells_of(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []))
        except csv.Error:
            return None
        leading = leading_cells(row, above[-1] if above else [])
        is_data = any(re.fullmatch(_DECIMAL, cell) for cell in leading)
        if is_data and not re.search(r"[;\t|]", "".join(row)):
            return delimiter, number, above, row
        if row:
            above.append(row)
    return None


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _is_units_row(row: list[str]) -> bool:
    others = sum(not re.fullmatch(f"{_UNIT}|{_DECIMAL}|", cell) for cell in row)
    return others == 0 or (others == 1 and len(row) > 2)


def _stated_grid(headings: list[str], units: list[str]) -> tuple[float, float] | None:
    """NaN for a figure that the headings promise, and that is not there."""
    named = (index for index, name in enumerate(headings) if name.lower() in ("start", "increment"))
    figures = [_cell(units, index) for index in named]
    figures = figures or re.findall(rf"(?i)t(?:0|inc) *= *({_DECIMAL})?", " ".join(headings))
    if len(figures) != 2:
        return None
    figures = [figure if re.fullmatch(_DECIMAL, figure) else "nan" for figure in figures]
    start, step = (float(figure.replace(",", ".")) for figure in figures)
    return start, step


def _column(index: int, heading: str, label: str, unit: str, packs_data: bool) -> Column:
    if ranged := re.fullmatch(r"(?i)D(\d\d?) ?- ?D(\d\d?)", heading):
        least, most = sorted(map(int, ranged.groups()))
        return Column(index, heading, bits=(most, least))
    if packed := re.fullmatch(r"(?i)(data) ?\[(hex|dec\w*)\]", heading):
        return Column(index, packed[1], bits=(31, 0), is_hex=packed[2].lower() == "hex")
    if packs_data and heading.lower() == "data":
        return Column(index, heading, bits=(31, 0))
    named = re.fullmatch(r"(?i)(.+?) ?[\[(]([muµ]?[VAW])[\])]", heading)
    if named := named or re.fullmatch(r"(?i)(CH\d)(V)", heading):
        heading, unit = named.groups()
    return Column(index, heading, label, unit.strip("()[]").lower())


def _holds_volts(lines: list[str], delimiter: str, columns: list[Column]) -> bool:
    """Whether a column with no unit has fractions, or moves between 0 and a usual supply."""
    rows = set(lines[:-1])  # the last may be cut off
    try:
        table = list(csv.reader(rows, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return False
    for column in (column for column in columns if "[" not in column.name):
        cells = {_cell(row, column.index_).strip() for row in table} - {""}
        if all(re.fullmatch(_DECIMAL, cell) for cell in cells):
            values = {float(cell.replace(",", ".")) for cell in cells}
            is_logic = 1 in values and len(values) <= 3  # though one cell may be damaged
            if values in ({0, 3}, {0, 5}) or (not is_logic and any(v % 1 for v in values)):
                return True
    return False
