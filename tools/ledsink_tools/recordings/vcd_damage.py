"""Damage in a VCD's changes that the library would pass over, or report without its line."""

import re
from collections.abc import Iterator
from pathlib import Path

from ledsink_tools.recordings.capture import MAX_LINE_BYTES, Capture
from ledsink_tools.recordings.vcd_text import ONE_LINE_COMMENT, VcdHeader

_LEVELS = "01xzuwlh-XZUWLH"
_COMMENT_KEYWORDS = ("$comment", "$attrbegin")
_NOT_A_CHANGE = re.compile(rb"\n(?:#\d+|\$dump\w+|\$end|%b)(?=\s)" % ONE_LINE_COMMENT)
_VECTOR = re.compile(rf"\n[bB]0*([{re.escape(_LEVELS)}]+) +(\S+)".encode())
_REAL_OR_STRING = re.compile(rb"\n[rRsS]\S* +(\S+)")


def seems_damaged(header: VcdHeader, readable: Path) -> bool:
    """A quick look for any word that is not plainly in order. It may raise a false alarm."""
    widths = {identifier.encode(): width for identifier, width in header.widths.items()}
    with readable.open("rb") as file:
        next((line for line in file if b"$enddefinitions" in line), None)
        while block := file.read(MAX_LINE_BYTES) + file.readline():
            block = _NOT_A_CHANGE.sub(b"", b"\n" + block)
            vectors = set(_VECTOR.findall(block))
            if any(len(value) > widths.get(identifier, 0) for value, identifier in vectors):
                return True
            if not set(_REAL_OR_STRING.findall(block)) <= widths.keys():
                return True
            # What follows a value is its identifier, however much it looks like a change.
            scalars = set(_REAL_OR_STRING.sub(b"", _VECTOR.sub(b"", block)).split())
            if any(chr(word[0]) not in _LEVELS or word[1:] not in widths for word in scalars):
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
        if word in _COMMENT_KEYWORDS:
            return f"line {line}: this {word} has no $end, and would hide the changes after it"
        if word[0] in "bB" and word[1:].strip(_LEVELS):
            return f"line {line}: `{word[:40]}` is no change"
        if word[0] in "bBrRsS":
            value, identifier = word[1:], next(words, (line, ""))[1]
        elif word[0] in _LEVELS:
            value, identifier = word[0], word[1:]
        else:
            return f"line {line}: `{word[:40]}` is no change"
        if identifier not in header.widths:
            return f"line {line} changes {identifier[:20]!r}, which no $var declares"
        width = header.widths[identifier]
        if word[0] in "bB" and width and not value:
            return f"line {line}: the change of {identifier[:20]!r} has no value"
        if word[0] in "bB" and len(value.lstrip("0")) > max(width, 1):
            return f"line {line}: `{word[:40]}` does not fit its {width} bits"
    return None


def _words_of_changes(capture: Capture) -> Iterator[tuple[int, str]]:
    """With their line numbers, and without the header, comments and an unended last line.

    A comment that has lost its `$end`, and so would hide changes, is given as its keyword.
    """
    in_header, after_value = True, False
    comment: tuple[int, str] | None = None
    hides_a_time = False
    for number, line in enumerate(capture.text_lines(), 1):
        for word in line.split() if line.endswith("\n") else ():
            if in_header:
                in_header = word != "$enddefinitions"
            elif comment and word != "$end":
                if hides_a_time and re.match(r"\s*\$(comment|attrbegin|dump)", line):
                    yield comment
                hides_a_time |= bool(re.fullmatch(r"#\d+", word))
            elif not comment and (after_value or not word.startswith("$")):
                after_value = not after_value and word[0] in "bBrRsS"
                yield number, word
            else:
                comment = (number, word) if word in _COMMENT_KEYWORDS else None
                hides_a_time = False
    if comment and hides_a_time:
        yield comment
