"""A sampled recording passes only if the truth does, and fails only if the truth does."""

import os
import random
from collections import Counter
from itertools import pairwise

import pytest

from support.recordings import changes, line, vcd
from support.traces import ENTRY, EXIT, Host

PARTS = ("stp16dp05", "stp16dp05-rev3", "stp16dpp05", "a6282", "tlc5926", "tlc5926", "mbi5026")
RATES_MHZ = (1, 2, 4, 8, 12, 16, 24, 25, 50, 100, 125, 200, 250, 400, 500)


def timed_csv(rows, names, mhz, spec, head=""):
    body = (line(format(i / mhz / 1e6, spec), *row) for i, row in changes(rows))
    return head + line("Time [s]", *names) + "".join(body)


def stated(mhz):
    return f"; Sample rate: {mhz} MHz\n"


# Each gives the file, and the flags that it needs.
FORMATS = {
    "sigrok vcd": lambda rows, names, mhz: [
        vcd(
            ((round(i * 1e4 / mhz), row) for i, row in changes(rows)),
            names,
            f"$comment Acquisition with 5/8 channels at {mhz} MHz $end\n$timescale 100 ps $end\n",
            tick=1,
        )
    ],
    "sigrok csv": lambda rows, names, mhz: [
        f"; Channels (5/8): {', '.join(names)}\n; Samplerate: {mhz} MHz\n"
        + "".join(line(*row) for row in rows)
    ],
    "ila csv": lambda rows, names, mhz: [
        line("Sample in Buffer", *names) + "".join(line(i, *row) for i, row in enumerate(rows)),
        f"--sample-rate={mhz}MHz",
    ],
    "csv to 1 ns": lambda rows, names, mhz: [timed_csv(rows, names, mhz, ".9f")],
    "csv to 1 fs": lambda rows, names, mhz: [timed_csv(rows, names, mhz, ".15f")],
    "csv to 5 digits": lambda rows, names, mhz: [timed_csv(rows, names, mhz, ".5g", stated(mhz))],
    "csv to 10 ns": lambda rows, names, mhz: [timed_csv(rows, names, mhz, ".8f", stated(mhz))],
    "csv to 100 ns": lambda rows, names, mhz: [
        timed_csv(rows, names, mhz, ".7f"),
        f"--sample-rate={mhz}MHz",
    ],
}


def random_host(rng, part, period_ns):
    """Legal traffic, with a few changes moved close to an edge or to a limit."""
    host = Host(max(rng.uniform(40, 300), period_ns * rng.uniform(1.05, 4)))
    odd_share = rng.choice((0, 0.01, 0.03))

    def near():
        return rng.choice((0, rng.uniform(-12, 12), rng.uniform(-1, 1) * period_ns))

    def clock(share=odd_share, **levels):
        high = rng.uniform(4, 20) if rng.random() < odd_share / 8 else None
        host.clock(near() if rng.random() < share else None, high, **levels)

    def write(word):
        for digit in f"{word:016b}":
            clock(SDI=int(digit))
        if rng.random() < 8 * odd_share:
            host.put(near() - host.half, LE=1).put(host.half + near() * rng.getrandbits(1), LE=0)
        else:
            host.pulse("LE", rng.uniform(3, 25) if rng.random() < 3 * odd_share else None)

    def key(samples):
        for oe_n, le in samples:
            clock(3 * odd_share, OE=oe_n, LE=le)

    # TI's times are longer, and its pattern goes before the key.
    is_special = part == "tlc5926"
    oe_ns, window_ns = (1000, 2000) if is_special else (100, 1000)
    write(0xFFFF if is_special else rng.getrandbits(16))
    if rng.random() < 0.3:
        host.pulse("OE", oe_ns + rng.uniform(-50, 50) + rng.choice((0, period_ns)), level=0)
    if rng.random() < 0.7:
        key(ENTRY)
        write(rng.choice((0xFFFF, 0xFFFF, 0x7FFE)))
        for _ in range(rng.choice((1, 1, 1, 1, 2))):
            clock(0.3, OE=0)
            for _ in range(rng.choice((0, 1, 1, 1, 2))):
                clock()
            host.wait(max(0, window_ns + rng.choice((500, 500, near())) - 5 * host.half))
            clock()
            clock(0.3, OE=1)
            clock()
        if rng.random() < 0.9:
            host.shift(0, 14)
            key(EXIT if rng.random() < 0.9 else ENTRY)
    write(rng.getrandbits(16))
    if rng.random() < 0.5:
        host.answer(part, rng.getrandbits(16), rng.choice(("typ", "max")))
        if rng.random() < 0.25:
            invert_one_sdo_bit(host, rng.randrange(17, len(host.edges) - 1))
    return host


def invert_one_sdo_bit(host, edge):
    start, end = (round((time + 13) * 1000) for time in host.edges[edge : edge + 2])
    sdo = sorted(change for change in host.changes if change[1] == "SDO")
    level = [level for time, _, level in sdo if time < end][-1]
    host.changes = [c for c in host.changes if c[1] != "SDO" or not start <= c[0] < end]
    host.changes += [(start, "SDO", 1 - level), (end, "SDO", level)]


def pin_changes(rows):
    return [sum(a != b for a, b in pairwise(column)) for column in zip(*rows, strict=True)]


@pytest.mark.parametrize("seed", range(int(os.environ.get("SAMPLING_SEEDS", "4"))))
def test_no_verdict_contradicts_the_exact_trace(check, seed):
    rng, seen = random.Random(seed), Counter()
    for case in range(60):
        part = rng.choice(PARTS)
        mhz, phase = rng.choice(RATES_MHZ), rng.random()
        host = random_host(rng, part, 1000 / mhz)
        rows = host.samples(mhz, phase)
        if pin_changes(rows) != pin_changes(row for _, row in host.rows()):
            continue  # a pulse vanished; other tests cover those that leave a trace
        truth = check(host.exact(), part=part).json
        shape = rng.choice(sorted(FORMATS))
        for name, recording in (
            ("sr", [host.sampled(mhz, phase)]),
            (shape, FORMATS[shape](rows, list(host.first), mhz)),
        ):
            ran = check(*recording, part=part)
            if ran.status == 2:
                assert name.startswith("csv to") and ran.refused("digits")
                continue
            verdict, both = ran.json["verdict"], (truth["errors"], ran.json["errors"])
            assert verdict in (truth["verdict"], "undecided"), (case, name, part, mhz, both)
            seen[verdict] += 1
    assert min(seen[verdict] for verdict in ("pass", "fail", "undecided")) >= 4, seen


def verdicts(check, host, mhz=24, *flags, **options):
    """Of the exact trace, and the report on the sampled one."""
    exact = check(host.exact(), *flags, **options).json["verdict"]
    return exact, check(host.sampled(mhz), *flags, **options).json


@pytest.mark.parametrize("half", [125, 4000], ids=["4 MHz SPI", "shiftOut"])
@pytest.mark.parametrize("part", ["stp16dp05", "a6282"])
@pytest.mark.parametrize("phase", [0.01, 0.5, 0.99])
def test_everyday_traffic_passes_at_24_mhz(check, half, part, phase):
    host = Host(half).write(0xA5C3).put(OE=0).write(0x1234).write(0xFFFF).answer(part)
    ran = check(host.sampled(24, phase), "--strict", part=part)
    assert (ran.json["verdict"], ran.words) == ("pass", ["a5c3", "1234", "ffff"])


def test_a_detection_run_passes_at_24_mhz(check):
    host = Host().enter().window().read_and_leave().answer(faults=0x0101)
    report = check(host.sampled(24)).json
    assert (report["verdict"], report["undecided"]) == ("pass", {})
    assert [(run["faulty"], run["valid"]) for run in report["detections"]] == [([0, 8], True)]


def test_oe_rising_just_before_a_windows_third_edge(check):
    host = Host(1000).enter().clock(OE=0).clock().clock(15, OE=1).read_and_leave()
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["verdict"]) == ("fail", "undecided")
    assert "detect-clocks" in sampled["undecided"]
    assert not sampled["detections"][0]["valid"]


def test_oe_falling_just_before_a_windows_first_edge(check):
    host = Host(1000).enter().clock(15, OE=0).window(2).read_and_leave()
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["verdict"], sampled["errors"]) == ("pass", "undecided", {})


@pytest.mark.parametrize(("edges", "half", "verdict"), [(3, 1000, "pass"), (2, 125, "fail")])
def test_a_window_that_every_order_judges_alike_is_decided(check, edges, half, verdict):
    host = Host(half).enter().clock(15, OE=0).window(edges).read_and_leave()
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["verdict"]) == (verdict, verdict)


def test_a_key_that_only_the_other_order_forms(check):
    host = Host(1000).write(0).key(ENTRY[:3]).clock(15, LE=1).put(LE=0).clock()
    exact, sampled = verdicts(check, host.window(2).read_and_leave())
    assert (exact, sampled["mode_changes"]) == ("fail", [])
    assert "detect-clocks" in sampled["undecided"]


@pytest.mark.parametrize(("lead", "truth"), [(0.5, "pass"), (-0.5, "fail")])
def test_le_rising_in_an_edges_sample(check, lead, truth):
    host = Host(100).write(0).shift(0, 15).clock(lead, LE=1).put(LE=0)
    exact, sampled = verdicts(check, host, 200)
    assert (exact, sampled["verdict"]) == (truth, "undecided")
    assert "le-setup" in sampled["undecided"]


@pytest.mark.parametrize(("mhz", "verdict"), [(200, "fail"), (125, "undecided")])
@pytest.mark.parametrize("taken", ["old", "new"])
def test_sdi_in_an_edges_sample_fails_only_if_setup_and_hold_both_would(check, mhz, verdict, taken):
    report = check(Host(100).write(0xAAAA, lead=0).sampled(mhz), "--sdi-at-edge", taken).json
    assert report["verdict"] == verdict
    assert any("setup and hold are both in doubt" in note for note in report["notes"])


def test_sdo_bits_from_a_doubtful_sdi_are_no_mismatch(check):
    host = Host().write(0xA5C3, lead=15).write(0x1234, lead=15).write(0).answer()
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["errors"]) == ("pass", {})
    assert "sdo-mismatch" in sampled["undecided"]


def test_a_latch_filled_from_a_doubtful_sdi_darkens_no_channel_for_sure(check):
    host = Host().write(0).key(ENTRY).write(0xFFFF, lead=15).window().read_and_leave().answer()
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["errors"], sampled["warnings"]) == ("pass", {}, {})


@pytest.mark.parametrize(
    ("half", "mhz", "verdict"), [(500, 24, "fail"), (50, 500, "fail"), (30, 50, "undecided")]
)
def test_a_wrong_sdo_bit_never_passes(check, half, mhz, verdict):
    host = Host(half).write(0xF0F0).write(0).answer()
    invert_one_sdo_bit(host, 19)
    exact, sampled = verdicts(check, host, mhz)
    assert exact == "fail"
    assert "sdo-mismatch" in {**sampled["errors"], **sampled["undecided"]}
    assert verdict == "undecided" or sampled["verdict"] == "fail"


@pytest.mark.parametrize(("late", "verdict"), [(0, "pass"), (9, "undecided"), (30, "fail")])
def test_a_late_sdo(check, late, verdict):
    host = Host().write(0xF0F0).write(0).answer()  # typically 17.5 ns, and at most 25
    host.changes = [
        (t + (late * 1000 if pin == "SDO" else 0), pin, v) for t, pin, v in host.changes
    ]
    assert check(host.sampled(100, phase=0.01)).json["verdict"] == verdict


@pytest.mark.parametrize("vanishing", [(0, 1, 2), (1,), (2,)])
def test_le_pulses_between_samples_leave_missing_frames_undecided(check, vanishing):
    host = Host()
    for frame in range(3):
        host.shift(0xA5C3).put(LE=1).put(10 if frame in vanishing else 250, LE=0).wait(500)
    exact, sampled = verdicts(check, host, part="a6282")
    assert len(sampled["frames"]) == 3 - len(vanishing)
    assert (exact, sampled["verdict"]) == ("fail", "undecided")
    assert sampled["rules"]["le-width"]["deciding_rate_hz"] == 100e6


def test_clk_pulses_between_samples_leave_a_short_frame_undecided(check):
    host = Host().write(0).shift(0, 15).clock(high=5).pulse("LE")
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["verdict"]) == ("fail", "undecided")
    assert "clk-high" in sampled["undecided"]


def test_a_window_is_not_failed_for_an_edge_that_may_have_vanished(check):
    host = Host().write(0).shift(0, 15).clock(high=10).pulse("LE").enter()
    host.clock(OE=0).clock(high=10).clock().put(OE=1).read_and_leave()
    exact, sampled = verdicts(check, host)
    assert (exact, sampled["verdict"]) == ("pass", "undecided")


def test_at_a_rate_that_sees_every_legal_pulse_a_short_frame_is_only_a_warning(check):
    report = check(Host(100).write(0).write(0, 15).sampled(200)).json
    assert (report["verdict"], report["warnings"]) == ("pass", {"frame-length": 1})


def test_a_capture_may_end_while_a_frame_waits_for_le(check):
    host = Host().shift(1).wait(9000).pulse("LE").shift(2)
    assert "le-width" not in check(host.sampled(24)).json["undecided"]


def test_only_a_sampled_report_says_what_a_short_pulse_escapes(check):
    host = Host().write(1)
    note = check(host.sampled(8)).json["notes"][-1]
    assert all(word in note for word in ("125 ns", "oe-width", "le-width", "clk-high"))
    assert not any("escapes" in note for note in check(host.exact()).json["notes"])


def test_a_recording_that_starts_after_the_entry_key(check):
    host = Host().enter()
    start = f"--from={host.edges[21] - 600}ns"
    host.window().read_and_leave().write(0).answer(faults=0x0101)
    report = check(host.exact(), start).json
    assert (report["verdict"], list(report["undecided"])) == ("undecided", ["sdo-mismatch"])
    invert_one_sdo_bit(host, len(host.edges) - 3)
    assert check(host.exact(), start).json["errors"] == {"sdo-mismatch": 1}


@pytest.mark.parametrize("mhz", [None, 24])
def test_a_window_that_oe_has_ended_is_judged_without_a_further_edge(check, mhz):
    host = Host(1000).enter().window(2)
    assert check(host.sampled(mhz) if mhz else host.exact()).json["errors"] == {"detect-clocks": 1}
    host.changes.pop()  # OE stays low, so the window may yet go on
    assert check(host.sampled(mhz) if mhz else host.exact()).json["errors"] == {}


def test_after_a_pause_the_run_is_joined_in_the_middle(check):
    host = Host().write(0xA5C3).put(OE=0).write(0x1234).write(0x00FF).write(0x8001).answer()
    pause, resume = (round(host.edges[edge] * 1000) for edge in (20, 43))
    before, _, rest = host.exact().partition(f"#{pause}\n")
    levels, _, after = rest.partition(f"#{resume}\n")[2].partition("\n#")
    unknown = "".join(f"x{code}\n" for code in '!"#$%')
    dump = (
        f"{before}#{pause}\n$dumpoff\n{unknown}$end\n#{resume}\n$dumpon\n{levels}\n$end\n#{after}"
    )
    ran = check(dump, "--strict")
    assert (ran.json["verdict"], ran.words) == ("pass", ["a5c3", "xxxf", "8001"])


def test_a_dump_in_seconds_fails_but_a_slow_capture_does_not(check):
    rows = changes(Host().write(1).samples(4))
    assert check(vcd(rows, head="$timescale 1s $end\n", tick=1)).json["errors"] == {"timescale": 1}
    assert check(vcd(rows, head="", tick=1), "--sample-rate=1Hz").json["errors"] == {}


@pytest.mark.parametrize("phase", [0.2, 0.7])
def test_a_typical_sdo_is_not_taken_for_an_early_one(check, phase):
    host = Host(125).write(0xA5A5).write(0x5A5A).answer("stp16dpp05")  # 15 ns, and at least 11
    assert check(host.sampled(100, phase), part="stp16dpp05").json["verdict"] == "pass"
