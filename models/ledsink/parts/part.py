"""A part as its datasheet describes it: the structure of a part file, format 1."""

from typing import Annotated, Literal, get_args

from msgspec import Meta

from ledsink.parts.electrical import Electrical
from ledsink.parts.fields import Nanoseconds, Symbol, Table, Text, Volts, require_rising

CHANNELS = 16
FORMAT = 1

Corner = Literal["min", "typ", "max"]
DelayPath = Literal[
    "clk-on", "clk-off", "le-on", "le-off", "oe-on", "oe-off", "sdo-rise", "sdo-fall"
]
Pull = Literal["up", "down", "none"]
CORNERS: tuple[Corner, ...] = get_args(Corner)
DELAY_PATHS: tuple[DelayPath, ...] = get_args(DelayPath)

# The Verilog model spends 1 ps of each delay on letting its inputs settle.
DelayNs = Annotated[float, Meta(ge=0.01, le=1e5)]


def uses_5v_column(vdd_mv: int) -> bool:
    return vdd_mv >= 4500


class Supply(Table, frozen=True):
    min_v: Volts
    max_v: Volts
    source: Text

    def __post_init__(self) -> None:
        require_rising(min_v=self.min_v, max_v=self.max_v)


class Features(Table, frozen=True):
    power_up: Literal["unknown", "zero"]
    auto_shutdown: bool
    oe_pull: Pull
    le_pull: Pull
    oe_pulse: Literal["low", "high"]  # the polarity that the datasheet draws for oe_width


class Detection(Table, frozen=True):
    min_ns: Annotated[float, Meta(ge=1, le=1e6)]
    min_edges: Annotated[int, Meta(ge=2, le=16)]
    holding_edge: bool
    source: Text


class MinTime(Table, frozen=True):
    symbol: Symbol
    min_ns: Nanoseconds
    source: Text


class MaxClock(Table, frozen=True):
    symbol: Symbol
    max_mhz: Annotated[float, Meta(ge=0.01, le=1000)]
    source: Text


class Limits(Table, frozen=True, kw_only=True):
    sdi_setup: MinTime
    sdi_hold: MinTime
    clk_high: MinTime
    le_width: MinTime
    le_setup: MinTime
    le_hold: MinTime | None = None
    oe_width: MinTime
    clock: MaxClock
    cascade_clock: MaxClock | None = None

    def __post_init__(self) -> None:
        for name, row in self.times().items():
            if row and row.min_ns < 0.01 and name != "sdi_hold":
                raise ValueError(f"`{name}.min_ns` must be 0.01 or more")

    def times(self) -> dict[str, MinTime | None]:
        """The minimum times by field name, which is their rule's id with `_` for `-`."""
        return {name: getattr(self, name) for name in self.__struct_fields__ if "clock" not in name}


class Span(Table, frozen=True, kw_only=True):
    min_ns: DelayNs | None = None
    typ_ns: DelayNs | None = None
    max_ns: DelayNs

    def __post_init__(self) -> None:
        require_rising(min_ns=self.min_ns, typ_ns=self.typ_ns, max_ns=self.max_ns)

    def at(self, corner: Corner) -> tuple[Corner, float]:
        """The corner that serves for `corner`, and its figure: the next slower one published."""
        if corner == "min" and self.min_ns is not None:
            return "min", self.min_ns
        if corner != "max" and self.typ_ns is not None:
            return "typ", self.typ_ns
        return "max", self.max_ns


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
    supply: Supply
    features: Features
    detection: Detection | None = None
    limits: Limits
    delays: tuple[Delay, ...]
    slopes: tuple[Slope, ...] = ()
    electrical: Electrical = Electrical()

    def __post_init__(self) -> None:
        listed = [path for row in self.delays for path in row.paths]
        for path in DELAY_PATHS:
            if listed.count(path) != 1:
                raise ValueError(
                    f"`delays` must list the path `{path}` once, not {listed.count(path)} times"
                )

    def delay(self, path: DelayPath) -> Delay:
        return next(row for row in self.delays if path in row.paths)
