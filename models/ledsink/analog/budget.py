"""Design figures that the datasheets leave the reader to combine."""

from dataclasses import dataclass, field

from ledsink.analog.output_stage import OutputStage, Reading, nearest_e96
from ledsink.parts.electrical import Current, Package
from ledsink.parts.part import Part
from ledsink.parts.timing import NO_LIMIT, Timing, check_chips, timing_of


@dataclass(frozen=True)
class Design:
    vdd: float = 5.0
    chips: int = 1
    clock_hz: float | None = None
    rext_ohm: float | None = None
    wanted_ma: float | None = None
    vled: float | None = None
    vf: float | None = None  # of the whole string
    logic_v: float | None = None
    ambient_c: float = 25.0
    duty: float = 1.0


@dataclass
class Budget:
    """The fields are the keys of `ledsink budget --json`. None: the inputs do not decide it."""

    part: str
    vdd_v: float
    chips: int
    max_clock_hz: float
    max_clock_set_by: str
    cascade_hold_slack_ns: float
    frame_rate_hz: float
    logic_high_min_v: float | None = None
    logic_low_max_v: float | None = None
    rext_ohm: float | None = None
    set_current_ma: float | None = None
    set_current_min_ma: float | None = None
    set_current_max_ma: float | None = None
    channel_match_pct: float | None = None
    dropout_v: float | None = None
    vled_min_v: float | None = None
    vled_max_v: float | None = None
    pin_voltage_v: float | None = None
    current_ma: float | None = None
    healthy_reads: Reading | None = None
    dissipation_w: float | None = None
    package: str | None = None
    junction_c: float | None = None
    junction_c_by_package: dict[str, float] = field(default_factory=dict)
    exceeded: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    chip_match_pct: float | None = None
    chain_current_ma: float | None = None
    board_by_package: dict[str, str] = field(default_factory=dict)


def figures(part: Part, design: Design, package: Package | None = None) -> Budget:
    """Everything but the check against the ratings."""
    vdd = part.supply.nearest(design.vdd)
    budget = _clock_figures(timing_of(part, vdd), design)
    if vdd != design.vdd:
        budget.warnings.append(f"nothing is published for {design.vdd:g} V: timing is at {vdd:g} V")
    elif (stated := part.supply.characterised_v) and not stated[0] <= vdd <= stated[1]:
        budget.warnings.append(
            f"currents and delays are stated for a supply from {stated[0]:g} V to {stated[1]:g} V, "
            f"not {vdd:g} V: the nearest are used"
        )
    if logic := part.electrical.logic:
        budget.logic_high_min_v = round(logic.high_min_of_vdd * design.vdd, 9)
        budget.logic_low_max_v = round(logic.low_max_of_vdd * design.vdd, 9)
    if design.vled is not None and design.vf is not None:
        budget.pin_voltage_v = max(0.0, round(design.vled - design.vf, 9))
    budget.package = package.name if package else None
    budget.rext_ohm = design.rext_ohm

    if part.electrical.current is None:
        if design.rext_ohm or design.wanted_ma:
            budget.warnings.append("the part file has no [electrical.current] table to work from")
        return budget
    if design.wanted_ma is not None:
        budget.rext_ohm = nearest_e96(part, design.wanted_ma, design.vdd)
    if budget.rext_ohm is not None:
        stage = OutputStage(part, budget.rext_ohm, design.vdd)
        _add_current(budget, stage)
        _add_led_supply(budget, part, stage, design)
        _add_heat(budget, part, stage, design)
        _add_chip_match(budget, part.electrical.current, stage.set_ma)
        _check_multiplier(budget, part.electrical.current, stage.set_ma)
        budget.chain_current_ma = part.channels * design.chips * (budget.current_ma or 0)
        unused = () if budget.dissipation_w else ("supply",)
        budget.warnings += [text for key, text in stage.caveats.items() if key not in unused]
    elif budget.pin_voltage_v is not None:
        budget.warnings.append("without R-EXT or a current, no reading or heat can be worked out")
    return budget


def fastest_clock(timing: Timing, chips: int) -> tuple[float, str]:
    """The fastest safe clock in hertz, and the limit that sets it."""
    limits, stated = timing.limits, timing.part.limits
    setup, hold, high = (limits.get(r, NO_LIMIT) for r in ("sdi-setup", "sdi-hold", "clk-high"))
    clocks = (stated.clock, stated.cascade_clock if chips > 1 else None)
    bounds = [(clock.at(timing.vdd_mv) * 1e6, clock.symbol) for clock in clocks if clock]
    periods = [(setup.ps + hold.ps, f"{setup.symbol} + {hold.symbol}"), (high.ps, high.symbol)]
    if low := limits.get("clk-low"):
        periods.append((high.ps + low.ps, f"{high.symbol}, high and low"))
    if chips > 1 or not stated.clock:
        periods.insert(0, (timing.slowest_sdo_ps + setup.ps, f"SDO delay + {setup.symbol}"))
    bounds += [(1e12 / ps, cause) for ps, cause in periods if ps]
    if (ratings := timing.part.electrical.ratings) and ratings.clock_max_mhz:
        bounds.append((ratings.clock_max_mhz * 1e6, "absolute maximum"))
    return min(bounds, key=lambda bound: bound[0])


def _clock_figures(timing: Timing, design: Design) -> Budget:
    limits, chips = timing.limits, check_chips(design.chips)
    max_clock_hz, set_by = fastest_clock(timing, chips)
    period_ps = 1e12 / (design.clock_hz or max_clock_hz)
    least_ps, width = timing.least_ps, timing.part.channels * chips
    le_falls_ps = max(least_ps("le-setup") + least_ps("le-width"), least_ps("le-fall"))
    latch_ps = le_falls_ps + least_ps("le-hold")
    slack_ns = (timing.fastest_sdo_ps - least_ps("sdi-hold")) / 1000
    frame_rate_hz = 1e12 / ((width - 1) * period_ps + max(period_ps, latch_ps))
    budget = Budget(
        timing.part.id, design.vdd, chips, max_clock_hz, set_by, slack_ns, frame_rate_hz
    )

    budget.warnings += timing.caveats
    high = limits.get("clk-high", NO_LIMIT)
    if period_ps < 2 * high.ps and "clk-low" not in limits:
        budget.warnings.append(
            f"above {1e6 / (2 * high.ps):.4g} MHz, CLK must be high for over half of each period "
            f"to meet {high.symbol}; no minimum low time is published"
        )
    if chips > 1 and slack_ns < 0:
        budget.warnings.append(
            f"SDO can change {-slack_ns:g} ns inside the next chip's {limits['sdi-hold'].symbol}, "
            "at any clock: delay SDO, or clock the farther chip first"
        )
    sdo = (timing.part.delay(path).span(timing.vdd_mv) for path in ("sdo-rise", "sdo-fall"))
    if chips > 1 and any(span.min_ns is None for span in sdo):
        budget.warnings.append("no minimum SDO delay is published: the hold slack may be less")
    return budget


def _add_current(budget: Budget, stage: OutputStage) -> None:
    budget.set_current_ma = budget.current_ma = stage.set_ma
    budget.dropout_v = stage.dropout_v
    tolerance = stage.tolerance(budget.pin_voltage_v or 0)
    budget.set_current_min_ma, budget.set_current_max_ma, budget.channel_match_pct = tolerance


def _add_chip_match(budget: Budget, current: Current, set_ma: float) -> None:
    budget.chip_match_pct = current.chip_match_pct
    outside = []
    # The datasheets' currents are nominal: 1 kohm counts as 20 mA, though it gives 19.5.
    if (ends := current.chip_match_ma) and not 0.95 * ends[0] <= set_ma <= 1.05 * ends[1]:
        outside.append(f"from {ends[0]:g} mA to {ends[1]:g} mA, not at {set_ma:.3g} mA")
    least_v, volts = current.chip_match_from_v, budget.pin_voltage_v
    if least_v and volts is not None and volts < least_v:
        outside.append(f"from {least_v:g} V at the pin, not at {volts:g} V")
    if outside:
        budget.warnings.append(f"the match between chips is stated {', and '.join(outside)}")


def _check_multiplier(budget: Budget, current: Current, set_ma: float) -> None:
    if (least_ma := current.high_multiplier_min_ma) and set_ma < least_ma:
        budget.warnings.append(
            f"the power-up gain suits {least_ma:g} mA and more, not {set_ma:.3g} mA: "
            "set three times the current with R-EXT, and a gain of 0.33"
        )


def _add_led_supply(budget: Budget, part: Part, stage: OutputStage, design: Design) -> None:
    thresholds, operating = part.electrical.detection, part.electrical.operating
    if design.vf is not None and stage.dropout_v is not None:
        lowest, highest = [design.vf + stage.dropout_v], []
        if thresholds and thresholds.short_min_v and thresholds.good_max_v:
            lowest.append(thresholds.short_min_v)  # or a shorted string would read good
            highest.append(design.vf + thresholds.good_max_v)
        if operating:
            highest.append(operating.output_max_v)
            if operating.pin_max_v:
                highest.append(design.vf + operating.pin_max_v)
        if highest and min(highest) < max(lowest):
            budget.warnings.append("no LED supply suits this string and current")
        else:
            budget.vled_min_v, budget.vled_max_v = max(lowest), min(highest, default=None)

    if budget.pin_voltage_v is None or design.vled is None:
        return
    budget.current_ma, volts, budget.healthy_reads = stage.channel(budget.pin_voltage_v)
    if stage.dropout_v and budget.current_ma < stage.set_ma:
        budget.warnings.append(
            f"{volts:g} V at the pin is under the {stage.dropout_v:.3g} V dropout: "
            "the current is not regulated"
        )
    if budget.healthy_reads in ("faulty", "undefined"):
        budget.warnings.append(
            f"at {volts:g} V on the pin, a healthy LED reads {budget.healthy_reads}"
        )
    if thresholds and thresholds.short_min_v and design.vled < thresholds.short_min_v:
        budget.warnings.append(
            f"with under {thresholds.short_min_v:g} V of LED supply, shorts are missed"
        )
    if operating and operating.pin_max_v and volts > operating.pin_max_v:
        budget.warnings.append(
            f"{volts:g} V at the pin is over the advised {operating.pin_max_v:g} V"
        )


def _add_heat(budget: Budget, part: Part, stage: OutputStage, design: Design) -> None:
    if budget.pin_voltage_v is None or budget.current_ma is None or stage.supply_ma is None:
        return
    outputs_mw = design.duty * part.channels * budget.pin_voltage_v * budget.current_ma
    budget.dissipation_w = watts = (outputs_mw + design.vdd * stage.supply_ma) / 1000
    packages = [p for p in part.electrical.packages if budget.package in (None, p.name)]
    budget.junction_c_by_package = {p.name: design.ambient_c + watts * p.c_per_w for p in packages}
    budget.board_by_package = {p.name: _board_of(p) for p in packages}
    if len(packages) == 1:
        budget.junction_c = budget.junction_c_by_package[packages[0].name]
        if packages[0].exposed_pad:
            budget.warnings.append(
                f"the {packages[0].c_per_w:g} C/W of {packages[0].name} holds only if its "
                "exposed pad is soldered to the board"
            )
    if any(package.to_case for package in packages):
        budget.warnings.append(
            f"{part.datasheet} labels its thermal resistances junction-case, and they are used "
            "here as junction-ambient: the junction may be hotter"
        )


def _board_of(package: Package) -> str:
    """What the package's thermal resistance is stated for."""
    board = f"{package.layers}-layer board" if package.layers else "board not stated"
    return f"{board}, pad soldered" if package.exposed_pad else board
