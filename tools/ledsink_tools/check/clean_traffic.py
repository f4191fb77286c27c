"""Finds, on whole arrays, the instants that the model need not see.

This judges nothing. An instant is *clean* if only the host's pins move, between known levels, if it
can be no part of a key, and if each interval that it ends is neither a finding nor a new worst. Of
a run of clean frames the model takes only the first and the last. Likewise of a burst of clean
edges, whose bits it is then given all at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledsink.chip.skipping import SkippingModel
from ledsink.events import KEY_EDGES
from ledsink.parts.part import Part
from ledsink_tools.check.columns import Columns
from ledsink_tools.check.moves import Moves, changes, latest
from ledsink_tools.recordings.capture import Chunk, Int64s

_FEWEST_FRAMES = 2  # that are worth the arrays of a skip


class Burst(NamedTuple):
    """Clean edges between two others, with LE low and nothing but CLK and SDI moving."""

    start: int  # rows of the chunk
    stop: int
    edges: Int64s
    bits: list[bytes]  # for each lane, SDI at those edges as digits


class CleanTraffic:
    def __init__(self, chunk: Chunk, columns: Columns, model: SkippingModel, part: Part) -> None:
        self._chunk, self._columns, self._model = chunk, columns, model
        self.moves = moves = Moves.of(chunk.levels, columns)
        self._has_special_mode = part.special_mode is not None
        self._is_unclean = np.zeros(len(chunk.times) + 1, bool)
        for rows in (*self._odd_levels(), *self._keys(), *self._too_soon(), *self._controls()):
            self._is_unclean[rows] = True
        self._ends_burst = self._is_unclean.copy()
        for rows in (
            moves.le_rises,
            moves.le_falls,
            moves.oe_rises,
            moves.oe_falls,
            moves.row_lines,
        ):
            self._ends_burst[rows] = True

    def frame_runs(self, width: int) -> Iterator[Int64s]:
        """For each run, the rows in which LE falls: for the frame before it, and for its own."""
        # Frame n ends with the row ends[n]. The first may have begun before the chunk.
        ends = self.moves.le_falls
        edges_by_end = self.moves.edges.searchsorted(ends, "right")
        is_clean = np.append(np.diff(edges_by_end, prepend=0) == width, False)
        is_clean[0] = is_clean[ends.searchsorted(np.flatnonzero(self._is_unclean))] = False
        for first, stop in np.flatnonzero(np.diff(is_clean, prepend=False)).reshape(-1, 2).tolist():
            if stop - first - 2 >= _FEWEST_FRAMES:
                yield ends[first : stop - 1]

    def bursts(self, start: int, stop: int) -> Iterator[Burst]:
        """Within these rows. Each has enough edges to leave nothing of a key behind."""
        times, levels = self._chunk.times, self._chunk.levels
        edges = self.moves.edges[slice(*self.moves.edges.searchsorted([start, stop]))]
        if len(edges) < KEY_EDGES + 2:
            return
        breaks = self._ends_burst[start:stop]
        # Whether all is clean from each edge up to the next.
        is_clean = (np.diff(np.cumsum(breaks)[edges - start]) == 0) & ~breaks[edges[:-1] - start]
        is_clean &= np.diff(times[edges]) >= self._model.key_setup_ps
        digits = [lane.tobytes() for lane in levels[edges - 1, self._columns.lanes].T + ord("0")]
        at = edges.tolist()
        bounds = np.flatnonzero(np.diff(is_clean, prepend=False, append=False))
        for first, last in bounds.reshape(-1, 2).tolist():
            if last - first > KEY_EDGES:
                inner = slice(first + 1, last)
                yield Burst(at[first] + 1, at[last], edges[inner], [d[inner] for d in digits])

    def _odd_levels(self) -> Iterator[Int64s]:
        """Unknown pins, heat, and changes of a model's conditions."""
        columns, levels = self._columns, self._chunk.levels
        hosts = columns.of_the_host()
        for column in hosts:
            unknown = np.flatnonzero(levels[:, column] > 1)
            yield from (unknown, unknown + 1)
        ignored = [*hosts, columns.index.get("sdo")]
        yield changes(levels[:, [n for n in range(len(columns.taps)) if n not in ignored]])
        if "overtemp" in columns.index:
            yield np.flatnonzero(columns.of(levels, "overtemp") == 1)

    def _keys(self) -> Iterator[Int64s]:
        """ST's entry key needs LE high at an edge. TI's keys need OE low at a lone one."""
        le, oe_n = (self._columns.of(self._chunk.levels, pin) for pin in ("le", "oe_n"))
        edges = self.moves.edges
        yield edges[(le[edges - 1] | le[edges]) != 0]
        if self._has_special_mode:
            sampled = oe_n[edges - 1]
            yield edges[2:][(sampled[:-2] != 0) & (sampled[1:-1] == 0) & (sampled[2:] != 0)]
            # Where OE moves with an edge, a recording leaves open what was sampled.
            in_doubt = np.flatnonzero(sampled != oe_n[edges])
            yield from (edges[in_doubt], np.append(edges, [0, 0])[in_doubt + 2])

    def _too_soon(self) -> Iterator[Int64s]:
        """The rows that end an interval of CLK, SDI or LE which the model would take note of."""
        times, moves = self._chunk.times, self.moves
        edges, clk_falls, le_rises, le_falls = moves[:4]
        for rows, since, checks in (
            (edges, moves.sdi, [("sdi-setup", "")]),
            (edges, clk_falls, [("short-pulse", "CLK low")]),
            (edges, edges, [("clk-period", ""), ("cascade-period", "")]),
            (edges, le_falls, [("le-hold", ""), ("le-race", "before it")]),
            (clk_falls, edges, [("clk-high", "")]),
            (moves.sdi, edges, [("sdi-hold", "")]),
            (le_rises, edges, [("le-setup", "")]),
            (le_falls, le_rises, [("le-width", "")]),
            (le_falls, edges, [("le-fall", ""), ("le-race", "after it")]),
        ):
            # In one instant the edge comes first. Before the chunk, anything may just have moved.
            # With a move in most rows, this is quicker than `latest`.
            last = np.zeros(len(times) + 1, np.int64)
            last[since + (rows is edges)] = since
            since_ps = times[np.maximum.accumulate(last)[rows]]
            yield rows[times[rows] - since_ps < self._model.bar_ps(*checks)]

    def _controls(self) -> Iterator[Int64s]:
        """The same for OE and the row lines, as if all that OE enables were lit."""
        times, moves = self._chunk.times, self.moves
        for rows, since, pulse in (
            (moves.oe_rises, moves.oe_falls, "low"),
            (moves.oe_falls, moves.oe_rises, "high"),
        ):
            began = latest(since, rows, 0)
            bar_ps = self._model.bar_ps(("oe-width", pulse), ("short-pulse", f"OE {pulse}"))
            is_short = times[rows] - times[began] < bar_ps
            if self._has_special_mode and pulse == "high":  # only one with no edge is measured
                is_short &= (latest(moves.edges, rows, 0) <= began) | (began == 0)
            yield rows[is_short]
        rows, oe_n = moves.row_lines, self._columns.of(self._chunk.levels, "oe_n")
        dark_ps = times[rows] - times[latest(moves.oe_rises, rows, 0)]
        yield rows[(oe_n[rows] == 0) | (dark_ps < self._model.bar_ps(("row-blanking", "")))]
