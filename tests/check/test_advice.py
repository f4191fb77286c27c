"""Each test reads a cure from a report, follows it, and sees it work."""

import os
import random
import re

import pytest

from support.recordings import changes, vcd
from support.traces import ENTRY, EXIT, Host

WORDS = (0x8421, 0x1248, 0xA5C3, 0x0F0F)
SHOWN = [f"{word:04x}" for word in WORDS]
MHZ = {"kHz": 1e-3, "MHz": 1, "GHz": 1e3}


def said(ran):
    return " ".join(ran.out.split())


def mhz_after(words, ran):
    found = re.search(rf"{words} ([\d.]+) (.Hz)", said(ran))
    return found and float(found[1]) * MHZ[found[2]]


def bus(half=500, bits=16, **timing):
    host = Host(half).write(0, bits).put(OE=0)
    for word in WORDS:
        host.write(word, bits, **timing)
    return host


def spi(half, rng):
    """SDI moves as CLK falls. LE is slow, and frames start at any phase of the samples."""
    host = Host(half).put(OE=0)
    for _ in range(3):
        host.shift(rng.getrandbits(16)).wait(700).pulse("LE", 700).wait(rng.uniform(700, 900))
    return host


@pytest.mark.parametrize("seed", range(int(os.environ.get("ADVICE_SEEDS", "12"))))
def test_the_rate_and_the_clock_that_are_named_both_decide(check, seed):
    rng = random.Random(seed)
    part, mhz = rng.choice(("stp16dp05", "a6282", "tlc5926")), rng.choice((8, 12, 16, 24, 25))
    half = rng.uniform(1, 1.9) * 1000 / mhz  # each pulse is seen, some by one sample alone
    ran = check(spi(half, rng).sampled(mhz, rng.random()), part=part, text=True)
    assert "UNDECIDED (no violation was seen" in ran.out
    rate, clock = mhz_after("sampling at", ran), mhz_after("a CLK of", ran)
    for faster in (1, rng.uniform(1, 1.5)):
        for host, at in ((spi(half, rng), rate * faster), (spi(500 / clock * faster, rng), mhz)):
            assert (
                check(host.sampled(at, rng.random()), "--strict", part=part).json["undecided"] == {}
            )


@pytest.mark.parametrize(("ns", "verdict"), [(140, "pass"), (60, "fail")])
def test_the_rate_decides_a_time_as_near_its_limit_as_it_says(check, ns, verdict):
    def dimming(ns):  # against 100 ns
        return Host().write(1).pulse("OE", ns, level=0)

    ran = check(dimming(ns).sampled(1000 / ns, phase=0.3), text=True)
    assert "every time that is at least 40 ns from its limit" in said(ran)
    for phase in (0.01, 0.25, 0.5, 0.75, 0.99):
        again = dimming(ns).sampled(mhz_after("sampling at", ran), phase)
        assert check(again).json["verdict"] == verdict


def test_a_time_that_measures_just_its_limit(check):
    ran = check(Host().write(1).pulse("OE", 100, level=0).sampled(20), text=True)
    assert "no rate can decide it" in said(ran)
    longer = Host().write(1).pulse("OE", 113, level=0)  # which measures the same
    assert said(check(longer.sampled(20), text=True)).count("exactly its limit") == 1
    assert check(longer.sampled(mhz_after("sampling at", ran)), "--strict").status == 0
    ns = float(re.search(r"a time of ([\d.]+) ns", said(ran))[1])
    for phase in (0.01, 0.5, 0.99):
        longer = Host().write(1).pulse("OE", ns, level=0).sampled(20, phase)
        assert check(longer, "--strict").status == 0


def test_the_rate_shows_a_pulse_that_fell_between_samples(check):
    host = Host().write(1).shift(2).pulse("LE", 3).write(3).put(OE=0)
    ran = check(host.sampled(24), text=True)
    assert "le-width is undecided" in ran.out
    assert "le-width" in check(host.sampled(mhz_after("sampling at", ran), 0.01)).json["errors"]


@pytest.mark.parametrize(
    ("host", "first"),
    [
        (bus(50), "no violation was seen"),
        (bus(lead=1), "no sure violation was seen"),
        (bus(50).pulse("OE", 42), "a violation of short-pulse was seen"),
    ],
)
def test_an_undecided_report_says_first_what_was_seen(check, host, first):
    text = said(check(host.sampled(24), text=True))
    assert text.index(first) < text.index("is undecided")


def shared_bus():
    host = bus()
    for word in WORDS:
        host.shift(0x9F0000, 24).wait(3000).write(word)
    return host


def inverted_clock(lag):
    """SDI and LE leave their registers `lag` after CLK rises."""
    host = Host(100)
    for word in (*WORDS, 0):
        for place, digit in enumerate(f"{word:016b}"):
            host.clock(-lag, SDI=int(digit), LE=int(place == 15))
    return host.clock(-lag, LE=0)


def is_clean(ran):
    report = ran.json
    return not (report["errors"] or report["warnings"] or report["undecided"])


# The recording, what its report must say, the flags that this advises, and what they bring.
FLAGS = {
    "longer chain": (
        bus(bits=48).exact(),
        r"48 clocks.*use (--chips \d+)\).*32 too many",
        is_clean,
    ),
    "shorter chain": (
        bus().exact(),
        r"16 clocks, and the chain takes 32.*use (--chips \d+)\).*16 too few",
        is_clean,
        "--chips=2",
    ),
    "shared bus": (shared_bus().sampled(24), r"such frames, use (--waive \S+)", is_clean),
    "SDI just before the edge": (
        bus(lead=12).sampled(8),
        r"less than a sample before each edge.*(--sdi-at-edge \w+)",
        lambda ran: ran.words[1:] == SHOWN,
    ),
}


@pytest.mark.parametrize("name", FLAGS)
def test_a_flag_that_is_advised_works(check, name):
    recording, advice, is_cured, *given = FLAGS[name]
    assert not is_cured(check(recording, *given))
    flags = re.search(advice, said(check(recording, *given, text=True)))[1].split()
    assert is_cured(check(recording, *given, *flags))


@pytest.mark.parametrize(("spare", "is_shared"), [(1, False), (64, True)])
def test_spare_edges_leave_the_frame_right(check, spare, is_shared):
    ran = check(bus(bits=16 + spare).sampled(24), "--waive=frame-length", "--strict")
    assert (ran.status, ran.words[1:]) == (0, SHOWN)
    text = said(check(bus(bits=16 + spare).exact(), text=True))
    assert f"host sends {spare} too many. Spare edges" in text
    assert ("keep SDO off MISO" in text, "--chips" in text) == (is_shared, is_shared)


def test_a_spare_edge_is_no_sign_of_a_lost_pulse(check):
    assert check(bus(bits=17).sampled(24)).json["undecided"] == {}


def test_an_inverted_clock_whose_le_lags_too(check):
    text = said(check(inverted_clock(20).exact(), "--oe=none", part="mbi5024", text=True))
    assert "hint:" not in text  # the hold time is met, and the frames are right
    text = said(check(inverted_clock(2).exact(), "--oe=none", part="mbi5024", text=True))
    assert "arrives as 8421, as it was meant" in text and "clock is probably inverted" in text
    cured = check(inverted_clock(100).exact(), "--oe=none", part="mbi5024")
    assert "inverted" not in cured.out and not cured.json["errors"]


def test_an_inverted_clock_in_samples(check):
    recording = inverted_clock(2).sampled(25, phase=0.1)
    text = said(check(recording, "--oe=none", text=True))
    assert "every move of SDI shares a sample" in text and "put ~ before CLK's name" in text
    assert "fallen between samples" not in text
    cured = check(recording, "--oe=none", "--clk=~CLK")
    assert (cured.json["verdict"], cured.words[:4]) == ("pass", SHOWN)


def test_a_few_moves_in_an_edges_sample_do_not_blame_the_clock(check):
    text = said(check(bus().write(0xAAAA, lead=1).sampled(8), text=True))
    assert "same sample as an edge" in text and "inverted" not in text


@pytest.mark.parametrize("mhz", [None, 24])
def test_a_gain_that_is_never_latched(check, mhz):
    def report(then):
        host = Host().write(0xFFFFFF, 24).pulse("OE", 2000, level=0).key(ENTRY)
        then(host).key(EXIT)
        return check(host.sampled(mhz) if mhz else host.exact(), "--chips=3", part="tlc5916")

    assert "24 bits were shifted" in report(lambda host: host.shift(0x030303, 24)).out
    for cure in (lambda host: host.write(0x030303, 24), lambda host: host.window().shift(0, 24)):
        cured = report(cure)
        assert is_clean(cured) and "hint:" not in cured.out


def test_a_dead_miso_is_checked_once_it_is_named(check):
    dump = Host(MISO=0).write(0xA5C3).put(OE=0).write(0).exact()
    flags = re.search(r"(--sdo \S+) checks it", said(check(dump, text=True)))[1].split()
    assert "sdo-mismatch" in check(dump, *flags).json["errors"]


def test_a_recording_from_before_the_key_decides_sdo(check):
    host = Host().enter()
    start = f"--from={host.edges[21] - 600}ns"
    dump = host.window().read_and_leave().write(0).answer(faults=0x0101).exact()
    assert "record from before that key" in said(check(dump, start, text=True))
    assert check(dump, "--from=1us").json["verdict"] == "pass"


def test_the_flag_that_a_refusal_names_lets_the_check_run(check):
    rows = changes(bus().samples(4))
    assert check(vcd(rows, head="", tick=1)).refused("--sample-rate")
    assert check(vcd(rows, head="", tick=1), "--sample-rate=4MHz").words[1:] == SHOWN


def test_the_budget_gives_the_led_supply_that_a_hint_asks_for(check, ledsink):
    dump = Host().enter().window().read_and_leave().write(0).answer(faults=0xFFFF).exact()
    assert "`ledsink budget` with --vled and --vf" in check(dump).out
    budget = ("budget", "--part=stp16dp05", "--current=20mA", "--vf=2")
    ran = ledsink(*budget, "--vled=5")
    low, high = re.search(r"usable LED supply ([\d.]+) to ([\d.]+) V", said(ran)).groups()
    inside = ledsink(*budget, f"--vled={(float(low) + float(high)) / 2}")
    assert ("faulty" in ran.out, "faulty" in inside.out) == (True, False)
