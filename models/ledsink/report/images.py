"""Reads the image that a panel should show, and writes pictures."""

import io
import re
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from ledsink.drafts import draft_of
from ledsink.errors import LedSinkError
from ledsink.report.picture import Layout, Pixels

_FORMATS = ("PNG", "BMP", "GIF", "PPM", "TIFF")  # JPEG would not keep equal values equal
_DEEP_GREY = ("I", "F")  # prefixes of Pillow's modes that converting would clip to 8 bits
# Marks 16-bit colour in the decoder's arguments. Pillow keeps only the top byte of that.
_DEEP_COLOUR = re.compile(r";16[BLN]|65535")
_LEAST_TOP_BYTE = 64  # from here up, what the low byte adds is within the allowance


def png_of(picture: NDArray[np.uint8]) -> bytes:
    file = io.BytesIO()
    Image.fromarray(picture).save(file, "PNG")
    return file.getvalue()


def write_png(path: Path, picture: NDArray[np.uint8]) -> None:
    with draft_of(path) as draft:
        draft.write_bytes(png_of(picture))


def image_for(layout: Layout, source: Any) -> Pixels:
    """Load the expected image from a file, a Pillow image or an array.

    A one-colour panel gets the highest of the three colours.
    """
    is_file = isinstance(source, str | PathLike)
    try:
        if is_file:
            source_values = _read(source, layout)
        else:
            source_values = _decoded(source) if isinstance(source, Image.Image) else source
        values = _checked(source_values, layout)
    except LedSinkError as error:
        raise LedSinkError(f"{source}: {error}" if is_file else str(error)) from None
    if layout.colours == 1:
        return np.asarray(values.max(axis=2, keepdims=True))
    return np.repeat(values, 3 // values.shape[2], axis=2)


def _read(path: str | PathLike[str], layout: Layout) -> NDArray[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # its size is checked
            with Image.open(path, formats=_FORMATS) as image:
                _require_size(image.size, layout)
                image.verify()  # decoding alone does not look at a PNG's checksums
            with Image.open(path, formats=_FORMATS) as image:
                if getattr(image, "is_animated", False):
                    raise LedSinkError("the file holds several images: give one")
                return _decoded(image)
    except LedSinkError:
        raise
    except Image.DecompressionBombError:
        raise LedSinkError("the image is enormous: give one with a pixel for each LED") from None
    except UnidentifiedImageError:
        raise LedSinkError(f"it is damaged, or is none of {', '.join(_FORMATS)}") from None
    except Exception as error:  # Pillow's decoders raise many kinds
        cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise LedSinkError(f"cannot be read: {cause}") from None


def _decoded(image: Image.Image) -> NDArray[Any]:
    if image.mode.startswith(_DEEP_GREY):
        return np.asarray(image)
    is_deep = any(_DEEP_COLOUR.search(str(tile[3])) for tile in getattr(image, "tile", ()))
    values = np.asarray(image.convert("RGBA"), np.int64)
    if is_deep and values[..., :3].max() < _LEAST_TOP_BYTE:
        raise LedSinkError("only the top 8 of its 16 bits can be read: scale it up, or use 8 bits")
    return np.asarray(np.rint(values[..., :3] * values[..., 3:] / 255))  # transparent is dark


def _checked(source: Any, layout: Layout) -> Pixels:
    try:
        values = np.array(source, np.float64)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.ndim == 2:
        values = values[..., None]
    if values.ndim != 3 or values.shape[2] not in (1, 3):
        raise LedSinkError(
            "an image is a file, or numbers by y and x, or by y, x and three colours"
        )
    _require_size((values.shape[1], values.shape[0]), layout)
    if not (np.isfinite(values) & (values >= 0)).all():
        raise LedSinkError("an image's values must be numbers from 0 up")
    return values


def _require_size(size: tuple[int, int], layout: Layout) -> None:
    if size != layout.size:
        raise LedSinkError(
            f"the image is {size[0]} x {size[1]}, but the picture is {layout.size[0]} x "
            f"{layout.size[1]}: check the chips in a lane, the lanes, the rows and the pixel map"
        )
