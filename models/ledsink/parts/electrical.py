"""The optional `[electrical]` tables of a part file. Each may be left out."""

from itertools import pairwise
from typing import Annotated

from msgspec import Meta

from ledsink.parts.fields import Table, Text, Volts, require_range, require_rising

Milliamps = Annotated[float, Meta(gt=0, le=1e5)]
Ohms = Annotated[float, Meta(ge=1, le=1e7)]
Celsius = Annotated[float, Meta(ge=-273, le=1000)]
BelowGround = Annotated[float, Meta(ge=-100, le=0)]
Share = Annotated[float, Meta(gt=0, lt=1)]
Positive = Annotated[float, Meta(gt=0, le=1e6)]


class Ratings(Table, frozen=True):
    """Absolute maximum ratings."""

    source: Text
    vdd_max_v: Volts
    output_max_v: Volts
    output_max_ma: Milliamps
    ground_max_ma: Milliamps | None = None
    clock_max_mhz: Positive | None = None
    junction_max_c: Celsius | None = None
    input_min_v: BelowGround | None = None
    input_over_vdd_max_v: Annotated[float, Meta(ge=0, le=100)] | None = None
    output_min_v: BelowGround | None = None


class Operating(Table, frozen=True):
    source: Text
    output_max_v: Volts
    ambient_min_c: Celsius
    ambient_max_c: Celsius
    junction_max_c: Celsius | None = None
    current_min_ma: Milliamps | None = None
    current_max_ma: Milliamps | None = None
    rext_min_ohm: Ohms | None = None
    pin_max_v: Volts | None = None  # recommended, while sinking
    current_max_at_3v3_ma: Milliamps | None = None  # takes over under 4.5 V
    dissipation_max_w: Positive | None = None

    def __post_init__(self) -> None:
        require_rising(ambient_min_c=self.ambient_min_c, ambient_max_c=self.ambient_max_c)
        require_rising(current_min_ma=self.current_min_ma, current_max_ma=self.current_max_ma)


class Logic(Table, frozen=True):
    source: Text
    high_min_of_vdd: Share
    low_max_of_vdd: Share
    over_vdd_max_v: Annotated[float, Meta(ge=0, le=100)]
    sdo_from_rail_max_v: Volts

    def __post_init__(self) -> None:
        require_rising(low_max_of_vdd=self.low_max_of_vdd, high_min_of_vdd=self.high_min_of_vdd)


class Formula(Table, frozen=True):
    """Current in mA = `ma_ohm` / R-EXT + `offset_ma`."""

    vdd_min_v: Volts
    vdd_max_v: Volts
    ma_ohm: Positive
    offset_ma: Annotated[float, Meta(ge=0, le=1e3)]
    rext_min_ohm: Ohms
    rext_max_ohm: Ohms

    def __post_init__(self) -> None:
        require_rising(vdd_min_v=self.vdd_min_v, vdd_max_v=self.vdd_max_v)
        require_rising(rext_min_ohm=self.rext_min_ohm, rext_max_ohm=self.rext_max_ohm)


class CurrentPoint(Table, frozen=True, kw_only=True):
    """A test point of the output current."""

    rext_ohm: Ohms
    pin_v: Volts
    min_ma: Milliamps | None = None
    typ_ma: Milliamps
    max_ma: Milliamps | None = None
    channel_match_pct: Positive | None = None
    match_rext_ohm: Ohms | None = None  # where the match is tested with a resistor of its own
    vdd_v: Volts | None = None  # for a datasheet that tests each supply apart
    regulation_pct_per_v: Positive | None = None  # the most that the current rises above `pin_v`

    def __post_init__(self) -> None:
        require_rising(min_ma=self.min_ma, typ_ma=self.typ_ma, max_ma=self.max_ma)


class Current(Table, frozen=True):
    source: Text
    curve_ohm_ma: tuple[tuple[Ohms, Milliamps], ...] = ()
    formulas: tuple[Formula, ...] = ()
    test_points: tuple[CurrentPoint, ...] = ()
    chip_match_pct: Positive | None = None
    # The currents, and the least pin voltage, for which that match is stated.
    chip_match_ma: tuple[Milliamps, Milliamps] | None = None
    chip_match_from_v: Volts | None = None
    high_multiplier_min_ma: Milliamps | None = None  # the least that suits Special Mode's CM = 1

    def __post_init__(self) -> None:
        require_range("chip_match_ma", self.chip_match_ma)
        if bool(self.curve_ohm_ma) == bool(self.formulas):
            raise ValueError("give either `curve_ohm_ma` or `formulas`")
        points = self.curve() if self.curve_ohm_ma else []
        if any(a[0] == b[0] or a[1] < b[1] for a, b in pairwise(points)):
            raise ValueError(
                "`curve_ohm_ma` and `test_points` must give less current for more ohms"
            )

    def curve(self) -> list[tuple[float, float]]:
        """The table and the test points together, by rising resistance."""
        return sorted({*self.curve_ohm_ma, *((p.rext_ohm, p.typ_ma) for p in self.test_points)})


class DropoutRow(Table, frozen=True):
    ma: Milliamps
    at_3v3_mv: Positive
    at_5v_mv: Positive


class Dropout(Table, frozen=True):
    source: Text
    rows: tuple[DropoutRow, ...] = ()
    fixed_v: Volts | None = None

    def __post_init__(self) -> None:
        if bool(self.rows) == bool(self.fixed_v):
            raise ValueError("give either `rows` or `fixed_v`")
        if any(a.ma >= b.ma for a, b in pairwise(self.rows)):
            raise ValueError("`rows` must be in order of rising `ma`")


class SupplyCurrent(Table, frozen=True):
    """Maximum supply current by R-EXT."""

    source: Text
    on_ohm_ma: Annotated[tuple[tuple[Ohms, Milliamps], ...], Meta(min_length=1)]
    off_ohm_ma: tuple[tuple[Ohms, Milliamps], ...] = ()
    only_typical: bool = False


class Thresholds(Table, frozen=True):
    source: Text
    open_max_of_current: Share
    # A part that detects only opens has neither.
    good_max_v: Volts | None = None
    short_min_v: Volts | None = None

    def __post_init__(self) -> None:
        if (self.good_max_v is None) != (self.short_min_v is None):
            raise ValueError("give both `good_max_v` and `short_min_v`, or neither")
        if self.good_max_v and self.short_min_v and self.good_max_v >= self.short_min_v:
            raise ValueError("expected good_max_v < short_min_v")


class Undervoltage(Table, frozen=True):
    source: Text
    trip_v: Volts
    release_v: Volts

    def __post_init__(self) -> None:
        require_rising(trip_v=self.trip_v, release_v=self.release_v)


class Thermal(Table, frozen=True):
    source: Text
    trip_c: Celsius
    release_c: Celsius

    def __post_init__(self) -> None:
        require_rising(release_c=self.release_c, trip_c=self.trip_c)


class Package(Table, frozen=True):
    source: Text
    name: Text
    c_per_w: Positive
    to_case: bool = False  # the datasheet labels the figure junction-case, not junction-ambient
    aliases: tuple[Text, ...] = ()
    order_codes: tuple[Text, ...] = ()
    layers: Annotated[int, Meta(ge=1, le=64)] | None = None  # of the board that `c_per_w` is for
    one_layer_c_per_w: Positive | None = None
    exposed_pad: bool = False


class Pinout(Table, frozen=True):
    source: Text
    packages: Annotated[tuple[Text, ...], Meta(min_length=1)]
    pins: Text  # their names from pin 1 on, with spaces between


class Electrical(Table, frozen=True):
    ratings: Ratings | None = None
    operating: Operating | None = None
    logic: Logic | None = None
    current: Current | None = None
    dropout: Dropout | None = None
    supply_current: SupplyCurrent | None = None
    detection: Thresholds | None = None
    undervoltage: Undervoltage | None = None
    thermal: Thermal | None = None
    packages: tuple[Package, ...] = ()
    pinouts: tuple[Pinout, ...] = ()

    @property
    def detects_only_opens(self) -> bool:
        return self.detection is not None and self.detection.short_min_v is None
