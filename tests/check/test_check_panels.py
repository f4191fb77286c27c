"""Several lanes and scanned rows in `ledsink check`."""

import random
import re
from base64 import b64decode
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support.traces import Host

LANES = ("R1", "G1", "B1", "R2", "G2", "B2")
PLANES_NS = (1000, 2000, 4000)


def panel(lanes=LANES, rows=("A", "B")):
    host = Host(50, **dict.fromkeys((*lanes, *rows), 0))
    del host.first["SDI"]
    return host


def write(host, words, lanes=LANES):
    for bit in reversed(range(16)):
        host.clock(**{lane: word >> bit & 1 for lane, word in zip(lanes, words, strict=True)})
    return host.pulse("LE")


def choose(host, row, after=0):
    return host.put(after, A=row & 1, B=row >> 1)


def light(host, ns):
    return host.wait(100).put(OE=0).wait(ns).put(OE=1).wait(100)


def image(seed=1):
    """By y, x and colour, from 0 to 7."""
    return np.random.default_rng(seed).integers(0, 8, (8, 16, 3))


def scanning(pixels, scans=1):
    host = panel()
    for row in [0, 1, 2, 3] * scans:
        for plane, ns in enumerate(PLANES_NS):
            lines = [
                pixels[y, :, colour] >> plane & 1 for y in (row, row + 4) for colour in range(3)
            ]
            light(choose(write(host, [int("".join(map(str, bits)), 2) for bits in lines]), row), ns)
    return host


def test_the_picture_is_the_image_that_was_scanned(check):
    pixels = image()
    ran = check(scanning(pixels).exact(), "--png=out.png", "--html=out.html", "--strict")
    assert (ran.status, ran.json["pins"]["rows"]) == (0, "top.A,top.B")
    assert ran.json["pins"]["sdi"] == ",".join(f"top.{lane}" for lane in LANES)
    for y, x, colour in np.ndindex(pixels.shape):
        lit_ps = ran.json["lit_ps"][y % 4][3 * (y // 4) + colour][15 - x]
        assert lit_ps == pixels[y, x, colour] * 1_000_000
    assert (np.asarray(Image.open("out.png")) == np.rint(pixels * 255 / 7)).all()
    embedded = re.search(r"base64,([^\"]+)", Path("out.html").read_text())[1]
    assert b64decode(embedded) == Path("out.png").read_bytes()


def test_the_figures_of_a_scan(check):
    host = scanning(image(), scans=3)
    scan_ns = (host.now - 200) / 3
    figures = check(host.exact()).json["panel"]
    assert figures["oe_pulses_ps"] == {"1000000": 12, "2000000": 12, "4000000": 12}
    assert (figures["row_to_light_ps"], figures["le_to_light_ps"]) == (100_000, 150_000)
    assert figures["row_lit_ps"] == [21_000_000] * 4
    assert figures["refresh_hz"] == pytest.approx(1e9 / scan_ns)
    assert list(check(host.sampled(24)).json["panel"]["oe_pulses_ps"].values()) == [12] * 3
    assert "panel: OE pulses: 1 us x 12, 2 us x 12, 4 us x 12" in check(host.exact(), text=True).out


def test_a_frame_has_a_word_for_each_lane(check):
    (frame,) = check(write(panel(), range(1, 7)).exact()).json["frames"]
    assert (frame["word"], frame["words"]) == ("0001", [f"000{n}" for n in range(1, 7)])


def test_a_shared_pin_is_found_once_and_sdi_by_its_lane(check):
    host = write(panel(), [0] * 6).clock(high=3).put(45, G1=1).put(48, B2=1).clock()
    report = check(host.put(R2=1, after=-48).exact(), "--waves=out.vcd").json
    assert report["errors"] == {"sdi-setup": 2, "sdi-hold": 1, "clk-high": 1}
    assert [report["rules"][rule]["lanes"] for rule in ("sdi-setup", "sdi-hold")] == [[1, 5], [3]]
    assert "sdi-setup is on lane 1 (top.G1), 5 (top.B2)" in report["notes"]


def test_each_lanes_findings_are_those_of_that_lane_alone(check):
    rng, host = random.Random(1), panel()
    for _ in range(200):
        host.put(rng.uniform(0, 100), **{rng.choice(LANES): rng.choice("01x")})
        host.put(rng.uniform(38, 57), **{rng.choice(LANES): rng.choice("01")}).clock()
    dump = host.exact()
    together = check(dump).json["errors"]
    alone = [check(dump, "--sdi", lane).json["errors"] for lane in LANES]
    assert together == {rule: sum(errors.get(rule, 0) for errors in alone) for rule in together}
    assert min(together.values()) > 10


@pytest.mark.parametrize(("after_ns", "found"), [(-500, 1), (0, 1), (14.499, 1), (14.5, 0)])
def test_row_blanking(check, after_ns, found):
    host = write(panel(), [1] * 6).put(OE=0).wait(1000).put(OE=1)  # tPHL1 is at most 14.5 ns
    dump = choose(host, 3, after_ns).exact()
    assert check(dump).json["warnings"].get("row-blanking", 0) == found
    assert check(dump, "--skew=1ps").json["warnings"] == {"row-blanking": 1}
    assert check(dump, "--rows=none").json["warnings"] == {}


def test_rows_may_change_while_nothing_is_latched_on(check):
    host = choose(write(panel(), [0] * 6).put(OE=0).wait(1000), 1)
    assert check(host.exact()).json["warnings"] == {}


@pytest.mark.parametrize(
    ("after_ns", "sure", "undecided"), [(-500, 1, 0), (0, 0, 1), (-1005, 0, 1), (200, 0, 0)]
)
def test_row_blanking_between_samples(check, after_ns, sure, undecided):
    host = write(panel(), [1] * 6).wait(500).put(OE=0).wait(1000).put(OE=1)
    report = check(choose(host, 1, after_ns).sampled(24)).json
    counts = (report[kind].get("row-blanking", 0) for kind in ("warnings", "undecided"))
    assert tuple(counts) == (sure, undecided)


@pytest.mark.parametrize("longer", [1, 20])
def test_one_row_that_gets_far_more_time(check, longer):
    host = panel()
    for row in [0, 1, 2, 3] * 2 + [0]:
        light(choose(write(host, [row] * 6), row), 1000 * (longer if row == 3 else 1))
    notes = [note for note in check(host.exact()).json["notes"] if note.startswith("hint")]
    assert ["row 3 is lit 20 times" in note for note in notes] == ([True] if longer > 1 else [])


def test_rows_without_lanes_and_lanes_without_rows(check):
    host = choose(Host(50, A=0, B=0).write(0x8001), 2).pulse("OE", 300, level=0)
    lit_ps = check(host.exact(), "--rows=A,B", "--png=grey.png").json["lit_ps"]
    assert lit_ps == [[[0] * 16]] * 2 + [[[300_000, *[0] * 14, 300_000]], [[0] * 16]]
    assert Image.open("grey.png").getpixel((0, 2)) == (255, 255, 255)
    assert "rows" not in check(host.exact(), "--rows=none").json["pins"]

    host = write(panel(("u", "v"), ()), [1, 2], ("u", "v")).pulse("OE", 300, level=0)
    report = check(host.exact(), "--sdi=v,u", "--png=two.png").json
    assert [lane.index(300_000) for lane in report["lit_ps"][0]] == [1, 0]
    assert Image.open("two.png").size == (16, 2)


def test_lanes_and_rows_as_vectors(check):
    dump = scanning(image()).exact()
    vectors = re.sub(r" ([AB]) \$end", lambda m: f" row [{'AB'.index(m[1])}] $end", dump)
    vectors = re.sub(r" ([RGB]\d) \$end", lambda m: f" rgb [{LANES.index(m[1])}] $end", vectors)
    assert (
        check(vectors, "--sdi=rgb[5:0]", "--rows=row").json["lit_ps"] == check(dump).json["lit_ps"]
    )


@pytest.mark.parametrize(
    ("lanes", "rows", "taken"),
    [
        (("r0", "g0", "b0", "r1", "g1", "b1"), ("a", "b", "c"), (6, 3)),
        (("hub_r1", "hub_g1", "hub_b1"), ("hub_a",), (3, 1)),
        (LANES, ("A", "C"), (6, 0)),
        (("R0", "G0", "B0", *LANES), ("A",), None),
        (LANES[:5], ("A",), None),
    ],
)
def test_usual_names_are_taken_only_where_there_is_no_doubt(check, lanes, rows, taken):
    ran = check(write(panel(lanes, rows), [1] * len(lanes), lanes).exact())
    if taken is None:
        assert ran.refused("--sdi")
    else:
        assert len(ran.json["lit_ps"]) == 2 ** taken[1]
        assert ran.json["pins"]["sdi"].split(",") == [f"top.{lane}" for lane in lanes]


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--sdi=" + ",".join(["R1"] * 65)], "65 lanes"),
        (["--sdi=R1,G1,R1"], "twice for --sdi"),
        (["--rows=A,G1"], "both --sdi and --rows"),
        (["--sdi=R1,CLK", "--clk=CLK"], "both --clk and --sdi"),
        (["--sdi=R1,,G1"], "names no signal"),
        (["--sdo=A"], "one lane"),
        (["--oe=none", "--png=out.png"], "--png needs OE"),
        (["--png=capture"], "overwrite"),
    ],
)
def test_what_is_refused(check, flags, named):
    assert check(write(panel(), [1] * 6).exact(), *flags).refused(named)


def test_the_ports_of_a_verilog_panel_are_taken_unaided(check, icarus, tmp_path):
    bench = """`timescale 1ns / 1ps
        module tb;
          reg clk = 0, le = 0;
          reg [1:0] row = 0;
          ledsink_panel #(.LANES(3), .ROW_LINES(2)) panel (
              .clk(clk), .sdi(3'b101), .le(le), .oe_n(1'b0), .rows(row), .out_n(), .errors());
          initial begin
            $dumpfile("panel.vcd");
            $dumpvars;
            repeat (32) #25 clk = !clk;
            repeat (2) #25 le = !le;
            #500 row = 2;
            #500 $finish;
          end
        endmodule"""
    assert icarus(bench).status == 0
    report = check(tmp_path / "panel.vcd").json
    assert report["frames"][0]["words"] == ["ffff", "0000", "ffff"]
    assert report["warnings"]["row-blanking"] == 1
    assert [row[0][0] for row in report["lit_ps"]] == [525_000, 0, 500_000, 0]
