"""The board model against the datasheets' electrical tables, typed a second time."""

from types import SimpleNamespace

import pytest

from ledsink import Board, LedSinkError, load_part
from ledsink.analog.output_stage import OutputStage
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
DP05_POINTS = [(3900, 0.3, 4.25, 5, 5.75), (970, 0.3, 19, 20, 21), (190, 1.3, 96, 100, 104)]
DPP05_POINTS = [(4000, 0.3, 4.75, 5, 5.25), (1000, 0.3, 19, 20, 21), (497, 1.3, 38, 40, 42)]
TEST_POINTS = [
    *(
        (p, v, *row)
        for p in ("stp16dp05", "stp16dp05-rev3")
        for v in (3.3, 5)
        for row in DP05_POINTS
    ),
    *(("stp16dpp05", vdd, *row) for vdd in (3.3, 5) for row in DPP05_POINTS),
    ("a6282", 5, 374, 1, 47.4, 51.1, 54.5),
    ("a6282", 3.3, 374, 1, 46.5, 50.1, 53.5),
    ("a6282", 5, 910, 1, 19.8, 21.4, 22.8),
    ("a6282", 3.3, 910, 1, 19.5, 21.0, 22.4),
]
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


@pytest.mark.parametrize(("part", "vdd", "rext", "volts", "least", "typical", "most"), TEST_POINTS)
def test_every_current_test_point(part, vdd, rext, volts, least, typical, most):
    outputs = stage(part, rext, vdd)
    assert outputs.set_ma == pytest.approx(typical, abs=0.05)
    assert least <= outputs.channel(volts).current_ma <= most
    assert outputs.tolerance()[:2] == pytest.approx((least, most), abs=0.05)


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
