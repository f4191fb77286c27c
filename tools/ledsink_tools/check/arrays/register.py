"""What the shift register holds after each edge of a stretch."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ledsink.bits import Bits
from ledsink_tools.recordings.capture import CODES, Codes, Int64s


class Register:
    """`sdi` has a row for each edge, and a column for each lane."""

    def __init__(self, start: Bits, sdi: Codes, width: int) -> None:
        ones, unknown = (packed(bits, width * sdi.shape[1]) for bits in start)
        old = np.unpackbits(ones, bitorder="little")
        old += CODES["x"] * np.unpackbits(unknown, bitorder="little")
        # For each lane, every bit that the register has held, the newest first.
        self._bits = np.concatenate([sdi[::-1].T, old.reshape(-1, width)], axis=1)
        self._edges, self._width = len(sdi), width

    def after(self, edges: Int64s) -> Codes:
        """The register's ones after each of these counts of edges, as rows of packed bits."""
        words = sliding_window_view(self._bits, self._width, axis=1).transpose(1, 0, 2)
        bits = words[self._edges - edges] == 1
        return np.packbits(bits, bitorder="little").reshape(-1, bits.shape[1] * self._width // 8)

    def at_end(self) -> Bits:
        bits = self._bits[:, : self._width]
        ones, unknown = (np.packbits(bits == CODES[level], bitorder="little") for level in "1x")
        return Bits(*unpacked(np.stack([ones, unknown])))

    def sdo(self) -> Codes:
        """The first lane's SDO after each edge."""
        return self._bits[0, self._width - 1 : -1][::-1]


def packed(word: int, bits: int) -> Codes:
    return np.frombuffer(word.to_bytes(bits // 8, "little"), np.uint8)


def unpacked(words: Codes) -> list[int]:
    data, size = words.tobytes(), words.shape[1]
    return [int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size)]
