"""`ledsink hdl` with several parts, and several exports in one project."""

import re
from pathlib import Path

import pytest


@pytest.fixture
def part_file(ledsink, part_text):
    """Writes the STP16DP05's file with another id and a setup time to know it by."""

    def write(name, part_id, setup_ns):
        text = part_text.replace('id = "stp16dp05"', f'id = "{part_id}"')
        text, count = re.subn(r"(sdi_setup\b[^}]*?min_ns = )[\d.]+", rf"\g<1>{setup_ns}", text)
        assert count == 1
        Path(name).write_text(text)
        return name

    return write


def export(ledsink, *parts, module="model"):
    flags = [f"--part={part}" for part in parts]
    ran = ledsink("hdl", "--module", module, "-o", "out.v", *flags)
    assert ran.status == 0, ran
    return Path("out.v").read_text()


def setup_limits(icarus, library, *parameters):
    """The limit in ns that a model with each of `parameters` names, given 1 ns of setup."""
    models = "".join(
        f"ledsink_model {each} leds{n} (.clk(clk), .sdi(sdi), .le(1'b0), .oe_n(1'b1));\n"
        for n, each in enumerate(parameters)
    )
    stimulus = "initial begin #100 sdi = 1; #1 clk = 1; #100 $finish; end"
    ran = icarus(f"module tb; reg clk = 0, sdi = 0;\n{models}{stimulus}\nendmodule\n", library)
    assert ran.status == 0, ran
    found = re.findall(r"sdi-setup .* in tb\.leds(\d): .* minimum (\d+)\.000 ns", ran.out)
    return [int(limit) for _, limit in sorted(found)]


def test_each_part_keeps_its_figures_and_the_first_is_the_default(ledsink, icarus, part_file):
    library = export(ledsink, part_file("a.toml", "aa", 41), part_file("b.toml", "bb", 42))
    chosen = ("", '#(.PART("bb"))', '#(.PART("aa"))', '#(.PART("stp16dp05"))')
    assert setup_limits(icarus, library, *chosen) == [41, 42, 41, 10]


@pytest.mark.parametrize("parts", [("a6282", "mine.toml"), ("mine.toml", "a6282")])
def test_a_part_file_wins_over_the_built_in_part_of_its_id(ledsink, icarus, part_file, parts):
    part_file("mine.toml", "a6282", 43)
    assert setup_limits(icarus, export(ledsink, *parts), "") == [43]


def test_a_part_may_be_named_twice(ledsink, part_file):
    part_file("a.toml", "aa", 41)
    assert export(ledsink, "a.toml", "./a.toml") == export(ledsink, "a.toml")


def test_two_files_with_one_id_are_refused(ledsink, part_file, part_text):
    Path("a.toml").write_text(part_text)
    part_file("b.toml", "stp16dp05", 42)
    ran = ledsink("hdl", "--part", "a.toml", "--part", "b.toml", "-o", "out.v")
    assert ran.refused("a.toml", "b.toml", "'stp16dp05'")
    assert not Path("out.v").exists()


@pytest.mark.parametrize("part", ["./mine.txt", "child.toml"])
def test_no_part_file_is_overwritten(ledsink, part_file, part):
    before = Path(part_file("mine.txt", "aa", 41)).read_text()
    Path("child.toml").write_text(
        'format = 2\nextends = "./mine.txt"\nid = "bb"\nname = "BB"\ndatasheet = "BB rev 1"\n'
    )
    assert ledsink("hdl", "--part", part, "-o", "out.v").status == 0
    ran = ledsink("hdl", "--part", "a6282", "--part", part, "-o", "mine.txt")
    assert ran.refused("overwrite")
    assert Path("mine.txt").read_text() == before


@pytest.mark.parametrize("order", ["model controller shifter", "shifter controller model"])
def test_exports_of_different_modules_compile_together(ledsink, icarus, part_file, order):
    part_file("a.toml", "aa", 41)
    library = "".join(export(ledsink, "a.toml", module=module) for module in order.split())
    instances = "".join(f"ledsink_{module} {module} ();\n" for module in order.split())
    ran = icarus(f"module tb;\n{instances}initial #1 $finish;\nendmodule\n", library)
    assert ran.status == 0, ran
