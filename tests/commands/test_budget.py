import json
import re
from pathlib import Path

import pytest

from ledsink import Board
from ledsink.parts.gain import code_for
from support import ROOT

EXAMPLE = ROOT / "tests/data/format1_stp16cp05.toml"


@pytest.fixture
def budget(ledsink):
    def run(words, status=0):
        ran = ledsink("budget", "--json", "--part", *words.split())
        assert ran.status == status, ran
        return json.loads(ran.out)

    return run


@pytest.mark.parametrize(
    ("words", "mhz", "set_by"),
    [
        ("stp16dp05 --vdd 3.3", 30, "fCLK"),
        ("stp16dp05 --vdd 3.3 --chips 2", 20.83, "SDO delay + tSETUP(D)"),
        ("stp16dp05 --chips 2", 28.57, "SDO delay + tSETUP(D)"),
        ("stp16dpp05 --vdd 3v3 --chips 8", 22.73, "SDO delay + tSETUP(D)"),
        ("stp16dpp05 --chips 8", 30, "fCLK"),
        ("a6282", 30, "fCLK"),
        ("a6282 --chips 2", 25, "fCLKC"),
        ("stp16dp05-rev3", 28.57, "tSETUP(D) + tHOLD(D)"),
    ],
)
def test_the_fastest_safe_clock(budget, words, mhz, set_by):
    figures = budget(words)
    assert (round(figures["max_clock_hz"] / 1e6, 2), figures["max_clock_set_by"]) == (mhz, set_by)


def test_figures_follow_the_part_file(budget, part_text):
    Path("p.toml").write_text(part_text.replace("17.5, max_ns = 25", "2, max_ns = 40"))
    figures = budget("p.toml --chips 2")
    assert (figures["max_clock_hz"], figures["cascade_hold_slack_ns"]) == (20e6, -3)


def test_the_a6282s_cascade_clock_also_follows_from_its_delays(budget):
    text = (ROOT / "models/ledsink/parts/a6282.toml").read_text()
    Path("p.toml").write_text(re.sub(r"cascade_clock.*", "", text))
    assert budget("p.toml --chips 2")["max_clock_hz"] == 25e6


def test_rev3_breaks_its_own_hold_time(budget):
    figures = budget("stp16dp05-rev3 --chips 2")
    assert figures["cascade_hold_slack_ns"] == -7
    assert any("tHOLD(D)" in warning for warning in figures["warnings"])


def test_frame_rate(budget):
    assert budget("stp16dp05 --chips 4 --clock 16MHz")["frame_rate_hz"] == 250_000
    # LE needs 10 + 20 + 10 ns between two edges.
    assert budget("a6282")["frame_rate_hz"] == pytest.approx(1e9 / (15 * 1000 / 30 + 40))


def test_what_the_inputs_do_not_decide_is_null(budget):
    keys = ("current_ma", "pin_voltage_v", "healthy_reads", "dissipation_w", "junction_c")
    assert [budget("stp16dp05")[key] for key in keys] == [None] * 5
    assert budget("stp16dp05 --rext 1k --vled 4 --vf 3")["junction_c"] is None
    assert budget("a6282 --rext 910 --vled 4 --vf 3")["healthy_reads"] is None


@pytest.mark.parametrize(
    ("words", "watts", "c_per_w"),
    [
        ("STP16DP05TTR --rext 970", 0.320 + 0.035, 55),
        ("stp16dp05 --package so24 --rext 970 --duty 25%", 0.080 + 0.035, 42.7),
        ("stp16dp05xttr --rext 240", 16 * 0.0804 + 0.0725, 37.5),
        ("STP16DP05PTR --rext 970", 0.355, 55),
        ("stp16dp05-rev3 --package TSSOP24 --rext 970", 0.320 + 0.025, 85),
        ("stp16dp05-rev3 --package SO-24 --rext 970", 0.345, 75),
        ("stp16dp05-rev3 --package DIP-24 --rext 240", 16 * 0.0804 + 0.0675, 60),
        ("STP16DPP05MTR --rext 667", 0.480 + 0.0425, 42.7),
        ("STP16DPP05XTTR --rext 497R", 0.640 + 0.0475, 37.5),
        ("A6282ELPTR-T --rext 910", 16 * 0.02138 + 0.100, 28),
        ("a6282 --package QFN --rext 374", 16 * 0.05106 + 0.225, 37),
        ("A6282ELW-T --rext 910", 16 * 0.02138 + 0.100, 44),
    ],
)
def test_heat(budget, words, watts, c_per_w):
    figures = budget(f"{words} --vled 4 --vf 3 --ambient -10C")
    assert figures["dissipation_w"] == pytest.approx(watts, abs=5e-4)
    assert figures["junction_c"] == pytest.approx(watts * c_per_w - 10, abs=0.05)
    assert any("junction-case" in text for text in figures["warnings"]) == ("rev3" in words)


@pytest.mark.parametrize(
    ("words", "ohms"),
    [
        ("stp16dp05 --current 20mA", 976),
        ("stp16dpp05 --current 40mA", 499),
        ("a6282 --current 20mA", 976),
    ],
)
def test_the_nearest_e96_resistor(budget, words, ohms):
    assert budget(words)["rext_ohm"] == ohms


@pytest.mark.parametrize(("part", "ma"), [("stp16dp05", 5), ("mbi5024", 45), ("tlc59025", 45)])
def test_a_current_at_its_limit_gets_a_resistor_that_keeps_it_in_range(budget, part, ma):
    assert budget(f"{part} --current {ma}mA")["set_current_ma"] == pytest.approx(ma, rel=0.03)


@pytest.mark.parametrize(
    ("words", "least", "most"),
    [
        ("stp16dp05 --rext 389 --vf 3", 3.406, 5.2),
        ("stp16dp05 --rext 976 --vf 2", 2.4, 4.2),  # under 2.4 V a shorted LED would read good
        ("stp16dpp05 --rext 1k --vf 3", 3.347, 5.3),
        ("a6282 --rext 910 --vf 10", 11, 12),
    ],
)
def test_the_usable_led_supply(budget, words, least, most):
    figures = budget(words)
    assert (figures["vled_min_v"], figures["vled_max_v"]) == pytest.approx((least, most))


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("stp16dp05 --vdd 6", "maximum of 5.5 V"),
        ("stp16dp05 --vdd 7.1", "7 V (absolute maximum"),
        ("stp16dp05 --rext 180", "GND current"),
        ("stp16dp05 --rext 10k", "minimum of 5 mA"),
        ("stp16dpp05 --rext 470", "maximum of 40 mA"),
        ("stp16dpp05 --rext 331", "50 mA (absolute maximum"),
        ("a6282 --rext 360", "374 ohm"),
        ("a6282 --vled 12.5", "maximum of 12 V"),
        ("a6282 --vled 13.3", "13.2 V (absolute maximum"),
        ("stp16dp05 --vled 24", "maximum of 20 V"),
        ("a6282 --ambient 90", "maximum of 85 C"),
        ("stp16dp05 --chips 2 --clock 30MHz", "28.571 MHz"),
        ("stp16dp05 --logic 3v3", "minimum of 3.5 V"),
        ("a6282 --logic 3.6", "minimum of 4 V"),
        ("stp16dp05 --vdd 3.3 --logic 5", "maximum of 3.3 V"),
        ("STP16DPP05TTR --rext 497 --vled 6.5 --vf 3", "maximum of 150 C"),
        ("stp16dp05 --rext 190 --vled 12 --vf 2", "thermal shutdown"),
        ("mbi5026 --rext 360 --vled 12 --vf 3", "maximum of 150 C"),
        ("mbi5024 --vdd 3.3 --rext 600", "maximum of 30 mA"),
        ("tlc59025 --rext 720 --vled 7 --vf 3", "maximum of 1.6 W"),
    ],
)
def test_an_exceeded_rating_is_named_with_exit_1(budget, ledsink, words, named):
    assert any(named in text for text in budget(words, status=1)["exceeded"])
    assert named in ledsink("budget", "--part", *words.split()).out


def test_values_at_a_rating_pass(budget):
    assert budget("stp16dp05 --rext 190 --vdd 5.5 --vled 20 --clock 30MHz")["exceeded"] == []


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("a6282 --vdd 3.3", "only 5 V delays"),
        ("a6282 --rext 10k", "extrapolated"),
        ("stp16dp05 --rext 200", "dropout is characterised from 3 to 80 mA"),
        ("stp16dp05 --rext 976 --vled 3.1 --vf 3", "not regulated"),
        ("stp16dp05 --rext 976 --vled 5 --vf 2", "a healthy LED reads faulty"),
        ("stp16dpp05 --rext 497 --vled 6.5 --vf 3", "in TSSOP24, QSOP-24"),
    ],
)
def test_doubtful_figures_are_flagged(budget, words, flag):
    assert any(flag in text for text in budget(words)["warnings"])


@pytest.mark.parametrize(
    ("flag", "outside", "inside"),
    [
        ("from 3.3 V to 5 V", "stp16dp05 --vdd 3", "stp16dp05 --vdd 3.3"),
        ("from 3.3 V to 5 V", "stp16cpc26 --vdd 5.5", "stp16cpc26"),
        ("from 20 mA", "stp16dp05 --rext 3k9", "stp16dp05 --rext 1k"),
        ("from 5 mA", "stp16dpp05 --rext 6930", "stp16dpp05 --rext 4k"),
        ("to 60 mA", "mbi5026 --rext 220", "mbi5026 --rext 360"),
        (
            "from 1.3 V",
            "stp16cp05 --rext 1k --vled 3.3 --vf 3",
            "stp16cp05 --rext 1k --vled 4.3 --vf 3",
        ),
        (
            "soldered",
            "STP16DP05XTTR --rext 1k --vled 4 --vf 3",
            "STP16DP05TTR --rext 1k --vled 4 --vf 3",
        ),
        (
            "1-layer board the junction of DBQ is at 158.2 C",  # 25 + 1.335 W * 99.8 C/W
            "tlc5926 --rext 720 --vled 5 --vf 2",
            "tlc5926 --rext 720 --vled 4 --vf 2",
        ),
        ("suits 10 mA", "tlc5916 --rext 3k", "tlc5916 --rext 1k"),
    ],
)
def test_a_figure_outside_its_stated_conditions_is_flagged(budget, flag, outside, inside):
    assert flag in " ".join(budget(outside)["warnings"])
    assert flag.split(" of ")[0] not in " ".join(budget(inside)["warnings"])


def test_the_cure_for_a_low_current_gives_that_current(budget):
    low = budget("tlc5916 --rext 3k")
    assert "three times the current with R-EXT, and a gain of 0.33" in " ".join(low["warnings"])
    board = Board("tlc5916", rext="1k", vled=4, vf=3)
    board.set_configuration(code := code_for(0.33))
    assert code & 1 == 0
    assert board.channel(0).current_ma == pytest.approx(low["set_current_ma"], rel=0.01)


def test_the_board_of_each_thermal_resistance_is_named(budget, ledsink):
    load = "--rext 1k --vled 4 --vf 3"
    assert budget(f"TLC5927IPWPR {load}")["board_by_package"] == {
        "PWP": "4-layer board, pad soldered"
    }
    assert budget(f"MBI5024GF {load}")["board_by_package"] == {"GF": "board not stated"}
    assert "LW: 4-layer board" in ledsink("budget", "--part", "a6282", *load.split()).out


@pytest.mark.parametrize(
    ("code", "part", "package"),
    [
        *(
            (f"TLC{number}I{package}{suffix}", f"tlc{number}", package)
            for number in (5916, 5917)
            for package, suffixes in (("D", "G4 RG4"), ("N", "E4"), ("PW", "G4 RG4"))
            for suffix in suffixes.split()
        ),
        ("TLC5926IPWPRG4", "tlc5926", "PWP"),
    ],
)
def test_an_order_code_means_its_package_on_both_sides(budget, code, part, package):
    for figures in (budget(code), budget(f"a6282 --compare {code}")["compared"][0]):
        assert (figures["part"], figures["package"]) == (part, package)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("MBI5026CPA", "tlc5926", ["its pin-out differs in package DBQ"]),
        ("MBI5026CP", "tlc5926", []),
        ("MBI5026CP", "MBI5026CPA", ["its pin-out differs in package CPA"]),
        ("stp16dp05", "MBI5026CPA", ["its pin-out differs in package CPA"]),
        ("stp16dp05", "MBI5026CP", []),
        ("mbi5026", "tlc5926", ["its pin-out is not that of mbi5026 in CPA"]),
        ("MBI5026CPA", "mbi5024", []),
        ("MBI5026CPA", "MBI5024GP", ["its pin-out differs in package GP"]),
        ("MBI5026CF", "MBI5024GF", []),
        ("STP16DP05XTTR", "TLC5926IPWPR", []),
        ("STP16DP05MTR", "TLC5926IPWPR", ["its package is PWP, not SO-24: compare the footprints"]),
        (
            "A6282EES-T",
            "stp16dp05",
            [
                "none of its packages is known to match ES: compare the footprints",
                "its pin-out differs in package SO-24, TSSOP24, TSSOP24-EP, QSOP-24",
            ],
        ),
    ],
)
def test_packages_and_pins_of_a_replacement(budget, old, new, expected):
    (compared,) = budget(f"{old} --compare {new}")["compared"]
    assert [text for text in compared["breaks"] if re.search("pin-out|package", text)] == expected


@pytest.mark.parametrize("key", ["characterised_v = [3.3, 5.0]", "chip_match_ma = [20, 100]"])
def test_a_range_in_a_part_file_must_rise(ledsink, part_text, key):
    name = key.split()[0]
    Path("p.toml").write_text(part_text.replace(key, f"{name} = [5, 4]"))
    assert ledsink("budget", "--part", "p.toml").refused(name, "lower end first")


def test_parts_side_by_side(budget, ledsink):
    table = ledsink("budget", "--part", "a6282", "--chips", "2", "--compare").out
    assert re.search(r"fastest safe clock +25 MHz +28.57 MHz +28.57 MHz +30 MHz", table)
    assert re.search(r"minimum le-width +20 ns +6 ns +20 ns +20 ns", table)
    assert len(budget("a6282 --compare")["compared"]) == 13


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("--rext 0", "--rext"),
        ("--rext abc", "3k9"),
        ("--current 20", "20mA"),
        ("--duty 50", "100%"),
        ("--chips 0", "chips"),
        ("--package BGA", "TSSOP24"),
        ("--rext 1k --current 20mA", "not both"),
    ],
)
def test_bad_input(ledsink, words, named):
    assert ledsink("budget", "--part", "stp16dp05", *words.split()).refused(named)


def test_a_part_without_electrical_data(ledsink):
    ran = ledsink("budget", "--part", EXAMPLE, "--chips", "2", "--vdd", "3.3", "--rext", "1k")
    assert ran.status == 0
    assert "25 MHz" in ran.out
    assert "no [electrical.current] table" in ran.out
