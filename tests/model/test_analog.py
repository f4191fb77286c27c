"""The board model against the datasheets' electrical tables, typed a second time."""

from itertools import product
from types import SimpleNamespace

import pytest

from ledsink import Board, LedSinkError, load_part
from ledsink.analog.budget import Design
from ledsink.analog.output_stage import OutputStage
from ledsink.analog.ratings import budget_for
from ledsink.parts.files import builtin_parts, package_of
from ledsink.parts.gain import code_for, gain_of
from ledsink.quantities import quantity

DP05_OHMS = (976, 780, 652, 560, 488, 433, 389, 354, 325, 300, 278, 259, 241, 229, 215)
DP05_REXT = dict(zip(DP05_OHMS, range(20, 95, 5), strict=True))
DPP05_REXT = {23700: 1, 11730: 2, 6930: 3, 4090: 5, 2025: 10, 1000: 20, 667: 30, 497: 40, 331: 60}
DP05_DROPOUT = {
    3: (19.33, 22.66),
    5: (36.67, 40.33),
    10: (77.33, 80),
    20: (158.67, 157.33),
    50: (406, 406),
    80: (692, 668),
}
DPP05_DROPOUT = {
    3: (36, 37),
    5: (71, 72),
    10: (163, 163),
    20: (346, 347),
    40: (724, 726),
    60: (1080, 1110),
}
# R-EXT, pin voltage, least, typical and greatest current, and the match between channels.
DP05_POINTS = [
    (3900, 0.3, 4.25, 5, 5.75, 8),
    (970, 0.3, 19, 20, 21, 3),
    (190, 1.3, 96, 100, 104, 3),
]
DPP05_POINTS = [
    (4000, 0.3, 4.75, 5, 5.25, 5),
    (1000, 0.3, 19, 20, 21, 3),
    (497, 1.3, 38, 40, 42, 3),
]
CP05_POINTS = [
    (4200, 0.3, 4.25, 5, 5.75, 8),
    (1000, 0.3, 19, 20, 21, 3),
    (200, 1.3, 96, 100, 104, 3),
]
POINTS = {
    ("a6282", (4.5, 5.5)): [(374, 1, 47.4, 51.1, 54.5, 3), (910, 1, 19.8, 21.4, 22.8, 3)],
    ("a6282", (3, 3.6)): [(374, 1, 46.5, 50.1, 53.5, 3), (910, 1, 19.5, 21.0, 22.4, 3)],
    ("stp16dp05 stp16dp05-rev3", (3.3, 5)): DP05_POINTS,
    ("stp16dpp05", (3.3, 5)): DPP05_POINTS,
    ("stp16cp05", (3.3, 5)): CP05_POINTS,
    ("stp16cpc26", (3.3, 5)): [(900, 0.3, None, 22, None, 3), (360, 0.6, None, 55, None, 3)],
    ("mbi5024", (3.3, 5)): [(6000, 1, None, 3.1, None, 2.5), (720, 1, None, 25.8, None, 2)],
    ("mbi5026", (5,)): [(720, 0.6, None, 26.25, None, 3), (360, 0.8, None, 52.5, None, 3)],
    ("icn2037", (5,)): [(1230, 1, None, 15, None, 3), (615, 1, None, 30, None, 3)],
    ("tlc5916 tlc5917", (3, 5.5)): [(720, 0.6, None, 26, None, 3), (360, 0.8, None, 52, None, 3)],
    ("tlc5926 tlc5927", (3, 5.5)): [(720, 0.6, None, 26, None, 6), (360, 0.8, None, 52, None, 6)],
    ("tlc59025", (3, 5.5)): [(1440, 0.6, None, 13, None, 5), (720, 0.8, None, 26, None, 5)],
}
TEST_POINTS = [
    (part, vdd, *row)
    for (parts, supplies), rows in POINTS.items()
    for part, vdd, row in product(parts.split(), supplies, rows)
]
# Ambient and junction limits, how far an input may be over the supply, and C/W by package.
ST_HEAT = {"SO-24": 42.7, "TSSOP24": 55, "TSSOP24-EP": 37.5, "QSOP-24": 55}
TLC5926_HEAT = {"DBQ": 61, "DW": 45.5, "PWP": 42.7}
MBI5026_HEAT = {"CN": 53.82, "CNS": 66.74, "CD": 49.81, "CF": 59.01, "CP": 72.43, "CPA": 72.43}
RATINGS = {
    "a6282": (85, 150, 0, {"ES": 37, "LP": 28, "LW": 44}),
    "stp16dp05": (125, 125, 0, ST_HEAT),
    "stp16dp05-rev3": (125, 125, 0, {"DIP-24": 60, "SO-24": 75, "TSSOP24": 85, "TSSOP24-EP": 37.5}),
    "stp16dpp05": (125, 150, 0, ST_HEAT),
    "stp16cp05": (125, 125, 0, ST_HEAT),
    "stp16cpc26": (125, 150, 0, {"SO-24": 60, "TSSOP24": 85, "TSSOP24-EP": 37.5, "QSOP-24": 72}),
    "mbi5024": (85, 150, 0, {"GF": 53.28, "GP": 70.9, "GPA": 70.9}),
    "mbi5026": (85, 150, 0, MBI5026_HEAT),
    "icn2037": (85, 150, 0, {"AP": 39.15}),
    "tlc5916": (125, 150, 0, {"D": 87.4, "N": 51.8, "PW": 113.9}),
    "tlc5917": (125, 150, 0, {"D": 87.4, "N": 51.8, "PW": 114.8}),
    "tlc5926": (125, 150, 0, TLC5926_HEAT),
    "tlc5927": (125, 150, 0, TLC5926_HEAT),
    "tlc59025": (125, 150, 0.4, {"DBQ": 61}),
}
ST_TABLES = [
    ("stp16dp05", DP05_REXT, DP05_DROPOUT),
    ("stp16dp05-rev3", DP05_REXT, DP05_DROPOUT),
    ("stp16dpp05", DPP05_REXT, DPP05_DROPOUT),
]


def stage(part, rext, vdd=5):
    return OutputStage(load_part(part), rext, vdd)


def stage_at(part, ma, vdd):
    low, high = 100, 50_000
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if stage(part, middle, vdd).set_ma > ma else (low, middle)
    return stage(part, high, vdd)


@pytest.mark.parametrize(("part", "rext", "dropout"), ST_TABLES)
def test_every_rext_and_dropout_row(part, rext, dropout):
    assert {ohm: stage(part, ohm).set_ma for ohm in rext} == pytest.approx(rext)
    for ma, millivolts in dropout.items():
        measured = [stage_at(part, ma, vdd).dropout_v * 1000 for vdd in (3.3, 5)]
        assert measured == pytest.approx(millivolts)


@pytest.mark.parametrize("point", TEST_POINTS, ids=str)
def test_every_current_test_point(point):
    part, vdd, rext, volts, least, typical, most, match = point
    budget = budget_for(load_part(part), Design(vdd=vdd, rext_ohm=rext, vled=3 + volts, vf=3))
    assert budget.current_ma == budget.set_current_ma == pytest.approx(typical, rel=0.003)
    bounds = (budget.set_current_min_ma, budget.set_current_max_ma)
    assert bounds == pytest.approx((least, most), abs=0.05)
    assert budget.channel_match_pct == pytest.approx(match, abs=0.06)
    assert [text for text in budget.exceeded if "junction" not in text] == []
    assert [text for text in budget.warnings if "not regulated" in text] == []


def test_no_part_is_left_out_of_these_tables():
    assert {row[0] for row in TEST_POINTS} == set(RATINGS) == {p.id for p in builtin_parts()}


@pytest.mark.parametrize("name", RATINGS)
def test_every_parts_ratings_and_heat(name):
    part, (ambient, junction, over_vdd, c_per_w) = load_part(name), RATINGS[name]

    def exceeded(what, package=None, **design):
        return any(what in text for text in budget_for(part, Design(**design), package).exceeded)

    for excess in (0, 0.01):
        assert exceeded("ambient", ambient_c=ambient + excess) == bool(excess)
        assert exceeded("logic", logic_v=5 + over_vdd + excess) == bool(excess)
    load = {"rext_ohm": 1000, "vled": 5, "vf": 3}
    budget = budget_for(part, Design(**load, ambient_c=0))
    rises = {package: budget.dissipation_w * figure for package, figure in c_per_w.items()}
    assert budget.junction_c_by_package == pytest.approx(rises)
    for (package, rise), excess in product(rises.items(), (-0.1, 0.1)):
        chosen, ambient_c = package_of(part, package), junction - rise + excess
        assert exceeded("junction", chosen, **load, ambient_c=ambient_c) == (excess > 0)


@pytest.mark.parametrize(
    ("part", "ma", "volts"),
    [
        ("mbi5024", 3, 0.4),
        ("mbi5024", 45, 0.8),
        ("mbi5026", 90, 1),
        ("tlc5916", 26, 0.6),
        ("tlc5916", 120, 1),
        ("tlc5926", 26, 0.6),
        ("tlc59025", 13, 0.6),
        ("tlc59025", 45, 1),
        ("stp16cp05", 100, 0.87),
        ("stp16cpc26", 90, 0.77),
    ],
)
def test_the_relatives_dropout(part, ma, volts):
    assert stage_at(part, ma, 5).dropout_v == pytest.approx(volts)


def test_a_test_point_vouches_for_no_more_current_and_no_less_voltage():
    assert stage("stp16dpp05", 1000).channel(0.29).current_ma < 17
    assert stage("stp16dpp05", 900).channel(0.3).current_ma < 18


@pytest.mark.parametrize(
    ("vdd", "rext", "at_1v", "pct_per_v"),
    [(5.5, 374, 54.5, 3), (5.5, 910, 22.8, 4), (3.6, 374, 53.5, 2), (3.6, 910, 22.4, 3)],
)
def test_the_a6282s_regulation_raises_its_greatest_current(vdd, rext, at_1v, pct_per_v):
    budget = budget_for(load_part("a6282"), Design(vdd=vdd, rext_ohm=rext, vled=6, vf=3))
    assert budget.set_current_max_ma == pytest.approx(at_1v * (1 + pct_per_v / 50), abs=0.06)


def test_a_low_gain_takes_the_low_multiplier():
    """The high one suits 10 mA and more, and a quarter of 720 ohm's current is 6.6 mA."""
    assert code_for(0.25) == 0x06
    for thousandths in range(84, 1001):
        gain, code = thousandths / 1000, code_for(thousandths / 1000)
        assert code & 1 == (thousandths > 331)
        assert gain_of(code) == pytest.approx(gain, rel=0.008)


def test_between_rows_current_is_linear_in_conductance():
    assert stage("stp16dpp05", 2 / (1 / 1000 + 1 / 667)).set_ma == pytest.approx(25)


def test_the_a6282_has_a_formula_for_each_supply():
    assert stage("a6282", 1000, 3.3).set_ma == pytest.approx(18.4831 + 0.67)
    assert stage("a6282", 1000, 5).set_ma == pytest.approx(18.8412 + 0.68)
    assert "4 V" in stage("a6282", 1000, 4).caveats["formula"]


@pytest.mark.parametrize(
    ("fault", "leds", "expected"),
    [
        ("none", 1, (20, 1, "good")),
        ("open", 1, (0, 0, "faulty")),
        ("short-to-ground", 1, (0, 0, "faulty")),
        ("shorted-led", 1, (20, 4, "faulty")),
        ("short-to-supply", 3, (20, 4, "faulty")),
        ("shorted-led", 3, (20, 2, "good")),  # one LED of three is too little to see
    ],
)
def test_each_fault(fault, leds, expected):
    board = Board(rext=976, vled=4, vf=3 / leds, leds=leds, chips=2)
    board.set_fault(17, fault)
    assert board.channel(17) == expected
    assert board.channel(16) == (20, 1, "good")


@pytest.mark.parametrize(
    ("part", "good", "short"),
    [("stp16dp05", 2.2, 2.4), ("stp16dp05-rev3", 2.2, 2.4), ("stp16dpp05", 2.3, 2.6)],
)
def test_the_short_thresholds(part, good, short):
    readings = [
        Board(part, rext="1k", vled=5, vf=round(5 - volts, 3)).channel(0).reading
        for volts in (good, good + 0.001, short - 0.001, short)
    ]
    assert readings == ["good", "undefined", "undefined", "faulty"]


def test_under_the_dropout_current_falls_in_proportion():
    assert stage("stp16dp05", 389).channel(0.203) == (25, 0.203, "faulty")
    assert stage("stp16dp05", 389).channel(0.204).reading == "good"
    assert stage("a6282", 910).channel(0.5).current_ma == pytest.approx(10.69, abs=0.01)
    assert stage("a6282", 910).channel(2).reading is None


def history(board, setting, values, state):
    states = []
    for value in values:
        setattr(board, setting, value)
        states.append(int(getattr(board, state)))
    return states


def test_the_a6282_has_hysteresis():
    board = Board("a6282", rext=910, vled=4, vf=3)
    assert history(board, "vdd", (2.51, 2.5, 2.69, "2v7"), "brownout") == [0, 1, 1, 0]
    assert history(board, "junction_c", (164.9, 165, 150.1, 150), "overtemp") == [0, 1, 1, 0]


@pytest.mark.parametrize("part", ["stp16dp05", "stp16dp05-rev3", "stp16dpp05"])
def test_st_has_none(part):
    board = Board(part, rext="1k", vled=4, vf=3)
    assert history(board, "vdd", (3, 2.99, 3), "brownout") == [0, 1, 0]
    assert history(board, "junction_c", (169.9, 170, 169.9), "overtemp") == [0, 1, 0]


def test_it_keeps_signals_in_step():
    class Vector(SimpleNamespace):
        def __len__(self):
            return 16

    board, faults, hot = Board(rext="1k", vled=4, vf=3), Vector(), SimpleNamespace()
    board.drive(led_fault=faults, overtemp=hot)
    assert (faults.value, hot.value) == ("0" * 16, 0)
    board.set_fault(0, "open")
    board.set_string(15, vf=1.7)
    board.junction_c = 200
    assert (faults.value, hot.value) == ("x" + "0" * 14 + "1", 1)
    with pytest.raises(LedSinkError, match="chips"):
        Board(rext="1k", vled=4, vf=3, chips=2).drive(led_fault=faults)


def test_mistakes_are_named():
    board = Board(rext="1k", vled=4, vf=3)
    with pytest.raises(LedSinkError, match="0 to 15"):
        board.set_fault(-1, "open")
    with pytest.raises(LedSinkError, match="short-to-ground"):
        board.set_fault(0, "short")
    with pytest.raises(AttributeError):
        board.temperature = 200
    with pytest.warns(UserWarning, match="extrapolated"):
        Board(rext="4k7", vled=4, vf=3)


@pytest.mark.parametrize(
    ("unit", "value", "spellings"),
    [
        ("ohm", 3900, ["3.9k", "3k9", "3K9", "3900", "3,9k", "3.9 kOhm", "3k9Ω", "3.9e3", 3900]),
        ("ohm", 497, ["497R", "497r", "497 Ω", "497 \u2126", "497 ohms"]),
        ("ohm", 1000, ["1 kΩ", "1\u00a0k\u2126", "1k0"]),
        ("V", 3.3, ["3.3V", "3v3", "3V3", "3,3 V", "3300mV", " 3.3 "]),
        ("A", 0.02, ["20mA", "20 ma", "0.02", "20000\u00b5A"]),
        ("Hz", 30e6, ["30MHz", "30mhz", "30M", "30e6", "30 MS/s"]),
        ("C", -10, ["-10", "-10C", "-10 °C"]),
        ("", 0.25, ["0.25", "25%"]),
    ],
)
def test_values_as_engineers_type_them(unit, value, spellings):
    assert [quantity(text, unit) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize("text", ["", "k", "nan", "inf", "3.3V", "1,000", "1e999", "3k9k"])
def test_what_is_no_resistance_is_refused(text):
    with pytest.raises(LedSinkError, match="3k9"):
        quantity(text, "ohm")
