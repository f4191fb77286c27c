"""Finds the rows of a chunk in which each kind of pin change happens."""

import numpy as np

from ledsink.rules.table import Change
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import Codes, Int64s, changed_rows

Changes = dict[Change, Int64s]


def pin_changes(levels: Codes, columns: Columns) -> Changes:
    """A rise is any change to 1, and a fall any to 0."""
    changes: Changes = {
        "SDI changes": moves_of(levels[:, columns.lanes]),
        "ROW changes": moves_of(levels[:, columns.rows]),
    }
    _, changes["CLK rises"], changes["CLK falls"] = _of_pin(columns.of(levels, "clk"))
    changes["LE changes"], changes["LE rises"], changes["LE falls"] = _of_pin(
        columns.of(levels, "le")
    )
    changes["OE changes"], changes["OE rises"], changes["OE falls"] = _of_pin(
        columns.of(levels, "oe_n")
    )
    return changes


def moves_of(levels: Codes) -> Int64s:
    """The rows that differ from the one before. There may be no columns."""
    return changed_rows(list(levels.T))[1:] if levels.shape[1] else np.zeros(0, np.int64)


def after_row(rows: Int64s, first: int, stop: int) -> Int64s:
    """The rows strictly between `first` and `stop`, counted from `first`."""
    return rows[slice(*rows.searchsorted([first + 1, stop]))] - first


def _of_pin(levels: Codes) -> tuple[Int64s, Int64s, Int64s]:
    rows = moves_of(levels[:, np.newaxis])
    new = levels[rows]
    return rows, rows.compress(new == 1), rows.compress(new == 0)
