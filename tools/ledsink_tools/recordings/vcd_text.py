"""What must be known of a VCD's text, and mended in it, before the library reads it."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ledsink_tools.recordings.capture import MAX_LINE_BYTES, MAX_SIGNALS, Capture

ONE_LINE_COMMENT = rb"\$comment [^$\n]*\$end"
_MAX_WIDTH = 1 << 20
# Free text is matched too, so that nothing in it is.
_STAMP_OR_SWITCH = re.compile(
    rb"(?ms)\$(?:comment|version|date)\s.*?\$end|^[ \t]*#(\d{1,19})\b|\$dump(off|on)\b"
)


@dataclass
class VcdHeader:
    comments: str = ""  # its $version and $comment
    # By full name, in the order declared. The library keeps a vector's width but not its indices.
    ranges: dict[str, list[tuple[int, int] | None]] = field(default_factory=dict)
    widths: dict[str, int] = field(default_factory=dict)  # by identifier
    identifiers: dict[str, set[str]] = field(default_factory=dict)  # by full name
    # Changes share a line with $enddefinitions, and the library skips them.
    changes_follow_header: bool = False
    time_zero: int | None = None  # $timezero, which is added to every stamp
    last_stamp: int = 0
    pauses: list[tuple[int, int | None]] = field(default_factory=list)  # $dumpoff to $dumpon

    def declare(self, scopes: list[str], name: str, identifier: str = "") -> None:
        bits = None
        if ranged := re.fullmatch(r"(.+?) ?\[(-?\d{1,9})(?::(-?\d{1,9}))?\]", name):
            name, bits = ranged[1], (int(ranged[2]), int(ranged[3] or ranged[2]))
        path = ".".join([*filter(None, scopes), name])
        self.ranges.setdefault(path, []).append(bits)
        self.identifiers.setdefault(path, set()).add(identifier)

    def switch_dump(self, stamp: int, is_on: bool) -> None:
        is_paused = bool(self.pauses) and self.pauses[-1][1] is None
        if is_paused and is_on:
            self.pauses[-1] = (self.pauses[-1][0], stamp)
        elif not is_paused and not is_on:
            self.pauses.append((stamp, None))


def read_header(capture: Capture) -> VcdHeader:
    header, scopes, words, count = VcdHeader(), list[str](), list[str](), 0
    for number, line in enumerate(capture.text_lines(), 1):
        pieces = line.split()
        for position, word in enumerate(pieces, 1):
            if word != "$end":
                if words or word.startswith("$"):
                    words.append(word)
                continue
            keyword, *rest = words or [""]
            words = []
            if keyword in ("$version", "$comment"):
                header.comments += f"{keyword} {' '.join(rest)}\n"
            elif keyword == "$timezero":
                if not re.fullmatch(r"-?\d{1,18}", zero := " ".join(rest)):
                    raise capture.refuse(f"line {number}: cannot read `$timezero {zero[:40]}`")
                header.time_zero = int(zero)
            elif keyword == "$scope":
                scopes.append(" ".join(rest[1:]))
            elif keyword == "$upscope":
                del scopes[-1:]
            elif keyword == "$var":
                _declare(capture, header, scopes, rest, number)
                if (count := count + 1) > MAX_SIGNALS:
                    raise capture.refuse(f"it has over the limit of {MAX_SIGNALS:,} signals")
            elif keyword == "$enddefinitions":
                header.changes_follow_header = position < len(pieces)
                return header
    raise capture.refuse("the dump is cut off within its header: there is no $enddefinitions")


def _declare(
    capture: Capture, header: VcdHeader, scopes: list[str], words: list[str], line: int
) -> None:
    if len(words) < 4 or not re.fullmatch(r"\d{1,9}", words[1]) or int(words[1]) > _MAX_WIDTH:
        raise capture.refuse(f"line {line}: cannot read `$var {' '.join(words)[:60]}`")
    header.widths[words[2]] = max(int(words[1]), header.widths.get(words[2], 0))
    header.declare(scopes, " ".join(words[3:]), words[2])


def readable_copy(capture: Capture, header: VcdHeader, folder: Path) -> Path:
    """The file itself if the library can take it as it is; or else a mended copy in `folder`."""
    with capture.path.open("rb") as file:
        plain = file.read(64).lstrip()[:2] in (b"$d", b"$v", b"$t", b"$c", b"$s")
        file.seek(0)
        last, paused = b"", False
        while block := file.read(MAX_LINE_BYTES):
            plain &= b"\n" in block or len(block) < MAX_LINE_BYTES
            paused |= b"$dumpoff" in last[-8:] + block
            last = block
    plain &= last.endswith(b"\n") and not header.changes_follow_header and header.time_zero is None
    if plain:
        _find_times(header, capture.path, paused)
        return capture.path

    with (folder / "mended.vcd").open("w", encoding="utf-8") as copy:
        started, zero_to_hide = False, header.time_zero is not None
        for line in capture.text_lines():
            started = started or line.lstrip().startswith("$")
            if not line.endswith("\n") and line.strip():
                line = _whole_part(capture, header, line)
            if zero_to_hide and "$timezero" in line:  # the library does not know the keyword
                line, zero_to_hide = line.replace("$timezero", "$comment"), False
            if started:
                paused = paused or "$dumpoff" in line
                copy.write(
                    re.sub(r"(\$enddefinitions\s+\$end)", r"\1\n", line)
                    if header.changes_follow_header
                    else line
                )
    _find_times(header, folder / "mended.vcd", paused)
    return folder / "mended.vcd"


def _find_times(header: VcdHeader, readable: Path, paused: bool) -> None:
    """The last stamp, and the pauses if there are any."""
    with readable.open("rb") as file:
        if not paused:
            file.seek(max(0, readable.stat().st_size - (1 << 16)))
        while block := file.read(MAX_LINE_BYTES) + file.readline():
            for stamp, switch in _STAMP_OR_SWITCH.findall(block):
                if stamp:
                    header.last_stamp = int(stamp)
                elif switch:
                    header.switch_dump(header.last_stamp, switch == b"on")


def _whole_part(capture: Capture, header: VcdHeader, last_line: str) -> str:
    """An unended last line is kept only if its last change cannot be the start of another."""
    *before, word = last_line.rstrip("\0").split() or [""]
    identifier = word if before and before[-1][0] in "bBrR" else word[1:]
    candidates = [known for known in header.widths if known.startswith(identifier)]
    if word == "$end" or (word[:1] != "#" and candidates == [identifier]):
        return last_line.rstrip("\0") + "\n"
    capture.notes.append("the dump is cut off in its last line; it is checked up to there")
    return ""
