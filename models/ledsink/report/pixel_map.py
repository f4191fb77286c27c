"""Where each pixel of the plain picture really lies."""

import csv
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from ledsink.errors import LedSinkError
from ledsink.report.picture import Pixels
from ledsink.text import encoding_of

Point = tuple[int, int]
MapSource = str | PathLike[str] | Callable[[int, int], Point]
_Entry = tuple[str, Point, Point]  # its line in the file, a pixel, and that pixel's place
_COLUMNS = ["x", "y", "to_x", "to_y"]
_MOST_BYTES = 1 << 26
# NumPy writes exponents. 1.000 is left out, for it may be a thousand.
_NUMBER = re.compile(r"\+?[0-9]{1,9}(\.0{1,2})?|[0-9](\.[0-9]+)?e\+?0?[0-8]")


class PixelMap:
    """A one-to-one map of pixels, from a CSV file or from a function of x and y."""

    def __init__(self, source: MapSource, plain_size: Point) -> None:
        width, height = self._plain_size = plain_size
        pixels = [(x, y) for y in range(height) for x in range(width)]
        try:
            entries = _called(source, pixels) if callable(source) else _read(Path(source))
            places = _places(entries, plain_size)
            if missing := next((pixel for pixel in pixels if pixel not in places), None):
                raise LedSinkError(
                    f"pixel {missing} is given no place, and the plain picture is "
                    f"{width} x {height}"
                )
            self.size = _filled_size(set(places.values()))
        except LedSinkError as error:
            raise LedSinkError(f"{'pixel_map' if callable(source) else source}: {error}") from None
        self._to_x, self._to_y = np.array([places[pixel] for pixel in pixels]).T

    def placed(self, plain: Pixels) -> Pixels:
        placed = np.zeros((*self.size[::-1], plain.shape[2]), plain.dtype)
        placed[self._to_y, self._to_x] = plain.reshape(-1, plain.shape[2])
        return placed

    def unplaced(self, placed: Pixels) -> Pixels:
        return placed[self._to_y, self._to_x].reshape(*self._plain_size[::-1], -1)


def _places(entries: Iterable[_Entry], plain_size: Point) -> dict[Point, Point]:
    width, height = plain_size
    places: dict[Point, Point] = {}
    owners: dict[Point, Point] = {}
    for where, pixel, place in entries:
        if pixel[0] >= width or pixel[1] >= height:
            raise LedSinkError(
                f"{where}pixel {pixel} is outside the plain picture, which is {width} x {height} "
                "and starts at (0, 0)"
            )
        if pixel in places:
            raise LedSinkError(f"{where}pixel {pixel} is given twice; a map must be one to one")
        if place in owners:
            raise LedSinkError(
                f"{where}pixels {owners[place]} and {pixel} both go to {place}; a map must be "
                "one to one"
            )
        places[pixel], owners[place] = place, pixel
    return places


def _filled_size(places: set[Point]) -> Point:
    width, height = (max(axis) + 1 for axis in zip(*places, strict=True))
    if width * height > len(places):
        gap = next((x, y) for y in range(height) for x in range(width) if (x, y) not in places)
        raise LedSinkError(
            f"no pixel goes to {gap}, but the places must fill a rectangle from (0, 0), here "
            f"{width} x {height}"
        )
    return width, height


def _called(function: Callable[[int, int], Point], pixels: list[Point]) -> Iterator[_Entry]:
    for pixel in pixels:
        place = function(*pixel)
        try:
            to_x, to_y = map(operator.index, place)
        except (TypeError, ValueError):
            to_x = to_y = -1
        if min(to_x, to_y) < 0:
            raise LedSinkError(f"pixel {pixel} goes to {place!r}: give two whole numbers from 0 up")
        yield "", pixel, (to_x, to_y)


def _read(path: Path) -> Iterator[_Entry]:
    """A header may give the columns in another order, and a title may stand above it."""
    rows = _rows(path)
    header = next((at for at, (_, cells) in enumerate(rows) if set(_COLUMNS) <= set(cells)), None)
    names = _COLUMNS if header is None else rows[header][1]
    if any(names.count(name) > 1 for name in _COLUMNS):
        raise LedSinkError("the header names a column twice")
    columns = [names.index(name) for name in _COLUMNS]
    for line, cells in rows if header is None else rows[header + 1 :]:
        fits = max(columns) < len(cells) <= len(names)
        found = [float(cells[c]) for c in columns if fits and _NUMBER.fullmatch(cells[c])]
        numbers = [int(number) for number in found if number.is_integer()]
        if len(numbers) != len(_COLUMNS):
            raise LedSinkError(
                f"line {line}: {','.join(cells)[:60]!r} is not x,y,to_x,to_y, as whole numbers "
                "from 0 up or as a header"
            )
        x, y, to_x, to_y = numbers
        yield f"line {line}: ", (x, y), (to_x, to_y)


def _rows(path: Path) -> list[tuple[int, list[str]]]:
    """The file's rows with their line numbers, without comments and empty lines."""
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
        if len(raw) > _MOST_BYTES:
            raise LedSinkError(f"a map may have at most {_MOST_BYTES >> 20} MiB")
        text = raw.decode(encoding_of(raw), "replace")
        reader = csv.reader(
            text.splitlines(), delimiter=max(",;\t|", key=text.count), skipinitialspace=True
        )
        rows = [(reader.line_num, [cell.strip().lower() for cell in cells]) for cells in reader]
    except OSError as error:
        raise LedSinkError(f"cannot be read: {error.strerror}") from None
    except csv.Error as error:
        raise LedSinkError(f"not a CSV file: {error}") from None
    for _, cells in rows:
        if cells and cells[0].lstrip("# ") in _COLUMNS:  # a header, as NumPy writes it
            cells[0] = cells[0].lstrip("# ")
        while cells and not cells[-1]:
            cells.pop()
    return [(line, cells) for line, cells in rows if cells and not cells[0].startswith("#")]
