"""The ICN2037 in the commands: its second latch, and its limits on both levels."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from ledsink.bits import Bits
from support.reference_rig import NS, Rig
from support.traces import Host


def rig_of(**options):
    return Rig("icn2037", **options)


@pytest.mark.parametrize(
    ("pin", "level", "rule", "limit"),
    [
        ("clk", "1", "clk-high", 20 * NS),
        ("clk", "0", "clk-low", 20 * NS),
        ("oe_n", "1", "oe-width", 60 * NS),
        ("oe_n", "0", "oe-width", 60 * NS),
    ],
)
def test_both_levels_are_limited(pin, level, rule, limit):
    rig, rest = rig_of(), str(1 - int(level))
    rig.write(0)
    rig.after(500 * NS, **{pin: rest})
    for width in (limit, limit - 1):
        rig.after(500 * NS, **{pin: level})
        end = rig.after(width, **{pin: rest})
    assert rig.findings() == [(end, rule, limit - 1, limit)]


def test_a_join_is_excused_until_known_data_reaches_the_second_latch():
    rig = rig_of(mid_run=True, first={"oe_n": "0"})
    rig.write(0x1234)
    assert rig.model.lit == Bits(0, 0xFFFF)
    rig.after(500 * NS, oe_n="1")
    rig.after(500 * NS, oe_n="0")
    assert (rig.model.lit, rig.findings()) == (Bits(0x1234), [])
    rig.write("x" * 16)
    rig.after(500 * NS, oe_n="1")
    shown = rig.after(500 * NS, oe_n="0")
    assert [found[:2] for found in rig.findings()] == [(shown, "unknown-output")]


def test_an_le_that_is_too_late_does_not_end_a_joins_excuse():
    rig = rig_of(mid_run=True)
    rig.shift(0x1234)
    rig.after(500 * NS, le="1", oe_n="0")
    assert (rig.model.lit, rig.findings()) == (Bits(0, 0xFFFF), [])


def scan_that_latches_while_lit():
    host = Host(50, A=0, B=0).write(1)
    for step in range(200):
        host.put(A=step & 1, B=step >> 1 & 1).wait(500).put(OE=0)
        host.write(1 << (step + 1) % 4).wait(2000).put(OE=1).wait(500)
    return host.exact()


def test_a_row_latched_while_lit_shows_in_its_own_row(check):
    def lit_pixels(part):
        check(scan_that_latches_while_lit(), "--rows", "A,B", "--png", "p.png", part=part)
        grey = np.asarray(Image.open("p.png").convert("L"))
        cell = grey.shape[1] // 16
        return np.argwhere(grey[cell // 2 :: cell, cell // 2 :: cell] > grey.max() / 4).tolist()

    assert lit_pixels("icn2037") == [[row, 15 - row] for row in range(4)]
    assert len(lit_pixels("mbi5024")) == 8


def test_the_waves_show_the_second_latch(check):
    host = Host().write(0x0001).put(OE=0).write(0x8000).wait(1000)
    check(host.exact(), "--waves", "w.vcd", part="icn2037")
    text = Path("w.vcd").read_text()
    codes = {line.split()[4]: line.split()[3] for line in text.splitlines() if "$var" in line}
    last = {line.split()[1]: line.split()[0] for line in text.splitlines() if line[0] == "b"}
    assert int(last[codes["latched"]][1:], 2) == 0x8000
    assert int(last[codes["second_latch"]][1:], 2) == 0x0001
    assert "model.second_latch[15:0]" in Path("w.gtkw").read_text()


def test_two_levels_of_20_ns_hold_the_clock_to_25_mhz(ledsink):
    out = ledsink("budget", "--part", "icn2037").out
    assert "25 MHz" in out and "twCLK, high and low" in out
    assert "no minimum low time" not in out


@pytest.mark.parametrize(
    ("base", "words"), [("mbi5024", "has no path `clk-on`"), ("stp16dp05", "`detection`")]
)
def test_a_second_latch_on_a_part_that_it_does_not_suit_is_refused(ledsink, base, words):
    head = f'format = 2\nextends = "{base}"\nid = "p"\nname = "P"\ndatasheet = "P"\n'
    Path("p.toml").write_text(head + "[features]\nsecond_latch = true\n")
    assert ledsink("parts", "p.toml").refused("second_latch", words)


HOSTS = {
    "never shown": lambda host, word: host.put(OE=0).write(word),
    "LE rises as OE falls": lambda host, word: (
        host.put(OE=1).shift(word).wait(200).put(LE=1, OE=0).wait(200).put(LE=0).wait(900)
    ),
    None: lambda host, word: host.put(OE=0).write(word).pulse("LE").pulse("OE").wait(900),
}


@pytest.mark.parametrize("words", HOSTS)
def test_a_host_whose_frames_miss_the_second_latch_gets_a_hint(check, words):
    host = Host().write(1).wait(900)
    for word in range(2, 60):
        HOSTS[words](host, word)

    def hints(*flags, **part):
        out = check(host.exact(), *flags, text=True, **part).out
        return [line for line in out.splitlines() if "second latch" in line]

    found = hints(part="icn2037")
    assert len(found) == bool(words) and all(words in line for line in found)
    assert hints(part="mbi5024") == hints("--oe", "none", part="icn2037") == []
