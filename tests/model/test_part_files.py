import codecs

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledsink import LedSinkError, load_part
from ledsink.parts.files import builtin_parts
from ledsink.parts.timing import timing_of
from ledsink_tools.hdl.sources import TABLES
from support import ROOT
from support.datasheets import CASCADE_PERIOD, LIMITS, PARTS, PATHS, RELATIVES, SWITCHING, delay_ps


def test_the_built_in_parts():
    assert {part.id for part in builtin_parts()} == {*PARTS, *RELATIVES}


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("vdd", [3.3, 5])
def test_limits_are_the_datasheets(part, vdd):
    limits = dict(timing_of(load_part(part), vdd).limits)
    assert limits.pop("cascade-period").ps == 1000 * CASCADE_PERIOD[part][vdd == 5]
    assert {rule: (row.symbol, row.ps / 1000) for rule, row in limits.items()} == LIMITS[part]


@pytest.mark.parametrize("part", PARTS)
def test_switching_tables_are_the_datasheets(part):
    def figures(span):
        return span and (span.min_ns, span.typ_ns, span.max_ns)

    rows = load_part(part).delays + load_part(part).slopes
    assert {r.symbol: (figures(r.at_3v3), figures(r.at_5v)) for r in rows} == SWITCHING[part]


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("vdd", [3.0, 4.499, 4.5, 5.5])
@pytest.mark.parametrize("corner", ["min", "typ", "max"])
def test_delays_by_supply_and_corner(part, vdd, corner):
    expected = {path: delay_ps(part, path, vdd, corner) for path in PATHS}
    assert timing_of(load_part(part), vdd, corner).delays == expected


@pytest.mark.parametrize(
    ("name", "features", "detection"),
    [
        ("stp16dp05", ("unknown", False, "up", "down", "low"), (3, True)),
        ("stp16dp05-rev3", ("unknown", False, "up", "down", "low"), (3, True)),
        ("stp16dpp05", ("unknown", True, "up", "down", "low"), (3, True)),
        ("a6282", ("zero", False, "none", "none", "high"), None),
    ],
)
def test_features(name, features, detection):
    part = load_part(name)
    has = part.features
    assert (has.power_up, has.auto_shutdown, has.oe_pull, has.le_pull, has.oe_pulse) == features
    assert (part.detection and (part.detection.min_edges, part.detection.holding_edge)) == detection
    assert (part.supply.min_v, part.supply.max_v) == (3.0, 5.5)


def test_the_a6282_states_its_cascade_clock():
    assert load_part("a6282").limits.cascade_clock.max_mhz == 25


@pytest.mark.parametrize("name", TABLES)
def test_the_verilog_table_is_not_stale(name):
    on_disk = (ROOT / "hdl" / name).read_text()
    assert on_disk == TABLES[name](builtin_parts()), "run `make tables`"


@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-16-le"),
    ],
)
def test_a_file_saved_on_windows_reads_like_a_clean_one(tmp_path, part_text, save):
    (tmp_path / "p.toml").write_bytes(save(part_text))
    assert load_part(tmp_path / "p.toml") == load_part("stp16dp05")


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("format = 1", "format = 3", "format"),
        ("format = 1", "", "format"),
        ("sdi_hold =", "sdi_hodl =", "sdi_hodl"),
        ("sdi_hold =", "# sdi_hold =", "sdi_hold"),
        ("min_ns = 6,", "min_ns = -6,", "limits.le_width.min_ns"),
        ("min_ns = 6,", "min_ns = 0,", "le_width.min_ns"),
        ("min_ns = 6,", "min_ns = nan,", "limits.le_width.min_ns"),
        ("min_ns = 6,", 'min_ns = "6ns",', "limits.le_width.min_ns"),
        ("typ_ns = 40,", "typ_ns = 400,", "delays[0].at_3v3"),
        ('["le-on"]', '["clk-on"]', "clk-on"),
        ("min_v = 3.0", "min_v = 6.0", "min_v <= max_v"),
        ('oe_pull = "up"', 'oe_pull = "high"', "oe_pull`: 'high' is none of up, down, none"),
        ('["le-on"]', '["le-up"]', "le-on, le-off"),
        ('id = "stp16dp05"', 'id = "../x"', "`id`: expected lower-case"),
        ("[supply]", "[supply", "line"),
    ],
)
def test_a_bad_field_is_named_with_its_file(ledsink, tmp_path, part_text, old, new, named):
    assert old in part_text
    (tmp_path / "mine.toml").write_text(part_text.replace(old, new, 1))
    assert ledsink("parts", tmp_path / "mine.toml").refused("mine.toml", named)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.integers(0, 3000), st.integers(0, 40), st.binary(max_size=6))
def test_damage_gives_a_part_or_one_line(tmp_path_factory, start, length, junk):
    data = (ROOT / "models/ledsink/parts/stp16dpp05.toml").read_bytes()
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_bytes(data[:start] + junk + data[start + length :])
    try:
        part = load_part(path)
        assert len(timing_of(part, part.supply.max_v).delays) == 8
    except LedSinkError as error:
        assert "damaged.toml" in str(error)
        assert "\n" not in str(error)


def test_parts_lists_and_shows(ledsink):
    assert all(part in ledsink("parts").out for part in PARTS)
    shown = ledsink("parts", "STP16DPP05").out
    assert all(symbol in shown for symbol in SWITCHING["stp16dpp05"])
    assert "17.5 / 24 / 36" in shown
    assert "table 8" in shown
    assert ledsink("parts", "nothing.toml").refused("nothing.toml", "No such file")
