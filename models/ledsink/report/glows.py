"""The recent history of the display, in memory that does not grow with the run."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink.report.steps import Int64s, Mask, Steps
from ledsink.rules.rows import UNKNOWN_ROW

_MOST_GLOWS, _MOST_BYTES = 1 << 15, 1 << 25
_BITS_IN_A_BATCH = 1 << 24


class Glows(NamedTuple):
    """A glow is a time with OE low in which neither the row nor the lit LEDs change."""

    starts_ps: Int64s
    lengths_ps: Int64s
    row: Int64s
    more_rows: NDArray[np.uint64]
    lit: NDArray[np.uint8]  # packed, as in `Steps`

    @classmethod
    def blank(cls, size: int, lit_bytes: int) -> "Glows":
        starts_ps, lengths_ps, row = np.zeros((3, size), np.int64)
        lit = np.zeros((size, lit_bytes), np.uint8)
        return cls(starts_ps, lengths_ps, row, np.zeros(size, np.uint64), lit)

    @classmethod
    def joined(cls, parts: Iterable["Glows"]) -> "Glows":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def part(self, which: slice | Mask | Int64s) -> "Glows":
        fields: Iterable[Any] = self
        return Glows(*(field[which] for field in fields))

    @property
    def size(self) -> int:
        return len(self.row)

    @property
    def data(self) -> NDArray[np.bytes_]:
        """`lit`, in a form that compares quickly. It is empty for a dark glow."""
        return np.ascontiguousarray(self.lit).view(f"S{self.lit.shape[1]}")[:, 0]

    @property
    def are_on_or_off(self) -> bool:
        """Whether something is lit, and no row has more than one pattern to make shades with."""
        lit = self.part(self.data != b"")
        patterns = set(zip(lit.row.tolist(), lit.data.tolist(), strict=True))
        return 0 < len(patterns) == len(np.unique(lit.row))

    def by_led(self, amounts: Int64s, rows: int, channels: int) -> Int64s:
        """By row and channel, the sum of the amounts of the glows in which that LED is lit."""
        sums = np.zeros((rows, channels), np.int64)
        batch = max(1, _BITS_IN_A_BATCH // channels)
        for row in range(rows):
            is_on = self.row == row
            if row < 64:
                is_on |= self.more_rows & np.uint64(1 << row) != 0
            own = np.flatnonzero(is_on)
            for first in range(0, len(own), batch):
                some = own[first : first + batch]
                bits = np.unpackbits(self.lit[some], axis=1, count=channels, bitorder="little")
                sums[row] += np.einsum("i,ij", amounts[some], bits)
        return sums


class GlowHistory:
    def __init__(self, channels: int) -> None:
        lit_bytes = -(-channels // 8)
        self._none = Glows.blank(0, lit_bytes)
        self._ring = Glows.blank(min(_MOST_GLOWS, _MOST_BYTES // lit_bytes), lit_bytes)
        self._count = 0  # of the glows that have ended, of which the ring holds the latest
        self.now_ps = 0
        self.current = self._none  # the glow that has not ended, if there is one
        self.pause()

    def pause(self) -> None:
        self._resumed_ps: int | None = None

    def ended(self) -> Glows:
        most = self._ring.size
        return self._ring.part(np.arange(max(0, self._count - most), self._count) % most)

    def take(self, steps: Steps) -> None:
        """Add a batch of steps. Its first step repeats the last of the batch before."""
        if self._resumed_ps is None:
            self._resumed_ps, self.current = int(steps.times[0]), self._none
        self.now_ps = int(steps.times[-1])
        lengths_ps = np.diff(steps.times)
        shown = (steps.oe_n[:-1] == 0) & (steps.row[:-1] != UNKNOWN_ROW) & (lengths_ps > 0)
        pieces = Glows(steps.times, lengths_ps, steps.row, steps.more_rows, steps.lit)
        glows = _merged(Glows.joined([self.current, pieces.part(np.flatnonzero(shown))]))
        is_current = glows.starts_ps + glows.lengths_ps == self.now_ps
        is_current &= steps.oe_n[-1] == 0
        self.current = glows.part(is_current)
        # A glow that was there from the first instant may have begun earlier, so it is left out.
        self._keep(glows.part(~is_current & (glows.starts_ps > self._resumed_ps)))

    def _keep(self, glows: Glows) -> None:
        if not glows.size:
            return
        most = self._ring.size
        if self._ring.starts_ps[(self._count - 1) % most] <= (self._resumed_ps or 0):
            self._count = 0  # nothing can be said to repeat across a pause
        glows = glows.part(slice(-most, None))
        places = (self._count + np.arange(glows.size)) % most
        fields: Iterable[tuple[Any, Any]] = zip(self._ring, glows, strict=True)
        for kept, new in fields:
            kept[places] = new
        self._count += glows.size


def _merged(pieces: Glows) -> Glows:
    if not pieces.size:
        return pieces
    goes_on = (pieces.starts_ps + pieces.lengths_ps)[:-1] == pieces.starts_ps[1:]
    for field in (pieces.row, pieces.more_rows, pieces.data):
        goes_on &= field[:-1] == field[1:]
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    return pieces.part(firsts)._replace(lengths_ps=np.add.reduceat(pieces.lengths_ps, firsts))
