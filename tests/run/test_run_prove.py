"""`ledsink run --prove`. Each rule's seeded bug is in formal_proofs.py."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from ledsink.rules.monitored import MONITORED_RULES
from ledsink_tools.prove import solver
from support.designs import CLOCK, SENDER, only, top, write
from support.seeded import SEEDS, seeded

RARE = "key == 32'hC0FFEE11"


def with_hazard(body, hazard="hazard", ports=""):
    """While `hazard` is 1 and CLK is high, SDI is inverted: it then moves with the edge."""
    return f"""module top (input clk, rst, input [31:0] key, {ports} output sck, mosi, lat, blank);
  wire plain;
  {body}
  assign mosi = plain ^ (sck && {hazard});
  sender sender (clk, rst, 1'b1, sck, plain, lat, blank);
endmodule
{SENDER}"""


@pytest.fixture
def prove(simulate):
    def run(design, *flags, rule="sdi-hold"):
        return simulate(design, *CLOCK, "--prove", "--for", "4us", *only(rule), *flags)

    return run


def test_each_rule_has_a_seeded_bug():
    assert sorted(SEEDS) == sorted(MONITORED_RULES)


def test_a_right_design_is_proved(simulate):
    ran = simulate(top(ports="input clk, rst, data", data="data"), *CLOCK, "--prove")
    assert (ran.status, ran.json["verdict"]) == (0, "pass")
    assert set(ran.json["proofs"].values()) == {"proved"}
    details = ran.json["proof_details"]
    assert "frame-length" in ran.json["proofs"]
    assert "clk-high" in details["cannot_fail"]  # 8 ns, and a cycle is 20 ns
    assert "oe-width" not in details["cannot_fail"]  # 100 ns
    assert {"detect-clocks", "row-blanking"} <= details["not_covered"].keys()


def test_a_rare_warning_fails_with_the_waves_of_its_replay(simulate):
    design, _, flags = seeded("frame-length", is_forwarded=True)
    assert simulate(design, *flags, "--strict").json["verdict"] == "pass"
    outputs = ("--waves", "w.vcd", "--html", "p.html")
    ran = simulate(design, *flags, "--prove", *only("frame-length"), *outputs)
    assert (ran.status, ran.findings) == (1, ["frame-length"])
    assert ran.json["proofs"] == {"frame-length": "fails"}
    assert f"b{0xC0FFEE11:b} " in Path("w.vcd").read_text()
    assert "the proof fails: frame-length" in Path("p.html").read_text()


@pytest.mark.parametrize(
    "body",
    [
        "wire floating; wire hazard = floating;",
        "wire hazard = 1'bx;",
        "wire [4:0] zeros = 0; wire hazard = zeros[key[2:0]];",
        "wire [4:0] zeros = 0; wire hazard = |zeros[key[2:0] +: 2];",
        "reg m [0:2]; initial {m[0], m[1], m[2]} = 0; wire hazard = m[key[1:0]];",
        "wire [1:0] zero = 0; wire hazard = (zero % key[1:0]) != 0;",
        "wire hazard = key[0] ? 1'b0 : 1'bz;",
    ],
)
def test_what_is_undefined_is_not_taken_for_0(prove, body):
    rarely = f"reg armed = 0; always @(posedge clk) armed <= {RARE}; {body}"
    ran = prove(with_hazard(rarely, "armed && hazard"))
    assert ran.json["proofs"]["sdi-hold"] != "proved"
    assert ran.json["verdict"] != "pass"


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("reg [31:0] r; always @(posedge clk) r <= r; wire [31:0] v = r;", "r = 0xc0ffee11"),
        ("reg [31:0] m [4:5]; wire [31:0] v = m[5];", "m[5] = 0xc0ffee11"),
        (
            "reg [31:0] m [0:255]; reg [31:0] v; always @(posedge clk) v <= m[7];",
            "m[7] = 0xc0ffee11",
        ),
    ],
)
def test_a_start_value_is_free_and_is_replayed(prove, body, said):
    ran = prove(with_hazard(body, "v === 32'hC0FFEE11"))
    assert ran.json["proofs"] == {"sdi-hold": "fails"}
    assert said in ran.notes


def test_init_set_and_load_mean_what_they_do_in_a_simulation(prove):
    body = """reg r; always @(posedge clk) r <= r;
      reg m [2:3]; wire same = key[0];"""
    design = with_hazard(body, f"(r || same || m[2] || !m[3] || {RARE})")
    flags = ("--init", "zero", "--set", "same=0", "--load", f"m={write('m.hex', '0 1')}")
    ran = prove(design, *flags)
    assert ran.json["proofs"] == {"sdi-hold": "fails"}  # `same` is held, and key[0] is not
    assert "the solver chose" in ran.notes
    assert prove(design, *flags, "--set", "key[1]=1").json["verdict"] == "pass"


def test_a_failure_that_the_rtl_does_not_repeat_is_undecided(prove):
    body = """reg [7:0] m [0:255]; reg hazard;
      always @(posedge clk) begin m[key[7:0]] <= 0; hazard <= m[key[15:8]][0]; end"""
    ran = prove(with_hazard(body), "--init", "zero")
    assert (ran.status, ran.json["verdict"], ran.findings) == (0, "undecided", [])
    assert "the free reads of m" in ran.json["proof_details"]["reasons"]["sdi-hold"]
    assert prove(with_hazard(body), "--init", "zero", "--strict").status == 1


def test_a_divided_clock_sees_what_moved_with_it(prove):
    body = f"""reg half = 0, moved = 0, hazard = 0;
      always @(posedge clk) begin half <= !half; moved <= !half && {RARE}; end
      always @(posedge half) hazard <= moved;"""
    assert prove(with_hazard(body)).json["proofs"] == {"sdi-hold": "fails"}


@pytest.mark.parametrize(
    "body",
    [
        f"reg hazard = 0; always @(negedge clk) hazard <= {RARE};",
        f"reg hazard = 0; always @* if (!clk) hazard = {RARE};",
        f"reg hazard = 0; wire set = {RARE}; always @(posedge clk, posedge set) "
        "if (set) hazard <= 1; else hazard <= 0;",
    ],
)
def test_a_falling_edge_a_latch_and_an_asynchronous_set_are_followed(prove, body):
    assert prove(with_hazard(body)).json["proofs"] == {"sdi-hold": "fails"}


def test_a_bypassed_pll_locks(prove):
    design = top(
        "wire c, ok; my_pll pll (.in(pad), .clk_out(c), .locked(ok));", "input pad", "c", "!ok"
    )
    design = design.replace("wire c,", "wire clk,").replace("(c)", "(clk)").replace("(c,", "(clk,")
    assert prove(design, "--init", "zero").json["verdict"] == "pass"


@pytest.mark.parametrize(
    ("body", "is_proved"), [("tri0 hazard = 0;", True), ("tri1 hazard;", False)]
)
def test_a_pulled_net_is_followed(prove, body, is_proved):
    assert (prove(with_hazard(body)).json["proofs"]["sdi-hold"] == "proved") == is_proved


def test_a_design_too_slow_to_reach_a_frame_is_told_so(prove):
    waits = "reg [39:0] n = 0; always @(posedge clk) if (!n[39]) n <= n + 1;"
    ran = prove(top(waits, rst="!n[39]"), "--timeout", "3")
    assert ran.status == 2
    assert "no frame was reached" in ran.err


def test_a_second_clock_may_only_write_a_memory(prove):
    body = """reg m [0:3]; reg bit_read;
      always @(posedge other) m[key[1:0]] <= key[2];
      always @(posedge clk) bit_read <= m[0];"""
    design = top(body, "input clk, rst, other, input [2:0] key", data="bit_read")
    flags = ("--clock", "other=33MHz", "--init", "zero")
    assert prove(design, *flags).json["verdict"] == "pass"
    direct = design.replace("posedge clk) bit_read", "posedge other) bit_read")
    assert prove(direct, *flags).refused("the second clock other")


@pytest.mark.parametrize(
    ("pin", "level", "goal"), [("lat", 0, "a frame"), ("blank", 1, "a lit LED")]
)
def test_a_design_that_shows_nothing_does_not_pass(prove, pin, level, goal):
    ran = prove(top(), "--set", f"sender.{pin}={level}")
    assert ran.json["proofs"] == {"sdi-hold": "proved"}
    assert (ran.json["verdict"], ran.json["proof_details"]["goals"][goal]) == ("fail", "fails")


def test_a_design_that_only_a_rare_input_starts_is_proved(prove):
    body = f"reg on = 0; always @(posedge clk) if ({RARE}) on <= 1;"
    ran = prove(top(body, "input clk, rst, input [31:0] key", rst="rst || !on"))
    assert ran.json["verdict"] == "pass"


def test_delays_are_said_not_to_be_covered(prove):
    ran = prove(top().replace("sck <= ", "sck <= #1 "))
    assert "# delays" in ran.json["proof_details"]["not_covered"]


@pytest.mark.parametrize(("edge", "outcome"), [("posedge", "undecided"), ("negedge", "proved")])
def test_a_gated_clock_that_can_glitch_is_not_proved(prove, edge, outcome):
    design = f"""module top (input clk, output sck, mosi, blank, output reg lat = 0);
      reg [4:0] n = 0; reg enable = 0;
      always @({edge} clk) begin n <= n + 1; enable <= n < 16; lat <= n == 20; end
      assign sck = clk & enable, mosi = 1, blank = 0;
    endmodule"""
    ran = prove(design, rule="clk-high")
    assert ran.json["proofs"] == {"clk-high": outcome}
    assert ("glitch" in str(ran.json["proof_details"]["reasons"])) == (outcome == "undecided")


@pytest.mark.parametrize(
    ("body", "flags", "said"),
    [
        ("initial begin hazard = 1; #900 hazard = 0; end", (), "cannot follow hazard"),
        ("reg t; always @* begin t = 0; hazard = t; end", ("--set", "t=1"), "cannot hold t"),
        ("initial hazard = 0;", only(), "no rule to prove"),
    ],
)
def test_what_would_be_proved_falsely_or_emptily_is_refused(prove, body, flags, said):
    assert prove(with_hazard(f"reg hazard; {body}"), *flags).refused(said)


def test_code_for_synthesis_alone_is_named_until_it_is_proved(prove):
    design = with_hazard(f"wire hazard = 0\n`ifdef SYNTHESIS\n|| {RARE}\n`endif\n;")
    assert "SYNTHESIS" in str(prove(design).json["proof_details"])
    assert prove(design, "-D", "SYNTHESIS").json["proofs"] == {"sdi-hold": "fails"}


# Its hazard comes after 2^40 cycles, which no search reaches.
SLOW = with_hazard(
    """reg [39:0] count = 0;
    reg hazard = 0;
    always @(posedge clk) begin count <= count + 1; hazard <= &count; end"""
)


def test_the_counter_that_an_undecided_rule_names_is_its_cure(prove, monkeypatch):
    # The other engines would leave so plain a counter out by themselves.
    monkeypatch.setattr(solver, "_ENGINES", [e for e in solver._ENGINES if "scorr; " in e.script])
    body = """reg [39:0] pace = 0; reg [47:0] step = 0; wire hazard = step == 90;
      always @(posedge clk) begin
        pace <= pace + 1;
        if (&pace) step <= step == 37 ? 0 : step + 1;
      end"""
    ran = prove(with_hazard(body), "--timeout", "8s")
    assert ran.json["proofs"] == {"sdi-hold": "undecided"}
    assert "--free pace" in ran.json["proof_details"]["reasons"]["sdi-hold"]
    assert prove(with_hazard(body), "--free", "pace").json["verdict"] == "pass"


def test_a_free_counter_proves_nothing_false(prove):
    assert prove(SLOW, "--free", "count").json["proofs"] == {"sdi-hold": "undecided"}


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (("--free", "sender.n"), "add --prove"),
        (("--prove", "--timeout", "0s"), "--timeout"),
        (("--prove", "--free", "rst"), "no register"),
        (("--prove", "--free", "x; shell"), "names no port"),
        (("--prove", "--le", "none"), "needs SDI and LE"),
    ],
)
def test_wrong_flags_are_refused(simulate, flags, said):
    assert simulate(top(), *CLOCK, *flags).refused(said)


def test_a_missing_pyosys_is_named(simulate, monkeypatch):
    monkeypatch.setattr("ledsink_tools.prove.yosys.find_spec", lambda name: None)
    assert simulate(top(), *CLOCK, "--prove").refused("pip install")


def solvers_of(parent):
    lines = subprocess.check_output(["ps", "-A", "-o", "ppid=,pid=,comm="], text=True).splitlines()
    rows = (line.split(None, 2) for line in lines)
    return [int(pid) for ppid, pid, name in rows if int(ppid) == parent and "abc" in name]


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_solver(tmp_path, ending):
    (file := tmp_path / "top.v").write_text(SLOW)
    flags = ("--part", "stp16dp05", *CLOCK, "--prove", "--for", "4us", *only("sdi-hold"))
    with subprocess.Popen([sys.executable, "-m", "ledsink_tools", "run", file, *flags]) as child:
        while len(solvers := solvers_of(child.pid)) < 2 and child.poll() is None:
            time.sleep(0.05)
        child.send_signal(ending)
    assert child.returncode == 130
    left = []
    for pid in solvers:
        with suppress(ProcessLookupError):
            os.kill(pid, 0)
            left.append(pid)
    assert left == []
