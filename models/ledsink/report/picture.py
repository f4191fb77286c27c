"""Each LED's lit time as a picture."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from ledsink.report.pixel_map import PixelMap

Pixels = NDArray[Any]  # by y, x and colour; a panel that is not red, green and blue has one colour


class Layout:
    """Where each LED lies.

    In the plain picture, the first bit sent is on the left. Lanes in threes are red, green and
    blue, and others grey; each further lane, or three, lies below the one before.
    """

    def __init__(self, rows: int, lanes: int, width: int) -> None:
        self.rows, self.channels, self._width = rows, lanes * width, width
        self.colours = 1 if lanes % 3 else 3
        self.plain_size = width, rows * lanes // self.colours
        self.map: PixelMap | None = None

    @property
    def size(self) -> tuple[int, int]:
        return self.map.size if self.map else self.plain_size

    def plain(self, by_led: NDArray[Any]) -> Pixels:
        """Lay out values by row and channel as the plain picture."""
        lanes = by_led.reshape(self.rows, -1, self.colours, self._width)[..., ::-1]
        return lanes.transpose(1, 0, 3, 2).reshape(-1, self._width, self.colours)

    def by_led(self, plain: Pixels) -> NDArray[Any]:
        """The inverse of `plain`."""
        lanes = plain.reshape(-1, self.rows, self._width, self.colours).transpose(1, 0, 3, 2)
        return lanes[..., ::-1].reshape(self.rows, self.channels)

    def placed(self, plain: Pixels) -> Pixels:
        return self.map.placed(plain) if self.map else plain

    def unplaced(self, placed: Pixels) -> Pixels:
        return self.map.unplaced(placed) if self.map else placed


def picture_of(amounts: Pixels) -> NDArray[np.uint8]:
    """Red, green and blue in proportion to the amounts, with 255 for the greatest."""
    most = amounts.max() or 1
    levels = np.array([np.rint(255.0 * line / most).astype(np.uint8) for line in amounts])
    return np.repeat(levels, 3 // amounts.shape[2], axis=2)
