"""Recordings in volts: their layouts, their edges' times, and the rules that only they have."""

import random
from pathlib import Path

import numpy as np
import pytest

from ledsink_tools.recordings.crossings import Thresholds, wave_of
from support.scope import LAYOUTS, flags, plain, probe
from support.traces import Host


def healthy(half=30):
    return Host(half).write(0xA5C3).write(0x1234).pulse("OE", 12 * half, level=0)


def found(report):
    return {*report["errors"], *report["warnings"], *report["undecided"]}


@pytest.fixture
def judge(check):
    return lambda *probed, args=(), **options: check(plain(*probed), *args, **options).json


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_frames_at_their_times(check, layout):
    write, names = LAYOUTS[layout]
    ran = check(write(*probe(healthy())), "--strict", *flags(names))
    assert (ran.status, ran.words) == (0, ["a5c3", "1234"])
    # LE falls 38 half periods in, and time zero is 100 ns in.
    assert ran.json["frames"][0]["time_ps"] == pytest.approx(1_040_000, abs=300)
    assert ran.json["sample_period_ps"] == pytest.approx(1000, abs=1)


@pytest.mark.parametrize("seed", range(12))
def test_a_healthy_board_gives_no_finding(judge, seed):
    rng = random.Random(seed)
    volts, ns = rng.choice((3.3, 5)), rng.choice((0.4, 1, 2, 5))
    part = rng.choice(("stp16dp05", "a6282", "tlc59025"))
    probed = probe(
        healthy(rng.uniform(50, 90)), ns, volts, rng.uniform(1, 15), rng.uniform(0, 0.06), seed
    )
    report = judge(*probed, args=["--vdd", volts], part=part)
    assert (found(report), [frame["word"] for frame in report["frames"]]) == (
        set(),
        ["a5c3", "1234"],
    )


@pytest.mark.parametrize("seed", range(40))
def test_crossings_lie_within_their_doubt_of_the_true_ones(seed):
    rng, host = random.Random(seed), Host(50)
    rise = rng.choice((0.2, 1, 3, 10, 40, 300))
    for _ in range(12):
        host.wait(rng.uniform(3, 6) * rise).pulse("CLK", 50 + rng.uniform(3, 6) * rise)
    ns = rng.choice((0.5, 1, 4, 10, 20))
    times, pins = probe(host, ns, 5, rise, rng.choice((0, 0.02, 0.08)), seed)
    wave = wave_of(
        np.rint(times * 1e12).astype(np.int64), pins["CLK"].astype(np.float32), Thresholds()
    )
    true_ps = np.array([time - 100_000 for time, _, _ in host.changes])
    assert np.abs(wave.edges_ps - true_ps).max() <= wave.doubt_ps
    assert wave.doubt_ps <= 1000 * (ns + rise / 4)


@pytest.mark.parametrize(("hold", "verdict"), [(6.5, "pass"), (5, "undecided"), (3.5, "fail")])
def test_a_hold_time_of_5_ns_is_decided_though_another_pin_is_slow(judge, hold, verdict):
    host = healthy(200)
    host.put(200 + hold, SDI=1).clock()
    report = judge(*probe(host, OE=(5, 150), SDI=(5, 1)))
    assert report["verdict"] == verdict
    assert report["rules"]["sdi-hold"]["worst_ps"] == pytest.approx(1000 * hold, abs=300)


@pytest.mark.parametrize(
    ("volts", "part"), [(3.3, "stp16dp05"), (2.7, "stp16dp05"), (3.8, "a6282")]
)
def test_low_logic_on_a_5_v_chip(judge, volts, part):
    report = judge(*probe(healthy(50), volts=volts), part=part)
    assert set(report["errors"]) == {"input-level"}
    assert not report["warnings"]
    assert [frame["word"] for frame in report["frames"]] == ["a5c3", "1234"]
    (note,) = (note for note in report["notes"] if note.startswith("input-level on"))
    assert all(pin in note for pin in ("CLK", "SDI", "LE"))


def test_noise_on_a_level_at_half_the_supply_makes_no_edges(judge):
    assert set(judge(*probe(healthy(), OE=(2.5, 4)))["errors"]) == {"input-level"}


def test_a_level_near_its_threshold_is_undecided_and_one_over_it_passes(judge):
    assert judge(*probe(healthy(), volts=3.5))["verdict"] == "undecided"
    assert found(judge(*probe(healthy(), volts=3.75))) == set()


@pytest.mark.parametrize(("pin", "volts"), [("LE", 2.0), ("LE", 3.0), ("OE", 3.0), ("CLK", 2.0)])
def test_one_weak_stretch_among_good_ones(judge, pin, volts):
    times, pins = probe(healthy())
    pins[pin][20:100] = volts
    assert judge(times, pins)["errors"] == {"input-level": 1}


def test_a_low_level_that_is_too_high(judge):
    times, pins = probe(healthy())
    pins["SDI"] = 1.9 + pins["SDI"] * 3.1 / 5
    assert found(judge(times, pins)) == {"input-level"}


@pytest.mark.parametrize("volts", [1.2, 1.8])
def test_a_pin_that_never_reaches_half_the_supply_is_named(check, judge, volts):
    report = judge(*probe(healthy(), noise=0, SDI=(volts, 4)))
    assert set(report["errors"]) == {"input-level"}
    assert any("SDI" in note and f"0.00 to {volts:.2f} V" in note for note in report["notes"])
    ran = check(plain(*probe(healthy(), noise=0, volts=volts)))
    assert ran.refused("CLK", "never reaches half", f"0.00 to {volts:.2f} V")


@pytest.mark.parametrize(("rise", "errors"), [(420, set()), (580, {"clk-slope"})])
def test_clk_slope(judge, rise, errors):
    probed = probe(Host(2500).write(0xA5C3).pulse("OE", level=0), ns=10, CLK=(5, rise))
    report = judge(*probed, part="tlc59025")
    assert found(report) == errors
    assert found(judge(*probed)) == set()  # ST allows 5 us


def test_a_slope_is_undecided_where_samples_are_further_apart_than_its_limit(judge):
    report = judge(*probe(Host(5000).write(0xA5C3), ns=1000), part="tlc59025")
    assert "clk-slope" in report["undecided"]
    assert not report["errors"]


@pytest.mark.parametrize(
    ("peak", "part", "warned"),
    [(5.7, "stp16dp05", 1), (5.6, "tlc59025", 0), (-1.1, "stp16dp05", 1), (-0.6, "stp16dp05", 0)],
)
def test_input_range(judge, peak, part, warned):
    times, pins = probe(healthy(), noise=0.01)
    pins["CLK"][157 if peak > 0 else 187] = peak
    assert found(judge(times, pins, part=part)) == ({"input-range"} if warned else set())


@pytest.mark.parametrize(("dip", "rings"), [(3.9, 0), (3.1, 1), (2.0, 1)])
def test_ringing_is_no_edge(judge, dip, rings):
    times, pins = probe(healthy())
    pins["CLK"][156:168] -= (5 - dip) * np.sin(np.linspace(0, np.pi, 12))
    report = judge(times, pins)
    assert (found(report), report["edges"]) == ({"clk-ringing"} if rings else set(), 32)
    assert report["warnings"].get("clk-ringing", 0) == rings


def test_the_rules_can_be_waived_and_cut(judge):
    times, pins = probe(healthy())
    pins["LE"][20:100] = 2.0
    assert found(judge(times, pins, args=["--waive", "input-level"])) == set()
    assert found(judge(times, pins, args=["--from", "10ns"])) == set()


def test_three_probes_and_a_few_clocks_are_enough(judge):
    for lead, errors in ((30, set()), (6, {"sdi-setup"})):
        times, pins = probe(Host(30).shift(0b0101, 4, lead=lead))
        del pins["OE"]
        assert found(judge(times, pins)) == errors


def test_the_page_draws_the_volts_and_thresholds(check):
    check(plain(*probe(healthy(), volts=3.3)), "--html", "page.html")
    page = Path("page.html").read_text()
    assert page.count('aria-label="volts"') == 1
    assert ">3.50 V<" in page
    assert ">1.50 V<" in page


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("CLK (V)", "CLK (A)", ["CLK", "not in volts"]),
        ("e-08,", "e-08,oops", ["line", "oops"]),
        ("e-08,", "e-08,1,", ["line", "6 cells"]),
        ("e-07,", "e-04,", ["sort the rows"]),
    ],
)
def test_refusals_name_their_cause(check, old, new, words):
    head, rest = plain(*probe(healthy())).split("\n", 1)
    lines = rest.splitlines(keepends=True)
    text = (
        head.replace(old, new)
        + "\n"
        + "".join(lines[:50])
        + "".join(lines[50:]).replace(old, new, 1)
    )
    assert check(text).refused(*words)
