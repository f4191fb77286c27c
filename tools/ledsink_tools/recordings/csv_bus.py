"""The values of a bus in a CSV export, and the radix that they are written in."""

RADIXES = {"BINARY": 2, "OCTAL": 8, "UNSIGNED": 10, "SIGNED": 10, "HEX": 16}


def bus_value(text: str, radix: int, width: int) -> int | None:
    """None if `text` is no number in this radix, or does not fit the bus."""
    try:
        value = int(text, radix)
    except ValueError:
        return None
    return value if -(1 << width - 1) <= value < 1 << width else None


def only_radix(cells: set[str], width: int) -> int | None:
    """The radix of a whole column, unless two that fit it give different values."""
    texts = [cell.strip() for cell in cells if cell.strip()]
    if all(len(text) == width and set(text) <= {"0", "1"} for text in texts):
        return 2
    readings = {}
    for radix in (2, 10, 16):
        values = tuple(bus_value(text, radix, width) for text in texts)
        if None not in values:
            readings[values] = radix
    return next(iter(readings.values())) if len(readings) == 1 else None
