"""The pins in a column that holds a bus, or several pins packed into one number."""

import re
from collections.abc import Iterable

from ledsink_tools.recordings.capture import CODES

RADIXES = {"BINARY": 2, "OCTAL": 8, "UNSIGNED": 10, "SIGNED": 10, "HEX": 16}


def bit_of(cell: str, place: int, radix: int, width: int) -> int | None:
    """The code of one bit's level. None if the cell is no value of this bus."""
    if _is_unknown(cell):
        return CODES["x"]
    value = _value(cell, radix, width)
    return None if value is None else value >> place & 1


def only_radix(cells: Iterable[str], width: int) -> int | None:
    """The radix of a whole column, unless two that fit it give different values."""
    texts = [cell for cell in cells if not _is_unknown(cell)]
    if all(len(text) == width and set(text) <= {"0", "1"} for text in texts):
        return 2
    readings = {}
    for radix in (2, 10, 16):
        values = tuple(_value(text, radix, width) for text in texts)
        if None not in values:
            readings[values] = radix
    return next(iter(readings.values())) if len(readings) == 1 else None


def _is_unknown(cell: str) -> bool:
    return set(cell.lower()) == {"x"}


def _value(cell: str, radix: int, width: int) -> int | None:
    try:
        if radix == 10 and re.search("[.,+]", cell):  # such as 5.000000e+00
            value, whole = float(cell.replace(",", ".")).as_integer_ratio()
        else:
            value, whole = int(cell, 16 if cell.lower().startswith("0x") else radix), 1
    except (ValueError, OverflowError):
        return None
    return value if whole == 1 and -(1 << width - 1) <= value < 1 << width else None
