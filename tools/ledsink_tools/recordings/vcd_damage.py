"""Damage in a VCD's changes that the library would pass over, or report without its line."""

import re
from collections.abc import Iterator
from pathlib import Path

from ledsink_tools.recordings.capture import MAX_LINE_BYTES, Capture
from ledsink_tools.recordings.vcd_text import VcdHeader

_SCALAR = re.compile(rb"[\n ][01xz](\S+)")
_VECTOR = re.compile(rb"\n[bB]0*(\S+) +(\S+)")


def seems_damaged(header: VcdHeader, readable: Path) -> bool:
    """A quick look for undeclared identifiers and values that are too wide. It may be wrong."""
    widths = {identifier.encode(): width for identifier, width in header.widths.items()}
    with readable.open("rb") as file:
        next((line for line in file if b"$enddefinitions" in line), None)
        while block := file.read(MAX_LINE_BYTES) + file.readline():
            block = b"\n" + block
            vectors = set(_VECTOR.findall(block))
            if any(len(value) > widths.get(identifier, 0) for value, identifier in vectors):
                return True
            # What follows a vector's value is its identifier, however much it looks like a change.
            scalars = set(_SCALAR.findall(_VECTOR.sub(b"", block) if vectors else block))
            if not scalars <= widths.keys():
                return True
    return False


def first_damage(capture: Capture, header: VcdHeader) -> str | None:
    """The first line that makes no sense, and why. This reads every word, so it is slow."""
    words, latest = _words_of_changes(capture), 0
    for line, word in words:
        if word.startswith("#"):
            if not re.fullmatch(r"#\d{1,19}(\.0*)?", word):
                return f"line {line}: `{word[:40]}` is no time"
            if (stamp := int(word[1:].partition(".")[0])) < latest:
                return f"line {line}: time decreased from {latest} to {stamp}"
            latest = stamp
            continue
        if word[0] in "bBrRsS":
            value, (line, identifier) = word[1:], next(words, (line, ""))
        elif word[0].lower() in "01xzuwlh-":
            value, identifier = word[0], word[1:]
        else:
            return f"line {line}: `{word[:40]}` is no change"
        if identifier not in header.widths:
            return f"line {line} changes {identifier[:20]!r}, which no $var declares"
        width = header.widths[identifier]
        if word[0] in "bB" and len(value.lstrip("0")) > max(width, 1):
            return f"line {line}: `{word[:40]}` does not fit its {width} bits"
    return None


def _words_of_changes(capture: Capture) -> Iterator[tuple[int, str]]:
    """With their line numbers, and without the header, comments and an unended last line."""
    in_header, in_comment, after_value = True, False, False
    for number, line in enumerate(capture.text_lines(), 1):
        for word in line.split() if line.endswith("\n") else ():
            if in_header:
                in_header = word != "$enddefinitions"
            elif in_comment:
                in_comment = word != "$end"
            elif after_value or not word.startswith("$"):
                after_value = not after_value and word[0] in "bBrRsS"
                yield number, word
            else:
                in_comment = word in ("$comment", "$attrbegin")
