"""Reads a VCD's changes as whole arrays, for as long as they are all of single bits.

That is what analysers write, and it is several times quicker than a call for each change.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ledsink_tools.recordings.capture import CODES, Codes, Int64s
from ledsink_tools.recordings.vcd_text import VcdHeader

_BLOCK_BYTES = 1 << 19
_MOST_DIGITS, _MOST_LETTERS = 18, 7  # that a stamp, or an identifier, can have and fit 63 bits
_HARMLESS_KEYWORDS = (b"$dumpvars", b"$dumpall", b"$end")
_NO_LEVEL = 255
_LEVEL_OF = np.full(256, _NO_LEVEL, np.uint8)
_LEVEL_OF[list(b"01xzXZ")] = [CODES[level] for level in "01xzxz"]


class NotPlainError(Exception):
    """The rest of the file is for the library, which may also find it damaged."""


def plain_changes(
    path: Path, header: VcdHeader, identifiers: Sequence[str]
) -> Iterator[tuple[Int64s, Codes]]:
    """Stamps, and the levels after each change of one of these signals."""
    declared = np.array([_key(name) for name, width in header.widths.items() if width == 1])
    wanted = [_key(name) for name in identifiers]
    stamp, levels = 0, np.full(len(wanted), CODES["x"], np.uint8)
    with path.open("rb") as file:
        next((line for line in file if b"$enddefinitions" in line), None)
        while block := file.read(_BLOCK_BYTES) + file.readline():
            stamp, stamps, keys, codes = _changes(block, stamp)
            if not np.isin(keys, declared).all():
                raise NotPlainError
            if not (is_wanted := np.isin(keys, wanted)).any():
                continue
            stamps, keys, codes = stamps[is_wanted], keys[is_wanted], codes[is_wanted]
            rows = np.empty((len(keys), len(wanted)), np.uint8)
            for column, key in enumerate(wanted):
                moves = np.flatnonzero(keys == key)
                lengths = np.diff(moves, prepend=0, append=len(keys))
                rows[:, column] = np.repeat(np.append(levels[column], codes[moves]), lengths)
            levels = rows[-1]
            yield stamps, rows


def _key(identifier: str) -> int:
    letters = identifier.encode()
    return int.from_bytes(letters, "big") if len(letters) <= _MOST_LETTERS else -1


def _changes(block: bytes, stamp: int) -> tuple[int, Int64s, Int64s, Codes]:
    """The block's last stamp; and for each change its stamp, its identifier's key and its level."""
    text = np.frombuffer(b" " + block + b" ", np.uint8)
    is_word = text > ord(" ")
    bounds = np.flatnonzero(is_word[1:] != is_word[:-1]) + 1
    starts, ends = bounds[::2], bounds[1::2]
    initials = text[starts]
    codes, is_stamp = _LEVEL_OF[initials], initials == ord("#")
    is_change = codes != _NO_LEVEL
    for word in np.flatnonzero(~(is_change | is_stamp)):
        if text[starts[word] : ends[word]].tobytes() not in _HARMLESS_KEYWORDS:
            raise NotPlainError

    at_stamps, at_changes = np.flatnonzero(is_stamp), np.flatnonzero(is_change)
    digits = text - np.uint8(ord("0"))
    stamps = np.append(stamp, _numbers(digits, starts[at_stamps], ends[at_stamps], 10))
    if (np.diff(stamps) < 0).any():
        raise NotPlainError
    keys = _numbers(text, starts[at_changes], ends[at_changes], 256)
    return int(stamps[-1]), stamps[np.cumsum(is_stamp)[at_changes]], keys, codes[at_changes]


def _numbers(digits: NDArray[np.uint8], starts: Int64s, ends: Int64s, base: int) -> Int64s:
    """What follows each word's first letter."""
    lengths, numbers = ends - starts - 1, np.zeros(len(starts), np.int64)
    shortest, longest = lengths.min(initial=_MOST_DIGITS), lengths.max(initial=0)
    if shortest < 1 or longest > (_MOST_DIGITS if base == 10 else _MOST_LETTERS):
        raise NotPlainError
    for place in range(longest, 0, -1):
        digit = digits.take(ends - place, mode="clip")
        if place > shortest:
            digit[lengths < place] = 0
        if int(digit.max()) >= base:
            raise NotPlainError
        numbers *= base
        numbers += digit
    return numbers
