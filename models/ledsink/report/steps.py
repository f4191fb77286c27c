"""LE, OE, the row and the lit LEDs through a stretch of a run, as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ledsink.chip.observer import Controls
from ledsink.rules.rows import RowCode, rows_on

Int64s = NDArray[np.int64]
Mask = NDArray[np.bool_]
NEVER = -(1 << 62)  # in place of a time
_Scalar = TypeVar("_Scalar", bound=np.generic)


class Steps(NamedTuple):
    """A sequence of `Controls`, with an array for each field. Levels are 0, 1, or 2 for unknown."""

    times: Int64s
    le: NDArray[np.uint8]
    oe_n: NDArray[np.uint8]
    lit: NDArray[np.uint8]  # a row of packed bits for each step, the lowest channel first
    edges: Int64s
    row: Int64s  # the lowest row that is on
    more_rows: NDArray[np.uint64]  # a bit for each other row that is on with it

    @classmethod
    def of(cls, controls: Sequence[Controls], channels: int, row_code: RowCode) -> "Steps":
        times, le, oe_n, lit, edges, rows = zip(*controls, strict=True)
        size = -(-channels // 8)
        packed = b"".join(each.ones.to_bytes(size, "little") for each in lit)
        return cls(
            np.array(times),
            np.array(["01x".index(level) for level in le], np.uint8),
            np.array(["01x".index(level) for level in oe_n], np.uint8),
            np.frombuffer(packed, np.uint8).reshape(-1, size),
            np.array(edges),
            *decoded(row_code, rows),
        )

    def by_row(self, chosen: Int64s) -> Iterator[tuple[int, Int64s]]:
        """Each row with those of the `chosen` steps in which it is on. A row may come twice."""
        rows, more_rows = self.row[chosen], self.more_rows[chosen]
        for row in np.flatnonzero(np.bincount(rows)).tolist():
            yield row, chosen[rows == row]
        others = int(np.bitwise_or.reduce(more_rows))
        for row in range(others.bit_length()):
            yield row, chosen[more_rows & np.uint64(1 << row) != 0]

    def part(self, which: slice) -> "Steps":
        fields: Iterable[Any] = self
        return Steps(*(field[which] for field in fields))

    def then(self, later: "Steps") -> "Steps":
        pairs: Iterable[Any] = zip(self, later, strict=True)
        return Steps(*map(np.concatenate, pairs))

    @property
    def is_lit(self) -> Mask:
        return np.asarray(self.lit.view(f"S{self.lit.shape[1]}")[:, 0] != b"")  # faster than `any`

    @property
    def le_falls(self) -> Mask:
        return np.asarray((before(self.le) == 1) & (self.le == 0))

    @property
    def row_moves(self) -> Mask:
        return np.asarray(
            (self.row != before(self.row)) | (self.more_rows != before(self.more_rows))
        )


def decoded(row_code: RowCode, selects: Iterable[str]) -> tuple[Int64s, NDArray[np.uint64]]:
    """The `row` and `more_rows` of steps."""
    row, more_rows = zip(*map(partial(rows_on, row_code.name), selects), strict=True)
    return np.array(row), np.array(more_rows, np.uint64)


def before(values: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """Each entry's predecessor. The first stands for its own."""
    return np.concatenate([values[:1], values[:-1]])


def latest_ps(times: Int64s, happens: Mask, earlier_ps: int) -> Int64s:
    """For each step, when something last happened, that step included."""
    return np.maximum.accumulate(np.where(happens, times, earlier_ps))
