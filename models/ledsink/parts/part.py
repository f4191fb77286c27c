"""A part as its datasheet describes it: the structure of a part file."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from ledsink.parts.electrical import Electrical
from ledsink.parts.fields import (
    Nanoseconds,
    Note,
    Symbol,
    Table,
    Text,
    Volts,
    require_range,
    require_rising,
)

FORMATS = (1, 2)

Corner = Literal["min", "typ", "max"]
DelayPath = Literal[
    "clk-on", "clk-off", "le-on", "le-off", "oe-on", "oe-off", "sdo-rise", "sdo-fall"
]
Pull = Literal["up", "down", "none"]
CORNERS: tuple[Corner, ...] = get_args(Corner)
DELAY_PATHS: tuple[DelayPath, ...] = get_args(DelayPath)

# The Verilog model spends 1 ps of each delay on letting its inputs settle.
DelayNs = Annotated[float, Meta(ge=0.01, le=1e5)]
Megahertz = Annotated[float, Meta(ge=0.01, le=1000)]


def uses_5v_column(vdd_mv: int) -> bool:
    return vdd_mv >= 4500


class Supply(Table, frozen=True):
    min_v: Volts
    max_v: Volts
    source: Text
    at_5v_is_for_v: Volts = 5  # the supply at which the delays' upper column is stated
    limits_up_to_v: Volts | None = None  # where the input limits stop short of `max_v`
    characterised_v: tuple[Volts, Volts] | None = None  # where the tables cover less than the range

    def __post_init__(self) -> None:
        require_rising(min_v=self.min_v, max_v=self.max_v)
        require_range("characterised_v", self.characterised_v)

    def nearest(self, vdd: float) -> float:
        return min(max(vdd, self.min_v), self.max_v)


class Features(Table, frozen=True):
    power_up: Literal["unknown", "zero"]
    auto_shutdown: bool
    oe_pull: Pull
    le_pull: Pull
    oe_pulse: Literal["low", "high", "both"]  # the polarity that the datasheet draws for oe_width
    clk_low_limited: bool = False  # clk_high holds for CLK's low level too
    second_latch: bool = False  # between the latch and the outputs; it takes its word as OE falls


class Detection(Table, frozen=True):
    min_ns: Annotated[float, Meta(ge=1, le=1e6)]
    min_edges: Annotated[int, Meta(ge=2, le=16)]
    holding_edge: bool
    source: Text


class TimeFromSupply(Table, frozen=True):
    vdd_v: Volts
    min_ns: Nanoseconds


class MinTime(Table, frozen=True):
    symbol: Symbol
    min_ns: Nanoseconds
    source: Text
    from_supply: TimeFromSupply | None = None  # takes over from that supply up

    def at(self, vdd_mv: int) -> float:
        upper = self.from_supply
        return upper.min_ns if upper and vdd_mv >= round(upper.vdd_v * 1000) else self.min_ns


class ClockFromSupply(Table, frozen=True):
    vdd_v: Volts
    max_mhz: Megahertz


class MaxClock(Table, frozen=True):
    symbol: Symbol
    max_mhz: Megahertz
    source: Text
    from_supply: ClockFromSupply | None = None

    def at(self, vdd_mv: int) -> float:
        upper = self.from_supply
        return upper.max_mhz if upper and vdd_mv >= round(upper.vdd_v * 1000) else self.max_mhz


class Limits(Table, frozen=True, kw_only=True):
    sdi_setup: MinTime | None = None
    sdi_hold: MinTime | None = None
    clk_high: MinTime | None = None
    le_width: MinTime | None = None
    le_setup: MinTime | None = None
    le_fall: MinTime | None = None
    le_hold: MinTime | None = None
    oe_width: MinTime | None = None
    clock: MaxClock | None = None
    cascade_clock: MaxClock | None = None

    def __post_init__(self) -> None:
        _require_above_zero({name: row for name, row in self.times().items() if name != "sdi_hold"})

    def times(self) -> dict[str, MinTime | None]:
        """The minimum times by field name, which is their rule's id with `_` for `-`."""
        return {name: getattr(self, name) for name in self.__struct_fields__ if "clock" not in name}

    def missing(self) -> list[str]:
        """The usual limits that this datasheet does not give, by field name."""
        usual = ["sdi_setup", "sdi_hold", "clk_high", "le_width", "oe_width", "clock"]
        if not self.le_fall:
            usual.append("le_setup")
        return [name for name in usual if getattr(self, name) is None]


class SpecialMode(Table, frozen=True):
    """TI's key and configuration latch, in place of ST's keys."""

    key_oe_setup: MinTime
    key_oe_hold: MinTime
    key_le_setup: MinTime
    key_le_hold: MinTime

    def __post_init__(self) -> None:
        _require_above_zero(self.times())

    def times(self) -> dict[str, MinTime | None]:
        return {name: getattr(self, name) for name in self.__struct_fields__}


def _require_above_zero(rows: dict[str, MinTime | None]) -> None:
    for name, row in rows.items():
        if row and min(row.min_ns, (row.from_supply or row).min_ns) < 0.01:
            raise ValueError(f"`{name}.min_ns` must be 0.01 or more")


class Span(Table, frozen=True, kw_only=True):
    min_ns: DelayNs | None = None
    typ_ns: DelayNs | None = None
    max_ns: DelayNs | None = None

    def __post_init__(self) -> None:
        require_rising(min_ns=self.min_ns, typ_ns=self.typ_ns, max_ns=self.max_ns)
        if not (self.min_ns or self.typ_ns or self.max_ns):
            raise ValueError("give at least one of `min_ns`, `typ_ns` and `max_ns`")

    def at(self, corner: Corner) -> tuple[Corner, float]:
        """The corner that serves for `corner`, and its figure.

        That is the next slower one published or, failing that, the slowest.
        """
        figures = zip(CORNERS, (self.min_ns, self.typ_ns, self.max_ns), strict=True)
        published = [(name, ns) for name, ns in figures if ns is not None]
        slower = (each for each in published if each[0] in CORNERS[CORNERS.index(corner) :])
        return next(slower, published[-1])

    @property
    def slowest_ns(self) -> float:
        return self.at("max")[1]


class SwitchingRow(Table, frozen=True, kw_only=True):
    symbol: Symbol
    at_3v3: Span | None = None
    at_5v: Span
    source: Text

    def span(self, vdd_mv: int) -> Span:
        return self.at_5v if uses_5v_column(vdd_mv) else self.at_3v3 or self.at_5v


class Delay(SwitchingRow, frozen=True, kw_only=True):
    paths: Annotated[tuple[DelayPath, ...], Meta(min_length=1)]


class Slope(SwitchingRow, frozen=True, kw_only=True):
    """An analog rise or fall time: listed, not simulated."""

    meaning: Text


class Part(Table, frozen=True, kw_only=True):
    format: int
    id: Annotated[str, Meta(pattern=r"\A[a-z0-9][a-z0-9_.-]*\Z", max_length=32)]
    name: Text
    datasheet: Text
    channels: Literal[8, 16] = 16
    caveats: tuple[Note, ...] = ()  # for every report
    not_modelled: tuple[Note, ...] = ()
    supply: Supply
    features: Features
    detection: Detection | None = None
    special_mode: SpecialMode | None = None
    limits: Limits
    delays: tuple[Delay, ...]
    slopes: tuple[Slope, ...] = ()
    electrical: Electrical = Electrical()

    def __post_init__(self) -> None:
        if self.features.second_latch and (self.detection or self.features.auto_shutdown):
            raise ValueError("`second_latch` is not modelled with `detection` or `auto_shutdown`")
        listed = [path for row in self.delays for path in row.paths]
        for path in DELAY_PATHS:
            if path not in self.delay_paths:
                if path in listed:
                    raise ValueError(f"with `second_latch`, `delays` has no path `{path}`")
            elif listed.count(path) != 1:
                raise ValueError(
                    f"`delays` must list the path `{path}` once, not {listed.count(path)} times"
                )
        detection = self.detection
        if self.special_mode and (
            not detection or detection.holding_edge or detection.min_edges < 3
        ):
            raise ValueError(
                "`special_mode` needs a `detection` table with `holding_edge = false` "
                "and a `min_edges` of 3 or more"
            )
        if detection and detection.min_edges > self.channels:
            raise ValueError("`detection.min_edges` must not be over `channels`")
        if self.features.clk_low_limited and not self.limits.clk_high:
            raise ValueError("`clk_low_limited` needs `limits.clk_high`")
        if self.format == 1 and (missing := self._missing_figures()):
            raise ValueError(
                f"missing required field `{missing[0]}`; "
                "if the datasheet has no such figure, use `format = 2`"
            )

    def _missing_figures(self) -> list[str]:
        missing = [f"limits.{name}" for name in self.limits.missing()]
        for table, rows in (("delays", self.delays), ("slopes", self.slopes)):
            for index, row in enumerate(rows):
                for column, span in (("at_3v3", row.at_3v3), ("at_5v", row.at_5v)):
                    if span and span.max_ns is None:
                        missing.append(f"{table}[{index}].{column}.max_ns")
        electrical = self.electrical
        for index, point in enumerate(electrical.current.test_points if electrical.current else ()):
            absent = (f for f in ("min_ma", "max_ma", "channel_match_pct") if not getattr(point, f))
            missing += [f"electrical.current.test_points[{index}].{field}" for field in absent]
        if electrical.detects_only_opens:
            missing.append("electrical.detection.short_min_v")
        if electrical.operating and electrical.operating.junction_max_c is None:
            missing.append("electrical.operating.junction_max_c")
        return missing

    @property
    def delay_paths(self) -> tuple[DelayPath, ...]:
        """Behind a second latch, neither CLK nor LE moves an output."""
        if self.features.second_latch:
            return ("oe-on", "oe-off", "sdo-rise", "sdo-fall")
        return DELAY_PATHS

    def delay(self, path: DelayPath) -> Delay:
        """OE's row stands in for a path that the part does not have."""
        if path not in self.delay_paths:
            path = "oe-on" if path.endswith("on") else "oe-off"
        return next(row for row in self.delays if path in row.paths)
