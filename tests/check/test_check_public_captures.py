"""Other people's recordings, with known answers. They are not ours to ship, so these may skip."""

import os
from pathlib import Path

import numpy as np
import pytest

from ledsink_tools.recordings import open_capture
from ledsink_tools.recordings.capture import Tap
from support import ROOT

CAPTURES = Path(os.environ.get("LEDSINK_CAPTURES", ROOT / "build/captures"))
pytestmark = pytest.mark.skipif(not CAPTURES.is_dir(), reason="set LEDSINK_CAPTURES to run these")
HUB75 = (CAPTURES / "bus/hub75.sr", "--sdi", "R1", "--chips", "2", "--to", "9.99744ms")


def test_hub75(check):
    ran = check(*HUB75)
    report = ran.json
    assert (report["verdict"], report["edges"], len(ran.words)) == ("pass", 12_672, 396)
    assert ran.words[1:4] == ["074db97b", "fa93c585", "a2019043"]
    least = {
        "sdi-setup": 20,
        "sdi-hold": 20,
        "clk-high": 20,
        "le-width": 20,
        "clk-period": 50,
        "oe-width": 120,
    }
    assert {rule: report["rules"][rule]["worst_ps"] / 1000 for rule in least} == least
    assert report["mode_changes"] == []
    assert list(check(*HUB75, "--vdd", "3.3").json["undecided"]) == ["cascade-period"]
    assert list(check(*HUB75, part="stp16dp05-rev3").json["errors"]) == ["oe-width"]


def test_max7219(check):
    ran = check(CAPTURES / "bus/max7219.sr", "--le", "CS#")
    assert (len(ran.words), ran.words[1:4]) == (30, ["09ff", "0a04", "0b07"])
    assert (ran.json["errors"], ran.json["warnings"]) == ({}, {"frame-length": 2})


def test_max6921(check):
    old, new = (check(CAPTURES / "bus/max6921.sr", "--sdi-at-edge", v) for v in ("old", "new"))
    assert old.json["verdict"] == new.json["verdict"] == "undecided"
    assert "20 clocks" in old.json["notes"][0]
    assert "590 times" in old.json["notes"][1]
    assert old.words != new.words


def test_hc595(check):
    ran = check(CAPTURES / "bus/hc595_logic2_iso8601.csv")
    assert (ran.json["edges"], len(ran.words)) == (113, 10)
    assert ran.json["sample_period_ps"] == 62_500
    assert ran.json["rules"]["clk-high"]["worst_ps"] == pytest.approx(62_500, abs=1000)


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("sigrok_no_samplerate.sr", "--sample-rate"),
        ("vivado_ila.vcd", "--sample-rate"),
        ("vivado_ila_radix.csv", "--sample-rate"),
        ("signaltap_groups.csv", "--sample-rate"),
        ("saleae_logic1_DECODED_not_raw.csv", "analyzer export"),
        ("saleae_logic1.csv", "Channel 7, Channel 9"),
        ("saleae_logic2_crlf.csv", "Channel 2"),
        ("sigrok_with_analog.sr", "D6, D7"),
        ("chronovu_la8.vcd", "la8.Channel_0"),
    ],
)
def test_other_formats_name_what_they_lack(check, name, named):
    assert check(CAPTURES / "formats" / name).refused(named)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("formats/chronovu_la8.vcd", "Channel_3 Channel_1 Channel_7"),
        ("formats/sigrok_with_analog.sr", "D0 D1 D2"),
        ("formats/vivado_ila_radix.csv", "AD7960_0_data_rd_rdy_o AD7960_0_data_o[17] TRIGGER"),
        ("formats/signaltap_groups.csv", "cpu_addr[0] cpu_addr[1] cpu_addr[2]"),
        ("simulators/ghdl__alu.vcd", "cin op1[3] cout"),
        ("simulators/ghdl__alu.vcd.fst", "cin op1[3] cout"),
        ("simulators/migen__migen.vcd", "sys_clk orgate0 orgate1"),
        ("simulators/questa-sim__test.vcd", "test.clk test.count[0] test.count[2]"),
        (
            "simulators/xilinx_isim__test.vcd",
            "simulation.clock_iht simulation.x[0] simulation.x[1]",
        ),
    ],
)
def test_other_formats_can_be_read(check, name, flags):
    pins = [
        f"--{pin}={signal}" for pin, signal in zip(("clk", "sdi", "le"), flags.split(), strict=True)
    ]
    assert check(CAPTURES / name, *pins, "--sample-rate=1MHz").json["edges"] > 0


def test_hub75_as_a_panel(check):
    report = check(HUB75[0], *HUB75[3:]).json
    assert (report["pins"]["sdi"], report["pins"]["rows"]) == ("R1,G1,B1,R2,G2,B2", "A,B,C,D")
    assert (report["verdict"], report["frames"][1]["words"][0]) == ("pass", "074db97b")


@pytest.mark.parametrize(
    ("name", "channels", "first_ps", "period_ps", "first_volts"),
    [
        ("keysight.csv", ["1", "CH1", "2", "CH2"], -(10**9), 20e6, -249.98e-6),
        ("picoscope.csv", ["Channel A", "Channel B"], -5_008_000, 2_504_000, 12.126),
        ("rigol_mso.csv", ["CH1", *(f"D{n}" for n in range(16))], -1_144_000_000, 2e6, 0.04),
        ("tektronix.csv", ["CH1", "CH2"], -403_000_000, 20_000, 4.96),
    ],
)
def test_real_oscilloscope_files(name, channels, first_ps, period_ps, first_volts):
    capture = open_capture(CAPTURES / "instruments" / name, None)
    assert [signal.name for signal in capture.signals] == channels
    list(capture.read([Tap(capture.signals[0])]))
    (wave,) = capture.waves.values()
    assert (wave.times[0], capture.period_ps) == pytest.approx((first_ps, period_ps), rel=1e-6)
    assert wave.volts[0] == pytest.approx(first_volts, rel=1e-4)


def test_real_packed_pins():
    capture = open_capture(CAPTURES / "instruments/rigol_mso.csv", None)
    (chunk,) = capture.read([Tap(s) for s in capture.signals if s.name in ("D0", "D12")])
    rows = np.diff(chunk.times, append=capture.end_ps + 2_000_000) // 2_000_000
    assert (rows @ chunk.levels).tolist() == [634, 636]


def test_real_dsview_session(check):
    report = check(CAPTURES / "instruments/dsview.dsl", "--le", "CS#", "--sdo", "none").json
    assert (report["edges"], report["sample_period_ps"]) == (2304, 40_000)
    assert len(report["frames"]) == 4 + 1  # and the open latch at the end
