"""Finds, on whole arrays, the frames that the model need not see.

This judges nothing. A frame is *clean* if it is one chain's length of edges and then an LE pulse,
if no other pin moves, and if each of its intervals is neither a finding nor a new worst. The model
is in the same state after any clean frame, so of a run of them it takes only the first and last.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import Frame
from ledsink_tools.check.columns import Columns
from ledsink_tools.recordings.capture import Chunk, Codes, Int64s


class Skip(NamedTuple):
    """Clean frames between two others, of which the first is not all zeros."""

    rows: slice  # of the chunk
    frames: list[Frame]
    bits: Codes  # a row for the frame before them and for each; a column for each channel
    shown_ps: Int64s  # for each, from its LE pulse to the next
    slowest_latch_ps: int  # from a frame's last edge to LE falling

    def lit_corrections(self) -> tuple[int, list[int]]:
        """The time dark, and by channel the time more than if the frame before had stayed."""
        before, bits = self.bits[0], self.bits[1:]
        by_channel = self.shown_ps @ bits - self.shown_ps.sum() * before.astype(np.int64)
        return int(self.shown_ps[~bits.any(axis=1)].sum()), by_channel.tolist()


class _Moves(NamedTuple):
    """Rows of a chunk."""

    edges: Int64s
    clk_falls: Int64s
    sdi: Int64s
    le_rises: Int64s
    le_falls: Int64s


def skips_in(chunk: Chunk, columns: Columns, model: ReferenceModel, width: int) -> Iterator[Skip]:
    times, levels = chunk.times, chunk.levels
    clk, le = (np.ascontiguousarray(columns.of(levels, role)) for role in ("clk", "le"))
    lanes = range(len(columns.taps))[columns.lanes]
    moves = _Moves(*_rises_and_falls(clk), _changes(levels, lanes), *_rises_and_falls(le))
    ends = moves.le_falls
    if len(ends) < 4 or not len(moves.edges):
        return

    serial = (columns.index["clk"], columns.index["le"], *lanes)
    others = [column for column in range(len(columns.taps)) if column not in serial]
    spoilt = [
        _changes(levels, others),
        moves.edges[(le[moves.edges - 1] | le[moves.edges]) != 0],
        *_too_soon(times, moves, model),
    ]
    for column in (*serial, *(columns.index[role] for role in ("oe_n",) if role in columns.index)):
        unknown = np.flatnonzero(levels[:, column] > 1)
        spoilt += [unknown, unknown + 1]
    # Frame n ends with the row ends[n]. The first may have begun before the chunk.
    edges_by_end = moves.edges.searchsorted(ends, "right")
    is_clean = np.append(np.diff(edges_by_end, prepend=0) == width, False)
    is_clean[0] = False
    for rows in spoilt:
        is_clean[ends.searchsorted(rows)] = False

    for first, stop in np.flatnonzero(np.diff(is_clean, prepend=False)).reshape(-1, 2).tolist():
        if stop - first < 3:
            continue
        edges = moves.edges[edges_by_end[first - 1] : edges_by_end[stop - 1]].reshape(-1, width)
        bits = np.hstack([levels[:, lane][edges[:, ::-1] - 1] for lane in lanes])
        # The model must come out of the gap with the pins as it left them, and with something lit.
        shows = np.flatnonzero(bits[:-1].any(axis=1))
        rows = levels[ends[first + shows]]
        alike = shows[(rows == rows[:1]).all(axis=1)]
        if len(alike) < 2:
            continue
        before, last = int(alike[0]), int(alike[-1])
        falls = ends[first + before : first + last + 2]
        rises = moves.le_rises[moves.le_rises.searchsorted(falls[1:]) - 1]
        fall_ps = times[falls[1:-1]]
        yield Skip(
            slice(int(falls[0]) + 1, int(falls[-2]) + 1),
            _frames(fall_ps, bits[before + 1 : last + 1]),
            bits[before : last + 1],
            np.diff(times[rises]),
            int((fall_ps - times[edges[before + 1 : last + 1, -1]]).max()),
        )


def _rises_and_falls(levels: Codes) -> tuple[Int64s, Int64s]:
    rows = np.flatnonzero(levels[1:] != levels[:-1]) + 1
    return rows[levels[rows] == 1], rows[levels[rows] == 0]


def _changes(levels: Codes, columns: range | list[int]) -> Int64s:
    changed = np.zeros(len(levels) - 1, bool)
    for column in columns:
        changed |= levels[1:, column] != levels[:-1, column]
    return np.flatnonzero(changed) + 1


def _too_soon(times: Int64s, moves: _Moves, model: ReferenceModel) -> Iterator[Int64s]:
    """The rows that end an interval which the model would make something of."""
    edges, clk_falls, sdi, le_rises, le_falls = moves
    for rows, since, checks in (
        (edges, sdi, [("sdi-setup", "")]),
        (edges, clk_falls, [("short-pulse", "CLK low")]),
        (edges, edges, [("clk-period", ""), ("cascade-period", "")]),
        (edges, le_falls, [("le-hold", ""), ("le-race", "before it")]),
        (clk_falls, edges, [("clk-high", "")]),
        (sdi, edges, [("sdi-hold", "")]),
        (le_rises, edges, [("le-setup", "")]),
        (le_falls, le_rises, [("le-width", "")]),
        (le_falls, edges, [("le-fall", ""), ("le-race", "after it")]),
    ):
        # In one instant the edge comes first. Before the chunk, anything may just have moved.
        latest = np.zeros(len(times) + 1, np.int64)
        latest[since + (rows is edges)] = since
        since_ps = times[np.maximum.accumulate(latest)[rows]]
        yield rows[times[rows] - since_ps < model.bar_ps(*checks)]


def _frames(times: Int64s, bits: Codes) -> list[Frame]:
    packed = np.packbits(bits, axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    words = (int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size))
    return list(map(Frame, times.tolist(), map(Bits, words)))
