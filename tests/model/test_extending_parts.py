"""A part file that extends another."""

import json
from pathlib import Path

import pytest

from ledsink import load_part

SETUP = '[limits]\nsdi_setup = { symbol = "ts", min_ns = 9, source = "table 1" }\n'


def write(path, base, tables="", datasheet="MINE rev 1"):
    head = {"format": 2, "extends": base, "id": "mine", "name": "MINE", "datasheet": datasheet}
    path = Path(path)
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in head.items()) + tables)
    return path


def test_what_is_not_given_is_inherited_and_cites_its_own_datasheet(tmp_path):
    tables = SETUP + '[features]\npower_up = "zero"\n'
    part = load_part(write(tmp_path / "a.toml", "tlc5916", tables))
    assert (part.id, part.channels, part.special_mode.key_oe_hold.min_ns) == ("mine", 8, 10)
    assert (part.features.power_up, part.features.oe_pull) == ("zero", "up")
    assert (part.limits.sdi_setup.min_ns, part.limits.sdi_setup.source) == (9, "table 1")
    assert part.limits.clk_high.min_ns == 20
    inherited = [part.supply, part.limits.clk_high, *part.delays, part.electrical.ratings]
    for text in [*(table.source for table in inherited), part.caveats[0]]:
        assert text.startswith("as in TLC5916/17 SLVS695C, ")
    assert part.electrical.packages == ()
    assert load_part("tlc5916").supply.source == "page 8"


def test_a_limit_is_replaced_whole(tmp_path):
    assert load_part("tlc5926").limits.sdi_setup.from_supply
    part = load_part(write(tmp_path / "a.toml", "tlc5926", SETUP))
    assert part.limits.sdi_setup.from_supply is None


def test_parts_of_one_datasheet_share_its_sources_and_no_order_code():
    assert load_part("tlc5917").supply.source == "page 8"
    assert [load_part(code).id for code in ("TLC5916IN", "TLC5917IN")] == ["tlc5916", "tlc5917"]


def test_a_path_is_relative_to_the_file_that_names_it(tmp_path, part_text):
    write(tmp_path / "family/b.toml", "c.toml", SETUP, "B rev 2")
    (tmp_path / "family/c.toml").write_text(part_text, encoding="utf-16")
    part = load_part(write(tmp_path / "a.toml", "family/b.toml"))
    assert part.limits.sdi_setup.source == "as in B rev 2, table 1"
    assert (part.limits.sdi_hold.min_ns, part.format) == (5, 2)


def test_the_longest_source_can_be_inherited(tmp_path):
    write(tmp_path / "b.toml", "a6282", SETUP.replace("table 1", "page " * 32), "B")
    part = load_part(write(tmp_path / "a.toml", "b.toml"))
    assert part.limits.sdi_setup.source.startswith("as in B, page page")


def test_the_benches_run_on_it(ledsink):
    write("a.toml", "tlc5916", SETUP)
    flags = "--vdd 5 --corner typ --chips 1 --test limit_sdi_setup"
    assert ledsink("sim", "--part", "a.toml", *flags.split()).status == 0


@pytest.mark.parametrize(
    ("base", "tables", "named"),
    [
        ("tlc5940", "", ["`extends`: unknown part 'tlc5940'", "tlc5916"]),
        ("gone.toml", "", ["`extends`: gone.toml", "No such file"]),
        ("a.toml", "", ["a.toml: this file extends itself"]),
        ("b.toml", "", ["`extends`: b.toml: `extends`: ", "a.toml: this file extends itself"]),
        ("broken.toml", "", ["`extends`: broken.toml", "limits.sdi_setup.min_ns"]),
        (["a6282"], "", ["`extends`: expected a part id or a path"]),
        ("a\0.toml", "", ["`extends`: expected a part id or a path"]),
        ("a6282", "limits.sdi_setup.min_ns = 9", ["limits.sdi_setup", "missing", "replaced whole"]),
        ("a6282", "supply = { min_v = 3, max_v = 4 }", ["supply", "missing", "source"]),
        ("a6282", "limits = 3", ["limits", "a table"]),
        ("a6282", SETUP.replace("sdi_setup", "sdi_stup"), ["sdi_stup"]),
        ("a6282", SETUP.replace("limits", "special_mode"), ["special_mode"]),
    ],
)
def test_a_bad_extension_is_refused(ledsink, base, tables, named):
    write("b.toml", "./family/../a.toml")
    write("family/unused.toml", "a6282")
    write("broken.toml", "a6282", SETUP.replace("9", "-9"))
    assert ledsink("parts", write("a.toml", base, tables)).refused("a.toml: ", *named)


@pytest.mark.parametrize("field", ["format", "id", "name", "datasheet"])
def test_what_names_the_part_is_not_inherited(ledsink, field):
    path = write("a.toml", "a6282")
    path.write_text(path.read_text().replace(f"{field} =", "#"))
    assert ledsink("parts", path).refused(field)


def test_format_1_cannot_extend(ledsink):
    path = write("a.toml", "a6282")
    path.write_text(path.read_text().replace("format = 2", "format = 1"))
    assert ledsink("parts", path).refused("`extends`", "format = 2")
