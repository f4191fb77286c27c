"""`make lint` must catch what Icarus 11 lets through, and an export must hide nothing from it."""

import pytest

from ledsink_dev.lint.linters import Design, slang, verilator
from ledsink_tools.hdl.command import MODULES, export

pytest.importorskip("pyslang", reason="`make lint` installs the linters")

SLOPPY = """
module mine #(parameter integer SPARE = 0) (input wire [7:0] a, b, output wire [3:0] y, z);
  assign y = a;
endmodule
"""


@pytest.fixture
def design(tmp_path):
    def write(top, text):
        (tmp_path / "my design.v").write_text(text)
        return Design(top, [tmp_path / "my design.v"], {})

    return write


def test_a_name_used_before_its_declaration(design):
    use, declaration = "initial $display(late);\n", "reg late = 0;\n"
    assert slang(design("top", f"module top;\n{declaration}{use}endmodule\n")) == ""
    complaints = slang(design("top", f"module top;\n{use}{declaration}endmodule\n"))
    assert "'late' used before its declaration" in complaints


def test_a_fault_in_an_export_fails_the_command(make, sabotage, monkeypatch):
    monkeypatch.setattr("ledsink_dev.lint.command.builtin_parts", tuple)  # fewer runs
    sabotage("sim/harness/ledsink_shifter.v", "  integer chip;\n", "")
    ran = make("lint")
    assert ran.status == 1
    assert "FAIL slang: ledsink_shifter" in ran.out
    assert "FAIL Verilator: ledsink_shifter" in ran.out


@pytest.mark.parametrize("module", MODULES)
def test_what_follows_an_export_is_still_linted(design, module):
    text = export(module)
    assert text.count("verilator lint_save") == text.count("verilator lint_restore")
    complaints = verilator(design("mine", text + SLOPPY))
    for code in ("WIDTHTRUNC", "UNUSEDPARAM", "UNUSEDSIGNAL", "UNDRIVEN"):
        assert f"%Warning-{code}" in complaints
