"""Users' part files go through every bench with no change of code."""

import re
from pathlib import Path

import pytest

from ledsink import load_part
from support import ROOT


def test_the_example_passes_every_bench(ledsink):
    ran = ledsink("sim", "--part", ROOT / "tests/data/format1_stp16cp05.toml")
    assert ran.status == 0, ran.out
    assert re.search(r"tPLH3 +OE to LED on +75/128 +75/128 +43/64 +43/64 +pass", ran.out)


@pytest.mark.parametrize(
    "edits",
    [
        {"holding_edge = true": "holding_edge = false", "min_edges = 3": "min_edges = 2"},
        {"min_edges = 3": "min_edges = 5", "min_ns = 1000": "min_ns = 2500"},
        {"min_ns = 5,": "min_ns = 0,", '"unknown"': '"zero"', "max_mhz = 30": "max_mhz = 50"},
        {'oe_pull = "up"': 'oe_pull = "down"', 'le_pull = "down"': 'le_pull = "up"'},
        {
            "min_v = 3.0": "min_v = 4.6",
            "max_v = 5.5": "max_v = 4.8",
            "min_ns = 100,": "min_ns = 900,",
        },
    ],
)
def test_other_features_pass_too(ledsink, part_text, edits):
    for old, new in edits.items():
        assert old in part_text
        part_text = part_text.replace(old, new, 1)
    Path("my part.toml").write_text(part_text)
    ran = ledsink("sim", "--part", "my part.toml", "--corner", "max", "--vdd", "4.7")
    assert ran.status == 0, ran.out


def test_a_format_1_file_still_opens_whole():
    """Users keep these files. This one stands for theirs, and is never to be edited."""
    part = load_part(ROOT / "tests/data/format-1.toml")
    assert part.limits.le_hold.min_ns == 7
    assert part.delay("sdo-fall").at_3v3.min_ns == 11
    assert part.electrical.packages[0].order_codes == ("FULL-1",)
    assert part.electrical.current.formulas[0].ma_ohm == 19000


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("good_max_v = 2.2", "good_max_v = 2.5", "electrical.detection"),
        ("[976, 20]", "[976, 200]", "electrical.current"),
        ("c_per_w = 42.7", "c_per_w = 0", "electrical.packages[0].c_per_w"),
        ("trip_c", "trip_temp", "trip_temp"),
        ("release_v = 3.0", "release_v = 2.0", "trip_v <= release_v"),
    ],
)
def test_impossible_electrical_data_is_named(ledsink, part_text, old, new, named):
    Path("mine.toml").write_text(part_text.replace(old, new, 1))
    assert ledsink("budget", "--part", "mine.toml").refused("mine.toml", named)
