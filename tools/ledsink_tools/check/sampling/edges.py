"""CLK's rising edges in a chunk, and what else moved in their instants."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledsink.events import Level
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import CODES, Chunk, Codes, Int64s

# Indexed by a level's code. No analyser records Z, so pulls do not matter here.
EDGE_LEVELS: tuple[Level, ...] = ("0", "1", "x", "x")


class Edges(NamedTuple):
    """CLK's rising edges. Each array has an entry for each edge."""

    rows: Int64s  # in the chunk
    times: Int64s
    before: Codes  # all levels just before the edge's instant
    after: Codes  # and at its end
    oe_low_ps: Int64s  # since OE last went low
    sdi_moves: int  # in the whole chunk, from a known level


class EdgeFinder:
    """Finds CLK's rising edges, chunk by chunk, in a recording with no gap."""

    def __init__(self, columns: Columns) -> None:
        self._columns = columns
        self.last_row = np.full(len(columns.taps), CODES["x"], np.uint8)
        self._oe_fell_ps = 0

    def find(self, chunk: Chunk) -> Edges:
        of, times, levels = self._columns.of, chunk.times, chunk.levels
        lanes = self._columns.lanes
        before = np.concatenate([[self.last_row], levels[:-1]])
        rows = np.flatnonzero((of(before, "clk") == 0) & (of(levels, "clk") == 1))
        oe_falls = np.flatnonzero((of(before, "oe_n") != 0) & (of(levels, "oe_n") == 0))
        oe_fell_ps = np.concatenate([[self._oe_fell_ps], times[oe_falls]])
        oe_low_ps = times[rows] - oe_fell_ps[np.searchsorted(oe_falls, rows, "right")]
        self.last_row, self._oe_fell_ps = levels[-1], int(oe_fell_ps[-1])
        sdi_moves = np.zeros(len(times), bool)
        for old, new in zip(before[:, lanes].T, levels[:, lanes].T, strict=True):
            sdi_moves |= (old ^ new) == 1
        moves = int(np.count_nonzero(sdi_moves))
        # Most readers lay the levels out pin by pin, and `take` is quickest along that layout.
        before, after = (each.T.take(rows, axis=1).T for each in (before, levels))
        return Edges(rows, times[rows], before, after, oe_low_ps, moves)

    def moved(self, edges: Edges, role: str) -> NDArray[np.bool_]:
        """Whether the pin changed in each edge's instant. For "sdi", whether any lane did."""
        of, lanes = self._columns.of, self._columns.lanes
        if role == "sdi":
            return np.asarray((edges.before[:, lanes] != edges.after[:, lanes]).any(axis=1))
        return np.not_equal(of(edges.before, role), of(edges.after, role))
