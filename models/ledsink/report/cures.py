"""Explains a wrong picture, by trying common mistakes such as mirroring or swapped colours."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ledsink.quantities import counted
from ledsink.report.glows import Glows
from ledsink.report.likeness import ALLOWANCE, Faults, faults_of
from ledsink.report.picture import Layout, Pixels

COLOURS = ("red", "green", "blue")
_MOST_LEDS = 1 << 18  # past this, trying each change takes too long
_COLUMN_MOVES = (1, 2, 3, 4, 8, 16, 32)
_ROW_MOVES = (1, 2, 3, 4)
_Trial = tuple[str, Pixels]  # a mistake, and the image that a controller with it would show


def cure_for(
    layout: Layout, glows: Glows, times_ps: Pixels, doubts_ps: Pixels, image: Pixels
) -> str | None:
    """The mistake that explains the lit times, if one does.

    `times_ps` are the sums of `glows`. All arrays are laid out as the plain picture is.
    """
    if not times_ps.any():
        return "no LED is lit"
    if image.size > _MOST_LEDS:
        return None
    for mistake, shown in (
        *_mirrors(layout, image),
        *_swaps(layout, image),
        *_moves(layout, image),
    ):
        known = ~np.isnan(shown[..., 0])
        if shown[known].any() and _shows(times_ps[known], doubts_ps[known], shown[known]):
            return mistake
    for mistake, mended in _without_shadows(glows):
        mended_ps = layout.plain(mended.by_led(mended.lengths_ps, layout.rows, layout.channels))
        if _shows(mended_ps, doubts_ps, image):
            return mistake
    if _shows(times_ps, doubts_ps, image.max() - image):
        return "the picture is a negative: a 1 must light an LED, so is SDI inverted?"
    return _plane_weights(faults_of(times_ps, doubts_ps, image), times_ps, doubts_ps, image)


def _shows(times_ps: Pixels, doubts_ps: Pixels, image: Pixels) -> bool:
    return not faults_of(times_ps, doubts_ps, image).wrong.any()


def _mirrors(layout: Layout, image: Pixels) -> Iterator[_Trial]:
    placed = layout.placed(image)
    yield "the picture is mirrored left to right", layout.unplaced(placed[:, ::-1])
    yield "the picture is mirrored top to bottom", layout.unplaced(placed[::-1])
    yield "the picture is turned by 180 degrees", layout.unplaced(placed[::-1, ::-1])
    height, width, colours = image.shape
    if layout.map:
        yield "each lane is sent in reverse order", image[:, ::-1]
    for size in (8, 16):
        if width % size == 0:
            mirrored = image.reshape(height, -1, size, colours)[:, :, ::-1]
            yield f"each {size} columns are mirrored", mirrored.reshape(image.shape)
    upside_down = image.reshape(-1, layout.rows, width, colours)[:, ::-1]
    yield "the rows are numbered in reverse order", upside_down.reshape(image.shape)


def _swaps(layout: Layout, image: Pixels) -> Iterator[_Trial]:
    height, width, colours = image.shape
    orders = sorted(
        permutations(range(colours)), key=lambda o: np.count_nonzero(o - np.arange(colours))
    )
    for order in orders[1:]:
        moved = [COLOURS[c] for c in range(colours) if order[c] != c]
        if len(moved) == 2:
            yield f"{moved[0]} and {moved[1]} are swapped", image[..., order]
        else:
            names = ", ".join(COLOURS[c] for c in order)
            yield f"the colours are swapped: red, green, blue show {names}", image[..., order]
    if height % 2 == 0:
        yield "the upper and lower halves are swapped", np.roll(image, height // 2, axis=0)
    yield "the left and right halves are swapped", np.roll(image, width // 2, axis=1)


def _moves(layout: Layout, image: Pixels) -> Iterator[_Trial]:
    """The image moved by a few columns or rows. Pixels that move in from outside are NaN."""
    _, width, colours = image.shape
    picture = "before the pixel map, the picture" if layout.map else "the picture"
    by_row = image.reshape(-1, layout.rows, width, colours)
    axes = (
        (2, "column", _COLUMN_MOVES, ("to the right", "to the left")),
        (1, "row", _ROW_MOVES, ("down", "up")),
    )
    for axis, unit, distances, ways in axes:
        for distance in (each for each in distances if 2 * each <= by_row.shape[axis]):
            for step, way in zip((distance, -distance), ways, strict=True):
                moved = np.roll(by_row, step, axis)
                moved.swapaxes(0, axis)[slice(step) if step > 0 else slice(step, None)] = np.nan
                yield (
                    f"{picture} is moved {counted(distance, unit)} {way}",
                    moved.reshape(image.shape),
                )


def _without_shadows(glows: Glows) -> Iterator[tuple[str, Glows]]:
    """A shadow is the first or last glow of a row's turn, with the data of the turn beside it."""
    for step, neighbour, cure in (
        (1, "before", "keep OE high from before the row changes until its own data is latched"),
        (-1, "after", "keep OE high from before the next data is latched until the row changes"),
    ):
        beside = np.roll(glows.row, step)
        is_shadow = (beside != glows.row) & (np.roll(glows.data, step) == glows.data)
        mistake = f"each row has a shadow of the row that is scanned {neighbour} it: {cure}"
        yield mistake, glows.part(~is_shadow)
        yield mistake, glows._replace(row=np.where(is_shadow, beside, glows.row))


def _plane_weights(
    faults: Faults, times_ps: Pixels, doubts_ps: Pixels, image: Pixels
) -> str | None:
    """Blames the bit planes if equal values are lit equally, but a higher value is darker."""
    if faults.lit_zero.any() or faults.unequal.any() or not faults.out_of_order.any():
        return None
    colour = int(faults.out_of_order.sum(axis=(0, 1)).argmax())
    levels, firsts = np.unique(image[..., colour], return_index=True)
    level_ps = times_ps[..., colour].ravel()[firsts]
    darker = int((np.maximum.accumulate(level_ps) - level_ps > ALLOWANCE * level_ps.max()).argmax())
    brighter = int(level_ps[: darker + 1].argmax())
    mistake = (
        f"the value {levels[darker]:g} is darker than {levels[brighter]:g}, so the bit planes are "
        "out of order or have the wrong weights"
    )
    # The planes are the fewest top bits that tell the values apart.
    values = levels.astype(np.int64)
    depth = int(values[-1]).bit_length()
    lowest = max((n for n in range(depth) if len(set(values >> n)) == len(values)), default=depth)
    bits = values[:, None] >> np.arange(lowest, depth) & 1
    if not 1 < depth - lowest < len(values) - 1:
        return mistake
    weights, _, rank, _ = np.linalg.lstsq(bits, level_ps, rcond=None)
    allowed_ps = ALLOWANCE * level_ps.max()
    if rank < len(weights) or abs(bits @ weights - level_ps).max() > allowed_ps + doubts_ps.max():
        return mistake
    unit_ps = weights[weights > 1e-6 * weights.max()].min()
    ratio = ":".join(f"{round(abs(weight) / unit_ps, 1):g}" for weight in weights)
    return f"{mistake}: from the lowest plane up, they are {ratio}"
