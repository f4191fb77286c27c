"""The commands and make targets that have been released. Later releases may only add to them."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from support import ROOT
from support.released_rules import RECORDING_RULES, RULES

BENCHES = "--part a6282 --vdd 3v3 --corner max --chips 2 --test x --seed 2 --effort 2 "
BENCHES += "--sim icarus --timeout 9"
CHAIN = "--part a6282 --vdd 3v3 --chips 2 --json"
COMMAND_LINES = [
    f"sim {BENCHES} --waves",
    f"waves {BENCHES}",
    "parts a6282",
    "hdl -o a.v --output a.v --part a6282 --module model --module controller --module shifter",
    "hdl -o a.v --module monitor",
    f"budget {CHAIN} --clock 20MHz --logic 3v3 --rext 3k9 --current 20mA --vled 4 --vf 3 "
    "--package QFN --ambient -10C --duty 25% --compare",
    f"check a.vcd {CHAIN} --clk a --sdi b --le c --oe none --sdo none --from 1ms --to 2ms "
    "--sample-rate 100MHz --sdi-at-edge old --sdi-at-edge new --strict --html a.html",
    f"check a.vcd {CHAIN} --sdi r,g,b --rows a,b --waive oe-width --waive le-hold --skew 4ns "
    "--waves b.vcd --png a.png",
    f"budget {CHAIN} --compare tlc5926,mbi5026",
    "hdl -o a.v --part a6282 --part tlc5916",
]
BUDGET_KEYS = """part vdd_v chips max_clock_hz max_clock_set_by cascade_hold_slack_ns frame_rate_hz
    logic_high_min_v logic_low_max_v rext_ohm set_current_ma set_current_min_ma set_current_max_ma
    channel_match_pct dropout_v vled_min_v vled_max_v pin_voltage_v current_ma healthy_reads
    dissipation_w package junction_c junction_c_by_package exceeded warnings
    chip_match_pct chain_current_ma"""
CHECK_KEYS = """verdict errors warnings undecided pins sample_period_ps edges rules notes
    mode_changes detections frames configurations lit_share not_exercised lit_ps panel"""
NESTED_CHECK_KEYS = {
    "frames": "time_ps word words",
    "mode_changes": "time_ps detecting",
    "detections": "time_ps valid word faulty unread latched_off",
}
PANEL_KEYS = "row_to_light_ps le_to_light_ps row_lit_ps oe_pulses_ps refresh_hz"
SIM_VARIABLES = ("PART", "VDD", "CORNER", "CHIPS", "TEST", "SEED", "EFFORT", "SIM")

# The levels of SDI, LE and OE at each edge.
FRAME = ["101"] * 15 + ["111"]
DETECTION = [
    *("001", "000", "001", "011", "001"),
    *["000"] * 3,
    *["001"] * 16,
    *("001", "000", "001", "001", "001"),
]


def missing(names, found):
    return set(names.split()) - set(found)


def dump(edges, setup_ns=200):
    """`sdo` stays low, and so can stand for a row line or a second lane too."""
    text = "$timescale 1ns $end\n$scope module tb $end\n"
    for code, pin in zip("cdloq", ("clk", "sdi", "le", "oe_n", "sdo"), strict=True):
        text += f"$var wire 1 {code} {pin} $end\n"
    text += "$upscope $end\n$enddefinitions $end\n#0\n0c\n0d\n0l\n1o\n0q\n"
    for count, (sdi, le, oe_n) in enumerate(edges, 1):
        edge = 1000 * count
        text += f"#{edge - setup_ns}\n{sdi}d\n{le}l\n{oe_n}o\n#{edge}\n1c\n#{edge + 500}\n0c\n0l\n"
    return text + f"#{edge + 1000}\n"


@pytest.mark.parametrize("line", COMMAND_LINES, ids=lambda line: line.split()[0])
def test_flags(ledsink, line):
    """The parser names what it does not know, and so must name only the last word."""
    assert ledsink(*line.split(), "--no-such").refused("unrecognized arguments: --no-such (")


@pytest.mark.parametrize("flag", ["--version", "--help", "-h"])
def test_flags_without_a_command(ledsink, flag):
    with pytest.raises(SystemExit) as stop:
        ledsink(flag)
    assert stop.value.code == 0


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("parts", 0),
        ("parts stp16dp05-rev3", 0),
        ("parts STP16DP05TTR", 0),
        ("parts nothing", 2),
        ("hdl -o a.v", 0),
        ("hdl -o a.v --part nothing", 2),
        ("budget --part stp16dpp05", 0),
        ("budget --part stp16dp05 --clock 40MHz", 1),
        ("budget --part nothing", 2),
        ("budget --part stp16dp05 --compare tlc5916,a6282", 0),
        ("budget --part stp16dp05 --compare nothing", 2),
        ("check nothing.vcd --part a6282", 2),
        ("sim --test no_such_bench", 2),
        ("waves --test no_such_bench", 2),
    ],
)
def test_exit_status(ledsink, line, status):
    assert ledsink(*line.split()).status == status


@pytest.mark.parametrize(
    ("setup_ns", "flags", "verdict", "status"),
    [
        (200, "", "pass", 0),
        (200, "--chips 2", "pass", 0),
        (200, "--chips 2 --strict", "fail", 1),
        (1, "", "fail", 1),
        (1, "--waive sdi-setup", "pass", 0),
        (200, "--skew 195ns", "fail", 1),
        (10, "--sample-rate 100MHz", "undecided", 0),
        (10, "--sample-rate 100MHz --strict", "fail", 1),
    ],
)
def test_verdicts_of_check(check, setup_ns, flags, verdict, status):
    ran = check(dump(FRAME, setup_ns), "--sdo", "none", *flags.split())
    assert (ran.json["verdict"], ran.status) == (verdict, status)


def test_json_of_check(check):
    report = check(dump(FRAME + DETECTION), "--html", "report.html").json
    assert not missing(CHECK_KEYS, report)
    assert not missing("clk sdi le oe sdo", report["pins"])
    rule = report["rules"]["sdi-setup"]
    assert not missing("limit_ps worst_ps margin_ps first_times_ps deciding_rate_hz lanes", rule)
    for key, names in NESTED_CHECK_KEYS.items():
        assert not missing(names, report[key][0])
    assert (report["frames"][0]["time_ps"], report["frames"][0]["word"]) == (16_500_000, "ffff")
    assert report["errors"]["sdo-mismatch"] > 0
    assert "<html" in Path("report.html").read_text()


def test_json_and_files_of_a_panel(check):
    flags = "--sdo none --sdi sdi --rows sdo --png a.png --waves a.vcd"
    report = check(dump([*FRAME, "100", "101"]), *flags.split()).json
    assert not missing(PANEL_KEYS, report["panel"])
    assert (report["pins"]["sdi"], report["lit_ps"]) == ("tb.sdi", [[[10**6] * 16], [[0] * 16]])
    assert all(Path(name).stat().st_size for name in ("a.png", "a.vcd", "a.gtkw"))
    lanes = check(dump(FRAME, 1), "--sdo", "none", "--sdi", "sdo,sdi").json
    assert lanes["frames"][0]["words"] == ["0000", "ffff"]
    assert lanes["rules"]["sdi-setup"]["lanes"] == [1]


def test_json_of_a_configuration(check):
    report = check(dump(DETECTION[:5] + FRAME[8:]), "--sdo", "none", part="tlc5916").json
    assert not missing(NESTED_CHECK_KEYS["frames"], report["configurations"][0])
    assert report["configurations"][0]["word"] == "ff"


def test_check_can_waive_every_rule(check):
    waived = ",".join(RULES + RECORDING_RULES)
    assert check(dump(FRAME, 1), "--waive", waived, "--strict").status == 0


def test_json_of_budget(ledsink):
    line = "budget --part stp16dp05 --current 20mA --vled 4 --vf 3 --compare --json"
    report = json.loads(ledsink(*line.split()).out)
    assert not missing(f"{BUDGET_KEYS} compared", report)
    assert not missing(f"{BUDGET_KEYS} breaks", report["compared"][0])
    assert not missing("SO-24 TSSOP24 TSSOP24-EP QSOP-24", report["junction_c_by_package"])


def test_the_fusesoc_core():
    core = (ROOT / "ledsink.core").read_text()
    assert re.search(r"(?m)^name: ledsink:led:ledsink:", core)
    assert not missing("default sim", re.findall(r"(?m)^  (\w+):", core.split("\ntargets:")[1]))


def dry_run(*words):
    command = ["make", "--dry-run", *words]
    return subprocess.check_output(command, cwd=ROOT, env={"PATH": "/usr/bin:/bin"}, text=True)


def test_make_targets():
    listed = subprocess.check_output(["make", "-s", "help"], cwd=ROOT, text=True)
    targets = "help sim test waves fpga formal mutate regress bench lint tables clean"
    assert not missing(targets, re.findall(r"make (\w+):", listed))
    assert "NO_INSTALL=1" in listed


@pytest.mark.parametrize(
    ("target", "variables"),
    [
        ("sim", SIM_VARIABLES),
        ("waves", SIM_VARIABLES),
        ("fpga", ("PART", "CHIPS", "VDD")),
        ("mutate", ("SEED", "SAMPLE")),
        ("regress", ("SEED", "SEEDS")),
    ],
)
def test_make_variables(target, variables):
    commands = dry_run(target, *(f"{name}=my-{name}" for name in variables))
    assert [name for name in variables if f"='my-{name}'" not in commands] == []


def test_make_writes_waves_on_request():
    assert "--waves" in dry_run("sim", "WAVES=1")
    assert "--waves" not in dry_run("sim", "WAVES=0")


def test_make_takes_another_python():
    command = ["make", "tables", "PYTHON=no-such-python"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "no-such-python is missing" in done.stderr
