"""Finds, on whole arrays, the instants that the model need not see.

This judges nothing. An instant is *clean* if only CLK, SDI or LE moves, between known levels, and
if each interval that it ends is neither a finding nor a new worst. The model is in the same state
after any clean frame, so of a run of them it takes only the first and the last. Likewise of a
burst of clean edges, whose bits it is then given all at once.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import KEY_EDGES, Frame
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


class Burst(NamedTuple):
    """Clean edges between two others, with LE low."""

    start: int  # rows of the chunk
    stop: int
    bits: list[bytes]  # for each lane, SDI at those edges as digits


class _Moves(NamedTuple):
    """Rows of a chunk."""

    edges: Int64s
    clk_falls: Int64s
    sdi: Int64s
    le_rises: Int64s
    le_falls: Int64s


class CleanTraffic:
    def __init__(self, chunk: Chunk, columns: Columns, model: ReferenceModel) -> None:
        self._times, self._levels = times, levels = chunk.times, chunk.levels
        clk, le = (np.ascontiguousarray(columns.of(levels, role)) for role in ("clk", "le"))
        self._lanes = lanes = range(len(columns.taps))[columns.lanes]
        moves = _Moves(*_rises_and_falls(clk), _changes(levels, lanes), *_rises_and_falls(le))
        self._moves = moves

        serial = [columns.index["clk"], columns.index["le"], *lanes]
        others = [column for column in range(len(columns.taps)) if column not in serial]
        self._is_spoilt = is_spoilt = np.zeros(len(times) + 1, bool)
        is_spoilt[_changes(levels, others)] = True
        is_spoilt[moves.edges[(le[moves.edges - 1] | le[moves.edges]) != 0]] = True
        for rows in _too_soon(times, moves, model):
            is_spoilt[rows] = True
        for pin in (*(levels[:, column] for column in serial), columns.of(levels, "oe_n")):
            unknown = np.flatnonzero(pin > 1)
            is_spoilt[unknown] = is_spoilt[unknown + 1] = True
        self._key_setup_ps = model.key_setup_ps

    def skips(self, width: int) -> Iterator[Skip]:
        times, levels, moves = self._times, self._levels, self._moves
        # Frame n ends with the row ends[n]. The first may have begun before the chunk.
        ends = moves.le_falls
        edges_by_end = moves.edges.searchsorted(ends, "right")
        is_clean = np.append(np.diff(edges_by_end, prepend=0) == width, False)
        is_clean[0] = is_clean[ends.searchsorted(np.flatnonzero(self._is_spoilt))] = False

        for first, stop in np.flatnonzero(np.diff(is_clean, prepend=False)).reshape(-1, 2).tolist():
            if stop - first < 3:
                continue
            edges = moves.edges[edges_by_end[first - 1] : edges_by_end[stop - 1]].reshape(-1, width)
            bits = np.hstack([levels[:, lane][edges[:, ::-1] - 1] for lane in self._lanes])
            # The model must come out of the gap to the same pins, and with ones latched.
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

    def bursts(self, start: int, stop: int) -> Iterator[Burst]:
        """Within these rows. Each has enough edges to leave nothing of a key behind."""
        moves = self._moves
        edges = moves.edges[slice(*moves.edges.searchsorted([start, stop]))]
        if len(edges) < KEY_EDGES + 2:
            return
        breaks = self._is_spoilt[start:stop].copy()
        for rows in (moves.le_rises, moves.le_falls):
            breaks[rows[slice(*rows.searchsorted([start, stop]))] - start] = True
        # Whether all is clean from each edge up to the next.
        is_clean = (np.diff(np.cumsum(breaks)[edges - start]) == 0) & ~breaks[edges[:-1] - start]
        is_clean &= np.diff(self._times[edges]) >= self._key_setup_ps
        digits = [(self._levels[edges - 1, lane] + ord("0")).tobytes() for lane in self._lanes]
        at = edges.tolist()
        bounds = np.flatnonzero(np.diff(is_clean, prepend=False, append=False))
        for first, last in bounds.reshape(-1, 2).tolist():
            if last - first > KEY_EDGES:
                yield Burst(at[first] + 1, at[last], [d[first + 1 : last] for d in digits])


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
