"""The Verilog modules that have been released: no port may change, and new parameters go last."""

import re
from pathlib import Path

import pytest

from support.released_rules import RULES

# For each module: the export that has it; its parameters in order, each with its default and
# another value; and its ports in order, with their widths for those other values.
MODULES = {
    "ledsink_model": (
        "model",
        [
            ("PART", '"stp16dp05"', '"a6282"'),
            ("CHIPS", 1, 2),
            ("VDD_MV", 5000, 3300),
            ("CORNER", '"typ"', '"max"'),
            ("STOP_ON_ERROR", 0, 1),
            ("VIOLATION_X", 0, 3),
            ("MAX_MESSAGES", 0, 7),
            ("WAIVE", '""', '"oe-width"'),
            ("STRICT", 0, 1),
            ("SKEW_PS", 0, 4000),
        ],
        "in clk, in sdi, in le, in oe_n, out sdo, out out_n 32, in led_fault 32, in brownout, "
        "in overtemp, out errors 32",
    ),
    "ledsink_panel": (
        "model",
        [
            ("PART", '"stp16dp05"', '"a6282"'),
            ("CHIPS", 1, 2),
            ("LANES", 1, 3),
            ("ROW_LINES", 0, 4),
            ("VDD_MV", 5000, 3300),
            ("CORNER", '"typ"', '"max"'),
            ("STOP_ON_ERROR", 0, 1),
            ("MAX_MESSAGES", 0, 7),
            ("WAIVE", '""', '"oe-width"'),
            ("STRICT", 0, 1),
            ("SKEW_PS", 0, 4000),
        ],
        "in clk, in sdi 3, in le, in oe_n, in rows 4, out out_n 96, out errors 32",
    ),
    "ledsink_controller": (
        "controller",
        [
            ("PART", '"stp16dp05"', '"a6282"'),
            ("CHIPS", 1, 2),
            ("VDD_MV", 3300, 5000),
            ("CLK_HZ", 1_000_000_000, 50_000_000),
            ("BOARD_SKEW_PS", 0, 100),
            ("BOARD_DELAY_PS", 30_000, 200),
        ],
        "in clk, in rst, in in_data 16, in in_last, in in_valid, out in_ready, in brightness 8, "
        "in detect, out fault_data 16, out fault_last, out fault_valid, in fault_ready, "
        "out led_clk, out led_sdi, out led_le, out led_oe_n, in led_sdo",
    ),
    "ledsink_monitor": (
        "monitor",
        [
            ("PART", '"stp16dp05"', '"a6282"'),
            ("CHIPS", 1, 2),
            ("VDD_MV", 3300, 5000),
            ("CLK_HZ", 1_000_000_000, 12_000_000),
            ("SKEW_PS", 0, 4000),
            ("LANES", 1, 6),
            ("ROW_LINES", 0, 4),
        ],
        "in clk, in rst, in led_clk, in led_sdi 6, in led_le, in led_oe_n, in led_rows 4, "
        "out error, out broken 32",
    ),
    "ledsink_core": (
        "model",
        [
            ("CHIPS", 1, 2),
            ("DETECTION", 1, 3),
            ("HOLDING_EDGE", 1, 0),
            ("AUTO_SHUTDOWN", 0, 1),
            ("CHANNELS", 16, 8),
            ("SPECIAL_MODE", 0, 1),
        ],
        "in reset, in clk, in sdi, in le, in oe_n, in overtemp, in led_fault 16, out sdo, "
        "out out_n 16, out detecting, out shutdown 2",
    ),
    "ledsink_shifter": (
        "shifter",
        [("CHIPS", 1, 2), ("CHANNELS", 16, 8)],
        "out clk, out sdi, out le, out oe_n, in sdo",
    ),
}


@pytest.fixture
def export(ledsink):
    def run(module):
        assert ledsink("hdl", "--module", module, "-o", "export.v").status == 0
        return Path("export.v").read_text()

    return run


def bench(*lines):
    return "\n".join(["module tb;", *lines, "initial #1 $finish;", "endmodule\n"])


def holds(name, value):
    return f'initial if (dut.{name} != {value}) $fatal(1, "{name} is not as released");'


@pytest.mark.parametrize("style", ["by name", "by position"])
@pytest.mark.parametrize("module", MODULES)
def test_an_instance(export, icarus, tmp_path, module, style):
    def listed(pairs):
        if style == "by name":
            return ", ".join(f".{name}({value})" for name, value in pairs)
        return ", ".join(str(value) for _, value in pairs)

    exported, parameters, port_list = MODULES[module]
    values = [(name, value) for name, _, value in parameters]
    ports = [(*port.split(), "1")[:3] for port in port_list.split(",")]
    text = bench(
        *(f"wire [{width}-1:0] {name};" for _, name, width in ports),
        f"{module} #({listed(values)}) dut ({listed((name, name) for _, name, _ in ports)});",
        *(holds(name, value) for name, value in values),
    )
    ran = icarus(text, export(exported))
    assert (ran.status, ran.err) == (0, ""), ran

    # The compiled file lists each scope's ports as the compiler saw them.
    scope = (tmp_path / "a.out").read_text().split(f'"dut" "{module}"')[1].split(".scope")[0]
    found = re.findall(r'\.port_info \d+ /(\w+)PUT (\d+) "(\w+)"', scope)
    assert [(way.lower(), name, width) for way, width, name in found] == ports


@pytest.mark.parametrize("module", MODULES)
def test_the_parameters_defaults(export, icarus, module):
    exported, parameters, _ = MODULES[module]
    text = bench(f"{module} dut ();", *(holds(name, default) for name, default, _ in parameters))
    ran = icarus(text, export(exported))
    assert ran.status == 0, ran


@pytest.mark.parametrize("module", ["ledsink_model", "ledsink_panel"])
def test_what_a_bench_reaches_by_name(export, icarus, module):
    text = bench(
        f"{module} #(.STRICT(1)) dut (.clk(1'b0), .sdi(1'b0), .le(1'b0), .oe_n(1'b1));",
        "initial begin",
        '  #0.1 dut.summary; $display("%h %b %0d", dut.configuration, dut.detecting, dut.errors);',
        "end",
    )
    ran = icarus(text, export("model"))
    assert "ledsink: warning: no-frame at " in ran.out
    assert "\nffff 0 1\n" in ran.out


def test_rule_ids_and_the_start_of_a_findings_line(export, icarus):
    others = ",".join(rule for rule in RULES if rule != "le-width")
    text = bench(
        "reg le = 0;",
        "wire [31:0] errors;",
        f'ledsink_model #(.WAIVE("{others}")) dut (',
        "    .clk(1'b0), .sdi(1'b0), .le(le), .oe_n(1'b1), .errors(errors));",
        'initial begin #0.1 le = 1; #0.1 le = 0; #0.1 $display("%0d counted", errors); end',
        'initial #0.5 $display("%0s %0s %0s", dut.last_error, dut.mode, dut.last_warning);',
    )
    ran = icarus(text, export("model"))
    assert ran.status == 0, ran
    assert ran.out.startswith("ledsink: error: le-width at 0.200 ns in tb.dut: ")
    assert re.search(r"1 counted\nle-width +normal", ran.out)
