"""The two forms in which a running bench reports its pins."""

from binascii import unhexlify

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ledsink_tools.recordings.capture import CODES, Chunk
from ledsink_tools.recordings.vcd.words import MARGIN, Words

TIME_COLUMNS = 16
_CODE_OF = bytes(CODES.get(chr(letter).lower(), CODES["x"]) for letter in range(256))


class PinLines:
    """A line for each change: the time in ps, as 16 hex digits; a mark; and each tap's level."""

    record_end = b"\n"

    def __init__(self, taps: int) -> None:
        self._line_bytes = TIME_COLUMNS + taps + 2

    def last_time_ps(self, records: bytes) -> int:
        return int(records[-self._line_bytes :][:TIME_COLUMNS], 16)

    def parsed(self, records: bytearray) -> Chunk:
        lines = np.frombuffer(records, np.uint8).reshape(-1, self._line_bytes)
        times = np.frombuffer(unhexlify(lines[:, :TIME_COLUMNS].tobytes()), ">i8").astype(np.int64)
        return Chunk(times, np.frombuffer(_CODE_OF, np.uint8).take(lines[:, TIME_COLUMNS + 1 : -1]))


class PinDump:
    """A VCD in ps of one vector, which ends with the taps and starts with a 1 to keep its length.

    Icarus writes this in a third of the time that it takes for the lines.
    """

    record_end = b" !\n"

    def __init__(self, taps: int) -> None:
        self._taps = taps

    def last_time_ps(self, records: bytes) -> int:
        return int(records[records.rindex(b"#") + 1 :].split()[0])

    def parsed(self, records: bytearray) -> Chunk:
        words = Words(MARGIN + b" " * self._taps + records)
        initials = words.letters[words.starts]
        stamps, values = np.flatnonzero(initials == ord("#")), np.flatnonzero(initials == ord("b"))
        stamps = stamps[stamps.searchsorted(values) - 1]
        times = words.numbers(words.ends[stamps], words.ends[stamps] - words.starts[stamps] - 1)
        letters = sliding_window_view(words.letters, self._taps)[words.ends[values] - self._taps]
        return Chunk(times, np.frombuffer(_CODE_OF, np.uint8).take(letters))
