"""A part's limits and delays at one supply and corner, in integer picoseconds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink.parts.part import (
    CORNERS,
    DELAY_PATHS,
    Corner,
    DelayPath,
    Part,
    uses_5v_column,
)
from ledsink.quantities import quantity

MAX_CHIPS = 4096
MAX_LANES = 64
MAX_ROW_DELAY_PS = 10**9


class Limit(NamedTuple):
    ps: int
    symbol: str
    source: str


NO_LIMIT = Limit(0, "none", "not published")


@dataclass(frozen=True)
class Timing:
    part: Part
    vdd_mv: int
    corner: Corner
    # The part's limits, by rule id; Special Mode's are `key-oe-setup` and the like.
    limits: Mapping[str, Limit]
    delays: Mapping[DelayPath, int]
    # Over both directions and every published corner, whichever corner is simulated.
    fastest_sdo_ps: int
    slowest_sdo_ps: int
    chain_hold: Limit | None  # SDI's hold time behind another chip, which no host's skew touches
    skew_ps: int = 0  # which is in `limits` already
    is_sampled: bool = False  # changes in one instant may then have come in any order

    def least_ps(self, rule: str) -> int:
        """The rule's limit, or 0 for a part that has none."""
        return self.limits.get(rule, NO_LIMIT).ps

    @property
    def sdo_reached_ps(self) -> tuple[int, int]:
        """How long after an edge the slowest chip's SDO has reached 0, and 1."""
        paths: tuple[DelayPath, ...] = ("sdo-fall", "sdo-rise")
        maxima = (self.part.delay(path).span(self.vdd_mv).max_ns for path in paths)
        fall_ps, rise_ps = (to_ps(ns) if ns else self.sdo_settled_ps for ns in maxima)
        return fall_ps, rise_ps

    @property
    def sdo_settled_ps(self) -> int:
        """How long after an edge SDO is surely valid.

        With no maximum published, all that is known is that chains work.
        """
        paths: tuple[DelayPath, ...] = ("sdo-rise", "sdo-fall")
        if all(self.part.delay(path).span(self.vdd_mv).max_ns for path in paths):
            return self.slowest_sdo_ps
        return max(self.slowest_sdo_ps, self.least_ps("clk-period") - self.least_ps("sdi-setup"))

    def with_rows(self, row_delay_ps: float = 0) -> "Timing":
        """This timing, plus the limits that only a panel with row lines has."""
        if not (isinstance(row_delay_ps, int | float) and 0 <= row_delay_ps <= MAX_ROW_DELAY_PS):
            raise LedSinkError(f"a row delay of {row_delay_ps!r} ps is not possible: use 0 to 1 ms")
        if 0 < row_delay_ps < 1:
            raise LedSinkError(f"a row delay of {row_delay_ps!r} ps is not credible: 1 ns is 1000")
        paths: tuple[DelayPath, ...] = ("clk-off", "le-off", "oe-off")
        rows = (self.part.delay(path) for path in paths)
        slowest = max(rows, key=lambda row: row.span(self.vdd_mv).slowest_ns)
        turn_off_ps = to_ps(slowest.span(self.vdd_mv).slowest_ns) + self.skew_ps
        limits = {"row-blanking": Limit(turn_off_ps, slowest.symbol, slowest.source)}
        if row_delay_ps:
            limits["row-delay"] = Limit(round(row_delay_ps) + self.skew_ps, "row delay", "given")
        return replace(self, limits={**self.limits, **limits})

    @property
    def caveats(self) -> list[str]:
        part, caveats = self.part, list(self.part.caveats)
        stated_v = part.supply.at_5v_is_for_v
        if not uses_5v_column(self.vdd_mv):
            if not all(row.at_3v3 for row in part.delays):
                caveats.append(
                    "only 5 V delays are published, and are used: "
                    "at this supply the chip may be slower"
                )
        elif stated_v > 5 and self.vdd_mv < stated_v * 1000:
            caveats.append(
                f"the delays used are stated at {stated_v:g} V: "
                "at this supply the chip may be a little slower"
            )
        if (top_v := part.supply.limits_up_to_v) and self.vdd_mv > top_v * 1000:
            caveats.append(f"the input limits are stated only up to {top_v:.1f} V, and are used")
        if open_ended := [r.symbol for r in part.delays if r.span(self.vdd_mv).max_ns is None]:
            caveats.append(
                f"no maximum is published for {', '.join(open_ended)}: "
                "the slowest figure given is used, and the worst case is not known"
            )
        if missing := part.limits.missing():
            caveats.append(
                f"no limit is published for {', '.join(missing).replace('_', '-')}: "
                "that is not checked, and the worst case is not known"
            )
        return caveats


def to_ps(ns: float) -> int:
    return round(ns * 1000)


def period_ps(mhz: float) -> int:
    """1/f rounded down, so that a clock at exactly the limit passes on a 1 ps grid."""
    return math.floor(1_000_000 / Fraction(str(mhz)))


def check_chips(chips: int) -> int:
    if not (isinstance(chips, int) and 1 <= chips <= MAX_CHIPS):
        raise LedSinkError(f"a chain of {chips!r} chips is not possible: use 1 to {MAX_CHIPS}")
    return chips


def check_lanes(lanes: int) -> None:
    if not 1 <= lanes <= MAX_LANES:
        raise LedSinkError(f"{lanes} lanes are not possible: use 1 to {MAX_LANES}")


def timing_of(part: Part, vdd: float | str = 5.0, corner: str = "typ") -> Timing:
    """Resolve `part` at a supply of `vdd` volts."""
    supply, vdd = part.supply, quantity(vdd, "V")
    if not supply.min_v <= vdd <= supply.max_v:
        raise LedSinkError(
            f"a supply of {vdd:g} V is outside the range of {part.id}: "
            f"use {supply.min_v:g} to {supply.max_v:g} V"
        )
    if corner not in CORNERS:
        raise LedSinkError(f"unknown corner {corner!r}: use one of {', '.join(CORNERS)}")
    vdd_mv = round(vdd * 1000)
    spans = {path: part.delay(path).span(vdd_mv) for path in DELAY_PATHS}
    sdo = (spans["sdo-rise"], spans["sdo-fall"])
    slowest_sdo = max(to_ps(span.slowest_ns) for span in sdo)
    limits = _limits(part, vdd_mv, slowest_sdo)
    return Timing(
        part=part,
        vdd_mv=vdd_mv,
        corner=corner,
        limits=limits,
        delays={path: to_ps(span.at(corner)[1]) for path, span in spans.items()},
        fastest_sdo_ps=min(to_ps(span.at("min")[1]) for span in sdo),
        slowest_sdo_ps=slowest_sdo,
        chain_hold=limits.get("sdi-hold"),
    )


def _limits(part: Part, vdd_mv: int, slowest_sdo_ps: int) -> dict[str, Limit]:
    table = part.limits
    times = table.times() | (part.special_mode.times() if part.special_mode else {})
    limits = {
        name.replace("_", "-"): Limit(to_ps(row.at(vdd_mv)), row.symbol, row.source)
        for name, row in times.items()
        if row
    }
    if part.features.clk_low_limited:
        limits["clk-low"] = limits["clk-high"]
    if clock := table.clock:
        limits["clk-period"] = Limit(period_ps(clock.at(vdd_mv)), clock.symbol, clock.source)

    setup_ps = limits["sdi-setup"].ps if table.sdi_setup else 0
    cascade = Limit(slowest_sdo_ps + setup_ps, "SDO delay + setup", "derived")
    if (stated := table.cascade_clock) and period_ps(stated.at(vdd_mv)) >= cascade.ps:
        cascade = Limit(period_ps(stated.at(vdd_mv)), stated.symbol, stated.source)
    limits["cascade-period"] = cascade

    if detection := part.detection:
        limits["detect-time"] = Limit(to_ps(detection.min_ns), "detection time", detection.source)
    return limits
