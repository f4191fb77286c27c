"""What every reader gives: signals by name, and their levels in time."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from io import StringIO
from itertools import chain
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink.errors import LedSinkError
from ledsink.events import Level
from ledsink.quantities import hertz, quantity
from ledsink.text import encoding_of
from ledsink_tools.recordings.crossings import Thresholds, Wave

MAX_LINE_BYTES = 1 << 20
LONG_LINE = f"it has a line over the limit of {MAX_LINE_BYTES >> 20} MiB"
MAX_UNPACKED_BYTES = 16 << 30
MAX_PS = 1 << 62
GZIP_MARK = b"\x1f\x8b"
_HEAD_BYTES, _BLOCK_LETTERS, _CHUNK_ROWS = 4096, 1 << 20, 1 << 16

# A level is stored as its index here.
LEVELS: tuple[Level, ...] = ("0", "1", "x", "z")
CODES = {"0": 0, "l": 0, "1": 1, "h": 1, "x": 2, "u": 2, "w": 2, "-": 2, "z": 3}

Int64s = NDArray[np.int64]
Codes = NDArray[np.uint8]


class Chunk(NamedTuple):
    """Instants in rising order, and the levels that they settle to."""

    times: Int64s  # in ps
    levels: Codes  # a row for each instant, and a column for each tap
    after_gap: bool = False  # the first instant gives the levels after a pause in the recording
    gap_from_ps: int = 0  # when that pause began

    def rows(self, which: slice | Int64s) -> "Chunk":
        times = self.times[which]
        if self.after_gap and len(times) and times[0] == self.times[0]:
            return self._replace(times=times, levels=self.levels[which])
        return Chunk(times, self.levels[which])

    def pieces(self) -> Iterator["Chunk"]:
        for start in range(0, len(self.times), _CHUNK_ROWS):
            yield self.rows(slice(start, start + _CHUNK_ROWS))


def changed_rows(columns: Sequence[NDArray[Any]]) -> Int64s:
    """The first row, and each that differs from the one before it."""
    changed = np.zeros(len(columns[0]), bool)
    changed[:1] = True
    for column in columns:
        changed[1:] |= column[1:] != column[:-1]
    return np.flatnonzero(changed)


def merged(start_ps: int, pins: Sequence[tuple[Int64s, Codes]]) -> Chunk:
    """Merge pins into a chunk. Each has its times of change, and its levels from the start on."""
    later = (edges_ps[edges_ps > start_ps] for edges_ps, _ in pins)
    instants = np.sort(np.concatenate([np.array([start_ps]), *later]))
    instants = instants[changed_rows([instants])]
    levels = np.empty((len(instants), len(pins)), np.uint8)
    for index, (edges_ps, codes) in enumerate(pins):
        levels[:, index] = codes[edges_ps.searchsorted(instants, "right")]
    return Chunk(instants, levels)


class Signal(NamedTuple):
    scope: str
    name: str
    key: int  # chosen by the reader; two names for one net share it
    bits: tuple[int, int] | None = None  # a vector's declared (leftmost, rightmost) index

    @property
    def path(self) -> str:
        return f"{self.scope}.{self.name}" if self.scope else self.name

    @property
    def width(self) -> int:
        return abs(self.bits[0] - self.bits[1]) + 1 if self.bits else 1

    def __str__(self) -> str:
        if self.bits is None:
            return self.path
        left, right = self.bits
        return f"{self.path}[{left}]" if left == right else f"{self.path}[{left}:{right}]"


class Tap(NamedTuple):
    """A signal, or with `index` one bit of a vector."""

    signal: Signal
    index_: int | None = None
    inverted: bool = False  # readers ignore this, and give the levels as recorded

    @property
    def from_right(self) -> int:
        bits = self.signal.bits
        return abs(self.index_ - bits[1]) if bits and self.index_ is not None else 0

    def __str__(self) -> str:
        name = str(self.signal) if self.index_ is None else f"{self.signal.path}[{self.index_}]"
        return f"~{name}" if self.inverted else name


@dataclass
class Capture:
    """An open recording. `read` may still set `period_ps` until its first chunk, and add notes."""

    heading: ClassVar[str] = "recording"  # what a report calls it

    path: Path
    sample_rate: float | None  # as the user gave it
    format: str = ""
    packed_path: Path | None = None  # if `path` is only an unpacked copy
    notes: list[str] = field(default_factory=list)
    signals: list[Signal] = field(default_factory=list)
    period_ps: float = 0  # between samples; 0 for a simulator's exact times
    progress: Callable[[str], None] = field(default=lambda text: None)
    rounding_ps: float = 0  # what the rounding of its times adds to the doubt
    end_ps: int | None = None  # once `read` is exhausted
    thresholds: Thresholds = field(default_factory=Thresholds)  # for channels in volts
    waves: dict[Tap, Wave] = field(default_factory=dict)  # the channels in volts
    edge_doubts_ps: dict[Tap, float] = field(default_factory=dict)  # where any tap is in volts

    @property
    def shown_path(self) -> Path:
        return self.packed_path or self.path

    @cached_property
    def head(self) -> bytes:
        """The first bytes, by which a reader tells whether the file is its own."""
        with self.path.open("rb") as file:
            return file.read(_HEAD_BYTES)

    @property
    def head_text(self) -> str:
        return self.head.decode(encoding_of(self.head), errors="replace")

    @property
    def doubt_ps(self) -> float:
        """The most by which an interval between two recorded changes can be off."""
        if self.edge_doubts_ps:
            return 2 * max(self.edge_doubts_ps.values())
        return self.period_ps + self.rounding_ps

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        """The changes of these one-bit taps. The first instant gives the starting levels."""
        raise NotImplementedError

    def refuse(self, problem: str) -> LedSinkError:
        return LedSinkError(f"{self.shown_path}: {problem}")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def require_unpackable(self, size: int) -> None:
        if size > MAX_UNPACKED_BYTES:
            raise self.refuse(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB")

    def text_lines(self) -> Iterator[str]:
        """The file's lines, whatever its encoding and line ends. The last may have no end."""
        return chain.from_iterable(StringIO(block, "\n") for block in self.text_blocks())

    def text_blocks(self, skipped_lines: int = 0) -> Iterator[str]:
        """The file's text in blocks of whole lines."""
        with self.path.open(encoding=encoding_of(self.head), errors="replace") as file:
            for _ in range(skipped_lines):
                file.readline()
            while block := file.read(_BLOCK_LETTERS):
                block += file.readline(MAX_LINE_BYTES)
                if len(block) - block.rfind("\n", 0, -1) > MAX_LINE_BYTES:
                    raise self.refuse(LONG_LINE)
                yield block

    def use_rate(self, stated: float | None, otherwise: str) -> None:
        """Take the sample period from the user, or else from the file."""
        if not (rate := self.sample_rate or stated):
            raise self.refuse(f"{otherwise}: give the rate with --sample-rate, such as 100MHz")
        if not 1 <= rate <= 1e11:
            raise self.refuse(f"a sample rate of {rate:g} Hz is not credible: use 1 Hz to 100 GHz")
        if stated and rate != stated:
            self.note(f"--sample-rate overrules the {hertz(stated)} that the file states")
        self.period_ps = 1e12 / rate

    def allow_for_rounding(self, step_ps: float) -> None:
        """Add the doubt of times rounded to `step_ps`. A period of whole steps has none."""
        steps = self.period_ps / step_ps
        if round(steps) == 0 or abs(steps - round(steps)) > 1e-9:
            self.rounding_ps = step_ps
        if step_ps > self.period_ps:
            self.note(
                f"its times are rounded to {step_ps / 1000:g} ns, which is more than a sample: "
                "save them with more digits"
            )

    def to_ps(self, stamps: NDArray[Any], unit_ps: float) -> Int64s:
        if max(-float(stamps.min(initial=0)), float(stamps.max(initial=0))) * unit_ps >= MAX_PS:
            raise self.refuse("its times run past 50 days, so they or their unit must be wrong")
        if stamps.dtype.kind == "f":
            return np.asarray(np.rint(stamps * unit_ps), np.int64)
        whole, fraction = divmod(unit_ps, 1)  # or a float would lose picoseconds
        times: Int64s = stamps * int(whole)
        return times + np.rint(stamps * fraction).astype(np.int64) if fraction else times


def stated_rate(text: str, after: str = "^") -> float | None:
    """The rate in a file's own words, such as "20 MHz", that follows the pattern `after`."""
    number = r"\d{1,12}(?:[.,]\d{1,9})?(?:e\+?\d\d?)?"
    found = re.search(rf"(?i){after} *({number} ?[kMG]?(?:Hz|$))", text)
    return quantity(found[1].replace(",", "."), "Hz") if found else None


def numbered(names: list[str]) -> list[str]:
    """Names that repeat get their column's number, from 1: NC@4, NC@12."""
    seen = Counter(names)
    return [f"{name}@{i}" if seen[name] > 1 else name for i, name in enumerate(names, 1)]
