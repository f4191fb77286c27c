import re
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import pytest

from cocotbext.ledsink.sequencer import Sequencer
from ledsink import load_part
from ledsink.parts.timing import timing_of
from support.recordings import changes, samples, sr, vcd


@pytest.mark.parametrize(
    ("oe_low", "verdict", "errors", "undecided"),
    [(1, "fail", {"oe-width": 1}, {}), (2, "undecided", {}, {"oe-width": 1}), (3, "pass", {}, {})],
)
def test_an_interval_is_judged_with_its_sample_period(check, oe_low, verdict, errors, undecided):
    recording = sr(samples(oe_low=oe_low))  # samples of 50 ns against a limit of 100 ns
    ran = check(recording)
    assert (ran.json["verdict"], ran.json["errors"], ran.json["undecided"]) == (
        verdict,
        errors,
        undecided,
    )
    assert ran.json["rules"]["oe-width"]["margin_ps"] == 50_000 * oe_low - 100_000
    assert ran.status == (verdict == "fail")
    assert check(recording, "--strict").status == (verdict != "pass")


@pytest.mark.parametrize(("tick", "errors"), [(50_000, {}), (49_999, {"oe-width": 1})])
def test_a_simulators_times_are_exact(check, tick, errors):
    report = check(vcd(changes(samples(oe_low=2)), head="$timescale 1ps $end\n", tick=tick)).json
    assert (report["errors"], report["undecided"]) == (errors, {})


def test_it_names_the_rate_that_would_decide(check):
    recording = sr(samples(oe_low=2))
    assert check(recording).json["rules"]["oe-width"]["deciding_rate_hz"] is None  # on the limit
    report = check(recording, "--sample-rate=25MHz").json  # 80 ns, 20 ns from the limit
    assert report["rules"]["oe-width"]["deciding_rate_hz"] == 100e6


def test_the_user_chooses_the_data_in_an_edges_sample(check):
    rows = samples([0, 0xA5C3])
    late = [(clk, rows[max(0, i - 2)][1], le, oe) for i, (clk, _, le, oe) in enumerate(rows)]
    old, new = check(sr(late)), check(sr(late), "--sdi-at-edge", "new")
    assert (old.words[1], old.json["undecided"]) == ("52e1", {"sdi-hold": 9})
    assert (new.words[1], new.json["undecided"]) == ("a5c3", {"sdi-setup": 9})
    assert "--sdi-at-edge new" in old.json["notes"][0]


def test_le_falling_in_an_edges_sample_leaves_le_hold_undecided(check):
    rows = [(0, 0, 0, 1)] * 2 + [(0, 0, 1, 1)] * 3 + [(1, 0, 0, 1)] * 3 + [(0, 0, 0, 1)]
    report = check(sr(rows), part="a6282").json
    assert report["undecided"] == {"le-hold": 1, "le-race": 1}
    assert report["rules"]["le-hold"]["deciding_rate_hz"] == 200e6  # th1 is 10 ns


def test_from_and_to_cut_the_recording(check):
    ran = check(sr(samples()), "--from", "3.05us", "--to", "12.6us")
    assert (ran.words, ran.json["warnings"]) == (["xxx3", "0001"], {"never-lit": 1})
    assert check(sr(samples()), "--from", "1s").refused("no rising edge between --from and --to")
    assert check(sr(samples()), "--from", "2us", "--to", "1us").refused("before")


def test_it_suggests_the_chain_length(check):
    recording = sr(samples([1, 2, 3], bits=48, oe_low=3))
    ran = check(recording)
    assert ran.json["warnings"] == {"frame-length": 3}
    assert "--chips 3" in ran.json["notes"][0]
    assert (ran.status, check(recording, "--strict").status) == (0, 1)
    assert check(recording, "--chips", "3").words[-1] == "000000000003"


@pytest.mark.parametrize(
    ("names", "taken"),
    [
        (("sck", "ser", "Stb", "blank"), ["sck", "ser", "Stb", "blank"]),
        (("led_clk", "led_sdi", "led_le", "clk"), ["led_clk", "led_sdi", "led_le"]),
        (("spi_sclk_o", "spi_mosi_o", "lat", "oe_n"), ["spi_sclk_o", "spi_mosi_o", "lat", "oe_n"]),
    ],
)
def test_pins_are_found_by_their_usual_names(check, names, taken):
    pins = check(vcd(changes(samples()), names)).json["pins"]
    assert list(pins.values()) == [f"top.{name}" for name in taken]


def test_doubt_about_a_pin_names_the_flag(check):
    for rival in ("sck", "spi_clk", "dclk", "shcp"):
        two_clocks = vcd(changes(samples()), (rival, "mosi", "le", "clk"))
        assert check(two_clocks).refused("--clk", f"top.{rival}", "top.clk")
        assert check(two_clocks, "--clk", rival.upper()).words == ["a5c3", "0001", "fffe"]
    assert check(sr(samples(), names=("CLK", "MOSI", "D2", "D3"))).refused("--le", "D2", "NC@5")
    assert check(sr(samples()), "--le", "CLK", "--clk", "CLK").refused("both")


def test_an_oe_with_an_odd_name_is_not_passed_over(check):
    dump = vcd(changes(samples(oe_low=1)), ("led_sck", "led_mosi", "led_lat", "led_en_n"))
    assert check(dump).refused("--oe", "top.led_en_n")
    assert check(dump, "--oe", "led_en_n").json["errors"] == {"oe-width": 1}
    assert check(dump, "--oe", "none").json["verdict"] == "pass"


def test_a_pin_that_is_never_known_is_refused(check):
    assert check(vcd(changes([(c, d, "x", o) for c, d, _, o in samples()]))).refused("LATCH is X")


def test_it_points_out_what_makes_a_pass_hollow(check):
    in_seconds = vcd(changes(samples()), head="$timescale 1s $end\n", tick=1)
    assert "`timescale" in check(in_seconds).json["notes"][-1]
    assert "5 V delays" in check(sr(samples()), "--vdd=3.3", part="a6282").json["notes"][0]
    assert "exit key" in " ".join(check(detection_dump(0xFFFF), "--to=11us").json["notes"])


def detection_dump(result, lag_ps=20_000, wrong_at=None):
    """A host's detection run, with SDO from a chip written out here by hand."""
    host = Sequencer(timing_of(load_part("stp16dp05")), clock_hz=5e6)
    host.put(clk=0, sdi=0, le=0, oe_n=1)
    host.write(0)
    host.detect()
    host.write(0)
    steps = [step for step in host.steps if step[1] != "sample-sdo"]
    edges = [time for time, pin, level in steps if (pin, level) == ("clk", "1")]
    # 16 zeros, the key, 16 ones, the window, the result, the key, 16 zeros.
    sdo = "0" * 36 + "1" + "1" + 2 * str(result >> 15) + f"{result:016b}" + "1" * 20 + "0"
    levels, timed = dict.fromkeys(("clk", "sdi", "le", "oe_n", "sdo"), "0"), {}
    for edge, (time, level) in enumerate(zip(edges, sdo, strict=True)):
        steps.append((time + lag_ps, "sdo", "1" if edge == wrong_at else level))
    for time, pin, level in sorted(steps):
        levels[pin] = level
        timed[time] = tuple(levels.values())
    return vcd(timed.items(), list(levels), head="$timescale 1ps $end\n", tick=1)


def test_detection_is_decoded_from_sdo(check):
    report = check(detection_dump(0x7FFA)).json
    assert (report["verdict"], [c["detecting"] for c in report["mode_changes"]]) == (
        "pass",
        [True, False],
    )
    (run,) = report["detections"]
    assert (run["word"], run["faulty"], run["valid"]) == ("7ffa", [0, 2, 15], True)
    assert (
        "faulty: chip 0 OUT0, chip 0 OUT2, chip 0 OUT15"
        in check(detection_dump(0x7FFA), text=True).out
    )
    assert check(detection_dump(0x7FFA), "--sdo", "none").json["detections"][0]["faulty"] is None


@pytest.mark.parametrize(
    ("options", "count"), [({"wrong_at": 20}, 1), ({"lag_ps": 21_500}, 0), ({"lag_ps": 25_001}, 2)]
)
def test_a_recorded_sdo_is_held_to_the_model(check, options, count):
    ran = check(detection_dump(0xFFFF, **options), "--html", "page.html")
    assert ran.json["errors"].get("sdo-mismatch", 0) == count
    assert ("sdo-mismatch at" in Path("page.html").read_text()) == bool(count)


def test_an_idle_miso_is_no_sdo_but_an_idle_sdo_is_wrong(check):
    stuck = [(*row[:3], 0) for row in samples()]
    assert check(sr(stuck, names=("CLK", "SDI", "LE", "MISO"))).json["verdict"] == "pass"
    assert "sdo-mismatch" in check(sr(stuck, names=("CLK", "SDI", "LE", "SDO"))).json["errors"]


def test_the_page_is_self_contained_and_keeps_text_as_text(check):
    name = "<script>alert(1)</script>"
    recording = sr(samples(oe_low=1), names=("CLK", "SDI", name, "OE"))
    assert check(recording, "--le", name, "--html", "out/page.html").status == 1
    tags, attributes = Counter(), Counter()

    class Parser(HTMLParser):
        def handle_starttag(self, tag, attrs):
            tags[tag] += 1
            attributes.update(f"{key}={value}" if key == "class" else key for key, value in attrs)

    Parser().feed(text := Path("out/page.html").read_text())
    assert (tags["script"], attributes["src"], attributes["href"]) == (0, 0, 0)
    assert (tags["circle"], attributes["class=on"], tags["polyline"]) == (48, 8 + 1 + 15, 4)
    assert "&lt;script&gt;" in text
    assert check(recording, "--html", "capture").refused("overwrite")


def test_a_long_run_shows_progress(check, monkeypatch):
    monkeypatch.setattr("ledsink_tools.output._PROGRESS_SECONDS", -1)
    assert "checked 48 edges" in check(sr(samples())).err


@pytest.mark.parametrize(
    ("part", "vdd", "chips"),
    [
        ("stp16dp05", "3.3", "1"),
        ("stp16dp05-rev3", "5", "2"),
        ("stp16dpp05", "5", "1"),
        ("a6282", "5", "1"),
    ],
)
def test_it_finds_what_the_verilog_model_found(ledsink, check, part, vdd, chips):
    same = ("--vdd", vdd, "--chips", chips)
    assert ledsink("sim", "--part", part, *same, "--corner", "max", "--waves").status == 0
    (folder,) = Path("build/sim/runs").glob(f"*_x{chips}")  # not the panel
    lines = re.findall(
        r"ledsink: (?:error|warning): (\S+) at .* in \S+\.leds:", (folder / "sim.log").read_text()
    )
    report = check(folder / "ledsink_harness.fst", *same, part=part).json
    assert len(set(lines)) > 10
    # The benches end a run many times over, which no pin shows.
    on_pins = [rule for rule in lines if rule not in ("no-frame", "never-lit", "detect-open")]
    assert {**report["errors"], **report["warnings"]} == Counter(on_pins)
