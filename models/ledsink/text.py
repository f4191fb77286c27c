"""Decoding and showing of users' text."""

import codecs
from collections.abc import Iterable, Sequence

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """The encoding shown by a file's byte-order mark, or by the zeros of unmarked UTF-16."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if head[1:4:2] == b"\0\0" and 0 not in head[0:4:2]:
        return "utf-16-le"
    if head[0:4:2] == b"\0\0" and 0 not in head[1:4:2]:
        return "utf-16-be"
    return "utf-8-sig"


def in_words(items: Iterable[str], conjunction: str = "and") -> str:
    """A list as a sentence has it: "CLK, SDI and LE"."""
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_few(items: Sequence[str], most: int) -> str:
    """A list that may be long: "a, b and 3 more"."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if items[most:] else "")


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot act on a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
