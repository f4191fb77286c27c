"""`Chain` and the Verilog model, given the same pins; and `spi` against the same, pin by pin."""

import random
import re
from collections import Counter

import pytest

from ledsink import Board, Chain, load_part
from ledsink.chip.skipping import SkippingModel
from support.traces import ENTRY, EXIT

PARTS = ("stp16dp05", "stp16dpp05", "a6282", "tlc5916", "mbi5024", "icn2037")


def script(rng, size):
    """Calls as (name, arguments): whole frames and keys, among pins that move at random."""
    calls = [("wait", 1000)]

    def put(pause_ps, **levels):
        calls.extend([("set", levels), ("wait", pause_ps)])

    for turn in range(70):
        kind = rng.choice(("frame", "frame", "frame", "noise", "key")) if turn > 20 else "frame"
        if kind == "frame":
            data = rng.choice((rng.randbytes(size), rng.randbytes(size), b"\xff" * size, b"\0" * 3))
            half_ps = rng.choice((125_000, 125_000, 125_000, 125_000, 20_000, 5000))
            calls.append(("spi", (data, half_ps, rng.choice((0, 0, 0, 0, 3, 3, 1, 2)))))
            calls.append(("wait", rng.choice((1, 4000, 300_000))))
            put(300_000, le=1)
            put(rng.choice((3000, 300_000)), le=0)
        elif kind == "key":
            window = [(0, 0)] * rng.choice((0, 3)) + [(1, 0)] * rng.choice((0, 1))
            for oe_n, le in [*rng.choice((ENTRY, EXIT, EXIT[:2])), *window]:
                put(700_000, clk=0, oe_n=oe_n, le=le)
                put(700_000, clk=1)
        else:
            for _ in range(6):
                pins = rng.sample(("clk", "sdi", "le", "oe_n"), rng.choice((1, 1, 2)))
                put(rng.choice((4000, 15_000, 200_000)), **{p: rng.getrandbits(1) for p in pins})
            put(200_000, le=0)
    return calls


def by_hand(calls):
    """With each transfer spelt out from the definition of CPOL and CPHA."""
    for name, arguments in calls:
        if name != "spi":
            yield name, arguments
            continue
        data, half_ps, mode = arguments
        idle, is_late = divmod(mode, 2)
        if not idle:
            yield "set", {"clk": 0}
        for bit in (int(digit) for byte in data for digit in f"{byte:08b}"):
            if is_late:
                yield from [("wait", half_ps), ("set", {"clk": 1 - idle, "sdi": bit})]
                yield from [("wait", half_ps), ("read", None), ("set", {"clk": idle})]
            else:
                yield from [("set", {"sdi": bit}), ("wait", half_ps), ("read", None)]
                yield from [("set", {"clk": 1 - idle}), ("wait", half_ps), ("set", {"clk": idle})]
        yield "wait", half_ps * is_late


def played(calls, part, chips, faults, vdd=5.0, skew_ps=0):
    """With no faults to plant, the chain has a board."""
    board = Board(part, chips=chips, vdd=vdd, rext=720, vled=5, vf=3) if faults is None else None
    leds, reads = Chain(part, chips=chips, vdd=vdd, write_ps=0, board=board, skew_ps=skew_ps), []
    if not board:
        leds.faults = faults
    for name, arguments in calls:
        if name == "set":
            leds.set(**arguments)
        elif name == "wait":
            leds.wait(arguments)
        elif name == "vdd":
            board.vdd = arguments
        elif name == "read":
            reads.append(leds.sdo)
        else:
            data, half_ps, mode = arguments
            reads += [
                int(d) for byte in leds.spi(data, 5e11 / half_ps, mode) for d in f"{byte:08b}"
            ]
    return leds, reads


def case(seed):
    rng, part = random.Random(seed), PARTS[seed % len(PARTS)]
    chips = rng.choice((1, 2))
    width = load_part(part).channels * chips
    return script(rng, width // 8), (part, chips, rng.getrandbits(width))


@pytest.mark.parametrize("seed", range(30))
def test_spi_does_what_the_same_pins_do_one_by_one(seed, tmp_path, monkeypatch):
    calls, chain = case(seed)
    skips, skip = [], SkippingModel.skip_shifting
    monkeypatch.setattr(SkippingModel, "skip_shifting", lambda *a: skips.append(1) or skip(*a))
    (fast, received), (slow, reads) = played(calls, *chain), played(by_hand(calls), *chain)
    assert skips and received == [level or 0 for level in reads]
    assert (fast.frames, fast.findings) == (slow.frames, slow.findings)
    assert (fast.configurations, fast.report()) == (slow.configurations, slow.report())
    if seed < 4:
        fast.save_waves(tmp_path / "fast")
        slow.save_waves(tmp_path / "slow")
        assert (tmp_path / "fast").read_text() == (tmp_path / "slow").read_text()


PAUSE = ("wait", 3_000_000)


def pins(**levels):
    return [("set", levels), PAUSE]


def send(data, half_ps=125_000):
    return [("spi", (data, half_ps, 0)), PAUSE]


def frames(data, half_ps=125_000, count=18):
    """By default, more than the hints watch bit by bit."""
    return [*send(data, half_ps), *pins(le=1), *pins(le=0)] * count


def edges(samples):
    return [c for oe_n, le in samples for c in pins(oe_n=oe_n, le=le) + pins(clk=1) + pins(clk=0)]


WORD = b"\xa5\xc3"
DETECTING = frames(WORD) + edges(ENTRY)
BYTE = ("spi", (b"\xa5", 125_000, 0))
QUICK_LATCH = [("set", {"le": 1}), ("wait", 30_000), ("set", {"le": 0})]
NO_SKIPPING = {
    "the clock is too fast": frames(WORD) + frames(bytes(2), 16_000, 2),
    "SDI has not moved yet": frames(bytes(2), 25_000) + send(b"\x00\x55", 25_000),
    "SDO is slower than the clock": frames(WORD, 17_000),
    "a key is under way": DETECTING + edges(EXIT[:2]) + pins(oe_n=1) + send(WORD),
    "the latch is open": frames(WORD) + pins(le=1, oe_n=0) + send(b"\x12\x34"),
    "the chips are browned out": [*frames(WORD), ("vdd", 0), PAUSE, *send(WORD * 2)],
    "a window is open": DETECTING + pins(oe_n=0) + send(WORD),
    "the hints are watching": [BYTE, *QUICK_LATCH, BYTE, PAUSE] * 6,
}


@pytest.mark.parametrize("reason", NO_SKIPPING)
def test_spi_skips_no_bit_where(reason):
    skew_ps = 20_000 if reason == "SDI has not moved yet" else 0  # so that only SDI can fail
    vdd = 3.3 if reason == "SDO is slower than the clock" else 5.0
    calls, chain = [PAUSE, *NO_SKIPPING[reason]], ("stp16dp05", 1, None, vdd, skew_ps)
    (fast, received), (slow, reads) = played(calls, *chain), played(by_hand(calls), *chain)
    assert received == [level or 0 for level in reads]
    assert (fast.frames, fast.findings, fast.lit) == (slow.frames, slow.findings, slow.lit)
    assert (fast.detecting, fast.report()) == (slow.detecting, slow.report())


@pytest.mark.parametrize("seed", range(len(PARTS)))
def test_the_verilog_model_gives_the_same_frames_findings_and_sdo(seed, icarus):
    calls, (part, chips, faults) = case(seed)
    statements = {
        "set": lambda levels: " ".join(f"{pin} = {level};" for pin, level in levels.items()),
        "wait": lambda ps: f"#{ps};" if ps else "",
        "read": lambda _: '$strobe("sdo %b", sdo);',
    }
    body = "\n".join(statements[name](arguments) for name, arguments in by_hand(calls))
    width = load_part(part).channels * chips
    ran = icarus(f"""`timescale 1ps / 1ps
        module tb; reg clk = 0, sdi = 0, le = 0, oe_n = 1; wire sdo;
        ledsink_model #(.PART("{part}"), .CHIPS({chips})) leds (
            .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .sdo(sdo), .led_fault({width}'d{faults}));
        always @(negedge le) #2 $display("latch %0d %b", $time - 2, leds.latch);
        initial begin {body} #10 $finish; end endmodule""")
    leds, reads = played(by_hand(calls), part, chips, faults)
    assert reads == [{"0": 0, "1": 1}.get(level) for level in re.findall(r"sdo (.)\n", ran.out)]
    findings = re.findall(r"(?:error|warning): (\S+) at (\d+)\.(\d+) ns", ran.out)
    theirs = Counter((rule, int(ns + ps)) for rule, ns, ps in findings)
    assert Counter((f.rule, f.time_ps) for f in leds.findings) == theirs and theirs
    latches = {int(ps): bits for ps, bits in re.findall(r"latch (\d+) (\w+)", ran.out)}
    words = [None if "x" in latches[f.time_ps] else int(latches[f.time_ps], 2) for f in leds.frames]
    assert [frame.word for frame in leds.frames] == words and len(words) > 20
