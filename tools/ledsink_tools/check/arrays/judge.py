"""Does for a stretch what the model would do: frames, the display, SDO and the rules on them."""

import numpy as np
from numpy.typing import NDArray

from ledsink.bits import Bits
from ledsink.chip.skipping import SkippingModel, State
from ledsink.events import Frame
from ledsink.report.report import Report
from ledsink.report.steps import Int64s, Steps, before, decoded
from ledsink.rules.checks import possible_rules
from ledsink.rules.findings import Finding
from ledsink.rules.rows import UNKNOWN_ROW
from ledsink.rules.table import RULES
from ledsink_tools.check.arrays.changes import Changes
from ledsink_tools.check.arrays.intervals import ArrayIntervals
from ledsink_tools.check.arrays.register import Register, packed, unpacked
from ledsink_tools.check.arrays.stretches import Stretch
from ledsink_tools.check.sampling.hidden_pulses import HiddenPulses
from ledsink_tools.check.sdo import SdoCheck
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import Codes

_WRITTEN_OUT = ("frame-length", "shift-while-lit", "no-frame", "never-lit")
_NEVER_IN_A_STRETCH = ("switch", "key", "window start", "window end", "unknown", "start")


def has_array_forms(report: Report) -> bool:
    """Whether arrays can judge every rule that plain traffic can break.

    If not, nothing is skipped.
    """
    return all(
        name in _WRITTEN_OUT
        or RULES[name].occasion in _NEVER_IN_A_STRETCH
        or (RULES[name].occasion == "traffic" and RULES[name].intervals)
        for name in possible_rules(report.timing, report.chips)
    )


class ArrayJudge:
    def __init__(
        self,
        model: SkippingModel,
        report: Report,
        columns: Columns,
        sdo: SdoCheck | None,
        hidden_pulses: HiddenPulses | None,
    ) -> None:
        self._model, self._report, self._columns = model, report, columns
        self._sdo, self._hidden_pulses = sdo, hidden_pulses
        self._has_second_latch = report.timing.part.features.second_latch
        self._intervals = ArrayIntervals(report)

    def take(self, stretch: Stretch) -> list[Frame]:
        """Judge a stretch, move the model to its end, and return its frames."""
        columns, state, edges = self._columns, self._model.state, stretch.changes["CLK rises"]
        sdi = stretch.levels[:, columns.lanes]
        register = Register(state.register, sdi.take(edges - 1, axis=0), self._report.width)
        if self._sdo:
            self._sdo.expect_bits(stretch.times[edges], register.sdo())
        steps, state = self._follow_latch(stretch, register, state)
        self._report.take_steps(steps)
        changes = stretch.changes | _light_changes(stretch, steps)
        state = self._intervals.judge(stretch.times, changes, sdi, state)

        falls = stretch.changes["LE falls"]
        words = unpacked(register.after(edges.searchsorted(falls, "right")))
        frames = list(map(Frame, stretch.times[falls].tolist(), map(Bits, words)))
        self._report.take(frames)
        state = state._replace(
            edges=state.edges + len(edges),
            unlatched_edges=self._judge_lengths(stretch, state),
            lit_edges=self._judge_lit_edges(stretch, state),
            register=register.at_end(),
        )
        self._model.resume(state, columns.pins(stretch.levels[-1].tobytes()))
        return frames

    def _follow_latch(
        self, stretch: Stretch, register: Register, state: State
    ) -> tuple[Steps, State]:
        columns, levels = self._columns, stretch.levels[stretch.steps]
        le, oe_n = columns.of(levels, "le"), columns.of(levels, "oe_n")
        edges = stretch.changes["CLK rises"].searchsorted(stretch.steps, "right")
        is_open = (le | before(le)) == 1
        channels = self._report.width * self._report.lanes
        old = [packed(word.ones, channels) for word in (state.shown, state.latch)]
        words = np.concatenate([old, register.after(edges[is_open])])
        # At each step, the number of the word that a latch holds.
        shown = latched = 1 + np.cumsum(is_open)
        if self._has_second_latch:
            shown = _in_second_latch(latched, le, oe_n)
        lit = words.take(shown, axis=0) * (oe_n == 0)[:, np.newaxis]
        rows = self._follow_rows(stretch)
        self._model.note_skipped_display(bool(is_open.any()), bool(words.any()), bool(lit.any()))
        steps = Steps(stretch.times[stretch.steps], le, oe_n, lit, state.edges + edges, *rows)
        # A latch with unknown bits keeps them, for then a stretch has no step that opens it.
        latch_ones, shown_ones = unpacked(words[[latched[-1], shown[-1]]])
        latch = state.latch._replace(ones=latch_ones)
        return steps, state._replace(latch=latch, shown=state.shown._replace(ones=shown_ones))

    def _follow_rows(self, stretch: Stretch) -> tuple[Int64s, NDArray[np.uint64]]:
        """The model's own decoder takes each change of the row lines."""
        moves, decoder = stretch.changes["ROW changes"], self._model.row_decoder
        lines = stretch.levels[np.append(0, moves), self._columns.rows]
        text, width = (lines + ord("0")).tobytes().decode(), lines.shape[1]
        each = [text[at : at + width] for at in range(0, len(text), width)] if width else [""]
        row, more_rows = decoded(decoder.code, map(decoder.selects, each))
        latest = moves.searchsorted(stretch.steps, "right")
        return row[latest], more_rows[latest]

    def _judge_lengths(self, stretch: Stretch, state: State) -> int:
        """Judge `frame-length`, and return the number of edges after the last frame."""
        report, edges = self._report, stretch.changes["CLK rises"]
        falls = stretch.changes["LE falls"]
        ends_ps, counts = stretch.times[falls], edges.searchsorted(falls, "right")
        lengths = np.diff(counts, prepend=-state.unlatched_edges, append=len(edges))
        whole = lengths[:-1]
        for length in dict.fromkeys(whole[(whole != 0) & (whole != report.width)].tolist()):
            for time_ps, count in report.tally.first_few(ends_ps[whole == length]):
                report.add(Finding(time_ps, "frame-length", length, report.width, ""), count=count)
                if self._hidden_pulses:
                    self._hidden_pulses.wrong_frame(time_ps, length, count)
        if self._hidden_pulses:
            last_edges_ps = stretch.times[np.append(0, edges)[counts]]
            self._hidden_pulses.latched(int((ends_ps - last_edges_ps).max(initial=0)))
        return int(lengths[-1])

    def _judge_lit_edges(self, stretch: Stretch, state: State) -> int:
        """Judge `shift-while-lit`, and return its count of edges in a row at the end, up to 2."""
        if self._has_second_latch:
            return 0
        edges = stretch.changes["CLK rises"]
        le, oe_n = (self._columns.of(stretch.levels, pin)[edges - 1] for pin in ("le", "oe_n"))
        is_lit = np.append([state.lit_edges > 1, state.lit_edges > 0], (le == 1) & (oe_n == 0))
        seconds = edges[is_lit[2:] & is_lit[1:-1] & ~is_lit[:-2]]
        for time_ps, count in self._report.tally.first_few(stretch.times[seconds]):
            self._report.add(Finding(time_ps, "shift-while-lit", 0, 0, ""), count=count)
        return int(is_lit[-1]) + int(is_lit[-2:].all())


def _in_second_latch(latched: Int64s, le: Codes, oe_n: Codes) -> Int64s:
    """The word in the second latch at each step.

    It follows the first latch while OE is high, and an LE that rises as OE falls is too late.
    """
    before_le_rose = latched - (le > before(le))
    taken = np.where(oe_n == 1, latched, before_le_rose * before(oe_n))
    return np.maximum.accumulate(taken)


def _light_changes(stretch: Stretch, steps: Steps) -> Changes:
    """The changes of light and row in a stretch. Its levels are known, so no row means all off."""
    has_row = steps.row != UNKNOWN_ROW
    is_lit, moves = steps.is_lit & has_row, steps.row_moves & has_row
    was_lit, rowless = before(is_lit), np.flatnonzero(~has_row[:-1])
    was_lit[rowless + 1] = (steps.lit[rowless] & ~steps.lit[rowless + 1]).any(axis=1)
    return {
        "LEDs were lit": stretch.steps[1:][was_lit[1:]],
        "ROW changes": stretch.steps[moves & ~(was_lit & is_lit)],
        "ROW changes while lit": stretch.steps[moves & was_lit & is_lit],
        "LEDs light": stretch.steps[is_lit & ~was_lit],
    }
