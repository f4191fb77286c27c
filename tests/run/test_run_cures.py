"""When a run cannot give a pass, it names a cure. Each is followed here, and works."""

import re
import shlex

import pytest

from support.designs import CLOCK, SENDER, top, write

RAM = top("reg [7:0] ram [0:3]; always @(posedge clk) ram[0] <= 0;", data="!ram[2][0]")
ON_PLL = {"ports": "input clk", "clk": "fast", "rst": "!locked"}
WRAPPED = top("wire fast, locked; pll pll (clk, fast, locked);", **ON_PLL) + (
    """module pll (input in, output out, locked);
      EHXPLLL core (.CLKI(in), .CLKFB(out), .CLKOP(out), .LOCK(locked));
    endmodule"""
)
MMCM = top(
    "wire back, fast, locked; MMCME2_BASE m (.CLKFBOUT(back), .CLKOUT0(fast), .LOCKED(locked));",
    **ON_PLL,
)
EMPTY_PLL = top(
    "wire fast, locked; SB_PLL40_PAD p (.PLLOUTCORE(fast), .LOCK(locked));", **ON_PLL
) + ("module SB_PLL40_PAD (input PACKAGEPIN, output PLLOUTCORE, LOCK); endmodule")
BENCH = "module tb; top dut (); initial begin $dumpvars; #100 $finish; end endmodule"
WAITS = "reg [15:0] n = 0; always @(posedge clk) if (n < 20000) n <= n + 1;"

# The design, the flags that fail, what the message says, and the flags that follow it.
CURES = {
    "no clock": (top(), "", "--clock clk=50MHz", "--clock clk=50MHz"),
    "wrapped pll": (WRAPPED, "--clock clk=12MHz", "--clock pll.out=48MHz", "--clock pll.out=48MHz"),
    "mmcm": (MMCM, "--clock clk=12MHz", "--clock fast=48MHz", "--clock fast=48MHz"),
    "empty pll": (EMPTY_PLL, "--clock clk=12MHz", "--clock fast=48MHz", "--clock fast=48MHz"),
    "load": (RAM, "--clock clk=50MHz", "--load ram=FILE", "--load 'ram=my data.hex'"),
    "init": (RAM, "--clock clk=50MHz", "--init zero", "--init zero"),
    "reset level": (top(rst="!rst"), "--clock clk=50MHz", "--reset '~rst'", "--reset ~rst"),
    "reset name": (
        top(ports="input clk, key", rst="key"),
        "--clock clk=50MHz --inputs zero",
        "--reset NAME",
        "--reset key",
    ),
    "enable": (
        top(ports="input clk, rst, go", rst="rst | !go"),
        "--clock clk=50MHz --inputs zero",
        "--set NAME=1",
        "--set go=1",
    ),
    "inout": (
        top(ports="input clk, rst, inout pad", data="pad"),
        "--clock clk=50MHz",
        "--set pad=VALUE",
        "--set pad=1",
    ),
    "long wait": (top(WAITS, rst="n < 20000"), "--clock clk=50MHz", "use --for", "--for 420us"),
    "own bench": (top() + BENCH, "--clock clk=50MHz", "--top top", "--top top"),
    "two tops": (
        top() + "module a (input b); endmodule",
        "--clock clk=50MHz",
        "--top from top, a",
        "--top top",
    ),
    "missing file": (top().replace(SENDER, ""), "--clock clk=50MHz", "add its file", "sender.v"),
}


@pytest.mark.parametrize("case", CURES)
def test_a_cure(simulate, case):
    design, flags, said, cure = CURES[case]
    write("my data.hex", "// a picture\n@2 00")
    write("sender.v", SENDER)
    assert simulate(design, *shlex.split(flags)).refused(said)
    assert simulate(design, *shlex.split(f"{flags} {cure}")).sends()


def test_a_failure_names_the_input_that_moved_and_holding_it_cures(simulate):
    design = top(ports="input clk, rst, button", rst="rst | button")
    failed = simulate(design, *CLOCK)
    assert failed.status == 1
    assert "--set button=VALUE" in failed.notes
    assert simulate(design, *CLOCK, "--set", "button=0").sends()


def test_the_printed_command_repeats_the_run(simulate, ledsink):
    design = top('always @(posedge lat) $error("again");', "input clk, rst, d", data="d")
    first = simulate(design, *CLOCK)
    again = ledsink(*shlex.split(re.search(r"to repeat this run: ledsink (.*)", first.notes)[1]))
    assert again.out == first.out
    assert simulate(design, *CLOCK, "--seed", 2).json["frames"] != first.json["frames"]


def test_a_module_that_only_uses_the_bypassed_clock_is_still_missing(simulate):
    design = top("wire fast; pll p (.clkout(fast)); uart u (.clk(fast), .dout());", clk="fast")
    assert simulate(design, "--clock", "fast=48MHz").refused("the module uart")


def test_a_pll_output_that_stands_still_is_named(simulate):
    design = top("wire fast, slow; pll p (.c0(fast), .c1(slow));", clk="fast")
    assert "Of fast, slow, only those" in simulate(design, "--clock", "fast=48MHz").notes


def test_a_pll_whose_lock_has_no_usual_name(simulate):
    body = "wire fast, ready; pll p (.c0(fast), .ready(ready));"
    design, fast = top(body, "input clk", "fast", "ready !== 1"), ("--clock", "fast=48MHz")
    assert "hold that net with --set" in simulate(design, *fast).err
    assert simulate(design, *fast, "--set", "ready=1", "--init", "zero").sends()


def test_a_memory_that_is_declared_downwards_loads_with_no_warning(simulate):
    write("data.hex", "1 1 0 1")
    ran = simulate(RAM.replace("[0:3]", "[3:0]"), *CLOCK, "--load", "ram=data.hex")
    assert ran.sends()
    assert "readmem" not in ran.notes


def test_a_pin_that_turns_unknown_later_gets_its_likely_cause(simulate):
    body = f"{WAITS} reg unset; always @(posedge clk) unset <= unset;"
    design = top(body, rst="n > 500 && n < 510 ? unset : rst").replace("if (rst)", "if (rst === 1)")
    design = design.replace("lat <= n == 65", "lat <= n == 65 ^ rst")
    failed = simulate(design, *CLOCK)
    assert "unknown-input" in failed.findings
    assert "--init zero" in failed.notes
    assert simulate(design, *CLOCK, "--init", "zero").sends()


def test_an_output_array_is_named_when_a_pin_is_missing(simulate):
    design = "module top (input clk, output sck, lat, output logic data [2]); endmodule"
    ran = simulate(design, *CLOCK)
    assert ran.status == 2
    assert "the output data is an array" in ran.err


def test_a_compile_error_has_the_users_file_and_line(simulate):
    ran = simulate(top("wire ;"), *CLOCK)
    assert ran.status == 2
    assert "my rtl/top.v:2: syntax error" in ran.err


def test_a_missing_simulator_is_named(simulate, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert simulate(top(), *CLOCK).refused("Icarus Verilog", "install")


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ('initial #5000 $error("too full");', "my rtl/top.v:2: too full"),
        ('reg m [0:1]; initial $readmemh("lost.hex", m);', "lost.hex"),
        ("initial #9000 $finish;", "ended the simulation itself"),
    ],
)
def test_a_pass_tells_what_the_design_did(simulate, body, said):
    ran = simulate(top(body), *CLOCK)
    assert ran.sends()
    assert said in ran.notes


def test_what_is_printed_after_the_end_is_left_out(simulate):
    ran = simulate(top('initial #60000 $error("later");'), *CLOCK, "--for", "20us")
    assert "later" not in ran.notes


@pytest.mark.parametrize(
    ("statement", "said"), [("forever a = !a;", "hangs"), ('$fatal(1, "boom");', "boom")]
)
def test_a_breakdown_is_no_pass_and_loses_no_finding(simulate, monkeypatch, statement, said):
    monkeypatch.setattr("ledsink_tools.run.simulation.HANG_SECONDS", 1)
    body = f"reg a = 0; initial #30000 {statement}"
    right, wrong = (simulate(top(body, late=late), *CLOCK) for late in (0, 1))
    assert right.status == 2
    assert said in right.err
    assert wrong.findings == ["sdi-hold"]
    assert said in wrong.notes


def test_the_report_leaves_out_the_rules_that_need_a_recording(simulate):
    not_judged = simulate(top(), *CLOCK).json["not_judged"]
    assert "detect-time" in not_judged
    assert not {"sdo-mismatch", "input-level", "clk-slope"} & set(not_judged)


def test_a_net_called_none_is_not_taken_for_a_pin(simulate):
    ran = simulate(top("wire none = 0;"), *CLOCK, "--le", "missing", "--oe", "none")
    assert ran.refused("--le missing names no signal", "mosi")
    assert "none" not in ran.err


def test_pins_with_no_usual_name_are_listed_in_one_sentence(simulate):
    ran = simulate("module top (input clk, output p, q); assign {p, q} = 0; endmodule", *CLOCK)
    assert ran.refused("for CLK, SDI or LE: choose with --clk, --sdi and --le from p, q")
