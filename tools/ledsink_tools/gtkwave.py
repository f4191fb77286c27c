"""What both of our GTKWave views need to know of it."""

import math

# At zoom z, GTKWave fits 2**-z ps into 200 pixels, and our window leaves it about 1,150.
_SPANS_IN_WINDOW = 5.6


def zoom_for(span_ps: int) -> float:
    return -math.log2(span_ps / _SPANS_IN_WINDOW)
