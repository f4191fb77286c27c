"""Each fault of a board in volts gives one finding, with a cure that works."""

import re
from pathlib import Path

import numpy as np
import pytest

from ledsink.report import hints
from ledsink_tools.check import player
from ledsink_tools.check.arrays import stretches
from support.scope import host_ns, hump, plain, probe, slowed
from support.traces import ENTRY, EXIT, Host


@pytest.fixture
def judge(check):
    return lambda *probed, args=(), **options: check(plain(*probed), *args, **options).json


def found(report):
    return {*report["errors"], *report["warnings"], *report["undecided"]}


def cures(report):
    return [note for note in report["notes"] if re.match(r"(input|clk)-\w+ on ", note)]


def frames(half=60):
    return Host(half).write(0xA5C3).write(0x1234).pulse("OE", 12 * half, level=0)


def noisy(volts, seed=0):
    return volts + np.random.default_rng(seed).normal(0, 0.02, len(volts))


def worst(rule):
    """In the table of the page that was written last."""
    return re.search(rf"<td>{rule}<td>.*?<td>(-?\d+)", Path("page.html").read_text())[1]


@pytest.mark.parametrize("vdd", [3.3, 5])
@pytest.mark.parametrize("edge", ["rise_ns", "fall_ns"])
@pytest.mark.parametrize("ns", [1, 10])
def test_sdi_that_is_still_on_its_way_as_clk_rises(judge, vdd, edge, ns):
    def run(half):
        times, pins = probe(frames(half), ns * half / 60, vdd, noise=0)
        pins["SDI"] = noisy(slowed(times, pins["SDI"], **{edge: 110}))
        return judge(times, pins, args=["--vdd", vdd])

    report = run(60)
    assert (set(report["errors"]), report["warnings"]) == ({"input-level"}, {})
    (cure,) = cures(report)
    assert "on SDI" in cure
    assert "slow the bus down" in cure
    assert found(run(600)) == set()


@pytest.mark.parametrize(("after_ns", "errors"), [(-20, 0), (-8, 1), (0, 1), (4, 1), (14, 0)])
@pytest.mark.parametrize(("bit", "volts"), [(0, -2.3), (1, 2.3)])
def test_a_glitch_on_sdi_counts_from_10_ns_before_an_edge_to_5_after(
    judge, after_ns, errors, bit, volts
):
    host = frames()
    times, pins = probe(host)
    pins["SDI"] += hump(times, host.edges[bit] + after_ns, 5, volts)
    report = judge(times, pins)
    assert (report["errors"], report["undecided"]) == ({"input-level": 1} if errors else {}, {})
    assert ["glitch" in cure for cure in cures(report)] == [True] * errors


def test_two_probes_are_enough_to_judge_sdi(judge):
    host = frames()
    times, pins = probe(host)
    del pins["LE"], pins["OE"]
    assert found(judge(times, pins, args=["--le", "none"])) == set()
    pins["SDI"] += hump(times, host.edges[1], 5, 2.3)
    assert found(judge(times, pins, args=["--le", "none"])) == {"input-level"}


def test_sdi_in_volts_is_judged_against_a_logic_channel_of_clk(check):
    host = frames()
    times, pins = probe(host)
    pins["SDI"] += hump(times, host.edges[1], 5, 2.3)
    rows = zip(times, pins["CLK"] > 2.5, pins["SDI"], pins["LE"], strict=True)
    text = "".join(f"{time:.9e},{clk:d},{sdi:.2f},{le:.2f}\n" for time, clk, sdi, le in rows)
    assert found(check(f"Time [s],CLK,SDI (V),LE (V)\n{text}").json) == {"input-level"}


def test_a_key_is_timed_by_its_own_edges_and_not_by_a_slow_one_elsewhere(judge):
    host = Host(60).write(0).key(ENTRY[:1]).clock(OE=0, lead=6).key(ENTRY[2:]).key(EXIT)
    slow_from_ns = host.now
    times, pins = probe(host.pulse("OE", 2000, level=0).wait(2000).clock())
    late = host_ns(times) > slow_from_ns
    pins["OE"][late] = noisy(slowed(times[late], pins["OE"][late], rise_ns=400))
    report = judge(times, pins)
    assert (report["warnings"]["key-timing"], report["undecided"]) == (1, {})


def test_each_lane_is_judged(judge):
    host = frames()
    times, pins = probe(host)
    pins["SDI2"] = pins["SDI"] + hump(times, host.edges[1], 5, 2.3)
    (cure,) = cures(judge(times, pins, args=["--sdi", "SDI,SDI2"]))
    assert cure.startswith("input-level on SDI1,")


@pytest.mark.parametrize("part", ["stp16dp05", "tlc5926"])
@pytest.mark.parametrize(("pin", "edge", "volts"), [("OE", 1, 2), ("OE", 1, 3), ("LE", 3, -2)])
def test_oe_and_le_at_the_edges_of_a_key(judge, part, pin, edge, volts):
    host = Host(60).write(0).key(ENTRY).key(EXIT)
    times, pins = probe(host)
    args = ["--waive", "detect-skipped,detect-open,no-frame,frame-length,le-ignored"]
    assert found(judge(times, pins, args=args, part=part)) == set()
    pins[pin] += hump(times, host.edges[16 + edge], 8, volts)
    report = judge(times, pins, args=args, part=part)
    assert report["errors"] == {"input-level": 1}
    assert [cure.split(",")[0] for cure in cures(report)] == [f"input-level on {pin}"]


@pytest.mark.parametrize("part", ["stp16dp05", "tlc5926"])
def test_a_slow_oe_over_edges_that_form_no_key_is_no_fault(judge, part):
    host = Host(60).write(0xA5C3).put(OE=0).shift(0x123, 12).put(OE=1).shift(0x4, 4).pulse("LE")
    times, pins = probe(host, noise=0)
    pins["OE"] = noisy(slowed(times, pins["OE"], rise_ns=300, fall_ns=200))
    assert found(judge(times, pins, part=part)) == set()


@pytest.mark.parametrize("vdd", [3.3, 5])
@pytest.mark.parametrize("share", [0.4, 0.66])
@pytest.mark.parametrize(("pin", "rest"), [("LE", None), ("OE", None), ("OE", 0), ("OE", 1)])
def test_a_runt_on_le_or_oe_is_a_warning(judge, vdd, share, pin, rest):
    times, pins = probe(frames(), 2, vdd)
    if rest is not None:
        pins[pin] = noisy(np.full(len(times), rest * vdd))
    pins[pin] += hump(times, 1000, 60, share * vdd * (-1 if pins[pin][0] > 1 else 1))
    report = judge(times, pins, args=["--vdd", vdd, "--waive", "never-lit"])
    assert (report["warnings"], report["verdict"]) == ({"input-runt": 1}, "pass")


def test_runts_are_an_error_where_le_has_no_other_pulses(judge):
    times, pins = probe(Host(60).shift(0xA5C3).wait(200), 2)
    pins["LE"] += hump(times, 2260, 60, 3.3)
    assert judge(times, pins)["errors"] == {"input-level": 1}


@pytest.mark.parametrize(("pin", "rest"), [("OE", 0), ("OE", 3.3), ("SDI", 0)])
def test_crosstalk_that_stays_at_a_valid_level_is_no_fault(judge, pin, rest):
    host = frames()
    times, pins = probe(host, volts=3.3)
    pins[pin] = noisy(np.full(len(times), float(rest)))
    for edge in host.edges:
        pins[pin] += hump(times, edge, 8, 0.3 if rest else 0.8) - hump(times, edge + 60, 8, 0.6)
    report = judge(times, pins, args=["--vdd", 3.3, "--waive", "never-lit"])
    assert found(report) == set()
    assert not any(note.startswith("OE") for note in report["notes"])


@pytest.mark.parametrize(("ns", "half"), [(2, 60), (2000, 8000), (2000, 4000)])
@pytest.mark.parametrize(("level", "words"), [(3.0, "shift it up"), (2.0, "pull it down")])
def test_pulses_of_clk_that_sag_are_counted_and_give_one_finding(check, ns, half, level, words):
    host = Host(half).write(0xA5C3).pulse("OE", 4 * half, level=0)
    times, pins = probe(host, ns, noise=0)
    for edge in (host.edges[n] + (half if level < 2.5 else 0) for n in (3, 4, 9)):
        during = (host_ns(times) > edge - half / 2) & (host_ns(times) < edge + 1.5 * half)
        limited = np.minimum if level > 2.5 else np.maximum
        pins["CLK"][during] = limited(pins["CLK"][during], level)
    ran = check(plain(times, pins), "--html", "page.html")
    assert (found(ran.json), ran.json["errors"]) == ({"input-level"}, {"input-level": 3})
    assert (ran.json["edges"], ran.words) == (16, ["a5c3"])
    assert worst("input-level") == f"{1000 * level:.0f}"
    assert [words in cure for cure in cures(ran.json)] == [True]


@pytest.mark.parametrize(("peaks", "most"), [((-0.9, -2.5, -1.2), -2.5), ((6, 6.2, 7.5), 7.5)])
def test_the_worst_peak_is_the_worst(check, peaks, most):
    host = frames()
    times, pins = probe(host, noise=0)
    for edge, peak in zip(host.edges[::8], peaks, strict=False):
        pins["CLK"][edge + (30 if peak > 0 else 90)] = peak
    ran = check(plain(times, pins), "--html", "page.html")
    assert worst("input-range") == f"{1000 * most:.0f}"
    assert [f"{most:.2f} V" in cure and "damp it" in cure for cure in cures(ran.json)] == [True]


@pytest.mark.parametrize(
    ("low", "high", "vdd", "words", "right_vdd"),
    [
        (0, 5, 3.3, "shift it down, or raise that supply", 5),
        (0, 3.3, 5, "or lower the chips' supply", 3.3),
        (1.7, 5, 5, "pull it down", None),
        (-1, 4, 5, "below ground", None),
    ],
)
def test_a_wrong_steady_level_has_its_own_cure(judge, low, high, vdd, words, right_vdd):
    times, pins = probe(frames(), 2, high - low)
    pins = {pin: volts + low for pin, volts in pins.items()}
    report = judge(times, pins, args=["--vdd", vdd])
    assert len(found(report)) == 1
    assert [words in cure for cure in cures(report)] == [True]
    if right_vdd:
        assert found(judge(times, pins, args=["--vdd", right_vdd])) == set()


@pytest.mark.parametrize("ns", [10, 100])
@pytest.mark.parametrize("after_ns", [0, 1000])
def test_an_edge_that_stalls_is_named(judge, ns, after_ns):
    host = Host(1000).write(0xA5C3).pulse("OE", level=0)
    times, pins = probe(host, ns)
    at_ns = host.edges[4] + after_ns
    stalls = abs(host_ns(times) - at_ns) < 200
    pins["CLK"][stalls] = noisy(np.full(stalls.sum(), 2.5))
    report = judge(times, pins)
    assert (found(report), report["edges"]) == ({"input-level"}, 16)
    (cure,) = cures(report)
    assert "slow edge" in cure
    assert float(re.search(r"at (\S+) us", cure)[1]) * 1000 + 100 == pytest.approx(at_ns, abs=200)


def with_one_slow_edge(le_after_ns, slow_ns, frames):
    """Each rise of LE is `le_after_ns` after an edge. The last but two takes `slow_ns`."""
    host, rises = Host(200), []
    for _ in range(frames):
        host.shift(0xA5C3)
        rises.append(host.edges[-1] + le_after_ns)
        host.put(le_after_ns - 200, LE=1).wait(600).put(LE=0).wait(200)
    times, pins = probe(host.pulse("OE", level=0), 4, rise=12)
    since_ns = host_ns(times) - rises[-3]
    near = abs(since_ns) < 500
    pins["LE"][near] = noisy(2.5 + 2.5 * np.tanh(since_ns[near] * 2.2 / slow_ns))
    return times, pins


def test_a_slow_edge_blurs_only_the_intervals_that_it_bounds(check):
    ran = check(plain(*with_one_slow_edge(16, 400, frames=3)), "--html", "page.html")
    assert (ran.json["undecided"], ran.json["errors"]) == ({"le-setup": 1}, {})
    assert ran.json["rules"]["le-setup"]["deciding_rate_hz"] is None
    assert re.search(r"sharpen the slow edge of LE at 6\.9\d* us", Path("page.html").read_text())
    assert found(check(plain(*with_one_slow_edge(16, 12, frames=3))).json) == set()


@pytest.mark.parametrize("le_after_ns", [3, 10, 16])
def test_arrays_and_steps_judge_a_slow_edge_alike(judge, monkeypatch, le_after_ns):
    times, pins = with_one_slow_edge(le_after_ns, 400, frames=10)
    monkeypatch.setattr(stretches, "FEWEST_ROWS", 20)
    monkeypatch.setattr(hints, "_FRAMES_WATCHED", 1)
    taken, take = [], player.ArrayJudge.take
    monkeypatch.setattr(player.ArrayJudge, "take", lambda *a: taken.append(a) or take(*a))
    on_arrays = judge(times, pins)
    slow_ps = on_arrays["frames"][-3]["time_ps"]
    assert any(each.times[0] < slow_ps - 1e6 < slow_ps < each.times[-1] for _, each in taken)
    assert "le-setup" in on_arrays["undecided"]
    monkeypatch.setattr(player, "has_array_forms", lambda report: False)
    assert judge(times, pins) == on_arrays


@pytest.mark.parametrize(("lead", "volts"), [(6, 5), (30, 3.3)])
def test_the_page_draws_logic_and_volts_on_one_time_axis(check, lead, volts):
    check(plain(*probe(Host(30).write(0xA5C3, lead=lead), CLK=(volts, 4))), "--html", "page.html")
    logic, in_volts = Path("page.html").read_text().split('aria-label="volts"')[:2]

    def clk(svg):
        points = re.search(r'>CLK</text><polyline class="wave" points="(.*?)"', svg)[1]
        return np.array([point.split(",") for point in points.split()], float).T

    def crossings(xs, ys):
        is_low = ys > (ys.min() + ys.max()) / 2
        return xs[1:][is_low[1:] != is_low[:-1]].tolist()

    assert crossings(*clk(logic))
    assert crossings(*clk(in_volts)) == pytest.approx(crossings(*clk(logic)), abs=8)


@pytest.mark.parametrize("volts", [1.9, 2.4, 2.6, 3.2])
@pytest.mark.parametrize("half", [30, 200])
def test_one_weak_pulse_of_clk_is_one_finding(judge, volts, half):
    host = frames(half)
    times, pins = probe(host, ns=half / 30)
    pins["CLK"][abs(host_ns(times) - host.edges[20] - half / 2) < half] *= volts / 5
    report = judge(times, pins)
    assert found(report) == {"input-level"}
    assert ["shift it up" in cure for cure in cures(report)] == [True]
    assert not any("too few" in note for note in report["notes"])


def test_a_short_frame_still_shows_beside_a_clk_that_is_weak_but_counted(judge):
    report = judge(*probe(frames().write(1, 15), CLK=(3.3, 4)))
    assert found(report) == {"input-level", "frame-length"}


@pytest.mark.parametrize(
    ("pin", "low", "high", "words"),
    [
        ("OE", 0, 1.8, "shift it up"),
        ("LE", 0, 1.8, "shift it up"),
        ("LE", 2.8, 5, "pull it down"),
        ("SDI", 2.8, 5, "pull it down"),
        ("OE", 2.8, 5, "between the thresholds"),
        ("LE", 2, 2, "not at all"),
        ("SDI", 2, 2, "not at all"),
    ],
)
def test_a_pin_that_never_crosses_half_the_supply(judge, pin, low, high, words):
    times, pins = probe(frames(), **{pin: (high - low, 4)})
    pins[pin] += low
    report = judge(times, pins)
    assert found(report) == {"input-level"}
    assert [words in cure for cure in cures(report)] == [True]


def test_the_worst_of_two_weak_pulses_is_the_lower(judge):
    host = frames()
    times, pins = probe(host, noise=0)
    for edge, volts in ((5, 1.8), (20, 2.3)):
        pins["CLK"][abs(host_ns(times) - host.edges[edge] - 30) < 60] *= volts / 5
    (cure,) = cures(judge(times, pins))
    assert "at worst 1.80 V" in cure
