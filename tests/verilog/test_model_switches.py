import pytest

from ledsink import load_part
from ledsink_benches.setting import Setting
from ledsink_tools.sim.plan import Job, full_job
from ledsink_tools.sim.pool import run_jobs
from support.verilog import bench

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


def test_strict_counts_a_warning_and_still_calls_it_one(icarus):
    ran = icarus(bench('tick(1); latch; $display("= %0d", errors);', ".STRICT(1)"))
    assert (ran.status, ran.out.count("warning: frame-length"), ran.out[-4:]) == (0, 1, "= 1\n")


@pytest.mark.parametrize(("strict", "fails"), [(0, False), (1, True)])
def test_a_host_in_reset_fails_only_a_strict_bench(icarus, strict, fails):
    ran = icarus(bench("#100 leds.summary;", f".STOP_ON_ERROR(1), .STRICT({strict})"))
    assert "warning: no-frame at 100.000 ns" in ran.out
    assert (ran.status != 0) == fails


def test_skew_lengthens_only_the_limits_between_pins(icarus):
    body = "#100 sdi = 1; #13.999 clk = 1; #8 clk = 0; #1 sdi = 0; #1;"
    assert icarus(bench(body, ".SKEW_PS(4000)")).out.splitlines() == [
        "ledsink: error: sdi-setup at 113.999 ns in tb.leds: "
        "SDI setup is 13.999 ns, minimum 14.000 ns (tSETUP(D) + skew)"
    ]


@pytest.mark.parametrize("part", ["stp16dp05", "a6282"])
def test_both_models_agree_with_skew(tmp_path, part):
    setting = Setting(load_part(part), 5.0, "typ", 2, seed=1, waves=False, allowed_skew_ps=4000)
    chosen = ("le_race", "random_illegal", "the_end_judges_an_ended_window")
    benches = tuple(entry for entry in full_job(setting).benches if entry.name in chosen)
    (outcome,) = run_jobs([Job(setting, benches)], tmp_path, "icarus", timeout=120)
    assert {(result.status, result.message) for result in outcome.results} == {("passed", "")}


def test_the_summary(icarus):
    body = "repeat (16) tick(1); latch; oe_n = 0; #500 leds.summary;"
    assert icarus(bench(body, '.WAIVE("clk-high")')).out.splitlines() == [
        "ledsink: summary of tb.leds: 1 frame, lit 5.5 % of the time",
        "ledsink: margin: clk-period +466.667 ns (worst 500.000 ns, limit 33.333 ns)",
        "ledsink: margin: le-width +244.000 ns (worst 250.000 ns, limit 6.000 ns)",
        "ledsink: margin: le-setup +240.000 ns (worst 250.000 ns, limit 10.000 ns)",
        "ledsink: margin: short-pulse +242.000 ns (worst 250.000 ns, limit 8.000 ns)",
        "ledsink: margin: le-race +495.000 ns (worst 500.000 ns, limit 5.000 ns)",
        "ledsink: not exercised: sdi-setup, sdi-hold, oe-width, detect-clocks, detect-time, "
        "detect-repeat, key-repeat, key-timing, detect-dark, detect-skipped, detect-open",
    ]


def test_the_summary_judges_the_instant_of_its_call(icarus):
    out = icarus(bench('#100 sdi = 1; #9 clk = 1; leds.summary; $display("= %0d", errors);')).out
    assert "margin: sdi-setup -1.000 ns (worst 9.000 ns, limit 10.000 ns)" in out
    assert out.endswith("= 1\n")


def test_a_summary_at_time_zero_and_a_second_one(icarus):
    out = icarus(bench('repeat (2) leds.summary; $display("= %0d", errors);', ".STRICT(1)")).out
    assert out.count("0 frames, lit 0.0 % of the time") == 2
    assert out.count("no-frame") == out.count("no-frame at 0.000 ns") == 1
    assert out.endswith("= 1\n")


@pytest.mark.parametrize(
    ("violation", "corrupted"),
    [
        ("#250 sdi = 1; #1 clk = 1; #250 clk = 0;", "111x"),
        ("#250 clk = 1; #16 clk = 0; #16 clk = 1; #250 clk = 0;", "xxxx"),
    ],
)
def test_violation_x_on_the_fast_path(icarus, violation, corrupted):
    body = f'#250 repeat (3) tick(0); {violation} latch; oe_n = 0; #250 $display("%b", out_n[3:0]);'
    out = icarus(bench(body, '.PART("a6282"), .VIOLATION_X(1)')).out
    assert out.splitlines()[-1] == corrupted
