"""Each LED's lit time as a picture."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from ledsink.report.summary import LitPs


def picture_of(lit_ps: LitPs) -> NDArray[np.uint8]:
    """By y, x and colour, in proportion to the lit time, with 255 for the LED lit longest.

    The first bit sent is on the left. Lanes in threes are red, green and blue, and others grey;
    each further lane, or three, lies below the one before.
    """
    times = np.array(lit_ps, np.float64)[:, :, ::-1]
    rows, lanes, width = times.shape
    if lanes % 3:
        times = np.repeat(times, 3, axis=1)
    pixels = times.reshape(rows, -1, 3, width).transpose(1, 0, 3, 2).reshape(-1, width, 3)
    return np.asarray(np.rint(255 * pixels / max(1, pixels.max())), np.uint8)


def png_of(lit_ps: LitPs) -> bytes:
    file = io.BytesIO()
    Image.fromarray(picture_of(lit_ps)).save(file, "PNG")
    return file.getvalue()
