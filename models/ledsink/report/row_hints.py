"""Hints on how a panel's rows are scanned."""

import numpy as np

from ledsink.quantities import moment
from ledsink.report.steps import Int64s, Mask, Steps, before
from ledsink.rules.rows import UNKNOWN_ROW, RowCode

_FLICKER_HZ = 100
_ENOUGH_TIMES = 4  # fewer times may be an accident of starting up


def flicker_hint(refresh_hz: float | None) -> str | None:
    if refresh_hz is None or round(refresh_hz) >= _FLICKER_HZ:
        return None
    return (
        f"the picture is refreshed at {refresh_hz:.3g} Hz, and under {_FLICKER_HZ} Hz it flickers. "
        "Shorten each row's time"
    )


class RowHints:
    """Watches the scan.

    It goes by OE and not by what is lit, since a picture may have dark rows.
    """

    def __init__(self, code: RowCode) -> None:
        self._code = code
        self._showings = np.zeros(code.rows, np.int64)  # how often each row was enabled
        self._turns = np.zeros(code.rows, np.int64)  # the showings that followed another row's
        self._row = UNKNOWN_ROW  # of the latest showing
        self._line_moves = np.zeros(code.lines, np.int64)  # of a binary address
        self._was_lit = False
        self._several: tuple[int, int] | None = None  # when rows were first lit together, and which
        self._latched_while_on = False  # at the latest fall of LE
        self._early_turns = 0  # that began with data that was latched in the turn before
        self._changes_while_lit = False

    def take(self, steps: Steps) -> None:
        is_on = (steps.oe_n == 0) & (steps.row != UNKNOWN_ROW)
        begins = np.flatnonzero(is_on & (steps.row_moves | ~before(is_on)))
        rows = np.append(self._row, steps.row[begins])
        turns, self._row = begins[np.diff(rows) != 0], int(rows[-1])
        self._showings += np.bincount(steps.row[begins], minlength=self._code.rows)
        self._turns += np.bincount(steps.row[turns], minlength=self._code.rows)
        self._note_latching(steps, is_on, turns)

        is_lit = steps.is_lit
        self._was_lit |= bool(is_lit.any())
        if not self._several and len(at := np.flatnonzero(is_lit & (steps.more_rows != 0))):
            together = 1 << int(steps.row[at[0]]) | int(steps.more_rows[at[0]])
            self._several = int(steps.times[at[0]]), together
        if self._code.name == "binary":
            moved = np.diff(known := steps.row[steps.row != UNKNOWN_ROW]).nonzero()[0]
            flips = known[moved] ^ known[moved + 1]
            self._line_moves += [np.count_nonzero(flips & 1 << n) for n in range(self._code.lines)]

    def misread(self) -> str | None:
        """A hint that the row code is wrong. Other hints on the rows would then mislead."""
        if self._code.name == "binary":
            return self._looks_one_hot() or self._looks_shifted()
        if self._several:
            return self._lit_together(*self._several)
        if self._was_lit and not self._showings.any():
            return (
                "the chips' outputs were on, but never while a row was known to be on. Check the "
                "row lines; a shift register is unknown until it has had a clock for each row"
            )
        return None

    def texts(self, has_second_latch: bool) -> list[str | None]:
        early = None if has_second_latch else self._latches_early()
        return [self._stuck_lines(), self._shown_twice(), early]

    @property
    def _seen(self) -> list[int]:
        return list(map(int, np.flatnonzero(self._showings)))

    def _note_latching(self, steps: Steps, is_on: Mask, turns: Int64s) -> None:
        stays_on = is_on & before(is_on) & ~steps.row_moves
        falls = np.flatnonzero(steps.le_falls)
        while_on = np.append(self._latched_while_on, stays_on[falls])
        after_dark = turns[steps.oe_n[turns - 1] == 1]
        self._early_turns += int(while_on[falls.searchsorted(after_dark, "right")].sum())
        self._latched_while_on = bool(while_on[-1])
        if not self._changes_while_lit:
            at = np.flatnonzero(stays_on[1:])
            self._changes_while_lit = bool((steps.lit[at] != steps.lit[at + 1]).any())

    def _looks_one_hot(self) -> str | None:
        code, ones = self._code, {row.bit_count() for row in self._seen}
        if len(self._seen) < 3 or ones not in ({1}, {code.lines - 1}):
            return None
        inverted = "" if ones == {1} else ", and ~ before their names, because they are active low"
        return (
            "the row lines look one-hot, but are read as a binary address. If each line turns one "
            f"row on, give {code.option('row-code', 'one-hot')}{inverted}"
        )

    def _looks_shifted(self) -> str | None:
        """Spots a shift register: its clock moves only in the dark, so at most two rows show."""
        code, moves = self._code, self._line_moves
        if code.lines < 2 or not 1 <= len(self._seen) <= 2:
            return None
        # A third line, which blanks the row drivers, may pulse as often as the clock.
        clock, data = int(moves.argmax()), int(np.where(moves, moves, np.inf).argmin())
        rests = len({row >> clock & 1 for row in self._seen}) == 1
        if not (rests and moves[clock] >= max(2 * moves[data], 2 * _ENOUGH_TIMES)):
            return None
        clock_name, data_name = code.line_names[clock], code.line_names[data]
        options = ("row-code", "shift"), ("rows", f"{clock_name},{data_name}"), ("scan", "N")
        written = (" " if code.has_flags else ", ").join(code.option(*each) for each in options)
        return (
            f"the row lines are not a binary address: {clock_name} pulses between rows, like "
            f"the clock of a shift register. For N rows behind one, give {written}"
        )

    def _lit_together(self, time_ps: int, together: int) -> str:
        count = together.bit_count()
        first, second, *more = (row for row in range(self._code.rows) if together >> row & 1)
        rows = f"{count} rows" if more else f"rows {first} and {second}"
        text = f"{rows} are on together at {moment(time_ps)}, and show the same data"
        if more and count == self._code.rows - 1:
            whose = "the data line's name" if self._code.scan else "the row lines' names"
            return f"{text}. If a low level turns a row on, put ~ before {whose}"
        return f"{text}. Turn one row off before the next is lit"

    def _stuck_lines(self) -> str | None:
        code, seen = self._code, self._seen
        if code.name == "shift" or len(seen) < 2 or np.median(self._turns[seen]) < 2:
            return None
        activity = self._line_moves if code.name == "binary" else self._showings
        if not (stuck := [code.line_names[line] for line in np.flatnonzero(activity == 0)]):
            return None
        fault = "never moves" if code.name == "binary" else "never turns its row on"
        return (
            f"{', and '.join(f'{name} {fault}' for name in stuck[:2])}, so only {len(seen)} of "
            f"{code.rows} rows are scanned. Check the row counter, if the panel has more than that"
        )

    def _shown_twice(self) -> str | None:
        if len(seen := self._seen) < 4 or self._turns[seen].min() < 2:
            return None
        least, *_, second, most = np.sort(self._showings[seen])
        # A run that ends within a scan can give one row three turns to the others' two.
        if not (1.6 <= most / second <= 2.4 and second / least < 1.6):
            return None
        return (
            f"row {self._showings.argmax()} is lit twice in each scan, so it is brighter. "
            "Check where the row counter wraps"
        )

    def _latches_early(self) -> str | None:
        is_habit = self._early_turns >= max(_ENOUGH_TIMES, self._turns.sum() / 2)
        if not (is_habit and self._changes_while_lit):
            return None
        return (
            "the next row's data is latched while this row is lit, so it shows in both. Only a "
            "chip with a second latch, such as the ICN2037, hides that. Pulse LE while OE is high"
        )
