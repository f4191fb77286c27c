"""Scans a VCD's changes as whole arrays. Only a word that looks odd is read on its own."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import CODES, MAX_LINE_BYTES, Capture, Codes, Int64s
from ledsink_tools.recordings.vcd.header import Header
from ledsink_tools.recordings.vcd.words import MARGIN, Words

_LEVEL_LETTERS = "".join(CODES) + "".join(CODES).upper()
_NO_LEVEL = 255
_CODE_OF = np.full(256, _NO_LEVEL, np.uint8)
_CODE_OF[list(_LEVEL_LETTERS.encode())] = [CODES[letter] for letter in _LEVEL_LETTERS.lower()]
_COMMAND = re.compile(
    rb"(?s)\$(?<=\s.)(?:(?P<comment>comment|attrbegin)(?=\s).*?(?:(?P<end>\$end)(?=\s)|\Z)"
    rb"|(?:dump(?P<switch>on|off)|dumpvars|dumpall|attrend|end)(?=\s))"
)


class Scanner:
    def __init__(self, capture: Capture, header: Header, bits: Sequence[tuple[str, int]]) -> None:
        """`bits` are the wanted ones, each as an identifier and a place from the right."""
        self._capture, self._header = capture, header
        names = Words(MARGIN + " ".join([*header.widths, ""]).encode())
        keys = names.keys(names.ends, names.ends - names.starts)
        order = keys.argsort()
        self._keys, self._widths = keys[order], np.array(list(header.widths.values()))[order]
        self._longest = (names.ends - names.starts).max()
        nets = dict(zip(header.widths, order.argsort(), strict=True))
        self._bits = [(nets[identifier], place) for identifier, place in bits]
        self._wanted = {identifier: nets[identifier] for identifier, _ in bits}
        self._levels = np.full(len(bits), CODES["x"], np.uint8)
        self._text, self._line = b"", header.last_line  # a block, and its first line
        self.stamp = 0  # the latest

    def scan(self, blocks: Iterable[str]) -> Iterator[tuple[Int64s, Codes]]:
        """Rising stamps, and the levels that each leaves. The next batch may repeat the last."""
        rest = b""  # a comment or a change that goes on in the next block
        for block in blocks:
            self._text = MARGIN + rest + block.encode()
            text, switches = self._without_commands()
            words = Words(text)
            stamps, levels, unread = self._scan(words, switches)
            if len(stamps):
                yield stamps, levels
            rest = self._text[unread:]
            if len(rest) > MAX_LINE_BYTES:
                raise self._unfinished(unread)
            is_line_end = np.frombuffer(self._text, np.uint8, unread) == ord("\n")
            self._line += int(np.count_nonzero(is_line_end))
        self._text = rest
        if rest and (not rest.startswith(b"$") or re.search(rb"\s#\d+\s", rest)):
            raise self._unfinished(0)

    def _without_commands(self) -> tuple[bytearray, list[tuple[int, bool]]]:
        """The block up to any open comment; and where in it the dump is switched on or off."""
        text, switches = bytearray(self._text), []
        for command in _COMMAND.finditer(self._text):
            start, end = command.span()
            text[start:end] = b" " * (end - start)
            if command["switch"]:
                switches.append((start, command["switch"] == b"on"))
            elif command["comment"]:
                # One that has lost its $end runs over stamps, and on to the next command's.
                hidden = re.split(rb"\s#\d+(?=\s)", command[0], maxsplit=1)[1:]
                if hidden and re.search(rb"\n[ \t]*\$(comment|attrbegin|dump)", hidden[0]):
                    raise self._unfinished(start)
                if not command["end"]:
                    return text[:start], switches
        return text, switches

    def _scan(self, words: Words, switches: list[tuple[int, bool]]) -> tuple[Int64s, Codes, int]:
        """Scan one block. Also returns where the text starts that is left for the next block."""
        initials, unread = words.letters.take(words.starts), len(words.letters)
        values = _values_among(initials)
        if len(initials) - 1 in values[-1:]:
            initials, values, unread = initials[:-1], values[:-1], words.starts[values[-1]]
        is_stamp = initials == ord("#")
        is_change = ~is_stamp
        is_stamp[values + 1] = is_change[values + 1] = False
        at_stamps, changes = np.flatnonzero(is_stamp), np.flatnonzero(is_change)
        stamps = self._stamps(words, at_stamps)
        for position, is_on in switches:
            self._header.switch(int(stamps[words.starts[at_stamps].searchsorted(position)]), is_on)
        own = changes.searchsorted(values)
        stamps = stamps.take(np.cumsum(is_stamp, dtype=np.int32).take(changes))
        nets, firsts, counts = self._changes(words, changes, own)
        return *self._settled(words.letters, stamps, nets, firsts, counts), unread

    def _stamps(self, words: Words, which: Int64s) -> Int64s:
        """The block's time stamps, preceded by the last one before the block."""
        starts, ends = words.starts.take(which), words.ends.take(which)
        stamps = np.append(self.stamp, words.numbers(ends, ends - starts - 1))
        for odd in np.flatnonzero(stamps[1:] < 0):
            number = re.fullmatch(r"#([0-9]{1,19})(\.0*)?", word := words[which[odd]])
            if not number or int(number[1]) >= 1 << 63:
                raise self._damage(starts[odd], f": `{word[:40]}` is not a time")
            stamps[odd + 1] = int(number[1])
        for at in np.flatnonzero(stamps[1:] < stamps[:-1]):
            raise self._damage(
                starts[at], f": time decreased from {stamps[at]} to {stamps[at + 1]}"
            )
        self.stamp = int(stamps[-1])
        return stamps

    def _changes(self, words: Words, which: Int64s, own: Int64s) -> tuple[Int64s, Int64s, Int64s]:
        """For each change: its net, where its first digit is in the text, and its count of digits.

        `own` are those among them whose identifier is a word of its own.
        """
        firsts, ends = words.starts.take(which), words.ends.take(which)
        lengths, counts = ends - firsts - 1, np.ones(len(which), np.int64)
        is_odd = _CODE_OF.take(words.letters.take(firsts)) == _NO_LEVEL
        is_vector = words.letters[firsts[own]] | 0x20 == ord("b")
        firsts[own] += 1
        counts[own], spans = lengths[own], np.column_stack([firsts[own], ends[own]]).ravel()
        if len(own):  # an empty span gives the blank at its end
            highest = np.maximum.reduceat(_CODE_OF.take(words.letters), spans)[::2]
            is_odd[own] = is_vector & (highest == _NO_LEVEL)
        ends[own] = words.ends[which[own] + 1]
        lengths[own] = ends[own] - words.starts[which[own] + 1]

        keys = words.keys(ends, np.minimum(lengths, self._longest + 1))
        nets = self._keys[:-1].searchsorted(keys)
        is_odd |= self._keys.take(nets) != keys
        is_wanted = np.isin(nets[own], list(self._wanted.values()))
        is_odd[own] |= np.where(is_vector, counts[own] > self._widths[nets[own]], is_wanted)
        for word in which[is_odd]:
            if problem := self._problem(words, word):
                raise self._damage(words.starts[word], problem)
        return nets, firsts, counts

    def _problem(self, words: Words, word: int) -> str | None:
        value = words[word]
        is_vector = value[0] in "bB" and not value[1:].strip(_LEVEL_LETTERS)
        if not (is_vector or value[0] in f"rRsS{_LEVEL_LETTERS}"):
            return f": `{value[:40]}` is not a value change"
        identifier = value[1:] if value[0] in _LEVEL_LETTERS else words[word + 1]
        if (width := self._header.widths.get(identifier)) is None:
            return f" changes {identifier[:20]!r}, which no $var declares"
        if not is_vector:
            return f": `{value[:40]}` is not a logic level"
        if not value[1:] and (width or identifier in self._wanted):
            return f": the change of {identifier[:20]!r} has no value"
        if len(value[1:].lstrip("0")) > max(width, 1):
            return f": `{value[:40]}` does not fit its {width} bits"
        return None

    def _settled(
        self, letters: Codes, stamps: Int64s, nets: Int64s, firsts: Int64s, counts: Int64s
    ) -> tuple[Int64s, Codes]:
        """The stamps at which a wanted net changes, and the levels that each leaves."""
        flips = np.zeros((len(self._bits), len(nets)), np.uint8)
        is_wanted = np.zeros(len(nets), bool)
        for row, (net, place), before in zip(flips, self._bits, self._levels, strict=True):
            own = np.flatnonzero(is_own := nets == net)
            is_wanted |= is_own
            # A short value goes on to the left with its first digit, or with 0 if that is 1.
            offsets = counts.take(own) - (1 + place)
            codes = _CODE_OF.take(letters.take(firsts.take(own) + np.maximum(offsets, 0)))
            codes[(offsets < 0) & (codes == CODES["1"])] = CODES["0"]
            row[own] = codes ^ np.append(before, codes[:-1])
        kept = np.flatnonzero(is_wanted)
        lasts = kept[np.diff(stamps.take(kept), append=-1) != 0]
        levels = np.bitwise_xor.accumulate(flips, axis=1).take(lasts, axis=1).T ^ self._levels
        self._levels = levels[-1].copy() if len(lasts) else self._levels
        return stamps.take(lasts), levels

    def _unfinished(self, position: int) -> LedSinkError:
        word = self._text[position:].split(maxsplit=1)[0].decode()
        if word.startswith("$"):
            problem = f": this {word} has no $end, and would hide the changes after it"
            return self._damage(position, problem)
        return self._damage(position, f": `{word[:40]}` is not a value change")

    def _damage(self, position: int, problem: str) -> LedSinkError:
        line = self._line + self._text.count(b"\n", 0, position)
        where = f"line {line}" if self._header.last_line else f"damaged {self._capture.format}"
        return self._capture.refuse(where + problem)


def _values_among(initials: Codes) -> Int64s:
    """Which words are the value of a vector, a real or a string. Its identifier is the next."""
    lower = initials | 0x20
    alike = np.flatnonzero((lower == ord("b")) | (lower == ord("r")) | (lower == ord("s")))
    # An identifier may start like a value, so in a row of such words every other one is a value.
    row_starts = np.maximum.accumulate(np.where(np.diff(alike, prepend=-2) > 1, alike, 0))
    values: Int64s = alike[(alike - row_starts) % 2 == 0]
    return values
