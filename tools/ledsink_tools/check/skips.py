"""Works out, on whole arrays, what a run of clean frames latched and showed."""

import numpy as np

from ledsink.bits import Bits
from ledsink.chip.skipping import SkippedFrames
from ledsink.events import Frame
from ledsink.report.skipped import OeMove, RowLight, SkippedDisplay
from ledsink_tools.check.columns import Columns
from ledsink_tools.check.moves import Moves, latest
from ledsink_tools.recordings.capture import Chunk, Codes, Int64s

_NONE = -1  # in place of a row


class Skip:
    """The frames that end in the rows `ends`, but for the first, which the model has taken."""

    def __init__(self, chunk: Chunk, columns: Columns, moves: Moves, ends: Int64s) -> None:
        self._times, self._levels, self._columns = chunk.times, chunk.levels, columns
        self._ends = ends
        self._moves = own = moves.within(ends[0] + 1, ends[-1] + 1)
        self._width = width = len(own.edges) // (len(ends) - 1)
        first = int(moves.edges.searchsorted(own.edges[0]))
        self._edges = moves.edges[first - width : first + len(own.edges)]
        self._sdi = self._levels[self._edges - 1, columns.lanes]
        # A row for each frame, with a column for each channel of each lane.
        by_frame = self._sdi.reshape(len(ends), width, -1)
        self._bits = by_frame[:, ::-1].transpose(0, 2, 1).reshape(len(ends), -1)

        # The display stays as it is from each of these rows to the next.
        self._oe_moves = np.union1d(own.oe_rises, own.oe_falls)
        controls = (ends, own.le_rises, self._oe_moves, own.row_lines)
        self._steps = steps = np.unique(np.concatenate(controls))
        self._shown = own.le_rises.searchsorted(steps, "right")  # which frame
        is_enabled = columns.of(self._levels, "oe_n")[steps] == 0
        self._is_lit = is_enabled & (self._bits.max(axis=1) != 0)[self._shown]

    def frame_before(self) -> Frame:
        """If its edges did nothing but shift."""
        return _frames(self._times[self._ends[:1]], self._bits[:1])[0]

    def frames(self) -> SkippedFrames:
        times, end = self._times, self._ends[-1]
        oe_moved_ps = int(times[self._oe_moves[-1]]) if len(self._oe_moves) else None
        lit_until_ps = None
        if self._is_lit.any():
            lit_until_ps = int(times[np.append(self._steps[1:], end)[self._is_lit][-1]])
        return SkippedFrames(
            _frames(times[self._ends[1:]], self._bits[1:]),
            self._columns.pins(self._levels[end].tobytes()),
            len(self._moves.edges),
            oe_moved_ps,
            lit_until_ps,
        )

    def display(self) -> SkippedDisplay:
        times, own, lit = self._times, self._moves, self._steps[self._is_lit]
        is_le_high = self._columns.of(self._levels, "le")[lit] == 1
        le_high = np.where(is_le_high, lit, latest(self._ends, lit, _NONE))
        return SkippedDisplay(
            start_ps=int(times[self._ends[0]]),
            oe_moves=self._listed_oe_moves(),
            light=self._light(),
            first_lit_ps=int(times[lit[0]]) if len(lit) else None,
            row_changed_ps=int(times[own.row_lines[-1]]) if len(own.row_lines) else None,
            row_to_light_ps=self._least_ps(latest(own.row_lines, lit, _NONE), lit),
            le_to_light_ps=self._least_ps(le_high, lit),
        )

    def sdo(self) -> tuple[Int64s, Codes]:
        """The time of each edge, and the bit that it brings to the first lane's SDO."""
        return self._times[self._moves.edges], self._sdi[1 : 1 - self._width, 0]

    def slowest_latch_ps(self) -> int:
        """From a frame's last edge to LE falling."""
        last_edges = self._moves.edges[self._width - 1 :: self._width]
        return int((self._times[self._ends[1:]] - self._times[last_edges]).max())

    def _least_ps(self, since: Int64s, rows: Int64s) -> int | None:
        intervals = (self._times[rows] - self._times[since])[since != _NONE]
        return int(intervals.min()) if len(intervals) else None

    def _row_numbers(self, rows: Int64s) -> Int64s:
        lines = self._levels[rows, self._columns.rows]
        return lines @ (1 << np.arange(lines.shape[1]))

    def _light(self) -> dict[int, RowLight]:
        lit = np.flatnonzero(self._is_lit[:-1])
        lasts_ps, shown = np.diff(self._times[self._steps])[lit], self._shown[lit]
        numbers, light = self._row_numbers(self._steps[lit]), {}
        for number in np.unique(numbers).tolist():
            own = numbers == number
            by_channel = lasts_ps[own] @ self._bits[shown[own]]
            light[number] = RowLight(int(lasts_ps[own].sum()), by_channel.tolist())
        return light

    def _listed_oe_moves(self) -> list[OeMove]:
        times, rows = self._times, self._oe_moves
        le_falls = latest(self._ends[1:], rows, _NONE)
        is_new = le_falls > np.append(_NONE, rows[:-1])
        fields = (
            times[rows].tolist(),
            (self._columns.of(self._levels, "oe_n")[rows] == 0).tolist(),
            self._row_numbers(rows).tolist(),
            np.where(is_new, times[le_falls].astype(object), np.array(None)).tolist(),
        )
        return list(zip(*fields, strict=True))


def _frames(times: Int64s, bits: Codes) -> list[Frame]:
    packed = np.packbits(bits, axis=1, bitorder="little")
    data, size = packed.tobytes(), packed.shape[1]
    words = (int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size))
    return list(map(Frame, times.tolist(), map(Bits, words)))
