"""Stored part files of format 2, which between them use every field, mean what they did."""

import json

import msgspec
import pytest

from ledsink import load_part
from ledsink.parts.timing import timing_of
from support import ROOT

FULL, SPARSE = (ROOT / f"tests/data/format-2-{name}.toml" for name in ("full", "sparse"))


def assert_holds(loaded, written):
    if isinstance(written, dict):
        for key, value in written.items():
            assert_holds(getattr(loaded, key), value)
    elif isinstance(written, list):
        for pair in zip(loaded, written, strict=True):
            assert_holds(*pair)
    else:
        assert loaded == written


@pytest.mark.parametrize("path", [FULL, SPARSE], ids=lambda path: path.stem)
def test_every_value_is_read(path):
    assert_holds(load_part(path), msgspec.toml.decode(path.read_bytes()))


@pytest.mark.parametrize(
    ("vdd", "setup", "key_le_hold", "period", "delays"),
    [(3.3, 5, 11, 50, (62, 42, 33)), (4, 3, 7, 40, (62, 42, 33)), (5, 3, 7, 40, (52, 42, 23))],
)
def test_the_timing_of_a_full_file(vdd, setup, key_le_hold, period, delays):
    timing = timing_of(load_part(FULL), vdd)
    assert {rule: limit.ps / 1000 for rule, limit in timing.limits.items()} == {
        **{"sdi-setup": setup, "sdi-hold": 0, "clk-high": 12, "oe-width": 170},
        **{"le-width": 13, "le-setup": 14, "le-fall": 15, "le-hold": 16},
        **{"clk-period": period, "cascade-period": 100, "detect-time": 1500},
        **{"key-oe-setup": 8.5, "key-oe-hold": 9, "key-le-setup": 10, "key-le-hold": key_le_hold},
    }
    assert tuple(timing.delays[path] / 1000 for path in ("le-on", "oe-off", "sdo-rise")) == delays


def test_what_a_sparse_file_leaves_out():
    part = load_part(SPARSE)
    assert (part.channels, part.special_mode, part.caveats, part.slopes) == (16, None, (), ())
    assert (part.supply.at_5v_is_for_v, part.supply.limits_up_to_v) == (5, None)
    assert not part.electrical.packages[0].to_case
    assert not part.electrical.supply_current.only_typical
    timing = timing_of(part, 3.3, "max")
    assert set(timing.limits) == {"cascade-period", "detect-time"}
    assert set(timing.delays.values()) == {30_000}


@pytest.mark.parametrize(
    ("path", "reads", "logic_high_v"), [(FULL, "faulty", 3.75), (SPARSE, "good", None)]
)
def test_their_budgets(ledsink, path, reads, logic_high_v):
    ran = ledsink("budget", "--part", path, "--rext", "1k", "--vled", "5", "--vf", "2", "--json")
    budget = json.loads(ran.out)
    assert budget["set_current_ma"] == pytest.approx(20)
    assert (budget["healthy_reads"], budget["logic_high_min_v"]) == (reads, logic_high_v)
