"""ledsink_panel in plain Verilog benches, and against the reference in unusual shapes."""

import pytest

from ledsink import load_part
from ledsink_benches.setting import Setting
from ledsink_tools.sim.plan import full_job
from ledsink_tools.sim.pool import run_jobs
from support.datasheets import PARTS, delay_ps

SHOW = "send(16'h8001, 16'h00ff, 16'h1234); oe_n = 0; #500"


def bench(body, parameters="", shape=".LANES(3), .ROW_LINES(2)", rows="0", row_lines=2):
    return f"""
    `timescale 1ns / 1ps
    module tb;
      reg clk = 0, le = 0, oe_n = 1;
      reg [2:0] sdi = 0;
      reg [{row_lines - 1}:0] rows = {rows};
      wire [47:0] out_n;
      wire [31:0] errors;
      ledsink_panel #({", ".join(filter(None, (shape, parameters)))}) leds (
          .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .rows(rows), .out_n(out_n), .errors(errors));
      task send(input [15:0] lane2, input [15:0] lane1, input [15:0] lane0);
        integer i;
        begin
          for (i = 15; i >= 0; i = i - 1) begin
            sdi = {{lane2[i], lane1[i], lane0[i]}}; #250 clk = 1; #250 clk = 0;
          end
          le = 1; #250 le = 0; #250;
        end
      endtask
      initial begin {body} end
    endmodule
    """


def test_lane_0_is_in_the_lowest_bits(icarus):
    assert icarus(bench(SHOW + ' $display("%h", ~out_n);')).out == "800100ff1234\n"


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (".LANES(0)", "LANES is 0: use 1 to 64"),
        (".LANES(65)", "LANES is 65: use 1 to 64"),
        (".ROW_LINES(-1)", "ROW_LINES is -1: use 0 to 64"),
        (".ROW_LINES(65)", "ROW_LINES is 65: use 0 to 64"),
        (".CHIPS(0)", "CHIPS is 0"),
    ],
)
def test_a_bad_shape_stops_the_simulation(icarus, shape, words):
    ran = icarus(bench('#1 $display("still running");', shape=shape))
    assert (ran.status != 0, "still running" in ran.out) == (True, False)
    assert f"ledsink: tb.leds: {words}" in ran.out


def test_an_sdi_finding_names_its_lane(icarus):
    body = "#100 sdi = 3'b001; #0.001 sdi = 3'b111; #9.999 clk = 1; #1 clk = 0;"
    setup = "SDI setup on lane {} is 9.999 ns, minimum 10.000 ns (tSETUP(D))"
    *by_lane, shared = icarus(bench(body)).out.splitlines()
    assert by_lane == [
        f"ledsink: error: sdi-setup at 110.000 ns in tb.leds: {setup.format(lane)}"
        for lane in (1, 2)
    ]
    assert "clk-high" in shared
    assert "lane" not in shared


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize(("vdd", "skew"), [(5, 0), (3.3, 4000)])
def test_a_row_change_needs_the_slowest_turn_off_delay(icarus, part, vdd, skew):
    limit = skew + max(delay_ps(part, f"{pin}-off", vdd, "max") for pin in ("clk", "le", "oe"))
    body = "".join(
        f"{SHOW} oe_n = 1; #{ps / 1000} rows = ~rows; #500;" for ps in (limit, limit - 1)
    )
    parameters = f'.PART("{part}"), .VDD_MV({round(1000 * vdd)}), .CORNER("min"), .SKEW_PS({skew})'
    (line,) = icarus(bench(body, parameters)).out.splitlines()
    assert line.startswith("ledsink: warning: row-blanking at ")
    assert f"is {(limit - 1) / 1000:.3f} ns, minimum {limit / 1000:.3f} ns" in line
    assert ("+ skew" in line) == (skew > 0)


@pytest.mark.parametrize(
    ("parameters", "printed", "errors"),
    [
        ("", 2, 0),
        (".STRICT(1)", 2, 2),
        (".STRICT(1), .MAX_MESSAGES(1)", 1, 2),
        ('.STRICT(1), .WAIVE("row-blanking")', 0, 0),
    ],
)
def test_the_switches(icarus, parameters, printed, errors):
    ran = icarus(
        bench(SHOW + ' rows = 3; #500 rows = 0; #1 $display("= %0d", errors);', parameters)
    )
    assert ran.out.count("warning: row-blanking") == printed
    assert ran.out.endswith(f"= {errors}\n")


def test_each_of_64_row_lines_is_watched(icarus):
    body = SHOW + ' repeat (64) #10 rows = {rows[62:0], 1\'b1}; #1 $display("= %0d", errors);'
    ran = icarus(bench(body, ".STRICT(1)", shape=".LANES(3), .ROW_LINES(64)", row_lines=64))
    assert ran.out.endswith("= 64\n")


def test_a_first_known_level_is_no_row_change(icarus):
    body = SHOW + " rows = 2'bx0; #1 rows = 2'bz0; #1 rows = 2'b10; #1 rows = 2'b1z;"
    (line,) = icarus(bench(body, rows="2'bxx")).out.splitlines()
    assert "row-blanking at 9003.000 ns" in line


@pytest.mark.parametrize(("row_lines", "mentions"), [(0, 0), (2, 1)])
def test_row_blanking_is_unexercised_only_with_row_lines(icarus, row_lines, mentions):
    shape = f".LANES(3), .ROW_LINES({row_lines})"
    lines = icarus(bench(f"#1 rows = 1; {SHOW} leds.summary;", shape=shape)).out.splitlines()
    assert lines[0].startswith("ledsink: summary of tb.leds: 1 frame, ")
    assert lines[-1].startswith("ledsink: not exercised: ")
    assert lines[-1].count("row-blanking") == mentions


def test_the_unused_row_bit_is_ignored(icarus):
    assert icarus(bench(SHOW + " rows = 3;", shape=".LANES(3)")).out == ""


@pytest.mark.parametrize(
    ("part", "chips", "lanes", "row_lines", "skew"),
    [("a6282", 1, 64, 0, 0), ("stp16dp05", 1, 1, 8, 0), ("stp16dpp05", 2, 6, 1, 4000)],
)
def test_both_models_agree_on_other_shapes(tmp_path, part, chips, lanes, row_lines, skew):
    shape = {"lanes": lanes, "row_lines": row_lines, "allowed_skew_ps": skew}
    setting = Setting(load_part(part), 5.0, "typ", chips, seed=1, waves=False, **shape)
    (outcome,) = run_jobs([full_job(setting)], tmp_path, "icarus", timeout=120)
    assert {(result.status, result.message) for result in outcome.results} == {("passed", "")}


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("timing_rules", "lit ? 0 : now - lit_changed", "lit ? 0 : now - lit_changed - 1"),
        ("timing_rules", "lane_changed[lane] = now", "lane_changed[0] = now"),
        ("reporter", "? number : NO_LANE", "? 0 : NO_LANE"),
    ],
)
def test_a_seeded_bug_fails_the_panel_benches(ledsink, sabotage, file, old, new):
    sabotage(f"sim/model/ledsink_{file}.v", old, new)
    ran = ledsink("sim", "--part", "a6282", "--test", "panels")
    assert (ran.status, "first mismatch at" in ran.out) == (1, True)
