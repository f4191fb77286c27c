"""What a scanned display shows, and how it is timed."""

import statistics
from collections import Counter, defaultdict
from dataclasses import dataclass

from ledsink.chip.observer import Controls
from ledsink.quantities import hertz, moment
from ledsink.report.lit_time import LitTime
from ledsink.report.skipped import SkippedDisplay

LitPs = list[list[list[int]]]  # by row, lane and channel

_MOST_PULSE_LENGTHS = 1024
_LENGTHS_SHOWN = 12
_UNEVEN = 4  # bit planes that a run cuts short can leave one row twice the time of the next


@dataclass(frozen=True)
class PanelSummary:
    """Times are at the pins, without the chips' delays. None: it never happened.

    Attributes:
        row_to_light_ps: The least time from a row change to light.
        le_to_light_ps: The least time from LE falling to light; 0 if LE was high while lit.
        row_lit_ps: For each row, the time with at least one of its LEDs lit.
        oe_pulses_ps: How many low pulses OE had of each length.
        refresh_hz: How often a row comes round.
    """

    row_to_light_ps: int | None
    le_to_light_ps: int | None
    row_lit_ps: list[int]
    oe_pulses_ps: dict[int, int]
    refresh_hz: float | None

    def lines(self) -> list[str]:
        lines = []
        for cause, ps in (("a row change", self.row_to_light_ps), ("LE", self.le_to_light_ps)):
            if ps is not None:
                lines.append(f"least time from {cause} to light: {moment(ps)}")
        if len(self.row_lit_ps) > 1:
            lines.append(f"lit time by row: {', '.join(map(_rounded, self.row_lit_ps))}")
        if lengths := [f"{moment(ps)} x {count}" for ps, count in self.oe_pulses_ps.items()]:
            if len(lengths) > _LENGTHS_SHOWN:
                left_out = len(lengths) - _LENGTHS_SHOWN
                lengths[_LENGTHS_SHOWN - 1 : -1] = [f"{left_out} more lengths"]
            lines.append(f"OE pulses: {', '.join(lengths)}")
        if self.refresh_hz:
            lines.append(f"refresh rate: {hertz(self.refresh_hz)}")
        return lines


@dataclass
class _Turns:
    """One row's turns. A turn lasts from OE being low on this row until it is low on another."""

    first_ps: int
    last_ps: int
    begun: int = 0
    ended: int = 0
    enabled_ps: int = 0  # with OE low, in the turns that have ended


class Panel:
    """Sums up the model's `Controls`, in memory that does not grow with the run."""

    def __init__(self, width: int, lanes: int, row_lines: int, doubt_ps: float) -> None:
        self._width, self._lanes, self._rows = width, lanes, 1 << row_lines
        self._doubt_ps = doubt_ps
        self._lit_times: dict[int, LitTime] = defaultdict(lambda: LitTime(width * lanes))
        self._row_lit_ps: Counter[int] = Counter()
        self._pulses: Counter[int] = Counter()
        self._turns: dict[int, _Turns] = {}
        self._row_to_light_ps: int | None = None
        self._le_to_light_ps: int | None = None
        self._forget_pins()

    def _forget_pins(self) -> None:
        self._last: Controls | None = None
        self._row: int | None = None
        self._since_ps = 0
        self._turn_row: int | None = None
        self._turn: _Turns | None = None  # if its start was seen
        self._turn_ps = 0
        self._oe_fell_ps: int | None = None
        self._row_changed_ps: int | None = None
        self._le_high_ps: int | None = None

    def controls(self, now: Controls) -> bool:
        """True if the light came on in the very instant of a row change."""
        time_ps, last, row = now.time_ps, self._last, _row_of(now.rows)
        self._account(time_ps)
        if row != self._row and self._row is not None:
            self._lit_times[self._row].show(time_ps, 0)
        if row is not None:
            self._lit_times[row].show(time_ps, now.lit.ones)
        self._last, self._row, self._since_ps = now, row, time_ps
        if now.oe_n == "0" and row is not None and row != self._turn_row:
            self._begin_turn(time_ps, row, is_whole=last is not None)
        if last is None:
            return False

        if now.oe_n != last.oe_n:
            self._note_oe_move(time_ps, (last.oe_n, now.oe_n) == ("1", "0"), now.oe_n == "1")
        if now.rows != last.rows and "x" not in last.rows:
            self._row_changed_ps = time_ps
        if "1" in (last.le, now.le):
            self._le_high_ps = time_ps
        if not now.lit.ones:
            return False
        lit_with_row = self._row_changed_ps == time_ps and not last.lit.ones
        self._row_to_light_ps = _least(self._row_to_light_ps, _since(time_ps, self._row_changed_ps))
        self._le_to_light_ps = _least(self._le_to_light_ps, _since(time_ps, self._le_high_ps))
        return lit_with_row

    def pause(self, time_ps: int) -> None:
        self._account(time_ps)
        for lit_time in self._lit_times.values():
            lit_time.show(time_ps, 0)
        self._forget_pins()

    def skip(self, skipped: SkippedDisplay, end: Controls) -> None:
        """In place of `controls` for each of its instants. The last call was at its start."""
        assert self._last and self._row is not None
        self._lit_times[self._row].show(skipped.start_ps, 0)
        for row, light in skipped.light.items():
            self._row_lit_ps[row] += light.lit_ps
            self._lit_times[row].add(light.by_channel_ps)

        enabled_ps = skipped.start_ps
        for time_ps, fell, row, _ in skipped.oe_moves:
            if not fell:
                self._turn_ps += time_ps - enabled_ps
            elif row != self._turn_row:
                self._begin_turn(time_ps, row, is_whole=True)
            self._note_oe_move(time_ps, fell, not fell)
            enabled_ps = time_ps
        if end.oe_n == "0":
            self._turn_ps += end.time_ps - enabled_ps

        if skipped.first_lit_ps is not None:
            from_before_ps = _since(skipped.first_lit_ps, self._row_changed_ps)
            from_row_ps = _least(from_before_ps, skipped.row_to_light_ps)
            self._row_to_light_ps = _least(self._row_to_light_ps, from_row_ps)
            self._le_to_light_ps = _least(self._le_to_light_ps, skipped.le_to_light_ps)
        if skipped.row_changed_ps is not None:
            self._row_changed_ps = skipped.row_changed_ps
        self._last, self._row = end, int(end.rows[::-1] or "0", 2)
        self._since_ps = self._le_high_ps = end.time_ps
        self._lit_times[self._row].show(end.time_ps, end.lit.ones)

    def lit_ps(self, now_ps: int) -> LitPs:
        width, rows = self._width, []
        for row in range(self._rows):
            channels = self._lit_times[row].totals(now_ps)
            rows.append([channels[lane * width :][:width] for lane in range(self._lanes)])
        return rows

    def reset_lit_time(self, now_ps: int) -> None:
        for lit_time in self._lit_times.values():
            lit_time.reset(now_ps)

    def summary(self, now_ps: int) -> PanelSummary:
        self._account(now_ps)
        rates = [
            (turns.begun - 1) * 1e12 / (turns.last_ps - turns.first_ps)
            for turns in self._turns.values()
            if turns.begun > 1
        ]
        return PanelSummary(
            row_to_light_ps=self._row_to_light_ps,
            le_to_light_ps=self._le_to_light_ps,
            row_lit_ps=[self._row_lit_ps[row] for row in range(self._rows)],
            oe_pulses_ps=self._distinct_pulses(),
            refresh_hz=statistics.median(rates) if rates else None,
        )

    def uneven_row_hint(self) -> str | None:
        """By OE, and not by what is lit, for a picture may be bright in just one row."""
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

    def _account(self, now_ps: int) -> None:
        if self._last and self._row is not None and now_ps > self._since_ps:
            if self._last.lit.ones:
                self._row_lit_ps[self._row] += now_ps - self._since_ps
            if self._last.oe_n == "0":
                self._turn_ps += now_ps - self._since_ps
            self._since_ps = now_ps

    def _begin_turn(self, time_ps: int, row: int, is_whole: bool) -> None:
        if self._turn:
            self._turn.ended += 1
            self._turn.enabled_ps += self._turn_ps
        # The first turn may have begun before the run, or before the scanning did.
        is_whole = is_whole and self._turn_row is not None
        self._turn = self._turns.setdefault(row, _Turns(time_ps, time_ps)) if is_whole else None
        if self._turn:
            self._turn.begun += 1
            self._turn.last_ps = time_ps
        self._turn_row, self._turn_ps = row, 0

    def _note_oe_move(self, time_ps: int, fell: bool, rose: bool) -> None:
        if rose and self._oe_fell_ps is not None:
            self._note_pulse(time_ps - self._oe_fell_ps)
        self._oe_fell_ps = time_ps if fell else None

    def _note_pulse(self, length_ps: int) -> None:
        if length_ps not in self._pulses and len(self._pulses) == _MOST_PULSE_LENGTHS:
            length_ps = min(self._pulses, key=lambda known_ps: abs(known_ps - length_ps))
        self._pulses[length_ps] += 1

    def _distinct_pulses(self) -> dict[int, int]:
        """Lengths that sampling cannot tell apart go under the commonest of them."""
        groups: list[list[int]] = []
        for length_ps in sorted(self._pulses):
            if groups and length_ps - groups[-1][0] <= 1.5 * self._doubt_ps:
                groups[-1].append(length_ps)
            else:
                groups.append([length_ps])
        counts = self._pulses
        return {max(g, key=counts.__getitem__): sum(counts[ps] for ps in g) for g in groups}


def _row_of(rows: str) -> int | None:
    return None if "x" in rows else int(rows[::-1] or "0", 2)


def _since(now_ps: int, then_ps: int | None) -> int | None:
    return None if then_ps is None else now_ps - then_ps


def _least(one_ps: int | None, other_ps: int | None) -> int | None:
    if one_ps is None or other_ps is None:
        return other_ps if one_ps is None else one_ps
    return min(one_ps, other_ps)


def _rounded(ps: int) -> str:
    return moment(round(float(f"{ps:.3g}")))
