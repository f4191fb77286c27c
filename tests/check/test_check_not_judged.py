"""Nothing is dropped in silence: rules that were not judged, spare signals, and spare edges."""

import pytest

from ledsink.pin_names import listed_pins
from support.recordings import vcd
from support.traces import Host


def ghosting(*rows):
    """The row changes while the LEDs are lit."""
    host = Host(100, **dict.fromkeys(rows, 0)).write(0xFFFF).put(OE=0)
    for step in range(1, 9):
        host.write(step).put(**{row: step >> bit & 1 for bit, row in enumerate(rows)})
    return host


def renamed(host, **names):
    head = "$timescale 1ps $end\n"
    return vcd(host.rows(), [names.get(pin, pin) for pin in host.first], head=head, tick=1)


def notes(checked):
    return "\n".join(checked.json["notes"])


@pytest.mark.parametrize(
    "rows",
    [f"{name}[1:0]" for name in ("row", "row_addr", "ADDR", "matrix_addr", "row_sel_out")]
    + ["A,B,C,D", "A0,A1,A2", "row0,row1", "row"],
)
def test_a_row_address_with_a_clear_name_is_taken(check, rows):
    assert check(ghosting(*listed_pins(rows)).exact()).json["warnings"] == {"row-blanking": 8}


@pytest.mark.parametrize(
    ("pin", "name"),
    [
        ("OE", "blank_out"),
        ("OE", "output_enable_n"),
        ("CLK", "clk_out"),
        ("CLK", "sclk_out"),
        ("LE", "latch_enable"),
        ("SDI", "data_out"),
    ],
)
def test_so_is_a_pin(check, pin, name):
    report = check(renamed(ghosting("row"), **{pin: name})).json
    assert report["pins"][pin.lower()] == f"top.{name}" and "row-blanking" in report["warnings"]


def test_clk_out_is_taken_beside_the_system_clock(check):
    report = check(renamed(ghosting("clk"), CLK="clk_out")).json
    assert (report["pins"]["clk"], len(report["frames"])) == ("top.clk_out", 9)


@pytest.mark.parametrize("rows", [("mux",), ("D5", "D6"), ("addr", "state")])
def test_rows_with_no_clear_name_are_named_and_the_flag_takes_them(check, rows):
    host = ghosting(*rows)
    host.first["idle"] = 0
    report = check(host.exact(), "--strict").json
    why = report["not_judged"]["row-blanking"]
    assert all(f"top.{row}" in why for row in rows) and "idle" not in why and "--rows" in why
    assert "row-blanking" in report["not_exercised"]
    assert "row-blanking" in check(host.exact(), "--rows", ",".join(rows)).json["warnings"]
    assert "top." not in check(host.exact(), "--rows", "none").json["not_judged"]["row-blanking"]


def test_a_counter_beside_prefixed_pins_is_named_but_not_taken(check):
    pins = {pin: f"led_{pin}" for pin in ("CLK", "SDI", "LE", "OE")}
    report = check(renamed(ghosting("row", "state"), **pins)).json
    assert not report["warnings"] and "top.row" in report["not_judged"]["row-blanking"]


def test_an_oe_with_no_usual_name_is_named(check):
    checked = check(renamed(ghosting(), OE="gate"), text=True)
    (line,) = (line for line in checked.out.splitlines() if "oe-width" in line and "judged" in line)
    assert "never-lit" in line and "top.gate moves: see --oe" in line


@pytest.mark.parametrize("name", ["sram_oe_n", "vga_blank"])
def test_another_bus_does_not_lend_its_oe(check, name):
    assert "oe" not in check(renamed(ghosting(), OE=name)).json["pins"]


def test_one_error_lists_every_missing_pin(check):
    ran = check(renamed(ghosting(), CLK="a1", SDI="b2", LE="c3"))
    assert ran.status == 2 and all(flag in ran.err for flag in ("--clk", "--sdi", "--le none"))


@pytest.mark.parametrize(
    ("absent", "judged", "not_judged"),
    [("le", "sdi-setup", "le-width"), ("sdi", "le-width", "sdi-setup")],
)
def test_two_probes_are_enough(check, absent, judged, not_judged):
    host = Host(100).shift(0xA5A5, lead=2).pulse("LE", 5).put(OE=0).wait(900)
    report = check(host.exact(), f"--{absent}", "none", "--oe", "none").json
    assert list(report["errors"]) == [judged] and not report["warnings"]
    assert report["not_judged"][not_judged] == f"no signal is taken for {absent.upper()}"


def test_edges_after_the_last_frame_are_counted(check):
    host = Host(100).write(1).put(OE=0).shift(0, 320)
    assert "last 320 edges: that data was never latched" in notes(check(host.exact()))
    assert "no frame accounts" not in notes(check(host.pulse("LE").exact()))


def test_an_le_that_is_always_high_is_named(check):
    host = Host(500).shift(0x1234, 64)
    host.first["LE"] = 1
    reasons = check(host.sampled(24)).json["not_judged"]
    assert reasons["frame-length"] == "LE never moved: it was high throughout"


def test_a_first_frame_that_is_short_is_not_judged_and_says_so(check):
    short, whole = (check(Host(500).write(1, bits).sampled(24)) for bits in (15, 16))
    assert "had 15 edges" in notes(short) and "frame-length" in short.json["not_exercised"]
    assert "first frame" not in notes(whole) and "frame-length" not in whole.json["not_judged"]


@pytest.mark.parametrize(("good", "words"), [(0, "no known data"), (2, "3 of 5 frames")])
def test_frames_of_unknown_data_are_counted(check, good, words):
    host = Host(100)
    for level in ["x"] * 3 + [1] * good:
        for _ in range(16):
            host.clock(SDI=level)
        host.pulse("LE")
    assert words in notes(check(host.exact()))


def test_a_waived_rule_is_listed_as_such(check):
    report = check(ghosting().exact(), "--waive", "le-width").json
    assert report["not_judged"]["le-width"] == "waived"
    assert "le-width" not in report["not_exercised"]


@pytest.mark.parametrize(
    ("lanes", "flag"),
    [
        ("rgb1[2:0],rgb2[2:0]", "rgb1,rgb2"),
        ("rgb1[2:0],rgb2[2:0]", None),
        ("hub_rgb[5:0]", None),
        ("red[0],green[0],blue[0],red[1],green[1],blue[1]", None),
    ],
)
def test_vectors_give_lanes_from_the_right(check, lanes, flag):
    lanes = listed_pins(lanes)
    host = Host(100, **dict.fromkeys(sorted(lanes), 0))
    for edge in range(16):
        host.clock(**{lane: int(edge == 15 - n) for n, lane in enumerate(lanes)})
    report = check(renamed(host.pulse("LE"), SDI="spare"), *(["--sdi", flag] if flag else [])).json
    assert report["frames"][0]["words"] == [f"{1 << n:04x}" for n in range(6)]


@pytest.mark.parametrize("name", ["key_row", "font_row", "vga_row", "mem_addr"])
@pytest.mark.parametrize("others", [(), ("state",)])
def test_the_rows_of_something_else_are_named_but_not_taken(check, name, others):
    report = check(ghosting(name, *others).exact()).json
    assert not report["warnings"] and f"top.{name}" in report["not_judged"]["row-blanking"]


@pytest.mark.parametrize("name", ["o_row", "led_matrix_row"])
def test_a_ports_prefix_hides_no_rows(check, name):
    assert "row-blanking" in check(ghosting(name, "state").exact()).json["warnings"]


def test_beside_clk_out_the_other_outputs_are_the_pins(check):
    names = {"CLK": "clk_out", "SDI": "data_out", "LE": "latch_out"}
    pins = check(renamed(ghosting("clk", "data", "latch"), **names)).json["pins"]
    assert [pins[pin.lower()] for pin in names] == [f"top.{name}" for name in names.values()]


@pytest.mark.parametrize("absent", ["le", "sdi", "oe"])
def test_nothing_is_said_of_the_light_without_a_pin_that_decides_it(check, absent):
    recording, flag = ghosting().exact(), f"--{absent}=none"
    assert check(recording, flag).json["lit_share"] is None
    assert "% of the time" not in check(recording, flag, text=True).out
    assert check(recording, flag, "--png", "x.png").refused(f"needs {absent.upper()}")


def test_a_key_that_cannot_be_seen_is_not_held_against_the_chip(check):
    recording = Host(100).enter().window(20).read_and_leave().write(1).answer().exact()
    assert not check(recording).json["errors"]
    report = check(recording, "--le", "none").json
    assert not report["errors"] and "LE" in report["not_judged"]["sdo-mismatch"]
    assert "record OE too" in notes(check(recording, "--oe", "none"))


@pytest.mark.parametrize(
    ("names", "given", "cure"),
    [
        ({"LE": "b2"}, [], "--le none"),
        ({"SDI": "b2"}, [], "--sdi none"),
        ({"CLK": "sck", "spare": "clk"}, [], "--clk top.sck"),
        ({"CLK": "clk", "spare": "led_clk2_ck"}, [], "--clk top.clk"),
        ({"spare": "latch"}, [], "--le top.LE"),
        ({"CLK": "a_clk", "SDI": "a_sdi", "LE": "a_le", "OE": "a_gate"}, [], "--oe top.a_gate"),
        ({"CLK": "a_clk", "SDI": "a_sdi", "LE": "a_le", "OE": "a_gate"}, [], "--oe none"),
        ({"CLK": "p1"}, ["--clk", "p2"], "--clk top.p1"),
    ],
)
def test_the_cure_in_a_refusal_works(check, names, given, cure):
    recording = renamed(ghosting("spare"), **names)
    assert check(recording, *given).refused(*cure.split())
    assert check(recording, *cure.split()).json["edges"] == 9 * 16
