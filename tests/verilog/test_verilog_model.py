"""The exported model in plain Verilog benches, with no Python in the simulator."""

import itertools
import re
from pathlib import Path

import pytest

from ledsink.rules.table import RULES
from support.datasheets import PARTS, PATHS, delay_ps
from support.verilog import bench


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ('.PART("tlc5940")', ["tlc5940", "stp16dp05-rev3"]),
        (".CHIPS(0)", ["CHIPS is 0"]),
        (".CHIPS(-3)", ["CHIPS is -3"]),
        (".VDD_MV(5)", ["VDD_MV is 5", "3000 to 5500"]),
        (".VDD_MV(5501)", ["VDD_MV is 5501"]),
        (".STRICT(2)", ["STRICT is 2", "0 or 1"]),
        (".SKEW_PS(-1)", ["SKEW_PS is -1", "0 to 1000000000"]),
        (".SKEW_PS(1000000001)", ["SKEW_PS is 1000000001"]),
        ('.CORNER("slow")', ["slow", "min, typ or max"]),
    ],
)
def test_a_bad_parameter_stops_the_simulation(icarus, parameters, words):
    ran = icarus(bench('#1 $display("still running");', parameters))
    assert ran.status != 0
    assert all(word in ran.out for word in words), ran
    assert "still running" not in ran.out


def test_a_finding_is_one_line(icarus):
    ran = icarus(bench('#100 sdi = 1; #9.999 clk = 1; #1 $display("%0d", errors);'))
    assert ran.out.splitlines() == [
        "ledsink: error: sdi-setup at 109.999 ns in tb.leds: "
        "SDI setup is 9.999 ns, minimum 10.000 ns (tSETUP(D))",
        "1",
    ]


def test_a_warning_is_not_counted(icarus):
    ran = icarus(bench('tick(1); latch; $display("%0d", errors);'))
    assert ran.out.splitlines() == [
        "ledsink: warning: frame-length at 750.000 ns in tb.leds: "
        "LE fell after 1 CLK edges, expected 16",
        "0",
    ]


def test_every_rule_can_be_waived_by_its_id(icarus):
    ran = icarus(bench('tick(1); latch; $display("done");', f'.WAIVE("{",".join(RULES)}")'))
    assert (ran.status, ran.out) == (0, "done\n")


@pytest.mark.parametrize("order", list(itertools.permutations(["clk", "sdi", "le"])))
@pytest.mark.parametrize("between", ["", "#0;", "repeat (5) begin t <= !t; @(t); end "])
def test_the_edge_comes_first_in_any_process_order(icarus, order, between):
    together = between.join(f"{pin} = 1; " for pin in order)
    body = f"""repeat (14) tick(0); tick(1); sdi = 0; #250 {together} #250 le = 0; oe_n = 0;
               #250 $display("%h", out_n);"""
    ran = icarus(bench(body, start="clk = 0, sdi = 0, le = 0, oe_n = 1, t = 0"))
    assert re.findall(r"error: (\S+) .* is (\S+) ns", ran.out) == [
        ("sdi-hold", "0.000"),
        ("le-setup", "0.000"),
    ]
    assert ran.out.splitlines()[2:] == ["fffd"]


def test_picoseconds_stay_exact_hours_into_a_run(icarus):
    body = "#(64'd20_000_000_000_000) #0.001 sdi = 1; #9.999 clk = 1;"
    assert "at 20000000000010.000 ns in tb.leds: SDI setup is 9.999 ns" in icarus(bench(body)).out


def test_a_zero_width_glitch_is_nothing(icarus):
    body = """#100 clk = 1; le = 1'bx; oe_n = 0; #0 clk = 0; le = 0; oe_n = 1;
              #100 $display("%h %0d", out_n, errors);"""
    assert icarus(bench(body)).out == "ffff 0\n"


@pytest.mark.parametrize(
    ("part", "levels", "expected"),
    [
        ("stp16dp05", "le = 0, oe_n = 1", "x ffff"),
        ("stp16dp05", "le = 0, oe_n = 0", "x xxxx"),
        ("stp16dp05", "le = 1'bz, oe_n = 1'bz", "x ffff"),
        ("stp16dp05", "le, oe_n", "x xxxx"),
        ("stp16dpp05", "le = 0, oe_n = 0", "x ffff"),
        ("stp16dpp05", "le = 1, oe_n = 0", "x xxxx"),
        ("a6282", "le, oe_n", "0 ffff"),
    ],
)
def test_the_outputs_start_settled(icarus, part, levels, expected):
    body = '$strobe("= %b %h", sdo, out_n); #500 $display("= %b %h", sdo, out_n);'
    ran = icarus(bench(body, f'.PART("{part}")', f"clk = 0, sdi = 0, {levels}"))
    assert re.findall("= (.+)", ran.out) == [expected] * 2
    assert "error" not in ran.out


def test_unconnected_faults_read_good(icarus):
    body = """repeat (16) tick(0); latch; key(5'b00010); repeat (16) tick(1); latch;
              oe_n = 0; repeat (3) tick(0); oe_n = 1;
              repeat (16) begin tick(0); $write("%b", sdo); end $display;"""
    assert icarus(bench(body)).out.splitlines() == [
        "ledsink: info: detection mode starts at 10750.000 ns in tb.leds",
        "1" * 16,
    ]


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize("vdd", [3.0, 4.499, 4.5])
@pytest.mark.parametrize("corner", ["min", "typ", "max"])
def test_every_delay_against_the_second_typing(icarus, part, vdd, corner):
    def timed(path, cause, pin="out_n"):
        return f'#500 t = $realtime; {cause}; @({pin}) $display("{path} %0.3f", $realtime - t);'

    body = "repeat (16) tick(0); latch; oe_n = 0; le = 1; sdi = 1;"
    body += timed("clk-on", "clk = 1") + timed("oe-off", "oe_n = 1") + timed("oe-on", "oe_n = 0")
    body += "clk = 0; le = 0; tick(0);" + timed("le-off", "le = 1") + "#250 le = 0; tick(0);"
    body += "repeat (12) tick(0);" + timed("sdo-rise", "clk = 1", "sdo") + "#250 clk = 0;"
    body += timed("le-on", "le = 1") + timed("clk-off", "clk = 1") + "#250 clk = 0; le = 0;"
    body += "repeat (16) tick(1); tick(0); repeat (14) tick(0);"
    body += timed("sdo-fall", "clk = 1", "sdo")
    # Two channels move at these causes, so watch the one that moves the right way.
    body = body.replace('@(out_n) $display("le-off', '@(out_n[0]) $display("le-off')
    body = body.replace('@(out_n) $display("le-on', '@(out_n[15]) $display("le-on')
    parameters = f'.PART("{part}"), .VDD_MV({round(vdd * 1000)}), .CORNER("{corner}")'
    ran = icarus(bench(body, parameters).replace("wire sdo;", "wire sdo; real t;"))
    measured = {
        p: round(float(ns) * 1000) for p, ns in re.findall(r"(?m)^(\S+) ([\d.]+)$", ran.out)
    }
    assert measured == {path: delay_ps(part, path, vdd, corner) for path in PATHS}


@pytest.mark.parametrize(("parameters", "errors"), [("", 1), ('.WAIVE("timescale")', 0)])
def test_a_bench_in_seconds_is_an_error(icarus, parameters, errors):
    timed = bench('tick(1); tick(0); #1 $display("errors %0d", errors);', parameters)
    out = icarus(timed.replace("`timescale 1ns / 1ps", "")).out
    assert out.endswith(f"errors {errors}\n")
    line = "ledsink: error: timescale at .* seconds, so no limit was checked: .*`timescale 1ns/1ps"
    assert len(re.findall(line, out)) == errors


@pytest.mark.parametrize(("delay", "in_doubt"), [("", True), ("#0.001", False)])
def test_sdi_that_moves_with_the_edge_puts_setup_in_doubt_too(icarus, delay, in_doubt):
    out = icarus(bench(f"#100 clk = 1; {delay} sdi = 1;")).out
    assert "in tb.leds: SDI hold is 0.00" in out
    assert out.endswith("setup and hold are both in doubt\n") == in_doubt


def test_with_stop_on_error_a_bench_in_seconds_fails(icarus):
    assert icarus(bench("tick(1);", ".STOP_ON_ERROR(1)").replace("`timescale 1ns / 1ps", "")).status


def test_a_clock_that_is_never_driven_is_pointed_out(icarus):
    assert "CLK is X or Z" in icarus(bench("#9 latch;", start="clk, sdi = 0, le = 0, oe_n = 1")).out


def test_hdl_exports_one_file(ledsink, icarus):
    assert ledsink("hdl", "-o", "new folder/model.v").status == 0
    exported = Path("new folder/model.v").read_text()
    assert "`include" not in exported
    assert icarus(bench('#1 $display("%h", out_n);'), exported).out == "ffff\n"


def test_a_bench_after_the_exported_file_counts_in_nanoseconds(ledsink, icarus):
    ledsink("hdl", "-o", "model.v")
    untimed = bench("#100 sdi = 1; #2 clk = 1;").replace("`timescale 1ns / 1ps", "")
    assert "SDI setup is 2.000 ns" in icarus(untimed, Path("model.v").read_text()).out


def test_hdl_names_a_file_that_it_cannot_write(ledsink):
    Path("taken").mkdir()
    assert ledsink("hdl", "-o", "taken").refused("cannot write taken")
    assert ledsink("hdl", "--part", "mine.toml", "-o", "mine.toml").refused("overwrite")
    assert ledsink("hdl").refused("-o")


def test_a_users_symbol_stays_text(ledsink, icarus, part_text):
    symbol = '%d"\\`x*/'
    mine = part_text.replace('"tSETUP(D)"', f"'{symbol}'").replace('"stp16dp05"', '"mine"')
    Path("mine.toml").write_text(mine)
    assert ledsink("hdl", "--part", "mine.toml", "-o", "m.v").status == 0
    ran = icarus(bench("#100 sdi = 1; #1 clk = 1;"), Path("m.v").read_text())
    assert ran.out.endswith(f"({symbol})\n")
