"""One output stage's current, dropout and reading, from a part's electrical data."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from ledsink.errors import LedSinkError
from ledsink.parts.electrical import Current, CurrentPoint, Formula, Operating
from ledsink.parts.gain import POWER_UP_GAIN
from ledsink.parts.part import Part, uses_5v_column

Reading = Literal["good", "faulty", "undefined"]


class Channel(NamedTuple):
    """A channel while it is switched on. `reading` is None for a part without detection."""

    current_ma: float
    pin_voltage_v: float
    reading: Reading | None


def interpolate(points: Sequence[tuple[float, float]], x: float) -> float:
    """Linear between the points, and level beyond them."""
    points = sorted(points)
    for (x0, y0), (x1, y1) in pairwise(points):
        if x0 <= x < x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return points[0][1] if x < points[0][0] else points[-1][1]


class OutputStage:
    """A part's outputs as one R-EXT and one supply set them.

    A figure is None where the part file lacks its data. `caveats` says, by figure, which of them
    lie outside what the datasheet characterises.
    """

    def __init__(
        self, part: Part, rext_ohm: float, vdd: float, gain: float = POWER_UP_GAIN
    ) -> None:
        if part.electrical.current is None:
            raise LedSinkError(f"{part.id} has no [electrical.current] table: add it to its file")
        if not 1 <= rext_ohm <= 1e7:
            raise LedSinkError(f"an R-EXT of {rext_ohm:g} ohm is not possible: use 1 ohm to 10M")
        self.caveats: dict[str, str] = {}
        self._electrical = part.electrical
        self._current = part.electrical.current
        self._vdd = vdd
        self._at_5v = uses_5v_column(round(vdd * 1000))
        self.set_ma = self.ma_for(rext_ohm) * (gain / POWER_UP_GAIN)
        self._check_rext(rext_ohm)
        self.dropout_v = self._dropout_v()
        self.supply_ma = self._supply_ma()

    def tolerance(self, pin_v: float = 0) -> tuple[float | None, float | None, float | None]:
        """The least and greatest current in mA, and the worst match between channels in %.

        The greatest rises with `pin_v`, where the datasheet bounds the regulation.
        """
        if not (points := self._test_points()):
            return None, None, None
        tested = [point.typ_ma for point in points]
        self._check_range("tolerance", "the current's tolerance", tested, "the nearest is used")
        lows = [(p.typ_ma, self.set_ma * p.min_ma / p.typ_ma) for p in points if p.min_ma]
        highs = [
            (p.typ_ma, self.set_ma * p.max_ma / p.typ_ma * _rise(p, pin_v))
            for p in points
            if p.max_ma
        ]
        matches = [
            (self.ma_for(p.match_rext_ohm) if p.match_rext_ohm else p.typ_ma, p.channel_match_pct)
            for p in points
            if p.channel_match_pct
        ]
        if not (lows and highs):
            self.caveats["bounds"] = (
                "no least and greatest current are published: the worst case is not known"
            )
        low, high, match = (
            interpolate(column, self.set_ma) if column else None
            for column in (lows, highs, matches)
        )
        return low, high, match

    def channel(self, pin_voltage_v: float) -> Channel:
        # Rounded, so that 5 V less 2.8 V lies on a 2.2 V threshold and not a hair above it.
        volts = max(0.0, round(pin_voltage_v, 9))
        share = min(1.0, round(volts / self.dropout_v, 9)) if self.dropout_v else float(volts > 0)
        if any(self._vouches(point, volts) for point in self._test_points()):
            share = 1.0
        return Channel(self.set_ma * share, volts, self._reading(share, volts))

    def _vouches(self, point: CurrentPoint, volts: float) -> bool:
        """A test point outranks the dropout, for its own current and any lower one."""
        least_ohm = min(point.rext_ohm, point.match_rext_ohm or math.inf)
        return volts >= point.pin_v and self.set_ma <= self.ma_for(least_ohm)

    def _reading(self, share: float, volts: float) -> Reading | None:
        if (limits := self._electrical.detection) is None:
            return None
        if share <= limits.open_max_of_current or volts >= (limits.short_min_v or math.inf):
            return "faulty"
        return "good" if volts <= (limits.good_max_v or math.inf) else "undefined"

    def _test_points(self) -> list[CurrentPoint]:
        return [
            point
            for point in self._current.test_points
            if point.vdd_v is None or uses_5v_column(round(point.vdd_v * 1000)) == self._at_5v
        ]

    def _formula(self) -> Formula:
        """The current formula for this supply. In a gap between two formulas, the lower one."""
        formulas = sorted(self._current.formulas, key=lambda formula: formula.vdd_min_v)
        return next((f for f in reversed(formulas) if f.vdd_min_v <= self._vdd), formulas[0])

    def ma_for(self, rext_ohm: float) -> float:
        if self._current.formulas:
            formula = self._formula()
            return formula.ma_ohm / rext_ohm + formula.offset_ma
        return _along_curve(self._current, rext_ohm)

    def _check_rext(self, rext_ohm: float) -> None:
        if self._current.formulas:
            formula = self._formula()
            low, high = formula.rext_min_ohm, formula.rext_max_ohm
            if not formula.vdd_min_v <= self._vdd <= formula.vdd_max_v:
                self.caveats["formula"] = (
                    f"no current formula is published for a supply of {self._vdd:g} V: the one "
                    f"for {formula.vdd_min_v:g} to {formula.vdd_max_v:g} V is used"
                )
        else:
            curve = self._current.curve()
            low, high = curve[0][0], curve[-1][0]
        if not low <= rext_ohm <= high:
            self.caveats["current"] = (
                f"an R-EXT of {rext_ohm:g} ohm is outside the characterised {low:g} to {high:g} "
                "ohm: the current is extrapolated"
            )

    def _dropout_v(self) -> float | None:
        dropout = self._electrical.dropout
        if dropout is None or dropout.fixed_v:
            return dropout.fixed_v if dropout else None
        rows = [(row.ma, row.at_5v_mv if self._at_5v else row.at_3v3_mv) for row in dropout.rows]
        return self._bounded("dropout", "dropout", rows) / 1000

    def _supply_ma(self) -> float | None:
        if (table := self._electrical.supply_current) is None:
            return None
        rows = [(self.ma_for(ohm), ma) for ohm, ma in table.on_ohm_ma]
        supply_ma = self._bounded("supply", "supply current", sorted(rows))
        if table.only_typical:
            self.caveats["supply"] = (
                "only a typical supply current is published: the worst case is not known"
            )
        return supply_ma

    def _bounded(self, key: str, what: str, rows: list[tuple[float, float]]) -> float:
        """Look up a figure that rises with current. Outside its table, it errs on the high side."""
        top_ma, top = rows[-1]
        above = self.set_ma > top_ma
        remedy = "it is scaled up in proportion" if above else "the lowest figure is used"
        self._check_range(key, what, [ma for ma, _ in rows], remedy)
        return top * self.set_ma / top_ma if above else interpolate(rows, self.set_ma)

    def _check_range(self, key: str, what: str, currents: Sequence[float], remedy: str) -> None:
        low, high = min(currents), max(currents)
        # Datasheets round their test currents to three digits.
        if not low * 0.995 <= self.set_ma <= high * 1.005:
            self.caveats[key] = (
                f"{what} is characterised from {low:.3g} to {high:.3g} mA, not at "
                f"{self.set_ma:.3g} mA: {remedy}"
            )


def _rise(point: CurrentPoint, pin_v: float) -> float:
    return 1 + (point.regulation_pct_per_v or 0) / 100 * max(0, pin_v - point.pin_v)


def _along_curve(current: Current, rext_ohm: float) -> float:
    """Linear in 1/R, and in proportion to 1/R beyond the ends."""
    curve = current.curve()
    nearest = min(max(rext_ohm, curve[0][0]), curve[-1][0])
    return interpolate([(1 / ohm, ma) for ohm, ma in curve], 1 / nearest) * (nearest / rext_ohm)


def most_current_ma(table: Operating, vdd: float) -> float | None:
    if uses_5v_column(round(vdd * 1000)):
        return table.current_max_ma
    return table.current_max_at_3v3_ma or table.current_max_ma


def nearest_e96(part: Part, wanted_ma: float, vdd: float) -> float:
    """The 1 % resistor that gives the current nearest to `wanted_ma`, and in range if that is."""
    decade = [round(100 * 10 ** (step / 96)) for step in range(96)]
    values: list[float] = [base * 10**power / 10 for power in range(5) for base in decade]
    stage = OutputStage(part, values[0], vdd)
    table = part.electrical.operating
    least, most = (table.current_min_ma or 0, most_current_ma(table, vdd)) if table else (0, None)
    if least <= wanted_ma <= (most or math.inf):
        values = [
            ohm for ohm in values if least <= stage.ma_for(ohm) <= (most or math.inf)
        ] or values
    return min(values, key=lambda ohm: abs(stage.ma_for(ohm) - wanted_ma))
