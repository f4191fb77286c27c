"""What a design and its simulator print."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

# The simulator runs ahead of the check. A bench that prints this and its time in ps now and then
# lets us leave out what comes after the end, which would differ from run to run.
BEAT_MARK = "ledsink.beat "
_OUR_DUMP = "VCD info: dumpfile ledsink."
_LAST_LINES, _COMPLAINTS, _COLUMNS = 8, 3, 300
_COMPLAINT = re.compile(r"(?i)\b(error|warning|fatal|fail(ed|ure)?)\b")


def last_lines(log: Path, end_ps: float) -> str:
    return "\n".join(deque(_lines(log, end_ps), _LAST_LINES))


def complaints(log: Path, end_ps: float) -> Iterator[str]:
    """The first few errors and warnings, and a count of the rest."""
    lines = filter(_COMPLAINT.search, _lines(log, end_ps))
    yield from dict.fromkeys(islice(lines, _COMPLAINTS))
    if more := sum(1 for _ in lines):
        yield f"... and {more:,} more such lines"


def _lines(log: Path, end_ps: float) -> Iterator[str]:
    with log.open(errors="replace") as lines:
        for line in lines:
            text, mark, time_ps = line.partition(_OUR_DUMP)[0].rstrip().partition(BEAT_MARK)
            if text:
                yield text[:_COLUMNS]
            if mark and time_ps.isdecimal() and int(time_ps) >= end_ps:
                return
