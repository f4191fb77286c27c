"""Skipping clean frames, and reading a VCD as arrays, change nothing in a report."""

import os
import random

import pytest

from ledsink import load_part
from ledsink.chip.reference import ReferenceModel
from ledsink_tools.check import player
from ledsink_tools.recordings import vcd_arrays, waveform
from traces import ENTRY, EXIT, Host

PARTS = ("stp16dp05", "stp16dpp05", "a6282", "tlc5916", "mbi5024")


HABITS = ("plain", "blanking", "scanning", "dark while shifting", "lit while latching", "dimming")


def random_host(rng, bits, lanes, habit="plain", odd_share=0.1):
    """Long runs of like frames, with now and then something close to a limit, over it, or odd."""
    half = rng.choice((30, 50, 200))
    host, ones = Host(half, **dict.fromkeys(lanes, 0), A=0, B=0), (1 << bits) - 1
    dark_share = rng.choice((0.1, 0.1, 0.7))

    def shift(count=bits, odd_edge=None):
        word = rng.choice((ones, rng.getrandbits(bits), rng.getrandbits(bits)))
        mask = rng.random() > dark_share
        for edge in range(count):
            lead, high = (rng.choice((None, rng.uniform(-8, half))) for _ in "ab")
            timing = (lead, high and abs(high) + 1) if edge == odd_edge else ()
            others = {name: rng.getrandbits(1) & mask for name in lanes}
            host.clock(*timing, SDI=word >> edge & mask, **others)
        return host

    def close():
        return rng.uniform(0, half)

    def hurry():
        """Two edges come closer, between pulses that are no shorter than others have been."""
        host.clock(high=0.7 * half).wait(-close() / 4)
        return host.clock().shift(0, bits - 2)

    def rows():
        return {"A": rng.getrandbits(1), "B": rng.getrandbits(1)}

    def frame(pause=lambda: rng.choice((600, 600, 900))):
        if habit == "dark while shifting":
            host.put(OE=1)
        shift()
        if habit in ("blanking", "scanning"):
            host.put(OE=1).wait(pause()).put(**rows() if habit == "scanning" else {})
        elif habit == "lit while latching":
            host.wait(pause()).put(OE=0).wait(300)
        host.pulse("LE").wait(rng.choice((0, 0, 50)))
        if habit not in ("plain", "dimming"):
            host.wait(pause() - 300).put(OE=int(habit == "lit while latching")).wait(pause())
        if habit == "lit while latching":
            host.wait(rng.choice((0, 20_000, 20_000)))

    odd = [
        lambda: host.clock(high=half + close()).clock().shift(0, bits - 2).pulse("LE"),
        lambda: hurry().pulse("LE"),
        lambda: shift(odd_edge=rng.randrange(bits)).pulse("LE"),
        lambda: shift(odd_edge=rng.randrange(bits)).pulse("LE"),
        lambda: shift(bits + rng.choice((-1, 1))).pulse("LE"),
        lambda: shift().pulse("LE", close()),
        lambda: shift().put(-close(), LE=1).put(close(), LE=0).wait(half),
        lambda: shift().put(-close(), LE=1).put(half + close(), LE=0).wait(half),
        lambda: shift().put(LE=1).wait(half).put(close(), LE=0),
        lambda: host.put(OE=rng.getrandbits(1)).wait(1000),
        lambda: host.put(OE=0).wait(1000),
        lambda: host.put(**rows()).wait(100),
        lambda: host.put(OE=1).wait(rng.uniform(0, 600)).put(**rows()).wait(close()),
        lambda: host.pulse("OE", rng.uniform(10, 600), level=rng.getrandbits(1)),
        lambda: frame(pause=lambda: rng.uniform(300, 600)),
        lambda: frame(pause=lambda: rng.uniform(300, 600)),
        lambda: host.key(rng.choice((ENTRY, EXIT, EXIT, EXIT))),
        lambda: host.key(EXIT[:2]).put(OE=1),
        lambda: host.clock(close() / 8, OE=0).clock(OE=1).shift(0, 7).key(ENTRY[1:]).key(EXIT),
        lambda: lone_low_edge(rng.choice((None, 0))),
    ]

    def lone_low_edge(lead):
        """In a whole frame, and with long pulses."""
        before = rng.randrange(1, bits - 1)
        host.put(OE=1).shift(0, before).wait(900).put(OE=0).wait(900).clock()
        host.clock(lead, OE=1).shift(1, bits - before - 2 or 1).pulse("LE").wait(900)

    host.put(OE=int(habit != "plain" or odd_share > 0))
    for _ in range(200):
        rng.choice(odd)() if rng.random() < odd_share else frame()
    if habit == "dimming":
        time_ns, level = 0, 0
        while (time_ns := time_ns + rng.choice((3, 5, 40)) * 2 * half + 400.5) < host.now:
            host.put(time_ns - host.now, OE=(level := 1 - level))
    return host


def reports_and_steps(check, monkeypatch, *arguments, **options):
    """With skipping, then without."""
    steps, step, both = [], ReferenceModel.step, []
    monkeypatch.setattr(ReferenceModel, "step", lambda *args: steps.append(1) or step(*args))
    for skips in (True, False):
        monkeypatch.setattr(player, "SKIPS_CLEAN_TRAFFIC", skips)
        both.append((check(*arguments, **options).json, len(steps)))
        steps.clear()
    return both


@pytest.mark.parametrize("seed", range(int(os.environ.get("SKIPPING_SEEDS", "60"))))
def test_skipping_gives_the_very_report_of_the_plain_path(check, monkeypatch, seed):
    rng = random.Random(seed)
    part, chips, lanes = rng.choice(PARTS), rng.choice((1, 1, 2)), rng.choice(((), (), ("G",)))
    bits, odd_share = load_part(part).channels * chips, rng.choice((0.02, 0.05, 0.1, 0.4))
    host = random_host(rng, bits, lanes, HABITS[seed % len(HABITS)], odd_share)
    if not lanes and rng.getrandbits(1):
        host.answer(part)  # as one chip would, so it is wrong for two
    if mhz := rng.choice((0, 0, 100, 240)):
        recording = host.sampled(mhz)
    else:
        host.put(-rng.uniform(0, host.now), **{rng.choice(("SDI", "CLK", "OE", "A")): "x"})
        recording = host.exact()
    sdi, rows = ",".join(("SDI", *lanes)), rng.choice(("A", "A,B", "none"))
    flags = ["--chips", chips, "--sdi", sdi, "--rows", rows]
    flags += rng.choice(([], [], ["--skew", "9ns"], ["--oe", "none"], ["--sdi-at-edge", "new"]))
    monkeypatch.setattr(player, "_MOST_ROWS", rng.choice((700, 3000, 1 << 16)))
    (fast, _), (plain, _) = reports_and_steps(check, monkeypatch, recording, *flags, part=part)
    assert fast == plain


@pytest.mark.parametrize("part", ["stp16dp05", "tlc5916"])
@pytest.mark.parametrize("habit", HABITS)
def test_most_of_a_legal_run_is_skipped(check, monkeypatch, habit, part):
    host = random_host(random.Random(0), load_part(part).channels, (), habit, odd_share=0)
    recording = host.answer(part).exact()
    fast, plain = reports_and_steps(check, monkeypatch, recording, "--rows", "A,B", part=part)
    assert fast[0] == plain[0] and fast[0]["verdict"] == "pass"
    assert fast[1] < 0.25 * plain[1]


@pytest.mark.parametrize("seed", range(6))
def test_arrays_read_what_the_library_does(check, monkeypatch, seed):
    """From some line on, a comment may hand the file over to the library."""
    rng = random.Random(seed)
    lines = random_host(rng, 16, ()).put(-5000, SDI="z").exact().splitlines(keepends=True)
    if seed % 2:
        lines.insert(rng.randrange(50, len(lines)), "$comment a remark $end\n")
    monkeypatch.setattr(vcd_arrays, "_BLOCK_BYTES", rng.choice((300, 5000)))
    fast = check("".join(lines)).json

    def refuse(*arguments):
        raise vcd_arrays.NotPlainError

    monkeypatch.setattr(waveform, "plain_changes", refuse)
    assert fast == check("".join(lines)).json
    assert len(fast["frames"]) > 50
