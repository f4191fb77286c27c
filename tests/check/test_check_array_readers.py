"""Reading a file as arrays changes nothing in a report."""

import random
import re

import pytest

from ledsink_tools.recordings import csv_file, vcd_arrays, waveform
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


@pytest.mark.parametrize("seed", range(8))
def test_arrays_read_what_the_library_does(check, monkeypatch, seed):
    """From some line on, a long comment may hand the file over to the library."""
    rng = random.Random(seed)
    dump, flags = busy_host(rng).put(-5000, SDI="z").exact(), []
    if seed % 4 > 1:
        dump = with_vectors(rng, dump)
        flags = ["--clk", "bus[0]", "--sdi", "bus[1]", "--le", "bus[2]", "--oe", "bus[3]"]
    lines = dump.splitlines(keepends=True)
    lines.insert(
        rng.randrange(50, len(lines)), "$comment a\nb $end\n" if seed % 2 else "$comment b $end\n"
    )
    monkeypatch.setattr(vcd_arrays, "_BLOCK_BYTES", rng.choice((300, 5000)))
    handed_over = spy_on(monkeypatch, waveform, "seems_damaged")
    fast = check("".join(lines), *flags).json
    assert len(handed_over) == seed % 2

    def refuse(*arguments):
        raise vcd_arrays.NotPlainError

    monkeypatch.setattr(waveform, "plain_changes", refuse)
    assert fast == check("".join(lines), *flags).json
    assert len(fast["frames"]) > 50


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
    monkeypatch.setattr(csv_file, "_BLOCK_LINES", 100)
    blocks = spy_on(monkeypatch, csv_file, "plain_levels")
    fast = check(table, "--sample-rate", "40MHz").json
    assert len(blocks) > 9 and len(fast["frames"]) == 20
    monkeypatch.setattr(csv_file, "plain_levels", lambda *arguments: None)
    assert fast == check(table, "--sample-rate", "40MHz").json
