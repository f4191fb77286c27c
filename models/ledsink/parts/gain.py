"""The gain that a code in Special Mode's configuration latch sets."""

from ledsink.bits import Bits
from ledsink.errors import LedSinkError

CODES = range(256)
POWER_UP_GAIN = 127 / 128


def gain_of(code: int) -> float:
    """The share of the current that R-EXT sets, from 1/12 to 127/128, for a chip's bits 7 to 0."""
    steps = int(f"{code >> 2 & 63:06b}"[::-1], 2)  # bit 7 weighs least
    gain = (1 + (code >> 1 & 1)) * (1 + steps / 64) / 4
    return gain if code & 1 else gain / 3


def code_for(gain: float) -> int:
    """The code of the nearest gain. Of two as near, the one for the higher range of current."""
    if not (isinstance(gain, int | float) and 0.083 <= gain <= 1):
        raise LedSinkError(f"a gain of {gain!r} is not possible: use 1/12 to 1")
    return min(CODES, key=lambda code: (round(abs(gain_of(code) - gain), 9), -(code & 1)))


def gains_of(configuration: Bits, channels: int, chips: int) -> list[float | None]:
    """For each chip, the nearest to the host first; None where its code is not known."""
    codes = configuration.split(channels, chips)
    return [None if code.unknown & 0xFF else gain_of(code.ones) for code in codes]
