"""The rows of a chunk in which each pin moves."""

from typing import NamedTuple

import numpy as np

from ledsink_tools.check.columns import Columns
from ledsink_tools.recordings.capture import Codes, Int64s


class Moves(NamedTuple):
    """A rise is any change to 1, and a fall any to 0."""

    edges: Int64s
    clk_falls: Int64s
    le_rises: Int64s
    le_falls: Int64s
    oe_rises: Int64s
    oe_falls: Int64s
    sdi: Int64s
    row_lines: Int64s

    @classmethod
    def of(cls, levels: Codes, columns: Columns) -> "Moves":
        clk, le, oe = (_rises_and_falls(columns.of(levels, pin)) for pin in ("clk", "le", "oe_n"))
        lanes, row_lines = (changes(levels[:, group]) for group in (columns.lanes, columns.rows))
        return cls(*clk, *le, *oe, lanes, row_lines)

    def within(self, start: int, stop: int) -> "Moves":
        return Moves(*(rows[slice(*rows.searchsorted([start, stop]))] for rows in self))


def changes(levels: Codes) -> Int64s:
    """Of any column."""
    changed = np.zeros(len(levels) - 1, bool)
    for column in levels.T:
        changed |= column[1:] != column[:-1]
    return np.flatnonzero(changed) + 1


def latest(moves: Int64s, rows: Int64s, otherwise: int) -> Int64s:
    """For each of `rows`, the last of `moves` up to and including it."""
    return np.append(otherwise, moves)[moves.searchsorted(rows, "right")]


def _rises_and_falls(levels: Codes) -> tuple[Int64s, Int64s]:
    rows = np.flatnonzero(levels[1:] != levels[:-1]) + 1
    return rows[levels[rows] == 1], rows[levels[rows] == 0]
