"""A VCD's header: its signals, and the identifiers under which they change."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ledsink_tools.recordings.capture import Capture, Signal

MAX_SIGNALS = 1_000_000
_MAX_WIDTH = 1 << 20
_NOT_BITS = ("real", "realtime", "shortreal", "real_parameter", "string")
_PS_EXPONENTS = {"s": 12, "ms": 9, "us": 6, "ns": 3, "ps": 0, "fs": -3, "as": -6, "zs": -9}
_INDEX = re.compile(r"(.+?) ?\[ ?(-?\d{1,9}) ?(?:: ?(-?\d{1,9}) ?)?\]")
_ELEMENT = re.compile(r"(.+?) ?(\[[^\[\]]*\])")

Net = tuple[str, ...]  # identifiers, from the right: a vector that is dumped bit by bit has several


@dataclass
class Header:
    comments: str = ""  # its $version and $comment
    tick_ps: float | None = None
    time_zero: int = 0  # $timezero, which is added to every stamp
    widths: dict[str, int] = field(default_factory=dict)  # by identifier
    variables: list[tuple[Signal, Net]] = field(default_factory=list)
    last_line: int = 0  # the number of the header's last line, from 1
    rest_of_line: str = ""  # changes may follow on that line
    # An FST states these two. In a VCD they come to light among the changes.
    switches: list[int] = field(default_factory=list)  # the stamps of $dumpoff and $dumpon, in turn
    last_stamp: int = 0

    def switch(self, stamp: int, is_on: bool) -> None:
        if is_on == len(self.switches) % 2:
            self.switches.pop() if self.switches[-1:] == [stamp] else self.switches.append(stamp)

    def declare(self, capture: Capture, signal: Signal, identifier: str) -> None:
        net: Net = (identifier,)
        other, other_net = self.variables[-1] if self.variables else (signal, ())
        if signal.bits and other.bits and signal.path == other.path:
            (low, lower), (high, upper) = sorted([(signal.bits, net), (other.bits, other_net)])
            if high[0] >= high[1] == low[0] + 1 > low[1]:
                signal, net = signal._replace(bits=(high[0], low[1])), lower + upper
                self.variables.pop()
        self.variables.append((signal, net))
        if len(self.variables) > MAX_SIGNALS:
            raise capture.refuse(f"it has over the limit of {MAX_SIGNALS:,} signals")


def split_index(name: str) -> tuple[str, tuple[int, int] | None]:
    if indexed := _INDEX.fullmatch(name):
        return indexed[1], (int(indexed[2]), int(indexed[3] or indexed[2]))
    return name, None


def read_header(capture: Capture) -> Header:
    header, scopes = Header(), list[str]()
    for line, (keyword, *words), rest_of_line in _commands(capture):
        text = " ".join(words)
        if keyword in ("$version", "$comment"):
            header.comments += f"{keyword} {text}\n"
        elif keyword == "$timescale" and (scale := re.fullmatch(r"(\d{1,9}) ?([^\W\d]*)", text)):
            exponent = _PS_EXPONENTS.get(scale[2])
            header.tick_ps = None if exponent is None else int(scale[1]) * 10.0**exponent
        elif keyword == "$timezero" and re.fullmatch(r"-?\d{1,18}", text):
            header.time_zero = int(text)
        elif keyword == "$scope" and words and "$var" not in words:
            scopes.append(" ".join(words[1:]))
        elif keyword == "$upscope" and not words:
            del scopes[-1:]
        elif keyword == "$var" and _is_declaration(words):
            kind, width, identifier, *name = words
            header.widths[identifier] = max(int(width), header.widths.get(identifier, 0))
            if kind not in _NOT_BITS:
                header.declare(capture, _signal(scopes, " ".join(name), int(width)), identifier)
        elif keyword == "$enddefinitions" and not words:
            header.last_line, header.rest_of_line = line, rest_of_line
            return header
        elif keyword not in ("$date", "$attrbegin", "$attrend"):
            raise capture.refuse(f"line {line}: cannot read `{f'{keyword} {text}'.strip()[:60]}`")
    raise capture.refuse("the dump is cut off within its header: there is no $enddefinitions")


def _commands(capture: Capture) -> Iterator[tuple[int, list[str], str]]:
    """Yields each command's last line number, its words, and for the last the rest of its line."""
    words, has_started = list[str](), False
    for number, line in enumerate(capture.text_lines(), 1):
        has_started = has_started or line.lstrip().startswith("$")  # a log may stand above
        pieces = line.split() if has_started else []
        for position, word in enumerate(pieces, 1):
            if word != "$end":
                words.append(word)
                continue
            rest = pieces[position:] if words[:1] == ["$enddefinitions"] else []
            yield number, words or [word], " ".join(rest) + "\n" * line.endswith("\n")
            words = []


def _is_declaration(words: list[str]) -> bool:
    if len(words) < 4 or "$var" in words[3:] or not re.fullmatch(r"\d{1,9}", words[1]):
        return False
    return int(words[1]) <= _MAX_WIDTH


def _signal(scopes: list[str], declared: str, width: int) -> Signal:
    """An array is a scope, as in an FST: `mem[2] [7:0]` is `mem.[2]`."""
    name, bits = split_index(declared)
    if not bits or abs(bits[0] - bits[1]) + 1 != max(width, 1):
        name, bits = declared, (width - 1, 0) if width > 1 else None
    elements: list[str] = []
    while element := _ELEMENT.fullmatch(name):
        name, elements = element[1], [element[2], *elements]
    path = [*filter(None, scopes), name, *elements]
    return Signal(".".join(path[:-1]), path[-1], 0, bits)
