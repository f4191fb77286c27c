"""The picture on the page, beside the image that was meant."""

from base64 import b64encode
from html import escape

import numpy as np
from numpy.typing import NDArray

from ledsink.report.images import png_of
from ledsink.report.picture import picture_of
from ledsink_tools.check.result import Result

_GAMMA = 2.2  # a screen's; undoing it makes the light follow each LED's lit time


def pictures(result: Result) -> str:
    if not (comparison := result.comparison):
        picture = result.report.view(result.traffic.end_ps).picture()
        order = (
            "where the map puts it"
            if result.options.pixel_map
            else "with the first bit sent on the left"
        )
        return (
            f"<h2>The picture</h2><p>Each LED in proportion to its lit time, {order}.</p>"
            + _image(picture, "what the panel shows")
        )
    seen = picture_of(comparison.light() ** (1 / _GAMMA))
    figures = {
        "The image that was meant": picture_of(comparison.image),
        "The picture, as the eye would see it": seen,
    }
    if not comparison.why_undecided:
        figures["The difference: each wrong LED, in its colour"] = picture_of(comparison.wrong)
    shown = "".join(
        f"<figure>{_image(pixels, caption)}<figcaption>{caption}</figcaption></figure>"
        for caption, pixels in figures.items()
    )
    return f'<h2>The picture</h2><p>{escape(comparison.text())}.</p><div class="trio">{shown}</div>'


def _image(pixels: NDArray[np.uint8], meaning: str) -> str:
    source = f"data:image/png;base64,{b64encode(png_of(pixels)).decode()}"
    return f'<img class="panel" alt="{meaning}" src="{source}">'
