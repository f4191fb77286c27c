import pytest

from test_verilog_model import bench

GLITCHES = """repeat (5) begin #250 clk = 1; #1 clk = 0; end
              #250 le = 1; #1 le = 0; #1 $display("= %0d", errors);"""


def test_every_finding_is_printed_by_default(icarus):
    ran = icarus(bench(GLITCHES))
    assert (ran.status, ran.out.count("error: clk-high"), ran.out[-4:]) == (0, 5, "= 6\n")


def test_stop_on_error(icarus):
    ran = icarus(bench("tick(0); latch;" + GLITCHES, ".STOP_ON_ERROR(1)"))
    assert ran.status != 0
    assert (ran.out.count("warning:"), ran.out.count("error:"), ran.out.count("= ")) == (1, 1, 0)


def test_the_cap_is_for_each_rule_and_keeps_the_count(icarus):
    out = icarus(bench(GLITCHES, ".MAX_MESSAGES(2)")).out
    assert [out.count(text) for text in ("error: clk-high", "error: le-width")] == [2, 1]
    assert out.count("further clk-high findings") == 1
    assert out.endswith("= 6\n")


def test_waived_rules_are_neither_printed_nor_counted(icarus):
    out = icarus(bench(GLITCHES, '.WAIVE("clk-high, frame-length")')).out
    assert [line.split(" at ")[0] for line in out.splitlines()] == [
        "ledsink: error: le-width",
        "= 1",
    ]


@pytest.mark.parametrize(
    "parameter", ['.WAIVE("clk-hi")', '.WAIVE("le-hold,high")', ".MAX_MESSAGES(-1)"]
)
def test_a_bad_switch_stops_the_simulation(icarus, parameter):
    ran = icarus(bench(GLITCHES, parameter))
    assert ran.status != 0
    assert parameter[1:6] in ran.out


@pytest.mark.parametrize(
    ("violation", "carrying_on", "corrupted"),
    [
        ("sdi = 1; #1 clk = 1; #250 clk = 0; tick(0); latch;", "1101", "11x1"),
        ("clk = 1; #1 sdi = 1; #250 clk = 0; tick(1); latch;", "1110", "11x0"),
        ("clk = 1; #1 clk = 0; tick(1); latch;", "1110", "xxx0"),
        ("tick(1); le = 1; #1 le = 0;", "1110", "xxxx"),
        ("clk = 1; #1 le = 1; #250 le = 0;", "1111", "xxxx"),
        ("le = 1; sdi = 1; #250 le = 0; #1 clk = 1;", "1111", "111x"),
    ],
)
def test_violation_x(icarus, violation, carrying_on, corrupted):
    body = f'#250 oe_n = 0; {violation} #250 $display("%b", out_n[3:0]);'
    for switch, expected in ((0, carrying_on), (1, corrupted)):
        out = icarus(bench(body, f'.PART("a6282"), .VIOLATION_X({switch})')).out
        assert out.splitlines()[-1] == expected
