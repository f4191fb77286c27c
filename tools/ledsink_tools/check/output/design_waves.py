"""A simulator's dump of a design, joined to the waves of its pins."""

import re
from collections.abc import Iterator
from heapq import merge
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TextIO

from ledsink_tools.recordings.capture import Capture, Signal
from ledsink_tools.recordings.vcd.header import read_header

_OWN_MARK = "~~~~~"  # before our identifiers: no simulator's are that long
_MOST_SHOWN = 60


class DesignDump:
    def __init__(self, path: Path) -> None:
        self._path, self._header = path, read_header(Capture(path, None))

    @property
    def top_signals(self) -> list[Signal]:
        signals = (signal for signal, _ in self._header.variables)
        own = (signal for signal in signals if re.fullmatch(r"((TOP\.)?\w+\.)?dut", signal.scope))
        return list(own)[:_MOST_SHOWN]

    def join(self, ours: TextIO, joined: TextIO) -> None:
        """Merge our VCD with the design's.

        Ours counts in picoseconds, and has one item on each line.
        """
        for line in ours:
            if line.startswith("$enddefinitions"):
                break
            joined.write(re.sub(r"^(\$var \S+ \S+ )", rf"\1{_OWN_MARK}", line))
        with self._path.open(encoding="utf-8", errors="replace") as theirs:
            head = "".join(next(theirs) for _ in range(self._header.last_line))
            joined.write(re.sub(r"(?s)\$(date|version|timescale)\b.*?\$end\s*", "", head))
            changes = _changes(map(_marked, ours), 1), _changes(theirs, self._header.tick_ps or 1)
            for time_ps, lines in groupby(merge(*changes, key=itemgetter(0)), itemgetter(0)):
                joined.write(f"#{time_ps}\n")
                joined.writelines(map(itemgetter(1), lines))


def _marked(line: str) -> str:
    if line[0] in "#$":
        return line
    return line.replace(" ", f" {_OWN_MARK}") if " " in line else line[0] + _OWN_MARK + line[1:]


def _changes(lines: Iterator[str], tick_ps: float) -> Iterator[tuple[int, str]]:
    time_ps = 0
    for line in lines:
        if line[0] == "#":
            time_ps = round(int(line[1:]) * tick_ps)
        elif line[0] not in "$\n":
            yield time_ps, line
