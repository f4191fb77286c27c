"""The board designs, as RTL and as iCE40 netlists."""

import re
from pathlib import Path

import pytest

from ledsink import load_part
from ledsink_benches.registry import all_benches
from ledsink_benches.setting import Setting
from ledsink_dev.fpga.skew import arrival_ps, read_drivers
from ledsink_dev.fpga.synthesis import BOARD_FILES, cell_models, synthesize
from ledsink_dev.netlist.job import NETLIST_MODULE, core_job, core_parameters
from ledsink_tools.hdl.sources import CORE_FILES, CORE_MODULE, MODEL_FILES, bundle
from ledsink_tools.sim.pool import run_jobs
from support import ROOT

QUICK = {"MAX_CHIPS": 4, "BAUD": 3_000_000, "STEP_CYCLES": 400}
HELLO = "ledsink bring-up: stp16dp05"
NO_CHAIN = [HELLO, "no chain: the test word did not come back on SDO"]


@pytest.fixture(scope="module")
def netlist(tmp_path_factory):
    made = {}

    def of(top, part, parameters, name=None):
        key = (top, part, name, *parameters.items())
        if key not in made:
            made[key] = synthesize(
                tmp_path_factory.mktemp("synth"), top, load_part(part), parameters, name
            )
        return made[key]

    return of


def configured(verilog):
    """Configuration clears an I/O cell's registers, which Yosys's model leaves unknown."""
    cleared, count = re.subn(r"reg dout_q_0\b", "reg dout_q_0 = 0", verilog)
    assert count > 0
    return cleared


@pytest.fixture(params=["rtl", "netlist"])
def design(request, netlist, tmp_path):
    """Gives the Verilog that holds a board design and the model, and the design's #(...)."""

    def of(top, part, parameters):
        if request.param == "netlist":
            return bundle(MODEL_FILES) + configured(netlist(top, part, parameters)), ""
        listed = ", ".join(f".{name}({value})" for name, value in parameters.items())
        files = (*MODEL_FILES, *BOARD_FILES[len(CORE_FILES) :])
        return bundle(files, load_part(part)) + configured(cell_models(tmp_path)), f"#({listed})"

    return of


def bring_up(
    icarus, design, lines, *, part="stp16dp05", chips=1, faults=0, sdo="sdo", le="le", **parameters
):
    parameters = {**QUICK, **parameters}
    library, listed = design("icebreaker_bringup", part, parameters)
    defines = {
        "PART": f'"{part}"',
        "CHIPS": chips,
        "CHANNELS": load_part(part).channels,
        "FAULTS": f"{load_part(part).channels * chips}'h{faults:x}",
        "SDO": sdo,
        "LE": le,
        "BIT_NS": 1e9 / parameters["BAUD"],
        "LINES": len(lines),
        "DESIGN_PARAMETERS": listed,
    }
    header = "".join(f"`define {name} {value}\n" for name, value in defines.items())
    ran = icarus(header + (ROOT / "tests/verilog/bringup_tb.v").read_text(), library)
    assert re.findall(r"(?m)^> (.*)", ran.out) == lines, ran
    assert le != "le" or not re.search("ledsink: (error|warning: (?!cascade-hold))", ran.out)
    return ran.out


def test_a_healthy_chain(icarus, design):
    lines = [HELLO, "chain: 4 chips", "detection: all channels good"]
    assert "walked 64 red 0 green 1 errors 0" in bring_up(icarus, design, lines, chips=4)


def test_faulty_channels(icarus, design):
    faulty = [
        "faulty: chip 1 OUT15",
        "faulty: chip 1 OUT0",
        "faulty: chip 0 OUT10",
        "faulty: chip 0 OUT0",
    ]
    lines = [HELLO, "chain: 2 chips", *faulty, "detection: 4 faulty"]
    assert "walked 32 red 1 green 0" in bring_up(icarus, design, lines, chips=2, faults=0x8001_0401)


@pytest.mark.parametrize("design", ["rtl"], indirect=True)
def test_a_chain_with_8_channels_and_special_mode(icarus, design):
    faulty = ["faulty: chip 2 OUT7", "faulty: chip 0 OUT1", "detection: 2 faulty"]
    lines = ["ledsink bring-up: tlc5916", "chain: 3 chips", *faulty]
    out = bring_up(icarus, design, lines, part="tlc5916", chips=3, faults=0x80_0002)
    assert "walked 24 red 1 green 0" in out
    assert "configuration" not in out


@pytest.mark.parametrize("sdo", ["1'b0", "1'b1", "sdi"])
def test_no_chain(icarus, design, sdo):
    assert "walked 0 red 1 green 0" in bring_up(icarus, design, NO_CHAIN * 2, sdo=sdo)


@pytest.mark.parametrize("design", ["rtl"], indirect=True)
def test_a_broken_le_wire_is_no_pass(icarus, design):
    faulty = [f"faulty: chip 0 OUT{channel}" for channel in (3, 2, 1, 0)]
    lines = [HELLO, "chain: 2 chips", *faulty, "detection: 4 faulty"]
    assert "walked 0 red 1" in bring_up(icarus, design, lines, chips=2, le="1'bz")


@pytest.mark.parametrize("design", ["rtl"], indirect=True)
def test_broken_rules_are_named_in_each_round(icarus, design, sabotage):
    """The controller leaves out the board's 200 ns of skew, and moves a pin every 83 ns."""
    sabotage("boards/icebreaker_bringup.v", "_SKEW_PS (BOARD_SKEW_PS)", "_SKEW_PS (0)")
    rules = ("sdi-setup", "sdi-hold", "le-setup", "key-timing", "le-race")
    lines = [HELLO, "chain: 1 chip", "detection: all channels good"]
    lines += [f"broken rule: {rule}" for rule in rules]
    assert "red 1 green 0" in bring_up(icarus, design, lines * 2)


def test_loopback_with_the_button_pressed_in_the_second_round(icarus, design):
    first = [HELLO, "chain: 1 chip", "detection: all channels good"]
    second = [HELLO, "chain: 1 chip", "faulty: chip 0 OUT5", "detection: 1 faulty"]
    assert "red 1 green 0" in bring_up(icarus, design, first + second, sdo="1'b1", LOOPBACK=1)


@pytest.mark.parametrize("design", ["rtl"], indirect=True)
@pytest.mark.parametrize(
    ("part", "verdict"),
    [
        ("a6282", "this part has none"),
        ("stp16dp05-rev3", "all channels good"),
        ("stp16dpp05", "all channels good"),
    ],
)
def test_other_parts_at_the_real_baud_rate(icarus, design, part, verdict):
    lines = [f"ledsink bring-up: {part}", "chain: 12 chips", f"detection: {verdict}"]
    out = bring_up(icarus, design, lines, part=part, chips=12, BAUD=115_200, MAX_CHIPS=64)
    assert "walked 192 red 0 green 1" in out


def test_the_emulator_answers_a_host_as_a_chip_would(icarus, design):
    library, listed = design("icebreaker_emulator", "stp16dp05", {"CHIPS": 1})
    bench = f"""
    `timescale 1ns / 1ps
    module tb;
      reg board_clk = 0, clk = 0, sdi = 0, le = 0, oe_n = 1;
      always #41.667 board_clk = !board_clk;
      wire sdo, red_n, green_n;
      wire [2:0] out_n;
      icebreaker_emulator {listed} fpga (.clk_12mhz(board_clk), .button_n(1'b0), .red_n(red_n),
          .green_n(green_n), .led_clk(clk), .led_sdi(sdi), .led_le(le), .led_oe_n(oe_n),
          .led_sdo(sdo), .led_out_n(out_n));
      task tick(input d, o, l);
        begin {{sdi, oe_n, le}} = {{d, o, l}}; #50 clk = 1; #50 clk = 0; end
      endtask
      initial begin
        #10000 tick(1, 0, 1); tick(1, 0, 1); tick(0, 0, 1);
        $display("%b %b%b", out_n, red_n, green_n);
        tick(1, 1, 0); tick(1, 0, 0); tick(1, 1, 0); tick(1, 1, 1); tick(1, 1, 0);
        repeat (16) tick(1, 1, 1);
        repeat (3) tick(0, 0, 0);
        repeat (16) begin tick(0, 1, 0); $write("%b", sdo); end
        $display(" %b%b", red_n, green_n);
        $finish;
      end
    endmodule"""
    assert icarus(bench, library).out.splitlines()[:2] == ["001 01", "1111111111011111 10"]


def test_the_emulator_has_the_parts_second_latch(icarus, design):
    library, listed = design("icebreaker_emulator", "icn2037", {"CHIPS": 1})
    bench = f"""
    `timescale 1ns / 1ps
    module tb;
      reg board_clk = 0, clk = 0, oe_n = 0;
      always #41.667 board_clk = !board_clk;
      wire [2:0] out_n;
      icebreaker_emulator {listed} fpga (.clk_12mhz(board_clk), .button_n(1'b1), .led_clk(clk),
          .led_sdi(1'b1), .led_le(1'b1), .led_oe_n(oe_n), .led_out_n(out_n));
      initial begin
        #10000 clk = 1; #100 $display("%b", out_n);
        oe_n = 1; #100 oe_n = 0; #100 $display("%b", out_n);
        $finish;
      end
    endmodule"""
    assert icarus(bench, library).out.splitlines()[:2] == ["111", "110"]


@pytest.mark.parametrize(
    ("part", "chips"),
    [("stp16dp05", 1), ("stp16dpp05", 2), ("a6282", 1), ("tlc5916", 2), ("icn2037", 1)],
)
def test_the_cores_netlist_passes_the_benches(netlist, tmp_path, part, chips):
    setting = Setting(load_part(part), 5.0, "typ", chips, seed=1, waves=False)
    job = core_job(setting, netlist(CORE_MODULE, part, core_parameters(setting), NETLIST_MODULE))
    (outcome,) = run_jobs([job], tmp_path, "icarus", timeout=120)
    assert outcome.failed == []
    assert len(outcome.results) > len(all_benches()) / 3


def test_a_wrong_netlist_fails_them(netlist, tmp_path):
    setting = Setting(load_part("stp16dp05"), 5.0, "typ", 1, seed=1, waves=False)
    parameters = {**core_parameters(setting), "HOLDING_EDGE": 0}
    wrong = netlist(CORE_MODULE, "stp16dp05", parameters, NETLIST_MODULE)
    (outcome,) = run_jobs([core_job(setting, wrong)], tmp_path, "icarus", timeout=120)
    assert "detection_sequence" in [r.bench.name for r in outcome.failed if r.status == "failure"]


def test_missed_timing_fails_and_leaves_no_bitstream(make, monkeypatch):
    monkeypatch.setattr("ledsink_dev.fpga.command.TARGET_MHZ", 500)
    ran = make("fpga")
    assert ran.status == 1
    assert "emulator misses timing" in ran.out
    shown = re.search(r"(?s)```text\n(.*?)```", (ROOT / "docs/fpga.md").read_text())[1]
    assert [line for line in shown.splitlines() if line not in ran.out] == []
    assert re.search(r"bringup .* 0\.\d\d ns +200\.00 ns +pass", ran.out)
    assert re.search(r"controller .* 0\.\d\d ns +1\.00 ns", ran.out)
    assert int(re.search(r"(?m)^ *monitor +(\d+) ", ran.out)[1]) < 150
    assert sorted(path.name for path in Path("build/fpga").glob("*.bin")) == [
        "bringup.bin",
        "loopback.bin",
    ]


def test_too_much_skew_fails_and_leaves_no_bitstream(make, sabotage):
    sabotage("boards/icebreaker_bringup.v", "BOARD_SKEW_PS = 200000", "BOARD_SKEW_PS = 1000")
    # SDI alone goes round its I/O cell's register.
    pins = "boards/ice40_led_pins.v"
    sabotage(pins, "SB_IO #(\n      .PIN_TYPE(REGISTERED)\n  ) sdi_cell", "/*")
    sabotage(pins, ".PACKAGE_PIN(led_sdi)\n  );", "*/ assign led_sdi = next_sdi;")
    ran = make("fpga")
    assert ran.status == 1
    for name in ("bringup", "loopback", "controller"):
        assert re.search(rf"{name} has [\d.]+ ns of skew .* BOARD_SKEW_PS of 1000", ran.out)
    assert [path.name for path in Path("build/fpga").glob("*.bin")] == ["emulator.bin"]


def test_a_path_adds_up_its_wires_and_cells():
    drivers = read_drivers(r"""(TIMESCALE 1ps)
        (INSTANCE )
        (INTERCONNECT clk\$sb_io/D_IN_0 ff/CLK (700:700:700) (700:700:700))
        (INTERCONNECT other/O ff/I0 (9000:9000:9000) (9000:9000:9000))
        (INTERCONNECT ff/O pin\$sb_io/D_OUT_0 (10:20:30) (10:20:40))
        (INSTANCE ff)
        (IOPATH CLK O (1000:1000:1000) (1000:1000:1000))""")
    assert arrival_ps(drivers, "pin$sb_io/D_OUT_0") == 700 + 1000 + 40
