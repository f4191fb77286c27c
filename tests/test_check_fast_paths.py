"""Skipping clean frames, and reading a VCD as arrays, change nothing in a report."""

import os
import random

import pytest

from ledsink import load_part
from ledsink.chip.reference import ReferenceModel
from ledsink_tools.check import replay
from ledsink_tools.recordings import vcd_arrays, waveform
from traces import ENTRY, EXIT, Host

PARTS = ("stp16dp05", "stp16dpp05", "a6282", "tlc5916", "mbi5024")


def random_host(rng, bits, lanes):
    """Long runs of plain frames, with now and then something close to a limit, over it, or odd."""
    host, ones = Host(rng.choice((30, 50, 200)), **dict.fromkeys(lanes, 0), A=0), (1 << bits) - 1

    def shift(count=bits, odd_edge=None):
        word = rng.choice((0, ones, rng.getrandbits(bits), rng.getrandbits(bits)))
        for edge in range(count):
            lead, high = (rng.choice((None, rng.uniform(-8, host.half))) for _ in "ab")
            timing = (lead, high and abs(high) + 1) if edge == odd_edge else ()
            host.clock(*timing, SDI=word >> edge & 1, **{n: rng.getrandbits(1) for n in lanes})
        return host

    def close():
        return rng.uniform(0, host.half)

    def hurry():
        """Two edges come closer, between pulses that are no shorter than others have been."""
        host.clock(high=0.7 * host.half).wait(-close() / 4)
        return host.clock().shift(0, bits - 2)

    odd = [
        lambda: host.clock(high=host.half + close()).clock().shift(0, bits - 2).pulse("LE"),
        lambda: hurry().pulse("LE"),
        lambda: shift(odd_edge=rng.randrange(bits)).pulse("LE"),
        lambda: shift(odd_edge=rng.randrange(bits)).pulse("LE"),
        lambda: shift(bits + rng.choice((-1, 1))).pulse("LE"),
        lambda: shift().pulse("LE", close()),
        lambda: shift().put(-close(), LE=1).put(close(), LE=0).wait(host.half),
        lambda: shift().put(-close(), LE=1).put(host.half + close(), LE=0).wait(host.half),
        lambda: shift().put(LE=1).wait(host.half).put(close(), LE=0),
        lambda: host.put(OE=rng.getrandbits(1)).wait(1000),
        lambda: host.put(OE=0).wait(1000),
        lambda: host.put(A=rng.getrandbits(1)).wait(100),
        lambda: host.key(rng.choice((ENTRY, EXIT, EXIT, EXIT))),
        lambda: host.key(EXIT[:2]).put(OE=1),
        lambda: host.clock(close() / 8, OE=0).clock(OE=1).shift(0, 7).key(ENTRY[1:]).key(EXIT),
    ]
    odd_share = rng.choice((0.05, 0.1, 0.4))
    for _ in range(150):
        if rng.random() < odd_share:
            rng.choice(odd)()
        else:
            shift().pulse("LE").wait(rng.choice((0, 0, 50)))
    return host


@pytest.mark.parametrize("seed", range(int(os.environ.get("SKIPPING_SEEDS", "30"))))
def test_skipping_gives_the_very_report_of_the_plain_path(check, monkeypatch, seed):
    rng = random.Random(seed)
    part, chips, lanes = rng.choice(PARTS), rng.choice((1, 1, 2)), rng.choice(((), (), ("G",)))
    host = random_host(rng, load_part(part).channels * chips, lanes)
    if mhz := rng.choice((0, 0, 100, 240)):
        recording = host.sampled(mhz)
    else:
        host.put(-rng.uniform(0, host.now), **{rng.choice(("SDI", "CLK", "A")): "x"})
        recording = host.exact()
    flags = [
        "--chips",
        chips,
        "--sdi",
        ",".join(("SDI", *lanes)),
        "--rows",
        rng.choice(("A", "none")),
    ]
    flags += rng.choice(([], ["--skew", "9ns"], ["--oe", "none"], ["--sdi-at-edge", "new"]))

    steps, step = [], ReferenceModel.step
    monkeypatch.setattr(ReferenceModel, "step", lambda *args: steps.append(1) or step(*args))
    fast, fast_steps = check(recording, *flags, part=part).json, len(steps)
    monkeypatch.setattr(replay, "SKIPS_CLEAN_TRAFFIC", False)
    assert fast == check(recording, *flags, part=part).json
    # Only a host that is at or under some limit all the time has little to skip.
    assert fast_steps < 0.4 * len(steps) or fast["errors"] or fast["undecided"]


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
