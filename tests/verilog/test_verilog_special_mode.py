"""Special Mode, 8 channels and absent figures in plain Verilog benches."""

import re
from pathlib import Path

import pytest

from support import ROOT

TASKS = """
  task tick(input d); begin sdi = d; #250 clk = 1; #250 clk = 0; end endtask
  task send(input [7:0] word); integer i; for (i = 7; i >= 0; i = i - 1) tick(word[i]); endtask
  task latch; begin le = 1; #250 le = 0; #250; end endtask
  task start_key; begin tick(0); oe_n = 0; tick(0); oe_n = 1; tick(0); end endtask
  task key(input enter); begin start_key; le = enter; tick(0); le = 0; tick(0); end endtask
  task show; #1 $display("= %b %b %0s", leds.latch, leds.configuration, leds.mode); endtask
"""


@pytest.fixture
def run(icarus):
    def simulate(body, parameters='.PART("tlc5916")', library=None):
        bench = f"""
        `timescale 1ns / 1ps
        module tb;
          reg clk = 0, sdi = 0, le = 0, oe_n = 1;
          ledsink_model #({parameters}) leds (.clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n));
          {TASKS}
          initial begin {body} end
        endmodule
        """
        ran = icarus(bench, library)
        assert ran.status == 0, ran
        return ran.out

    return simulate


def shown(out):
    return [" ".join(line.split()) for line in re.findall(r"(?m)^= (.*)", out)]


def rules(out):
    return re.findall(r"ledsink: (?:error|warning): (\S+)", out)


def test_special_mode_writes_the_gain_and_leaves_the_picture(run):
    out = run("send(8'h5a); latch; key(1); send(8'h03); latch; show; key(0); show; leds.summary;")
    assert shown(out) == ["01011010 00000011 detection", "01011010 00000011 normal"]
    assert rules(out) == []
    assert out.count("ledsink: info: configuration 03 at ") == 1
    assert ": 1 frame," in out


def test_le_is_lost_while_switching(run):
    out = run("send(8'h5a); latch; start_key; latch; show;")
    assert shown(out) == ["01011010 11111111 switching"]
    assert rules(out) == ["le-ignored"]


def test_an_open_latch_takes_the_third_edge_and_no_more(run):
    out = run("send(8'hff); le = 1; start_key; tick(0); show; tick(0); show;")
    assert shown(out) == ["11111000 11111111 switching", "11111000 11100000 detection"]


def test_an_unknown_sample_ends_a_switch(run):
    out = run("send(8'hff); latch; start_key; le = 1; tick(1); oe_n = 1'bx; tick(1); show;")
    assert shown(out) == ["11100011 11111111 normal"]


@pytest.mark.parametrize("part", ["tlc5916", "stp16cp05", "stp16dp05"])
def test_the_latch_is_closed_from_power_up(run, part):
    out = run('send(8\'hff); $display("= %b", leds.latch[7:0]);', f'.PART("{part}")')
    assert shown(out) == ["00000000" if part == "stp16cp05" else "xxxxxxxx"]


@pytest.mark.parametrize(("level", "found"), [("0", []), ("x", ["oe-width"])])
def test_a_forgotten_sample_excuses_no_short_oe_pulse(run, level, found):
    body = f"""
      send(0); latch; le = 1'b{level}; tick(0); le = 0;
      oe_n = 0; #50 clk = 1; #50 oe_n = 1; #1;
    """
    assert rules(run(body, '.PART("tlc5916"), .WAIVE("unknown-input")')) == found


EDGE = "clk = 1; #250 clk = 0; #250"


@pytest.mark.parametrize(
    ("oe_setup", "oe_hold", "le_setup", "le_hold", "found"),
    [
        (8.5, 10, 4, 10, []),
        (8.499, 10, 4, 10, ["key-setup"]),
        (8.5, 9.999, 4, 10, ["key-hold"]),
        (8.5, 10, 3.999, 10, ["key-setup"]),
        (8.5, 10, 4, 9.999, ["key-hold"]),
        (8.5, 9.999, 3.999, 10, ["key-hold"]),
    ],
)
def test_a_key_gives_its_earliest_offence(run, oe_setup, oe_hold, le_setup, le_hold, found):
    body = f"""
      send(0); latch; send(0); #250
      oe_n = 0; #{oe_setup} clk = 1; #{oe_hold} oe_n = 1; #250 clk = 0; #250 {EDGE}
      le = 1; #{le_setup} clk = 1; #{le_hold} le = 0; #250 clk = 0; #250 {EDGE};
    """
    assert rules(run(body, '.PART("tlc5916"), .WAIVE("le-width")')) == found


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        ("", 15, "00011110 11111111 normal"),
        ("", 14.999, "000x111x 11111111 normal"),
        ("key(1);", 14.999, "00000000 000x111x detection"),
    ],
)
def test_le_fall_puts_in_doubt_what_the_edge_changed(run, before, after, expected):
    body = f"""
      send(0); latch; {before} send(8'h0f);
      sdi = 0; le = 1; #250 clk = 1; #{after} le = 0; show;
    """
    out = run(body, '.PART("tlc5916"), .VIOLATION_X(1), .WAIVE("frame-length")')
    assert shown(out) == [expected]


@pytest.mark.parametrize(("part", "times"), [("stp16cpc26", 1), ("stp16dp05", 0), ("tlc5916", 0)])
def test_the_model_says_once_that_the_worst_case_is_not_known(run, part, times):
    out = run("send(0); leds.summary;", f'.PART("{part}")')
    assert out.count("the worst case is not known") == times


def test_an_absent_limit_has_no_margin_and_needs_no_exercise(run):
    out = run("send(0); sdi = 1; #50 clk = 1; #1 le = 1; #250 le = 0; leds.summary;")
    assert "margin: le-fall" in out
    assert not re.search("le-setup|le-race|key-timing|key-repeat|detect-repeat", out)


@pytest.mark.parametrize(("vdd_mv", "limit"), [(5499, "7.000"), (5500, "4.000")])
def test_a_limit_follows_the_supply(run, vdd_mv, limit):
    out = run("#9 tick(1); leds.summary;", f'.PART("tlc5926"), .VDD_MV({vdd_mv})')
    assert re.search(rf"margin: sdi-setup .* limit {limit} ns", out)


@pytest.mark.parametrize(
    ("own_id", "source", "channels", "le_width"),
    [
        ("tlc5916", "stp16dp05", 16, 123),
        ("stp16cp05", "tlc5916", 8, 45),
        ("stp16dp05", "tlc5916", 8, 6),
    ],
)
def test_a_file_with_a_built_in_id_means_that_file(
    ledsink, run, own_id, source, channels, le_width
):
    text = (ROOT / f"models/ledsink/parts/{source}.toml").read_text()
    text = re.sub(r"(le_width = .*min_ns = )[\d.]+", rf"\g<1>{le_width}", text)
    Path("mine.toml").write_text(text.replace(f'id = "{source}"', f'id = "{own_id}"'))
    assert ledsink("hdl", "--part", "mine.toml", "-o", "mine.v").status == 0
    for parameters in ("", f'.PART("{own_id}")'):
        body = '#9 latch; leds.summary; $display("= %b", leds.out_n);'
        out = run(body, parameters, Path("mine.v").read_text())
        assert shown(out) == ["1" * channels]
        assert re.search(rf"margin: le-width .* limit {le_width}.000 ns", out)
