"""Holds a design's figures to the part's ratings and operating ranges."""

from collections.abc import Sequence

from ledsink.analog.budget import Budget, Design, figures
from ledsink.analog.output_stage import most_current_ma
from ledsink.parts.electrical import Operating, Package, Ratings
from ledsink.parts.part import Part


def budget_for(part: Part, design: Design, package: Package | None = None) -> Budget:
    budget = figures(part, design, package)
    check = _RatingCheck(budget)
    electrical = part.electrical
    check.within(
        "supply", design.vdd, "V", part.supply.min_v, part.supply.max_v, part.supply.source
    )
    if design.clock_hz:
        fastest_mhz = budget.max_clock_hz / 1e6
        check.within(
            "clock", design.clock_hz / 1e6, "MHz", None, fastest_mhz, budget.max_clock_set_by
        )
    if logic := electrical.logic:
        most = design.vdd + logic.over_vdd_max_v
        check.within(
            "logic high level", design.logic_v, "V", budget.logic_high_min_v, most, logic.source
        )
    if electrical.operating:
        check.operating(electrical.operating, design)
        if (most_c := electrical.operating.junction_max_c) is not None:
            check.on_one_layer(electrical.packages, design, most_c)
    if electrical.ratings:
        check.absolute(electrical.ratings, design, part.channels)
    if thermal := electrical.thermal:
        check.junction(thermal.trip_c, f"thermal shutdown, {thermal.source}")
    asked = (design.vled, design.logic_v, design.rext_ohm, design.wanted_ma)
    lacking = [name for name in ("ratings", "operating", "logic") if not getattr(electrical, name)]
    if lacking and any(value is not None for value in asked):
        budget.warnings.append(
            f"not checked, for lack of data in the part file: {', '.join(lacking)}"
        )
    return budget


class _RatingCheck:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def within(
        self,
        what: str,
        value: float | None,
        unit: str,
        least: float | None,
        most: float | None,
        source: str,
    ) -> None:
        if value is None:
            return
        for side, limit, sign in (("under the minimum", least, -1), ("over the maximum", most, 1)):
            if limit is not None and sign * round(value - limit, 9) > 0:
                self._budget.exceeded.append(
                    f"{what} of {value:.5g} {unit} is {side} of {limit:.5g} {unit} ({source})"
                )

    def operating(self, table: Operating, design: Design) -> None:
        budget, source = self._budget, table.source
        least_ma, most_ma = table.current_min_ma, most_current_ma(table, design.vdd)
        self.within("output current", budget.set_current_ma, "mA", least_ma, most_ma, source)
        self.within("R-EXT", budget.rext_ohm, "ohm", table.rext_min_ohm, None, source)
        # An output that is off rises to the LED supply.
        self.within("LED supply", design.vled, "V", None, table.output_max_v, source)
        self.within("dissipation", budget.dissipation_w, "W", None, table.dissipation_max_w, source)
        least_c, most_c = table.ambient_min_c, table.ambient_max_c
        self.within("ambient temperature", design.ambient_c, "C", least_c, most_c, source)
        if table.junction_max_c is not None:
            self.junction(table.junction_max_c, source)
        elif budget.junction_c_by_package:
            budget.warnings.append("no junction limit is published: that is not checked")

    def absolute(self, table: Ratings, design: Design, channels: int) -> None:
        budget, source = self._budget, f"absolute maximum, {table.source}"
        self.within("supply", design.vdd, "V", None, table.vdd_max_v, source)
        self.within("LED supply", design.vled, "V", None, table.output_max_v, source)
        if design.clock_hz:
            self.within("clock", design.clock_hz / 1e6, "MHz", None, table.clock_max_mhz, source)
        if (ma := budget.set_current_ma) is not None:
            self.within("output current", ma, "mA", None, table.output_max_ma, source)
            self.within("GND current", channels * ma, "mA", None, table.ground_max_ma, source)
            if ma <= table.output_max_ma < (budget.set_current_max_ma or 0):
                budget.warnings.append(
                    f"the current's tolerance reaches over {table.output_max_ma:g} mA ({source})"
                )
        if table.junction_max_c is not None:
            self.junction(table.junction_max_c, source)

    def on_one_layer(self, packages: Sequence[Package], design: Design, most_c: float) -> None:
        """Warn of a junction that is within its limit only on the better board."""
        budget = self._budget
        for package in packages:
            stated_c = budget.junction_c_by_package.get(package.name)
            if stated_c is None or not (package.one_layer_c_per_w and budget.dissipation_w):
                continue
            celsius = design.ambient_c + budget.dissipation_w * package.one_layer_c_per_w
            if stated_c <= most_c < celsius:
                budget.warnings.append(
                    f"on a 1-layer board the junction of {package.name} is at {celsius:.1f} C, "
                    f"over {most_c:g} C"
                )

    def junction(self, most_c: float, source: str) -> None:
        """With no package chosen, the rating is exceeded only if no package meets it."""
        by_package = self._budget.junction_c_by_package
        too_hot = [name for name, celsius in by_package.items() if celsius > most_c]
        if too_hot and len(too_hot) == len(by_package):
            coolest = min(by_package.values())
            self.within("junction temperature", coolest, "C", None, most_c, source)
        elif too_hot:
            self._budget.warnings.append(
                f"the junction is over {most_c:g} C ({source}) in {', '.join(too_hot)}"
            )
