"""The words of a block of text, read as whole arrays and eight letters at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ledsink_tools.recordings.capture import Int64s

Octets = NDArray[np.uint64]  # eight letters in each, the first in the lowest byte

MARGIN = b" " * 8  # before a text, so that each word ends a whole octet
_MOST_DIGITS = 18
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([(1 << 64) - (1 << 64 - 8 * n) for n in range(9)], np.uint64)
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


class Words:
    def __init__(self, text: bytes | bytearray) -> None:
        """`text` starts with the margin, and ends with a blank."""
        self.letters = letters = np.frombuffer(text, np.uint8)
        self._octets = np.ndarray(len(letters) - 7, "<u8", letters, strides=(1,))
        is_blank = (letters == ord(" ")) | (letters == ord("\n")) | (letters == ord("\t"))
        bounds = np.flatnonzero(is_blank[1:] != is_blank[:-1]) + 1
        self.starts, self.ends = bounds[::2].copy(), bounds[1::2].copy()

    def __getitem__(self, word: int) -> str:
        return self.letters[self.starts[word] : self.ends[word]].tobytes().decode()

    def keys(self, ends: Int64s, lengths: Int64s) -> Octets:
        """A number for each name: its letters, or a 64-bit hash if it has over eight."""
        if (lengths == 1).all():  # as in any dump of a few signals, and far quicker to fetch
            return (self.letters.take(ends - 1) ^ ord(" ")).astype(np.uint64) << np.uint64(56)
        keys = np.zeros(len(ends), np.uint64)
        for octets in self._from_left(ends, lengths, " "):
            keys = keys * _HASH_FACTOR + octets
        return keys

    def numbers(self, ends: Int64s, lengths: Int64s) -> Int64s:
        """The words as numbers, or -1 for any that is not 1 to 18 decimal digits."""
        numbers, is_odd = np.zeros(len(ends), np.uint64), (lengths < 1) | (lengths > _MOST_DIGITS)
        for digits in self._from_left(ends, np.minimum(lengths, _MOST_DIGITS), "0"):
            if digits.view(np.uint8).max() > 9:
                is_odd |= digits.view(np.uint8).reshape(-1, 8).max(axis=1) > 9
            for width, lanes in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF)):
                digits *= np.uint64((10**width << 8 * width) + 1)
                digits >>= np.uint64(8 * width)
                digits &= np.uint64(lanes)
            numbers = numbers * np.uint64(10**8) + digits
        return np.where(is_odd, -1, numbers.view(np.int64))

    def _from_left(self, ends: Int64s, lengths: Int64s, zero: str) -> Iterator[Octets]:
        """The octets of right-aligned words, from the left.

        The letter `zero` and padding become 0.
        """
        for place in reversed(range(0, lengths.max(initial=0), 8)):
            octets = self._octets[np.maximum(ends - (place + 8), 0)]
            octets ^= np.uint64(ord(zero) * _EACH_BYTE)
            yield octets & _LAST_BYTES.take(lengths - place, mode="clip")
