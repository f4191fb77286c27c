"""The gain that a code in Special Mode's configuration latch sets."""

from ledsink.bits import Bits
from ledsink.errors import LedSinkError

CODES = range(256)
POWER_UP_GAIN = 127 / 128
_LOW_MULTIPLIER_REACH = 0.3314  # half-way from its top gain, 127/384, to the next, 85/256


def gain_of(code: int) -> float:
    """The share of the current that R-EXT sets, from 1/12 to 127/128, for a chip's bits 7 to 0."""
    steps = int(f"{code >> 2 & 63:06b}"[::-1], 2)  # bit 7 weighs least
    gain = (1 + (code >> 1 & 1)) * (1 + steps / 64) / 4
    return gain if code & 1 else gain / 3


def code_for(gain: float) -> int:
    """The code of the nearest gain, with the low multiplier wherever that reaches.

    The low one suits up to 40 mA, a third of the most that R-EXT may set, so it is never the
    wrong choice. The high one does not suit currents under 10 mA.
    """
    if not (isinstance(gain, int | float) and 0.083 <= gain <= 1):
        raise LedSinkError(f"a gain of {gain!r} is not possible: use 1/12 to 1")
    multiplier = int(gain > _LOW_MULTIPLIER_REACH)
    return min(CODES[multiplier::2], key=lambda code: abs(gain_of(code) - gain))


def gains_of(configuration: Bits, channels: int, chips: int) -> list[float | None]:
    """Each chip's gain, the nearest to the host first; None where its code is not known."""
    codes = configuration.split(channels, chips)
    return [None if code.unknown & 0xFF else gain_of(code.ones) for code in codes]
