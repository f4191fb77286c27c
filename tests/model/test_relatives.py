"""The relatives' data, and what replacing one part by another breaks."""

import json
from itertools import product, zip_longest
from pathlib import Path

import pytest

from ledsink import Board, load_part
from ledsink.parts.timing import timing_of
from support import ROOT
from support.datasheets import (
    KEY_LIMITS,
    RELATIVE_DELAYS,
    RELATIVE_LIMITS,
    RELATIVE_RULES,
    RELATIVES,
)

EXAMPLE = ROOT / "examples/my_part.toml"


@pytest.mark.parametrize(("name", "sheet"), RELATIVES.items())
def test_the_relatives_limits(name, sheet):
    part = load_part(name)
    for vdd, figures in zip((part.supply.min_v, 5.5), RELATIVE_LIMITS[sheet], strict=True):
        limits = timing_of(part, vdd).limits
        for rule, ns in zip_longest((*RELATIVE_RULES, *KEY_LIMITS), figures):
            assert (limits[rule].ps / 1000 if rule in limits else None) == ns, (rule, vdd)
        assert limits["clk-period"].ps == (40_000 if name.startswith("mbi") else 33_333)


@pytest.mark.parametrize(("name", "sheet"), RELATIVES.items())
def test_the_relatives_delays(name, sheet):
    paths = [f"{pin}-{to}" for to, pin in product(("on", "off"), ("clk", "le", "oe"))]
    rows = [load_part(name).delay(path) for path in (*paths, "sdo-rise", "sdo-fall")]
    for vdd_mv, figures in zip((3300, 5000), RELATIVE_DELAYS[sheet], strict=True):
        spans = [row.span(vdd_mv) for row in rows]
        assert [(span.min_ns, span.typ_ns, span.max_ns) for span in spans] == figures


@pytest.mark.parametrize(("name", "sheet"), RELATIVES.items())
def test_channels_modes_and_power_up(name, sheet):
    part = load_part(name)
    assert part.channels == (8 if sheet == "tlc5916" else 16)
    assert bool(part.special_mode) == bool(part.detection) == (sheet in ("tlc5916", "tlc5926"))
    assert part.features.power_up == ("zero" if name == "stp16cp05" else "unknown")


@pytest.mark.parametrize(
    ("part", "ohm", "ma"),
    [
        ("tlc5916", 720, 26),
        ("tlc5927", 360, 52),
        ("tlc59025", 1440, 13),
        ("mbi5024", 720, 25.8),
        ("mbi5026", 360, 52.5),
        ("stp16cp05", 382, 50),
        ("stp16cpc26", 471, 40),
    ],
)
def test_currents_and_the_chains_total(ledsink, part, ohm, ma):
    ran = ledsink("budget", "--part", part, "--rext", ohm, "--chips", 3, "--json")
    budget = json.loads(ran.out)
    assert budget["set_current_ma"] == pytest.approx(ma, rel=0.005)
    assert budget["chain_current_ma"] == pytest.approx(3 * load_part(part).channels * ma, rel=0.005)
    assert budget["chip_match_pct"] == {"mbi5024": 3, "stp16cp05": 5}.get(part, 6)
    is_unknown = any("worst case is not known" in text for text in budget["warnings"])
    assert is_unknown == (part != "stp16cp05")


@pytest.mark.parametrize(("part", "reading"), [("tlc5916", "good"), ("tlc5917", "faulty")])
def test_only_some_parts_detect_a_short(part, reading):
    board = Board(part, rext=720, vled=4, vf=2.5)
    board.set_fault(1, "short-to-supply")
    board.set_fault(2, "open")
    assert [board.channel(n).reading for n in range(3)] == ["good", reading, "faulty"]


@pytest.mark.parametrize(
    ("old", "new", "breaks", "spared"),
    [
        (
            "stp16dp05",
            "tlc5926",
            ["all-ones into the gain", "no holding edge", "only opens", "le-fall", "key-hold: OE"],
            "pin-out",
        ),
        ("tlc5927", "stp16dp05", ["no gain", "a holding edge", "le-setup"], "only opens"),
        ("stp16dp05", "tlc5917", ["8 channels", "mode switch"], "only opens"),
        (
            "stp16dp05",
            "mbi5026",
            ["4.5 to 5.5 V", "reach 4 V", "no detection", "differs in package CPA"],
            "gain",
        ),
        ("mbi5024", "icn2037", ["OE cannot stay low", "clk-low", "both levels"], "no second latch"),
        ("icn2037", "mbi5024", ["no second latch"], "clk-low"),
        ("a6282", "stp16dp05", ["unknown at power-up"], "detection"),
        ("stp16dp05", "a6282", ["fit a pull-up", "differs in package ES", "take 12 V"], "power-up"),
    ],
)
def test_what_a_replacement_breaks(ledsink, old, new, breaks, spared):
    out = ledsink("budget", "--part", old, "--rext", "1k", "--compare", new).out
    listed = out[out.index(f"With {new} in place of {old}") :]
    assert [text for text in breaks if text not in listed] == []
    assert spared not in listed


def test_an_unknown_replacement_is_refused(ledsink):
    assert ledsink("budget", "--part", "a6282", "--compare", "tlc5916,nope").refused("'nope'")


def test_parts_shows_pins_limits_by_supply_and_what_is_not_known(ledsink):
    shown = {p: " ".join(ledsink("parts", p).out.split()) for p in (*RELATIVES, "stp16dp05")}
    assert "4 LE 5 OUT0" in shown["tlc5916"]
    assert "12 OUT7 13 OE 14 SDO" in shown["tlc5916"]
    assert "15; under 5.5 V, 18" in shown["tlc5926"]
    assert "worst case is not known" in shown["mbi5026"]
    assert "not modelled: the stagger" in shown["mbi5024"]
    assert "only up to 5.0 V" in shown["stp16dp05"]
    assert "input_min_v -0.4" in shown["stp16dp05"]


def test_the_example_passes_the_benches(ledsink):
    ran = ledsink("sim", "--part", EXAMPLE, "--vdd", "3.3", "--corner", "max")
    assert ran.status == 0, ran.out
    assert "No limit is published for oe-width" in ran.out


def test_a_part_with_no_limit_at_all_passes_them_too(ledsink):
    lines = EXAMPLE.read_text().splitlines()
    Path("p.toml").write_text("\n".join(line for line in lines if "{ symbol" not in line))
    ran = ledsink("sim", "--part", "p.toml", "--vdd", "5", "--corner", "max")
    assert ran.status == 0, ran.out
    assert ledsink("budget", "--part", "p.toml", "--compare", "tlc5916").status == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("format = 2", "format = 1", ["limits.oe_width", "format = 2"]),
        ("channels = 8", "channels = 12", ["channels", "8 or 16"]),
        ("{ typ_ns = 20 }", "{}", ["at least one"]),
    ],
)
def test_format_2_refusals(ledsink, old, new, words):
    Path("p.toml").write_text(EXAMPLE.read_text().replace(old, new))
    assert ledsink("parts", "p.toml").refused(*words)


def test_a_plain_run_tries_each_relative_once_and_all_tries_everything(ledsink):
    def lines(*flags):
        out = ledsink("sim", "--test", "delay_oe_to_output", *flags).out
        return [sum(f"] {part}_" in line for line in out.splitlines()) for part in RELATIVES], out

    counts, out = lines()
    assert counts == [1] * len(RELATIVES)
    assert "SLVS695C" not in out
    counts, out = lines("--part", "all", "--vdd", "3.3", "--corner", "max")
    assert counts == [part != "mbi5026" for part in RELATIVES]
    assert "SLVS695C" in out
