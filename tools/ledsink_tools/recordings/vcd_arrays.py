"""Reads a VCD's changes as whole arrays, for as long as they are written in the usual way.

That is several times quicker than a call for each change.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink_tools.recordings.capture import CODES, Codes, Int64s
from ledsink_tools.recordings.vcd_text import ONE_LINE_COMMENT, VcdHeader

_BLOCK_BYTES = 1 << 19
_MOST_DIGITS, _MOST_LETTERS = 18, 7  # that a stamp, or an identifier, can have and fit 63 bits
_HARMLESS_KEYWORDS = (b"$dumpvars", b"$dumpall", b"$end")
_COMMENT = re.compile(rb"(?m)^" + ONE_LINE_COMMENT)
_TEXT_BYTES = b"\t\n\r" + bytes(range(ord(" "), 256))
_NO_LEVEL = 255
_LEVEL_OF = np.full(256, _NO_LEVEL, np.uint8)
_LEVEL_OF[list(b"01xzXZ")] = [CODES[level] for level in "01xzxz"]

Text = NDArray[np.uint8]


class NotPlainError(Exception):
    """The rest of the file is for the library, which may also find it damaged."""


class _Changes(NamedTuple):
    """An entry for each change in a block."""

    stamps: Int64s
    keys: Int64s  # its identifier, as a number
    starts: Int64s  # of its digits in the text
    lengths: Int64s  # 0 for a real number

    def only(self, which: NDArray[np.bool_]) -> "_Changes":
        return self if which.all() else _Changes(*(field[which] for field in self))


def plain_changes(
    path: Path, header: VcdHeader, bits: Sequence[tuple[str, int]]
) -> Iterator[tuple[Int64s, Codes]]:
    """Stamps, and the levels after each change of these (identifier, place from the right)."""
    declared, widths = np.array(sorted((_key(n), w) for n, w in header.widths.items())).T
    wanted = [_key(name) for name, _ in bits]
    stamp, levels = 0, np.full(len(bits), CODES["x"], np.uint8)
    with path.open("rb") as file:
        next((line for line in file if b"$enddefinitions" in line), None)
        while block := file.read(_BLOCK_BYTES) + file.readline():
            if block.translate(None, _TEXT_BYTES):
                raise NotPlainError
            block = _COMMENT.sub(b"", block) if b"$comment" in block else block
            text = np.frombuffer(b"\n" + block + b" ", np.uint8)
            stamp, changes = _changes(text, stamp)
            if not np.isin(changes.keys, declared).all():
                raise NotPlainError
            vectors = changes.only(changes.lengths > 1)
            if (vectors.lengths > widths[declared.searchsorted(vectors.keys)]).any():
                raise NotPlainError
            changes = changes.only(np.isin(changes.keys, wanted))
            if not changes.lengths.all():
                raise NotPlainError
            rows = np.empty((len(changes.keys), len(bits)), np.uint8)
            for column, (key, (_, place)) in enumerate(zip(wanted, bits, strict=True)):
                moves = np.flatnonzero(changes.keys == key)
                codes = _levels_at(place, text, changes.starts[moves], changes.lengths[moves])
                lasts = np.diff(moves, prepend=0, append=len(rows))
                rows[:, column] = np.repeat(np.append(levels[column], codes), lasts)
            if len(rows):
                levels = rows[-1]
                yield changes.stamps, rows


def _key(identifier: str) -> int:
    letters = identifier.encode()
    return int.from_bytes(letters, "big") if len(letters) <= _MOST_LETTERS else -1


def _levels_at(place: int, text: Text, starts: Int64s, lengths: Int64s) -> Codes:
    """A short value goes on to the left with its first digit, or with 0 if that is 1."""
    codes = _LEVEL_OF[text[starts + np.maximum(lengths - 1 - place, 0)]]
    codes[(lengths <= place) & (codes == CODES["1"])] = CODES["0"]
    return codes


def _changes(text: Text, stamp: int) -> tuple[int, _Changes]:
    """With the block's last stamp."""
    is_word = text > ord(" ")
    bounds = np.flatnonzero(is_word[1:] != is_word[:-1]) + 1
    starts, ends = bounds[::2], bounds[1::2]
    initials = text[starts]
    is_change, is_stamp = _LEVEL_OF[initials] != _NO_LEVEL, initials == ord("#")
    # An identifier may look like anything, but a vector's or a real's value starts its line.
    values = np.flatnonzero((initials == ord("b")) | (initials == ord("r")))
    values = values[text[starts[values] - 1] == ord("\n")]
    if len(values) and (values[-1] == len(starts) - 1 or (np.diff(values) == 1).any()):
        raise NotPlainError
    is_known = is_change | is_stamp
    is_known[values] = is_known[values + 1] = is_change[values] = True
    is_change[values + 1] = is_stamp[values + 1] = False
    for word in np.flatnonzero(~is_known):
        if text[starts[word] : ends[word]].tobytes() not in _HARMLESS_KEYWORDS:
            raise NotPlainError

    at_stamps, at_changes = np.flatnonzero(is_stamp), np.flatnonzero(is_change)
    digits = text - np.uint8(ord("0"))
    stamps = np.append(stamp, _numbers(digits, starts[at_stamps] + 1, ends[at_stamps], 10))
    if (np.diff(stamps) < 0).any():
        raise NotPlainError

    firsts, lengths = starts[at_changes], np.ones(len(at_changes), np.int64)
    name_starts, name_ends = firsts + 1, ends[at_changes]
    if len(values):
        own = at_changes.searchsorted(values)
        firsts[own] += 1
        lengths[own] = _digit_counts(text, starts[values], ends[values])
        name_starts[own], name_ends[own] = starts[values + 1], ends[values + 1]
    keys = _numbers(text, name_starts, name_ends, 256)
    return int(stamps[-1]), _Changes(stamps[np.cumsum(is_stamp)[at_changes]], keys, firsts, lengths)


def _digit_counts(text: Text, starts: Int64s, ends: Int64s) -> Int64s:
    """Of values that start with their letter."""
    is_vector = text[starts] == ord("b")
    spans = np.column_stack([starts + 1, ends]).ravel()
    highest = np.maximum.reduceat(_LEVEL_OF[text], spans)[::2]  # an empty span gives what ends it
    if (highest[is_vector] == _NO_LEVEL).any():
        raise NotPlainError
    return np.where(is_vector, ends - starts - 1, 0)


def _numbers(digits: Text, starts: Int64s, ends: Int64s, base: int) -> Int64s:
    lengths, numbers = ends - starts, np.zeros(len(starts), np.int64)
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
