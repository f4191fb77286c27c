"""Judging on arrays changes nothing in a report, whether the traffic passes or not."""

import os
import random
from itertools import product
from pathlib import Path

import pytest

from ledsink import load_part
from ledsink.chip.reference import ReferenceModel
from ledsink.rules.table import ALL_RULES, RULES, Rule
from ledsink_tools.check import player
from ledsink_tools.check.arrays import stretches
from support.traces import ENTRY, EXIT, Host

STEP, PLAY, HAS_ARRAY_FORMS = ReferenceModel.step, player.Player.play, player.has_array_forms
SEEDS = range(int(os.environ.get("SKIPPING_SEEDS", "120")))
PARTS = ("stp16dp05", "stp16dpp05", "a6282", "tlc5916", "mbi5024", "icn2037")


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
        lambda: host.clock(LE=1).clock(LE=0).shift(0, bits - 2).pulse("LE"),
        lambda: shift(bits - 1).clock(LE=1).put(half, LE=0).wait(3 * half),
    ]

    def lone_low_edge():
        """Near the end of a whole frame, and between long pulses."""
        after = rng.randrange(4)
        host.put(OE=1).wait(900).shift(0, bits - after - 1).put(OE=0).wait(900).clock()
        host.put(rng.choice((0, -half, half)), OE=1)
        for _ in range(after):
            host.clock()
        host.wait(half).pulse("LE").wait(900)

    def short_blanking():
        shift().put(OE=1).wait(rng.uniform(10, 600)).put(OE=0).pulse("LE").wait(900)

    # What comes again and again is no new worst, so only its own kind of check can catch it.
    favourites = [*rng.sample(odd, 2), lone_low_edge, short_blanking]
    host.put(OE=int(habit != "plain" or odd_share > 0))
    for _ in range(200):
        is_odd = rng.random() < odd_share
        rng.choice(rng.choice((odd, favourites)))() if is_odd else frame()
    if habit == "dimming":
        time_ns, level = 0, 0
        while (time_ns := time_ns + rng.choice((3, 5, 40)) * 2 * half + 400.5) < host.now:
            host.put(time_ns - host.now, OE=(level := 1 - level))
    return host


def in_chunks(monkeypatch, rows):
    def play(self, chunk):
        for start in range(0, len(chunk.times), rows):
            PLAY(self, chunk.rows(slice(start, start + rows)))

    monkeypatch.setattr(player.Player, "play", play)


def reports_and_steps(check, monkeypatch, *arguments, **options):
    """With skipping, then without."""
    calls, both = [], []
    monkeypatch.setattr(stretches, "FEWEST_ROWS", 4)
    monkeypatch.setattr(ReferenceModel, "step", lambda *args: calls.append(1) or STEP(*args))
    for skips in (True, False):
        monkeypatch.setattr(
            player, "has_array_forms", HAS_ARRAY_FORMS if skips else lambda _: False
        )
        both.append((check(*arguments, **options).json, len(calls)))
        calls.clear()
    return both


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_skipping_gives_the_very_report_of_the_plain_path(check, monkeypatch, seed):
    rng = random.Random(seed)
    part, chips, lanes = rng.choice(PARTS), rng.choice((1, 1, 2)), rng.choice(((), (), ("G",)))
    bits, odd_share = load_part(part).channels * chips, rng.choice((0.02, 0.05, 0.1, 0.4))
    host = random_host(rng, bits, lanes, rng.choice(HABITS), odd_share)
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
    in_chunks(monkeypatch, rng.choice((700, 3000, 1 << 16)))
    (fast, _), (plain, _) = reports_and_steps(check, monkeypatch, recording, *flags, part=part)
    assert fast == plain


def noisy_host(rng, bits, lanes, tick):
    """Pins that move at random on a grid, each at its own rate, between keys and whole frames."""
    others = ("SDI", *lanes, "LE", "OE", "A", "B")
    host = Host(2 * tick, **dict.fromkeys(lanes, 0), A=0, B=0)
    for word in range(16):  # until then, the hints look at each bit
        host.write(word, bits)
    levels = dict(host.first)
    for _ in range(14):
        shares = {pin: rng.choice((0, 0, 0.01, 0.05, 0.3)) for pin in others}
        shares |= {"CLK": rng.choice((0.4, 0.9)), "SDI": rng.choice((0, 0.3))}
        waits = rng.choice(((1, 2), (2, 3, 5), (1, 4, 40), (30, 50)))
        for _ in range(rng.choice((20, 200))):
            levels |= {pin: 1 - levels[pin] for pin in shares if rng.random() < shares[pin]}
            host.put(**levels).wait(tick * rng.choice(waits))
        if rng.random() < 0.3:
            host.put(CLK=0).key(rng.choice((ENTRY, EXIT, EXIT))).write(rng.getrandbits(bits), bits)
    return host


@pytest.mark.parametrize("seed", SEEDS)
def test_traffic_that_fails_or_is_undecided_gives_that_report_too(check, monkeypatch, seed):
    rng = random.Random(seed)
    part, lanes = rng.choice((*PARTS, "tlc5916")), rng.choice(((), (), ("G",)))
    mhz = rng.choice((0, 0, 24, 100, 240))
    host = noisy_host(rng, load_part(part).channels, lanes, 1000 / mhz if mhz else 2.5)
    if not lanes and rng.getrandbits(1):
        host.answer(part)
    if not mhz:
        host.put(-rng.uniform(0, host.now), **{rng.choice(("SDI", "CLK", "OE", "LE", "A")): "x"})
    recording = host.sampled(mhz) if mhz else host.exact()
    flags = ["--sdi", ",".join(("SDI", *lanes)), "--rows", rng.choice(("A,B", "none"))]
    in_chunks(monkeypatch, rng.choice((100, 1 << 16)))
    (fast, _), (plain, _) = reports_and_steps(check, monkeypatch, recording, *flags, part=part)
    assert fast == plain and fast["verdict"] != "pass"


@pytest.mark.parametrize("seed", range(12))
def test_times_with_no_row_selected_give_that_report_too(check, monkeypatch, seed):
    recording = noisy_host(random.Random(seed), 16, (), 2.5).exact()
    flags = ["--rows", "A,B", "--row-code", "one-hot"]
    (fast, _), (plain, _) = reports_and_steps(check, monkeypatch, recording, *flags)
    assert fast == plain and fast["verdict"] != "pass"


@pytest.mark.parametrize(
    ("half", "bits", "mhz", "verdict"),
    [(62.5, 16, 24, "undecided"), (5, 16, 0, "fail"), (500, 15, 0, "pass"), (500, 9000, 0, "pass")],
)
def test_most_of_a_bad_run_is_skipped(check, monkeypatch, half, bits, mhz, verdict):
    host = Host(half)
    for word in range(max(4, 4000 // bits)):
        host.write(word, bits)
    recording = host.sampled(mhz) if mhz else host.exact()
    fast, plain = reports_and_steps(check, monkeypatch, recording)
    assert fast[0] == plain[0] and fast[0]["verdict"] == verdict
    assert fast[1] < 0.15 * plain[1]


@pytest.mark.parametrize("side", [-1, 1])
def test_the_time_nearest_its_limit_sets_the_deciding_rate(check, monkeypatch, side):
    host = Host(500)
    for frame in range(60):  # tw(L) is 20 ns
        host.shift(frame).pulse("LE", 20 + side * (2 if frame == 45 else 8))
    arguments = (host.exact(), "--sample-rate", "100MHz")
    (fast, _), (plain, _) = reports_and_steps(check, monkeypatch, *arguments, part="mbi5024")
    assert fast == plain and fast["undecided"] == {"le-width": 60}


def test_dimming_over_single_edges_is_no_key_on_an_st_part(check, monkeypatch):
    host = Host(500)
    for word in range(200):
        host.shift(word, 8).clock(OE=0).clock(OE=1).shift(0, 6).pulse("LE")
    fast, plain = reports_and_steps(check, monkeypatch, host.exact())
    assert fast[0] == plain[0] and fast[1] < 0.25 * plain[1]


def test_the_model_counts_the_edges_that_it_skips(check, monkeypatch):
    counts = []
    monkeypatch.setattr(
        ReferenceModel, "finish", lambda model, _: counts.append(model.state.edges) or []
    )
    check(Host(500).shift(0, 9000).exact())
    assert counts == [9000]


def test_a_rule_with_no_array_form_turns_skipping_off(check, monkeypatch):
    for table in (RULES, ALL_RULES):
        monkeypatch.setitem(table, "new-rule", Rule("error", "only the model knows of it"))
    recording = random_host(random.Random(0), 16, (), odd_share=0).exact()
    (_, fast_steps), (_, plain_steps) = reports_and_steps(check, monkeypatch, recording)
    assert fast_steps == plain_steps


def test_the_waves_mark_every_finding_of_a_stretch(check, monkeypatch):
    host = Host(5)
    for word in range(100):
        host.write(word)
    waves = []
    for name in ("fast.vcd", "plain.vcd"):
        check(host.exact(), "--waves", name)
        waves.append(Path(name).read_text().split("$enddefinitions")[1])
        monkeypatch.setattr(player, "has_array_forms", lambda _: False)
    assert waves[0] == waves[1]


@pytest.mark.parametrize("part", ["stp16dp05", "tlc5916"])
@pytest.mark.parametrize("habit", HABITS)
def test_most_of_a_legal_run_is_skipped(check, monkeypatch, habit, part):
    host = random_host(random.Random(0), load_part(part).channels, (), habit, odd_share=0)
    recording = host.answer(part).exact()
    fast, plain = reports_and_steps(check, monkeypatch, recording, "--rows", "A,B", part=part)
    assert fast[0] == plain[0] and fast[0]["verdict"] == "pass"
    assert fast[1] < 0.25 * plain[1]


def steps(*queued):
    """A frame from its steps: a count of edges, levels to put, a wait in ns as a float, or LE."""

    def frame(host):
        for step in queued:
            if type(step) is int:
                host.shift(0, step)
            elif type(step) is dict:
                host.put(**step)
            else:
                host.pulse("LE") if step == "LE" else host.wait(step)

    return frame


ON, OFF, ROW_0, ROW_1 = {"OE": 0}, {"OE": 1}, {"A": 0}, {"A": 1}
DATA = (14, {"SDI": 1}, 50.0, {"CLK": 1}, 50.0, {"CLK": 0}, 1)  # sixteen edges, with a one
QUIET, BLANK = steps(*DATA, "LE"), steps(16, "LE")
FLASH = (ON, 700.0, OFF)


# Sets the worst intervals of SDI, LE and OE, in the dark, so that what follows is no new worst.
WARM_UP = steps(*DATA, 16, "LE", 16, "LE", ON, 600.0, OFF, 600.0, ON, 600.0, OFF, 500.0)


def scan(before=500.0, between=500.0, lit=700.0):
    rows = (ROW_1, before, *FLASH, 500.0, ROW_0, 500.0)
    return steps(*DATA, "LE", between, ON, lit, OFF, 500.0, *rows)


def lit_at_latch(lit=700.0):
    return steps(ROW_1, 500.0, *FLASH, 500.0, ROW_0, *DATA, ON, lit, "LE", OFF, 500.0)


# The usual frames, in turn; and those that come just once.
RARITIES = {
    "a shorter OE pulse": (
        [steps(ON, *DATA, "LE"), *[QUIET] * 3, steps(OFF, *DATA, "LE"), *[QUIET] * 3],
        [QUIET, QUIET, steps(ON, *DATA, "LE"), QUIET, steps(OFF, *DATA, "LE")],
    ),
    "OE low from a frame's last edge": (
        [QUIET],
        [steps(17, "LE"), steps(15, ON, 1, "LE"), QUIET, steps(8, OFF, 8, "LE"), QUIET],
    ),
    "OE moves with an edge": (
        [QUIET],
        [steps(13, ON, 900.0, 1, 50.0, {"CLK": 1} | OFF, 50.0, {"CLK": 0}, 1, "LE"), QUIET],
    ),
    "a row changes sooner after light": (
        [steps(*DATA, "LE", *FLASH, 9000.0, ROW_1, 500.0, ROW_0, 500.0)],
        [QUIET, steps(*FLASH, *DATA, "LE"), QUIET, steps(ROW_1, *DATA, "LE", ROW_0, 500.0)],
    ),
    "a row line moves while shifting": (
        [scan(before=9000.0)],
        [steps(8, ROW_1, 1, ROW_0, 7, *DATA[1:], "LE", *FLASH, 500.0)],
    ),
    "the only light": ([steps(16, "LE", *FLASH, 500.0)], [steps(*DATA, "LE", *FLASH, 500.0)]),
    "the only one": ([BLANK], [QUIET]),
    "light sooner after a row change": ([scan()], [scan(before=300.0)]),
    "light soon after a skipped row change": (
        [steps(*DATA, "LE", *FLASH, 500.0, ROW_1, 500.0, ROW_0, 9000.0)],
        [steps(*DATA, ROW_1, "LE"), steps(*FLASH, 500.0, ROW_0, 9000.0, *DATA, "LE")],
    ),
    "light sooner after LE": ([scan()], [scan(between=100.0)]),
    "a long turn": ([scan()], [scan(lit=1e6)]),
    "a long turn at LE": ([lit_at_latch()], [lit_at_latch(1e6)]),
    "a slow latch": ([QUIET], [steps(*DATA, 9000.0, "LE")]),
    "heat": ([steps(ON, *DATA, "LE")], [steps({"overtemp": 1}, *DATA, "LE"), *[QUIET] * 4]),
    "a brown-out": ([QUIET], [steps(8, {"brownout": 1}, 50.0, {"brownout": 0}, 8, "LE")]),
}


@pytest.mark.parametrize("rarity", RARITIES)
def test_what_comes_once_is_seen_wherever_the_skip_ends(check, monkeypatch, rarity):
    """A frame that is too long ends the skip."""
    usual, rare = RARITIES[rarity]
    start = [] if rarity == "a shorter OE pulse" else [WARM_UP]
    for later, mhz in product(range(4), (0, 40)):
        # With these pins, an exact dump is taken for a ledsink_model's.
        conditions = {} if mhz else {"overtemp": 0, "brownout": 0, "last_warning": 0}
        host, (part, chips) = (
            Host(50, A=0, **conditions),
            ("tlc5916", 2) if mhz else ("stp16dp05", 1),
        )
        for frame in [*start, *(usual * 40)[:40], *rare, *(usual * later)[:later]]:
            frame(host)
        host.shift(0, 17).pulse("LE") if later % 2 else host.shift(0).wait(3000)
        host.changes = [change for change in host.changes if change[1] in host.first]
        recording = host.sampled(mhz) if mhz else host.exact()
        flags = ["--rows", "A", "--chips", chips]
        flags += ["--clk", "CLK", "--sdi", "SDI", "--le", "LE", "--oe", "OE"]
        fast, plain = reports_and_steps(check, monkeypatch, recording, *flags, part=part)
        assert fast[0] == plain[0]


@pytest.mark.parametrize("is_lit", [False, True])
def test_a_frame_that_holds_a_detection_result_leads_no_skip(check, monkeypatch, is_lit):
    host = Host(600)
    for _ in range(2):  # the first time, every interval is a new worst
        for word in range(24):
            host.write(word)
        host.enter().window().shift(0, 8).key(EXIT).pulse("LE").put(OE=int(not is_lit))
        for word in range(8):
            host.write(word)
        host.put(OE=1)
    recording = host.answer(faults=0x0180).exact()
    (fast, _), (plain, _) = reports_and_steps(check, monkeypatch, recording)
    assert fast == plain
