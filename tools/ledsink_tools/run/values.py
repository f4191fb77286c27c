"""Numbers and files of numbers, as users type them."""

import re
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.text import encoding_of
from ledsink_tools.run.design import Memory

_RADIXES = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_MOST_BYTES = 256 << 20
_COMMENT = re.compile(r"(?s)/\*.*?\*/|(?://|#)[^\n]*")


def number_of(text: str) -> int | None:
    """Parse a number such as 12, -1, 0xff or 8'b1010_0101."""
    typed = re.fullmatch(r"(-?)(?:(?:\d*'s?|0)([bodhx]))?([0-9a-f][0-9a-f_]{0,2000})", text.lower())
    try:
        return typed and int(typed[1] + typed[3].replace("_", ""), _RADIXES[typed[2] or "d"])
    except ValueError:
        return None


def named_values(flag: str, texts: list[str], example: str) -> dict[str, str]:
    values: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise LedSinkError(f"{flag} {text}: write it like {flag} {example}")
        if values.setdefault(name, value) != value:
            raise LedSinkError(f"{flag} {name} is given twice")
    return values


def words_of(path: Path, memory: Memory) -> dict[int, int]:
    """A memory's words by address, from a file in $readmemh's format."""
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        raise LedSinkError(f"--load: {path} is not a file, or is over {_MOST_BYTES >> 20} MiB")
    data = path.read_bytes()
    text = data.decode(encoding_of(data), errors="replace").replace("\r\n", "\n")
    text = _COMMENT.sub(
        lambda comment: " " + "\n" * comment[0].count("\n"), text.replace("\r", "\n")
    )
    (addresses,), words = memory.ranges, dict[int, int]()
    address = addresses.start
    for number, line in enumerate(text.rstrip("\0\x1a").split("\n"), 1):
        for word in line.replace(",", " ").split():
            where = f"{path}: line {number}: `{word[:40]}`"
            if not (typed := re.fullmatch(r"(?i)(@?)(?:0x)?([0-9a-f][0-9a-f_]*)", word)):
                raise LedSinkError(f"{where} is not a hex word: give a file in $readmemh's format")
            value = int(typed[2].replace("_", ""), 16)
            if typed[1]:
                address = value
            elif value >> memory.width:
                raise LedSinkError(f"{where} does not fit the {memory.width} bits of {memory.path}")
            elif address not in addresses:
                raise LedSinkError(f"{where} lies outside {memory.path}'s {len(addresses)} words")
            else:
                words[address], address = value, address + 1
    if not words:
        raise LedSinkError(f"{path}: it holds no hex words")
    return words
