"""What every reader gives the checker."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink.bits import Bits
from ledsink.errors import LedSinkError
from ledsink.events import Level
from ledsink.quantities import quantity
from ledsink.text import encoding_of

MAX_LINE_BYTES = 1 << 20
MAX_SIGNALS = 1_000_000
MAX_COLUMNS = 10_000
MAX_UNPACKED_BYTES = 16 << 30
MAX_PS = 1 << 62

# A state packs two bits for each role, an index into LEVELS. Above them is an index into
# `Capture.faults`.
ROLES = ("clk", "sdi", "le", "oe_n", "sdo", "brownout", "overtemp")
SHIFT = {role: 2 * i for i, role in enumerate(ROLES)}
FAULT_SHIFT = 2 * len(ROLES)
LEVELS: tuple[Level, ...] = ("0", "1", "x", "z")
CODES = {"0": 0, "l": 0, "1": 1, "h": 1, "x": 2, "u": 2, "w": 2, "-": 2, "z": 3}

Int64s = NDArray[np.int64]


def level_of(state: int, role: str) -> Level:
    return LEVELS[state >> SHIFT[role] & 3]


class Chunk(NamedTuple):
    """Instants in rising order: their times in ps, and the states that they settle to."""

    times: Int64s
    states: Int64s


class Signal(NamedTuple):
    scope: str
    name: str
    key: int  # the reader's own; two names for one net share it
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
        return f"{self.path}[{self.bits[0]}{f':{self.bits[1]}' * (self.width > 1)}]"


class Tap(NamedTuple):
    """A signal, or with `index` one bit of a vector."""

    signal: Signal
    index_: int | None = None

    @property
    def from_right(self) -> int:
        bits = self.signal.bits
        return abs(self.index_ - bits[1]) if bits and self.index_ is not None else 0

    def __str__(self) -> str:
        return str(self.signal) if self.index_ is None else f"{self.signal.path}[{self.index_}]"


@dataclass
class Capture:
    """An open recording. `read` may still set `period_ps` and add notes, until its first chunk."""

    path: Path
    sample_rate: float | None  # as the user gave it
    format: str = ""
    signals: list[Signal] = field(default_factory=list)
    period_ps: float = 0  # between samples; 0 for a simulator's exact times
    notes: list[str] = field(default_factory=list)
    faults: list[Bits] = field(default_factory=list)
    progress: Callable[[str], None] = field(default=lambda text: None)

    def read(self, taps: Mapping[str, Tap]) -> Iterator[Chunk]:
        """The first instant gives the starting levels. A role without a tap reads 0."""
        raise NotImplementedError

    def refuse(self, problem: str) -> LedSinkError:
        return LedSinkError(f"{self.path}: {problem}")

    def text_lines(self) -> Iterator[str]:
        """The file's lines, whatever its encoding and line ends. The last may have no end."""
        with self.path.open("rb") as raw:
            encoding = encoding_of(raw.read(4))
        with self.path.open(encoding=encoding, errors="replace") as file:
            while line := file.readline(MAX_LINE_BYTES):
                if len(line) == MAX_LINE_BYTES:
                    raise self.refuse(f"it has a line over the limit of {MAX_LINE_BYTES >> 20} MiB")
                yield line

    def use_rate(self, stated: float | None, otherwise: str) -> None:
        """Take the sample period from the user, or else from the file."""
        if not (rate := self.sample_rate or stated):
            raise self.refuse(f"{otherwise}: give the rate with --sample-rate, such as 100MHz")
        if not 1 <= rate <= 1e11:
            raise self.refuse(f"a sample rate of {rate:g} Hz is not credible: use 1 Hz to 100 GHz")
        if stated and rate != stated:
            self.notes.append(f"--sample-rate overrules the {hertz(stated)} that the file states")
        self.period_ps = 1e12 / rate

    def to_ps(self, stamps: Int64s, unit_ps: float) -> Int64s:
        if len(stamps) and max(abs(int(stamps.min())), int(stamps.max())) * unit_ps >= MAX_PS:
            raise self.refuse("its times run past 50 days, so they or their unit must be wrong")
        if unit_ps == int(unit_ps):
            return stamps * int(unit_ps)
        return np.asarray(np.rint(stamps * np.longdouble(unit_ps)), np.int64)


def stated_rate(text: str, after: str = "^") -> float | None:
    """The rate in a file's own words, such as "20 MHz", that follows the pattern `after`."""
    found = re.search(rf"(?i){after} *(\d{{1,12}}(?:[.,]\d{{1,9}})? ?[kMG]?(?:Hz|$))", text)
    return quantity(found[1].replace(",", "."), "Hz") if found else None


def hertz(rate: float) -> str:
    scale, unit = next(
        (scale, unit)
        for scale, unit in ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"), (1, "Hz"))
        if rate >= scale or scale == 1
    )
    return f"{rate / scale:.4g} {unit}"


def numbered(names: list[str]) -> list[str]:
    """Names that repeat get their column's number, from 1: NC@4, NC@12."""
    seen: dict[str, int] = {}
    for name in names:
        seen[name] = seen.get(name, 0) + 1
    return [f"{name}@{i}" if seen[name] > 1 else name for i, name in enumerate(names, 1)]
