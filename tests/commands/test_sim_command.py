"""`ledsink sim` passes what is right, and above all fails what is wrong."""

import contextlib
import re
import shlex
import time
from pathlib import Path

import pytest

from support.commands import CORE, MODEL, ONE, junit_counts


def test_a_pass_gives_table_markdown_and_junit(ledsink):
    ran = ledsink("sim", "--part", "stp16dpp05", "--vdd", "3v3", "--test", "limit,delay")
    assert ran.status == 0, ran.out
    markdown = Path("build/sim/conformance.md").read_text()
    for row in (
        "| tPHL | CLK to SDO fall | 17.5/24/36 | 17.5/24/36 | pass |",
        "| twLAT | LE high pulse | 20 | 20 | pass |",
        "| SDO delay + setup | CLK period in a chain | 44 | 44 | pass |",
        "| detection clocks | CLK edges in a window | 3 | - | not measured |",
        "| tON | output turn-on slope | 28/39 | - | not simulated |",
        "No min is published for tPLH1",
    ):
        assert row in markdown
    assert re.search(r"tPHL +CLK to SDO fall +17.5/24/36 +17.5/24/36 +pass", ran.out)
    tests, failures, errors = junit_counts()
    assert (failures, errors) == (0, 0)
    assert ran.out.endswith(f"{tests} passed, 0 failed\n")


@pytest.mark.parametrize(
    "configuration",
    [
        ("--part", "a6282", "--vdd", "3", "--corner", "min", "--chips", "2"),
        ("--part", "stp16dp05-rev3", "--vdd", "4.4", "--corner", "min", "--chips", "5"),
    ],
)
def test_every_bench_passes_off_the_usual_configurations(ledsink, configuration):
    ran = ledsink("sim", *configuration, "--seed", "99")
    assert ran.status == 0, ran.out


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (CORE, "else if (!hold) shift_q", "else shift_q"),
        (CORE, "ENTRY_LE = 5'b00010", "ENTRY_LE = 5'b00110"),
        (CORE, "~(dark | led_fault)", "~led_fault"),
        (CORE, "!oe_n && !overtemp", "!oe_n"),
        (CORE, "transparent = gate || opened_q != closed_q", "transparent = 1'b0"),
        ("sim/model/ledsink_timing_rules.v", "interval < limit", "interval <= limit"),
        ("sim/model/ledsink_detection_rules.v", "else if (SPECIAL_MODE == 0)\n", "else if (0)\n"),
        ("sim/model/ledsink_reporter.v", "errors = errors + 1;", ""),
    ],
)
def test_a_seeded_bug_fails(ledsink, sabotage, file, old, new):
    sabotage(file, old, new)
    ran = ledsink(*ONE)
    assert ran.status == 1
    assert "first mismatch at" in ran.out
    assert junit_counts()[1] > 0


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("sim/model/ledsink_detection_rules.v", "time low_for;", "reg [31:0] low_for;"),
        ("sim/model/ledsink_key_timing.v", "time changed;", "reg [31:0] changed;"),
    ],
)
def test_a_time_cut_to_32_bits_fails(ledsink, sabotage, file, old, new):
    sabotage(file, old, new)
    ran = ledsink(*ONE, "--test", "long_times")
    assert (ran.status, "first mismatch at" in ran.out) == (1, True)


def test_one_delay_wrong_by_a_picosecond_fails(ledsink, sabotage):
    sabotage("rtl/ledsink_parts.vh", "32'd8500,", "32'd8501,")
    ran = ledsink(*ONE, "--test", "delay")
    assert ran.status == 1
    assert re.search(r"tPHL3 +OE to LED off +8.5 +8.501 +FAIL", ran.out)


def test_the_printed_command_repeats_the_failure_with_waves(ledsink, sabotage):
    sabotage(CORE, "!oe_n && !overtemp", "!oe_n")
    first = ledsink(*ONE, "--test", "limit_le,random_legal", "--seed", "5").out
    mismatch = re.search(r"first mismatch at .*", first)[0]
    again = ledsink(*shlex.split(re.search(r"repeat with waves: ledsink (.*)", first)[1]))
    assert again.status == 1
    assert mismatch in again.out
    assert junit_counts() == (1, 1, 0)
    assert Path(re.search(r"Waves: gtkwave (\S+)", again.out)[1]).stat().st_size > 0


@pytest.mark.parametrize(
    ("inserted", "message"),
    [
        ('initial #5000000 $fatal(1, "boom");', "crashed"),
        ("initial #5000000 $finish;", "FAILED"),
        ("initial #5000000 $stop;", "FAILED"),
        ("this is not Verilog", "did not compile"),
    ],
)
def test_a_crash_fails(ledsink, sabotage, inserted, message):
    sabotage(MODEL, "endmodule", f"{inserted}\nendmodule")
    ran = ledsink(*ONE)
    assert ran.status == 1
    assert message in ran.out
    assert sum(junit_counts()[1:]) > 0


def test_a_hang_fails_and_leaves_no_simulator_running(ledsink, sabotage):
    sabotage(MODEL, "endmodule", "initial #5000000 forever #0;\nendmodule")
    ran = ledsink(*ONE, "--timeout", "3")
    assert ran.status == 1
    assert "hung" in ran.out

    def simulators():
        found = []
        for link in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):  # it has ended, or is another user's
                found += [link] * (Path.cwd() in (link / "cwd").readlink().parents)
        return found

    for _ in range(50):
        if simulators():
            time.sleep(0.1)
    assert not simulators()


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--part", "tlc5940"], ["tlc5940", "use one of", "a6282"]),
        (["--vdd", "12"], ["12 V", "3 to 5.5 V"]),
        (["--vdd", "high"], ["--vdd", "3.3"]),
        (["--corner", "slow"], ["min, typ, max"]),
        (["--chips", "0"], ["1 to"]),
        (["--test", "nonesuch"], ["no bench matches", "power_up"]),
        (["--test", "power_up,nonesuch"], ["nonesuch"]),
        (["--test", ""], ["no bench matches"]),
        (["--part", "a6282", "--test", "detect_dark"], ["no bench", "applies"]),
        (["--sim", "xsim"], ["icarus"]),
    ],
)
def test_bad_input_gets_one_line_and_touches_nothing(ledsink, args, words):
    assert ledsink("sim", *args).refused(*words)
    assert not Path("build").exists()


def test_a_missing_simulator_names_the_cure(ledsink, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert ledsink("sim").refused("Icarus", "install")


def test_a_missing_libpython_names_the_cure(ledsink, monkeypatch):
    monkeypatch.delenv("LIBPYTHON_LOC", raising=False)
    monkeypatch.setattr("find_libpython.find_libpython", lambda: None)
    assert ledsink("sim").refused("apt-get install libpython3")


def test_cocotb_settings_in_the_environment_cannot_skip_benches(ledsink, monkeypatch):
    monkeypatch.setenv("COCOTB_TEST_FILTER", "nothing")
    assert ledsink(*ONE, "--test", "truth_tables").out.endswith("2 passed, 0 failed\n")
