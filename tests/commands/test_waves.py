import re
from pathlib import Path

import pytest
import pywellen

from support.commands import CORE, ONE


@pytest.fixture(autouse=True)
def no_display(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)


def dump_and_view(ran):
    dump, view = re.search(r"no display.*run: gtkwave (\S+) (\S+)", ran.out).groups()
    signals = {var.full_name: var for var in pywellen.Waveform(dump).all_vars()}
    return signals, Path(view).read_text()


@pytest.mark.parametrize(
    ("args", "count"),
    [((), 17), (("--part", "a6282", "--chips", "3"), 17), (("--test", "limit_row_blanking"), 12)],
)
def test_every_signal_of_the_view_is_in_the_dump(ledsink, args, count):
    signals, view = dump_and_view(ledsink("waves", *args))
    named = re.findall(r"(ledsink_harness\.[\w.]+)(?:\[(\d+):0\])?", view)
    assert len(named) == count
    assert [signals[name].bitwidth for name, _ in named] == [int(msb or 0) + 1 for _, msb in named]


def test_mode_and_rule_are_shown_by_name(ledsink):
    signals, _ = dump_and_view(ledsink("waves", "--test", "detect_repeat"))

    def words(name):
        values = (value for _, value in signals[f"ledsink_harness.gen_dut.leds.{name}"].tv)
        return {v.to_bytes(16, "big").strip(b"\0 ") for v in values if isinstance(v, int)}

    assert words("mode") >= {b"normal", b"detection", b"window"}
    assert words("last_error") == {b"none", b"detect-repeat"}
    got, expected = (
        list(signals[f"ledsink_harness.{name}"].tv) for name in ("out_n", "expected_out_n")
    )
    assert len(got) > 4
    assert [change for change in got if change[0] > 1] == [c for c in expected if c[0] > 1]


def test_waves_change_no_verdict(ledsink, sabotage):
    def verdicts(*args):
        ran = ledsink(*ONE, *args)
        return ran.status, re.sub(r'time="[\d.]+"', "", Path("build/sim/results.xml").read_text())

    assert verdicts()[0] == 0
    assert verdicts("--waves") == verdicts()
    sabotage(CORE, "else if (!hold) shift_q", "else shift_q")
    assert verdicts()[0] == 1
    assert verdicts("--waves") == verdicts()


def test_the_marker_is_on_the_first_mismatch(ledsink, sabotage):
    sabotage(CORE, "!oe_n && !overtemp", "!oe_n")
    ran = ledsink("waves", "--test", "over_temperature")
    whole, fraction = re.search(r"first mismatch at (\d+)\.(\d+) ns", ran.out).groups()
    assert ran.status == 1
    assert re.search(rf"(?m)^\*\S+ {whole}{fraction} ", dump_and_view(ran)[1])


def test_with_a_display_gtkwave_is_opened(ledsink, monkeypatch, tmp_path):
    (tmp_path / "gtkwave").write_text('#!/bin/sh\necho "opened $2"\n')
    (tmp_path / "gtkwave").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("DISPLAY", ":0")
    assert ledsink("waves").out.endswith("opened build/sim/runs/stp16dp05_5V_typ_x1/view.gtkw\n")
