"""`--expect` and `--map`."""

import io
import re
import struct
import zlib
from base64 import b64decode
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from support.traces import Host

GREYS = np.random.default_rng(1).integers(0, 8, (4, 16))
# Each byte of a row goes to the lower and the upper half by turns.
ZIGZAG = [(x, y, x % 8, y + (0 if x // 8 else 4)) for y in range(4) for x in range(16)]


def scanning(levels=GREYS, pictures=2.5, weights=(1, 2, 4)):
    """One bit plane in each scan."""
    host = Host(100, A=0, B=0)
    for pulse in range(round(12 * pictures)):
        row, plane = pulse % 4, pulse // 4 % 3
        host.write(int("".join(map(str, levels[row] >> plane & 1)), 2))
        host.put(A=row & 1, B=row >> 1).wait(200).pulse("OE", 500 * weights[plane], level=0)
    return host


def save(levels=GREYS, name="image.png"):
    Image.fromarray((levels * 36).astype(np.uint8)).save(name)
    return "--rows=A,B", f"--expect={name}"


def map_text(entries=ZIGZAG, header="x,y,to_x,to_y\n"):
    return header + "".join(",".join(map(str, entry)) + "\n" for entry in entries)


def test_the_right_picture_passes_however_it_is_recorded(check):
    for recording in (scanning().exact(), scanning().sampled(23.7)):
        report = check(recording, *save()).json
        assert "wrong-picture" not in report["errors"] | report["undecided"]
        assert report["notes"][-1].startswith("the picture shows the image")


def test_a_wrong_picture_fails_and_can_be_waived(check):
    dump = scanning(weights=(4, 2, 1)).exact()
    ran = check(dump, *save(), "--waves=out.vcd")
    assert (ran.status, ran.json["errors"]) == (1, {"wrong-picture": 1})
    assert ran.json["notes"][-1].endswith("from the lowest plane up, they are 4:2:1")
    assert check(dump, *save(), "--waive=wrong-picture", "--strict").status == 0


def test_skipping_changes_nothing(check, monkeypatch):
    monkeypatch.setattr("ledsink_tools.check.arrays.stretches.FEWEST_ROWS", 4)
    host = scanning(pictures=7.3, weights=(1, 1, 2))
    recordings = (host.exact(), host.sampled(23.7))
    skipped = [check(recording, *save()).json for recording in recordings]
    monkeypatch.setattr("ledsink_tools.check.player.has_array_forms", lambda _: False)
    assert [check(recording, *save()).json for recording in recordings] == skipped


def test_a_short_run_is_undecided(check):
    dump = scanning(pictures=0.7).exact()
    ran = check(dump, *save(), text=True)
    assert "wrong-picture is undecided: the run is too short" in ran.out
    assert "verdict: UNDECIDED" in ran.out
    assert check(dump, *save(), "--strict").status == 1


def test_a_race_at_the_second_latch_leaves_a_sampled_picture_undecided(check):
    host = Host(100, A=0, B=0)
    for row in (0, 1, 2, 3) * 3:
        host.shift(1 << row).put(A=row & 1, B=row >> 1).wait(200).put(LE=1, OE=0)
        host.put(200, LE=0).wait(1000).put(OE=1)
    flags = *save(np.eye(4, 16)[:, ::-1]), "--part=icn2037"
    assert "wrong-picture" in check(host.exact(), *flags).json["errors"]
    assert "wrong-picture" in check(host.sampled(50), *flags).json["undecided"]


@pytest.mark.parametrize("skips", [False, True])
@pytest.mark.parametrize(("settle_ns", "findings"), [(500, {}), (5, {"row-blanking": 11})])
def test_rows_alone_may_blank(check, monkeypatch, skips, settle_ns, findings):
    monkeypatch.setattr("ledsink_tools.check.arrays.stretches.FEWEST_ROWS", 4 if skips else 10**9)
    host = Host(100, A=0, B=0).write(0).put(OE=0)
    for turn in range(12):
        host.shift(1 << turn % 2).wait(100).put(LE=1).put(100, LE=0)
        host.wait(settle_ns).put(**{"AB"[turn % 2]: 1}).wait(1000).put(A=0, B=0)
    report = check(host.exact(), "--rows=A,B", "--row-code=one-hot").json
    assert report["warnings"] == findings


def test_a_display_that_hangs_does_not_pass(check):
    host = scanning()
    assert check(host.wait(2 * host.now).exact(), *save()).json["verdict"] == "undecided"


def test_a_chain_with_no_rows_shows_what_it_holds(check):
    dump = Host().write(0x0F00).put(OE=0).write(0xC001).wait(100_000).exact()
    image = np.array([[1, 1, *[0] * 13, 1]])
    assert check(dump, save(image)[1], "--strict", "--png=out.png").status == 0
    assert (np.asarray(Image.open("out.png"))[..., 0] == 255 * image).all()
    assert "mirrored left to right" in check(dump, save(image[:, ::-1])[1]).json["notes"][-1]


def test_the_picture_is_of_whole_scans_and_lit_ps_of_the_whole_run(check):
    report = check(scanning(GREYS * 0 + 7, 1.5).exact(), "--rows=A,B", "--png=out.png").json
    assert [row[0][0] // 500_000 for row in report["lit_ps"]] == [10, 10, 8, 8]
    assert (np.asarray(Image.open("out.png")) == 255).all()


def test_less_than_a_scan_is_noted(check):
    notes = check(scanning(pictures=0.25).exact(), "--rows=A,B").json["notes"]
    assert any(note.startswith("3 of 4 rows were seen") for note in notes)


def test_the_page_shows_the_image_the_picture_and_the_difference(check):
    meant = GREYS.copy()
    meant[tuple(np.argwhere(GREYS == 7)[0])] = 0
    check(scanning().exact(), *save(meant), "--html=out.html")
    sources = re.findall(r"base64,([^\"]+)", Path("out.html").read_text())
    image, seen, wrong = (np.asarray(Image.open(io.BytesIO(b64decode(s))))[..., 0] for s in sources)
    assert image == pytest.approx(meant * 255 / 7, abs=1)
    assert (seen / 255) ** 2.2 == pytest.approx(GREYS / 7, abs=0.01)
    assert (wrong == 255 * (meant != GREYS)).all()


@pytest.mark.parametrize(
    "text",
    [
        map_text(),
        map_text(header=""),
        map_text([entry[::-1] for entry in ZIGZAG], "\ufeffMy panel\nTo_Y,To_X,Y,X\n"),
        map_text().replace(",", "; ").replace("\n", "\r\n\r\n"),
        map_text([[f"{number:.18e}" for number in entry] for entry in ZIGZAG], "# x,y,to_x,to_y\n"),
    ],
    ids=["plain", "no header", "other order", "semicolons", "numpy"],
)
def test_a_map_puts_each_pixel_in_its_place(check, text):
    Path("map.csv").write_text(text, "utf-8")
    folded = np.vstack([GREYS[:, 8:], GREYS[:, :8]])
    ran = check(scanning().exact(), *save(folded), "--map=map.csv", "--png=out.png", "--strict")
    assert ran.status == 0
    assert (np.asarray(Image.open("out.png"))[..., 0] == np.rint(folded * 255 / 7)).all()


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ([*ZIGZAG[:-1], (15, 3, 0, 0)], "line 65: pixels (8, 0) and (15, 3) both go to (0, 0)"),
        ([*ZIGZAG, (0, 0, 9, 9)], "line 66: pixel (0, 0) is given twice"),
        (ZIGZAG[:-1], "pixel (15, 3) is given no place"),
        ([*ZIGZAG, (16, 0, 9, 9)], "outside the plain picture, which is 16 x 4"),
        ([*ZIGZAG[:-1], (15, 3, 999_999_999, 3)], "no pixel goes to (8, 0)"),
        ([(0, 0, -1, 0)], "line 2: '0,0,-1,0' is not x,y,to_x,to_y"),
        ([(0, 0, 1.5, 0)], "whole numbers"),
        ([(0, 0, "1.5e+00", 0)], "whole numbers"),
        ([(0, 0, 1, 5, 0)], "whole numbers"),
    ],
)
def test_a_bad_map_is_refused(check, entries, cause):
    Path("map.csv").write_text(map_text(entries))
    ran = check(scanning(pictures=0.1).exact(), "--rows=A,B", "--map=map.csv")
    assert ran.status == 2
    assert cause in " ".join(ran.err.split())


def with_size(png, width, height):
    header = b"IHDR" + struct.pack(">II", width, height) + png[24:29]
    return png[:12] + header + struct.pack(">I", zlib.crc32(header)) + png[33:]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda png: with_size(png, 4, 16), "the image is 4 x 16, but the picture is 16 x 4"),
        (lambda png: with_size(png, 10_000, 10_000), "the image is 10000 x 10000"),
        (lambda png: with_size(png, 10**6, 10**6), "enormous"),
        (lambda png: png[:60], "damaged"),
        (lambda png: png[:60] + bytes([png[60] ^ 1]) + png[61:], "damaged"),
        (lambda png: b"", "none of PNG"),
    ],
)
def test_a_bad_image_is_refused(check, spoil, cause):
    flags, path = save(), Path("image.png")
    path.write_bytes(spoil(path.read_bytes()))
    ran = check(scanning(pictures=0.1).exact(), *flags, "--png=out.png")
    assert (ran.status, Path("out.png").exists()) == (2, False)
    assert cause in " ".join(ran.err.split())


def test_sixteen_bits_of_grey_are_kept(check):
    Image.fromarray((GREYS * 9000).astype(np.uint16)).save("deep.png")
    assert check(scanning().exact(), "--rows=A,B", "--expect=deep.png", "--strict").status == 0


@pytest.mark.parametrize(("scale", "status"), [(9000, 0), (1, 2)])
def test_sixteen_bits_of_colour_are_refused_if_the_low_byte_matters(check, scale, status):
    values = (GREYS.repeat(3) * scale).astype(">u2")
    Path("deep.ppm").write_bytes(b"P6 16 4 65535\n" + values.tobytes())
    assert check(scanning().exact(), "--rows=A,B", "--expect=deep.ppm").status == status


def test_flags_that_cannot_go_with_an_image(check):
    dump = scanning(pictures=0.1).exact()
    assert "would overwrite the expected image" in check(dump, *save(), "--png=image.png").err
    assert "--expect needs OE" in check(dump, *save(), "--oe=none").err
