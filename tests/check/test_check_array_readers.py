"""Reading a file as arrays changes nothing in a report."""

import random
import re
from itertools import groupby, pairwise

import pytest
import pywellen

from ledsink_tools.recordings import open_capture
from ledsink_tools.recordings.capture import LEVELS, Tap
from ledsink_tools.recordings.csv.table import Table
from support.traces import Host


def busy_host(rng):
    host = Host(rng.choice((30, 50, 200)))
    for _ in range(100):
        host.write(rng.getrandbits(16)).pulse("OE", rng.uniform(10, 600), level=0)
    return host


def with_vectors(rng, dump):
    """The pins become bits of one vector, among other signals whose names look like changes."""
    head, _, changes = dump.partition("$upscope")
    codes = dict(re.findall(r"\$var wire 1 (\S+) (\w+)", head))
    others = {"b": "wire 9", "#1": "wire 9", "1!x": "wire 9", "r1": "real 1"}
    head += "$var wire 4 v bus [3:0] $end\n"
    head += "".join(
        f"$var {kind} {name} n{i} $end\n" for i, (name, kind) in enumerate(others.items())
    )
    lines, bus = [], dict.fromkeys(("OE", "LE", "SDI", "CLK"), "x")
    for line in f"$upscope{changes}".splitlines():
        lines.append(line)
        if codes.get(line[1:]) in bus:
            bus[codes[line[1:]]] = line[0]
            digits = "".join(bus.values())
            lines.append(f"b{re.sub(r'^0+(?=[01])|^x+(?=x)', '', digits)} v")
            name = rng.choice(list(others))
            lines.append("r1.5 r1" if name == "r1" else f"b{rng.getrandbits(8):b}x {name}")
    return head + "\n".join(lines) + "\n"


def spy_on(monkeypatch, module, name):
    """Gives the list of what the function returns."""
    results, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *a: results.append(function(*a)) or results[-1])
    return results


def levels_by_library(path, taps):
    """For each tap, its level at each time at which that differs from the one before."""
    waves = pywellen.Waveform(str(path))
    ps = waves.timescale.factor * 10 ** (12 + waves.timescale.unit.to_exponent())
    signals = {var.full_name: var.signal for var in waves.all_vars()}
    for tap in taps:
        values = {
            at * ps: f"{to:04b}" if isinstance(to, int) else to
            for at, to in signals[tap.signal.path]
        }
        yield moves((at, to[-1 - tap.from_right]) for at, to in values.items())


def moves(levels):
    return [next(run) for _, run in groupby(levels, key=lambda entry: entry[1])]


@pytest.mark.parametrize("seed", range(8))
def test_arrays_read_what_the_library_does(tmp_path, monkeypatch, seed):
    """Blocks end anywhere: within a comment, and among the changes of one instant."""
    rng = random.Random(seed)
    dump = busy_host(rng).put(-5000, SDI="z").exact()
    lines = (with_vectors(rng, dump) if seed % 4 > 1 else dump).splitlines(keepends=True)
    comment = "$comment a\n" + "b 1!\n" * 99 + "$end\n" if seed % 2 else "$comment b $end\n"
    lines.insert(rng.randrange(50, len(lines)), comment)
    (path := tmp_path / "dump.vcd").write_text("".join(lines))
    monkeypatch.setattr("ledsink_tools.recordings.capture._BLOCK_LETTERS", rng.choice((300, 5000)))

    capture = open_capture(path, None)
    taps = [Tap(signal) for signal in capture.signals if signal.width == 1]
    taps += [Tap(s, bit) for s in capture.signals if s.name == "bus" for bit in range(4)]
    rows = [row for c in capture.read(taps) for row in zip(c.times, c.levels, strict=True)]
    assert len(rows) > 3200 and all(a[0] < b[0] for a, b in pairwise(rows))
    for column, expected in enumerate(levels_by_library(path, taps)):
        assert moves((at, LEVELS[codes[column]]) for at, codes in rows) == expected


@pytest.mark.parametrize("heading", ["Time [s],", "Sample,", ""])
@pytest.mark.parametrize("oddity", ["", "\n", "0.0,", "a row twice"])
def test_arrays_read_a_csv_as_single_rows_do(check, monkeypatch, heading, oddity):
    rng = random.Random(heading + oddity)
    host = Host(50)
    for _ in range(20):
        host.write(rng.getrandbits(16)).pulse("OE", 200, level=0)
    times = {"Time [s],": "{1:.9f},", "Sample,": "{0},", "": ""}[heading]
    rows = [
        times.format(n, n / 40e6) + ",".join(map(str, row)) + "\n"
        for n, row in enumerate(host.samples(40))
    ]
    at = rng.choice((999, 1000, 1030))
    if oddity == "0.0,":
        rows[at] = rows[at].replace("0,", oddity, 1) if not heading else rows[at][:-1] + ".0\n"
    else:
        rows.insert(at, rows[at] if oddity == "a row twice" else oddity)
    table = f"{heading}CLK,SDI,LE,OE\n{''.join(rows)}"
    monkeypatch.setattr("ledsink_tools.recordings.capture._BLOCK_LETTERS", 800)
    blocks = spy_on(monkeypatch, Table, "_parse_at_once")
    fast = check(table, "--sample-rate", "40MHz").json
    assert sum(map(bool, blocks)) > 9 and len(fast["frames"]) == 20
    monkeypatch.setattr(Table, "_parse_at_once", lambda *arguments: None)
    assert fast == check(table, "--sample-rate", "40MHz").json
