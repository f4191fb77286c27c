"""Pins that are packed into one number, and the instruments' own files."""

import gzip
import io
import re
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

from support import scope
from support.recordings import (
    NAMES,
    SIGROK_REMARKS,
    WORDS,
    changes,
    line,
    samples,
    signaltap,
    vcd,
    vivado,
)

HEX = [f"{word:04x}" for word in WORDS]
PINS = ("--clk", "--sdi", "--le", "--oe")


def packed(row):
    return sum(level << bit for bit, level in enumerate(row))


def timed(rows, cells):
    return "".join(line(f"{i * 5e-8:.6e}", *cells(row)) for i, row in enumerate(rows))


def dsl(rows, total=None, blocks=0):
    file, probes = io.BytesIO(), "".join(f"probe{n} = {name}\n" for n, name in enumerate(NAMES))
    with zipfile.ZipFile(file, "w") as archive:
        header = f"[header]\ntotal samples = {total or len(rows)}\nsamplerate = 20 MHz\n{probes}"
        archive.writestr("header", f"{header}total blocks = {blocks}\n")
        for probe, column in enumerate(np.array(rows).T):
            data = np.packbits(column, bitorder="little").tobytes()
            for block, start in enumerate(range(0, len(data), 8)):
                archive.writestr(f"L-{probe}/{block}", data[start : start + 8])
    return file.getvalue()


# Each with the pattern of its bits' names, and whether it needs a sample rate.
FILES = {
    "keysight mso": (
        lambda rows: "x-axis,D0-D7\nsecond,\n" + timed(rows, lambda r: [packed(r)]),
        "D{}",
        False,
    ),
    "rigol": (
        lambda rows: (
            "X,CH1,D7-D0,D15-D8,Start,Increment,\nSequence,Volt,,,0,5e-08\n"
            + "".join(
                line(i, "4.00e-02", f"0x{packed(r) + 16:02X}", "0x10", "")
                for i, r in enumerate(rows)
            )
        ),
        "D{}",
        False,
    ),
    "rigol mso5000": (
        lambda rows: (
            "Time(s),D7-D0,D15-D8,t0 = 0s, tInc = 5e-08,\n"
            + timed(rows, lambda r: [f"{packed(r):e}", "0.0", ""])
        ),
        "D{}",
        False,
    ),
    "logic 1": (
        lambda rows: (
            "Time[s], Data[Hex]\n"
            + "".join(f"{i * 5e-8:.15f}, {packed(r):X}\n" for i, r in changes(rows))
        ),
        "Data[{}]",
        False,
    ),
    "digilent bus": (
        lambda rows: (
            "#Digilent WaveForms Logic Analyzer\n#Sample rate: 2e+07Hz\n\nTime (s),Data\n"
            + timed(rows, lambda r: [packed(r)])
        ),
        "Data[{}]",
        False,
    ),
    "digilent": (
        lambda rows: (
            "#Sample rate: 2e+07Hz\n\nTime (s),DIO 0,DIO 1,DIO 2,DIO 3\n" + timed(rows, list)
        ),
        "DIO {}",
        False,
    ),
    "tektronix": (
        lambda rows: (
            "Model,MDO3014\nWaveform Type,DIGITAL\n"
            + line("Label", *NAMES)
            + "TIME,D0,D1,D2,D3\n"
            + timed(rows, list)
        ),
        None,
        False,
    ),
    "gowin": (
        lambda rows: (
            "Groups:\nb[3:0] =, b[3], b[2], b[1], b[0], ,\n\nData:\n"
            + "time unit: us, b[3:0], b[3], b[2], b[1], b[0],\n0, X, X, X, X, X,\n"
            + "".join(
                line(i, f"{packed(r):X}", *r[::-1], "", between=", ")
                for i, r in enumerate(rows)
                if i
            )
        ),
        "b[{}]",
        True,
    ),
    "litescope": (
        lambda rows: (
            line(*NAMES, "") + "1,1,1,1,\n" + "".join(line(*r, "", between=", ") for r in rows)
        ),
        None,
        True,
    ),
    "litescope bus": (
        lambda rows: "n,pins,\n2,4,\n" + "".join(f"10, {packed(r):04b}, \n" for r in rows),
        "pins[{}]",
        True,
    ),
    "dsview": (dsl, None, False),
    "gzipped vcd": (lambda rows: gzip.compress(vcd(changes(rows)).encode()), None, False),
}


@pytest.mark.parametrize("kind", FILES)
def test_each_gives_the_frames_at_their_times(check, kind):
    write, names, needs_rate = FILES[kind]
    flags = [f"{pin}={names.format(bit)}" for bit, pin in enumerate(PINS)] if names else []
    if needs_rate:
        assert check(write(samples()), *flags).refused("--sample-rate")
        flags.append("--sample-rate=20MHz")
    ran = check(write(samples(oe_low=9)), "--strict", *flags)
    assert (ran.status, ran.words, ran.json["frames"][0]["time_ps"]) == (0, HEX, 86 * 50_000)


def test_a_logic_channel_beside_one_in_volts(check):
    head = "X,CH1,D7-D0,Start,Increment,\nSequence,Volt,,0,5e-08\n"
    rows = (line(i, 4.9 * r[0] + 0.04, hex(packed(r)), "") for i, r in enumerate(samples()))
    ran = check(head + "".join(rows), "--clk=CH1", "--sdi=D1", "--le=D2", "--strict")
    assert (ran.status, ran.words) == (0, HEX)
    assert ran.json["rules"]["sdi-setup"]["worst_ps"] == pytest.approx(100_000, abs=1000)


def test_ghdls_own_format(check):
    Path("tb.vhd").write_text("""
        library ieee;
        use ieee.std_logic_1164.all;
        entity tb is end;
        architecture run of tb is
          signal sck, le : std_logic := '0';
          signal gpio : std_logic_vector(7 downto 4) := "0000";
          constant word : std_logic_vector(15 downto 0) := x"A5C3";
        begin
          process begin
            for i in word'range loop
              gpio(5) <= word(i); wait for 30 ns; sck <= '1'; wait for 30 ns; sck <= '0';
            end loop;
            le <= '1'; wait for 5 ns; le <= '0'; wait for 30 ns; wait;
          end process;
        end;""")
    for command in (["-a", "tb.vhd"], ["--elab-run", "tb", "--wave=tb.ghw"]):
        subprocess.run(["ghdl", *command], check=True)
    ran = check(Path("tb.ghw"), "--sdi", "gpio[5]")
    assert (ran.words, ran.json["errors"]) == (["a5c3"], {"le-width": 1})
    assert ran.json["frames"][0]["time_ps"] == 965_000


def saleae_session():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("meta.json", "{}")
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (saleae_session(), ["Saleae .sal", "export"]),
        (b"<SALEAE>" + bytes(40), ["Saleae binary", "export"]),
        (b"\x7f\x01\x13\x01\x0aData save2" + bytes(40), [".logicdata", "export"]),
        (dsl(samples(), total=10**6), ["damaged", "1,000,000 samples"]),
        (dsl(samples(), total=10**6, blocks=6), ["damaged", "1,000,000 samples"]),
        (gzip.compress(b"")[:10] + b"\xff" * 40, ["damaged gzip"]),
        (gzip.compress(b""), ["capture: the file is empty"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_what_cannot_be_read_is_named(check, content, words):
    assert check(content).refused(*words)


def test_gzip_has_the_limit_on_size(check, monkeypatch):
    monkeypatch.setattr("ledsink_tools.recordings.capture.MAX_UNPACKED_BYTES", 1000)
    assert check(gzip.compress(vcd(changes(samples())).encode())).refused("over the limit")


@pytest.mark.parametrize(
    ("start", "filler", "cause"),
    [
        (b"", b"\0", "not a VCD"),
        (b"", b"\n", "empty"),
        (b"", b"no samples\n", "no row of samples"),
        (b"$timescale 1ns $end\n", b"\0", "line over the limit"),
    ],
)
def test_gzipped_rubbish_is_refused_by_its_start(check, monkeypatch, start, filler, cause):
    monkeypatch.setattr("ledsink_tools.recordings.capture.MAX_UNPACKED_BYTES", 7 << 20)
    assert check(gzip.compress(start + filler * ((8 << 20) // len(filler)), 1)).refused(cause)


def test_a_long_gzipped_table_is_read_to_its_end(check):
    rows = [(0, 0, 0, 1)] * 5000 + samples()
    text = line("Time [s]", *NAMES, "remark") + timed(rows, lambda row: [*row, "-" * 1000])
    assert check(gzip.compress(text.encode(), 1)).words == HEX


def test_dsview_saves_only_the_range_between_its_cursors(check):
    ran = check(dsl(samples(oe_low=60), total=10**6, blocks=5))
    assert ran.words == HEX
    assert any("320 of its 1,000,000 samples" in note for note in ran.json["notes"])


@pytest.mark.parametrize("keep", [enumerate, changes])
def test_sigrok_cuts_its_times_short(check, keep):
    rows = (line(50 * i - (i % 3 == 2), *row) for i, row in keep(samples()))
    ran = check(SIGROK_REMARKS + line("nanoseconds", *["logic"] * 4) + "".join(rows))
    assert (ran.words, ran.json["frames"][0]["time_ps"]) == (HEX, 86 * 50_000)


def test_rounded_times_give_the_true_rate(check):
    rows = (line(f"{999e-6 + i * 32e-9:.5e}", *(5 * v for v in r)) for i, r in enumerate(samples()))
    ran = check("Model,MSO2024\n" + line("TIME", *NAMES) + "".join(rows))
    assert (ran.words, ran.json["sample_period_ps"]) == (HEX, 32_000)


def in_volts(layout):
    levels = dict(zip(NAMES, 5.0 * np.array(samples()).T, strict=True))
    return layout(np.arange(len(samples())) * 50e-9, levels).splitlines(keepends=True)


def test_owons_rows_must_keep_their_order(check):
    head, *rows = in_volts(scope.owon)
    assert check("".join([head, *rows[::-1]])).refused("sort them by `#`")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Pt Fmt,Y", "Pt Fmt,ENV", "Peak Detect"),
        ("Units,V", "Units,A", "not in volts"),
        ("0.000000050000", "0.000000051000", "times differ"),
    ],
)
def test_tektronixs_settings_beside_the_samples_count(check, old, new, cause):
    assert check(
        "".join(in_volts(scope.tektronix_tbs)).replace(old, new, 1), *scope.flags("CH{0}")
    ).refused(cause)


def reversed_columns(text):
    return "".join(line(*row.split(",")[::-1]) for row in text.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        re.sub(r"(?m)^(\d+),", r"\1.0,", signaltap(samples())),
        reversed_columns(signaltap(samples())),
        reversed_columns(vivado(samples())),
    ],
    ids=["counts with a point", "signaltap reversed", "vivado reversed"],
)
def test_counts_stay_counts_after_a_spreadsheet(check, text):
    ran = check(text, "--sample-rate=20MHz")
    assert (ran.words, ran.json["frames"][0]["time_ps"]) == (HEX, 86 * 50_000)


def test_a_column_may_be_added_after_rigols_start_and_step(check):
    head, units, *rows = (row.rstrip(",\n") for row in in_volts(scope.rigol))
    text = f"{head},remark\n{units}\n" + "".join(f"{row},,,7\n" for row in rows)
    assert check(text, *scope.flags("CH{0}")).words == HEX


def test_rows_that_a_channel_lacks_are_not_left_out_in_silence(check):
    rows = in_volts(scope.plain)
    ran = check("".join(rows[:180] + [row.rpartition(",")[0] + ",\n" for row in rows[180:]]))
    assert ran.words == HEX[:2]
    assert any("left out" in note for note in ran.json["notes"])


def test_a_thousands_separator_is_named(check):
    rows = (line(f"{i * 50:,}", *row, between=";") for i, row in changes(samples()))
    assert check(line("t (ns)", *NAMES, between=";") + "".join(rows)).refused("thousands")
