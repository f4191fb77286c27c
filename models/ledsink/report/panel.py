"""What a scanned display shows, and how it is timed."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ledsink.report.steps import NEVER, Int64s, Steps, before, latest_ps
from ledsink.report.summary import LitPs, PanelSummary
from ledsink.rules.rows import UNKNOWN_ROW

_MOST_PULSE_LENGTHS = 1024
_UNEVEN = 4  # bit planes that a run cuts short can leave one row twice the time of the next


@dataclass
class _Turns:
    """One row's turns. A turn lasts from OE being low on this row until it is low on another."""

    begun: int = 0
    ended: int = 0
    enabled_ps: int = 0  # with OE low, in the turns that have ended


class Panel:
    """Accumulates a panel's lit times and timing, in memory that does not grow with the run."""

    def __init__(self, width: int, lanes: int, rows: int, doubt_ps: float) -> None:
        self.channels, self._lanes, self._rows = width * lanes, lanes, rows
        self._doubt_ps = doubt_ps
        self._lit_ps: dict[int, Int64s] = defaultdict(lambda: np.zeros(self.channels, np.int64))
        self._row_lit_ps: Counter[int] = Counter()
        self._pulses: Counter[int] = Counter()
        self._turns: dict[int, _Turns] = {}
        self._to_light_ps: dict[str, int] = {}  # the least, from "row" and from "le"
        self.forget_pins()

    def forget_pins(self) -> None:
        self._had_row = False  # the first row is no change
        self._turn_row = UNKNOWN_ROW
        self._turn: _Turns | None = None  # the present turn's row, if the turn's start was seen
        self._turn_ps = 0
        self._oe_fell_ps = NEVER
        self._latest_ps = {"row": NEVER, "le": NEVER}  # a row change, and LE being high

    def take(self, steps: Steps) -> Int64s:
        """Add a batch of steps.

        Returns the times at which light came on just as the row changed.
        """
        self._add_light(steps)
        self._add_turns(steps)
        self._add_pulses(steps)
        is_lit = steps.is_lit
        had_row = np.logical_or.accumulate(before(steps.row) != UNKNOWN_ROW) | self._had_row
        row_changes, self._had_row = steps.row_moves & had_row, bool(had_row[-1])
        le_is_high = (steps.le == 1) | (before(steps.le) == 1)
        for cause, happens in (("row", row_changes), ("le", le_is_high)):
            since_ps = latest_ps(steps.times, happens, self._latest_ps[cause])
            self._latest_ps[cause] = int(since_ps[-1])
            if len(waits := (steps.times - since_ps)[is_lit & (since_ps != NEVER)]):
                least_ps = int(waits.min())
                self._to_light_ps[cause] = min(least_ps, self._to_light_ps.get(cause, least_ps))
        return steps.times.compress(row_changes & is_lit & ~before(is_lit))

    @property
    def whole_scans(self) -> int:
        return max(0, min((turns.begun for turns in self._turns.values()), default=0) - 1)

    def lit_ps(self) -> LitPs:
        return [row.reshape(self._lanes, -1).tolist() for row in self.lit_by_led()]

    def lit_by_led(self) -> Int64s:
        """Each LED's lit time, by row and channel."""
        sums = np.zeros((self._rows, self.channels), np.int64)
        for row, lit_ps in self._lit_ps.items():
            sums[row] = lit_ps
        return sums

    def reset_lit_time(self) -> None:
        self._lit_ps.clear()

    def summary(self, refresh_hz: float | None) -> PanelSummary:
        return PanelSummary(
            row_to_light_ps=self._to_light_ps.get("row"),
            le_to_light_ps=self._to_light_ps.get("le"),
            row_lit_ps=[self._row_lit_ps[row] for row in range(self._rows)],
            oe_pulses_ps=self._distinct_pulses(),
            refresh_hz=refresh_hz,
        )

    def uneven_row_hint(self) -> str | None:
        """Spots a row that is on far longer than the rest.

        It goes by OE and not by what is lit, because a picture may be bright in just one row.
        """
        ended = {row: turns for row, turns in self._turns.items() if turns.enabled_ps}
        each_turn = {row: turns.enabled_ps / turns.ended for row, turns in ended.items()}
        in_all = {row: float(turns.enabled_ps) for row, turns in ended.items()}
        for times in (each_turn, in_all) if len(ended) > 1 else ():
            second, first = sorted(times, key=times.__getitem__)[-2:]
            if (ratio := times[first] / times[second]) >= _UNEVEN:
                return (
                    f"row {first} is lit {ratio:.0f} times as long as any other, so it is "
                    "brighter. Keep OE high while the controller waits or fetches its next picture"
                )
        return None

    def _add_light(self, steps: Steps) -> None:
        shown = np.flatnonzero((steps.is_lit & (steps.row != UNKNOWN_ROW))[:-1])
        lasts_ps = np.diff(steps.times)
        for row, own in steps.by_row(shown):
            bits = np.unpackbits(steps.lit[own], axis=1, count=self.channels, bitorder="little")
            self._lit_ps[row] += np.einsum("i,ij", lasts_ps[own], bits)
            self._row_lit_ps[row] += int(lasts_ps[own].sum())

    def _add_turns(self, steps: Steps) -> None:
        is_enabled = (steps.oe_n == 0) & (steps.row != UNKNOWN_ROW)
        enabled_ps = np.append(0, np.cumsum(np.diff(steps.times) * is_enabled[:-1]))
        enabled = np.flatnonzero(is_enabled)
        starts = enabled[np.diff(steps.row[enabled], prepend=self._turn_row) != 0]
        first_ps, *lasts_ps = np.diff(enabled_ps[[0, *starts.tolist(), -1]]).tolist()
        self._turn_ps += first_ps
        for row, turn_ps in zip(steps.row[starts].tolist(), lasts_ps, strict=True):
            if self._turn:
                self._turn.ended += 1
                self._turn.enabled_ps += self._turn_ps
            # The first turn may have begun before the run, or before the scanning did.
            if self._turn_row != UNKNOWN_ROW:
                self._turn = self._turns.setdefault(row, _Turns())
                self._turn.begun += 1
            self._turn_row, self._turn_ps = row, turn_ps

    def _add_pulses(self, steps: Steps) -> None:
        old, new = before(steps.oe_n), steps.oe_n
        moves = np.flatnonzero(old != new)
        times, fell = steps.times[moves], (old[moves] == 1) & (new[moves] == 0)
        fell_ps = np.append(self._oe_fell_ps, np.where(fell, times, NEVER))
        self._oe_fell_ps = int(fell_ps[-1])
        lengths = (times - fell_ps[:-1])[(new[moves] == 1) & (fell_ps[:-1] != NEVER)]
        for length_ps, count in Counter(lengths.tolist()).items():
            if length_ps not in self._pulses and len(self._pulses) == _MOST_PULSE_LENGTHS:
                length_ps = min(self._pulses, key=lambda known_ps: abs(known_ps - length_ps))
            self._pulses[length_ps] += count

    def _distinct_pulses(self) -> dict[int, int]:
        """OE's pulse lengths, with their counts.

        Lengths that sampling cannot tell apart are merged.
        """
        groups: list[list[int]] = []
        for length_ps in sorted(self._pulses):
            if groups and length_ps - groups[-1][0] <= 1.5 * self._doubt_ps:
                groups[-1].append(length_ps)
            else:
                groups.append([length_ps])
        counts = self._pulses
        return {max(g, key=counts.__getitem__): sum(counts[ps] for ps in g) for g in groups}
