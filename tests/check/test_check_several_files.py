"""A file for each channel, checked as one recording."""

from pathlib import Path

import numpy as np
import pytest

from support.recordings import NAMES, WORDS, changes, samples, sr, vcd
from support.scope import flags, hantek, plain, probe, tektronix_tbs
from support.traces import Host

HEX = [f"{word:04x}" for word in WORDS]
TIMES = np.arange(len(samples())) * 50e-9
VOLTS = dict(zip(NAMES, 5.0 * np.array(samples()).T, strict=True))


def saved(files):
    for name, content in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return list(map(Path, files))


def each_pin(**others):
    return saved(
        {f"{n}.csv": plain(TIMES, {pin: VOLTS[pin]}) for n, pin in enumerate(NAMES)}
        | {f"{NAMES.index(pin)}.csv": text for pin, text in others.items()}
    )


@pytest.mark.parametrize("lead", [None, 3])
def test_they_give_what_one_file_gives(check, lead):
    times, pins = probe(Host(30).write(0xA5C3, lead=lead), SDI=(6.0, 4.0))
    texts = (tektronix_tbs(times, {pin: pins[pin]}, n) for n, pin in enumerate(pins, 1))
    files = saved({f"F000{n}.CSV": text for n, text in enumerate(texts)})
    apart = check(*files[::-1], *flags("CH{0}")).json
    together = check(tektronix_tbs(times, pins), *flags("CH{0}")).json
    assert [frame["word"] for frame in apart["frames"]] == ["a5c3"]
    assert ("sdi-setup" in apart["errors"]) == bool(lead)
    assert "input-range" in apart["warnings"]
    for key in ("frames", "rules", "notes", "sample_period_ps"):
        assert apart[key] == together[key]


@pytest.mark.parametrize(
    ("names", "choice"),
    [
        (["clk.csv", "sdi.csv", "le.csv"], []),
        (["CH3.csv", "CH1.csv", "CH2.csv"], ["--clk=CH3", "--sdi=CH1", "--le=CH2"]),
        (["a.csv", "b.csv", "c.csv"], ["--clk=a.CH1", "--sdi=b.CH1", "--le=c"]),
        (["a/w.csv", "b/w.csv", "c/w.csv"], ["--clk=w@1", "--sdi=w@2", "--le=w@3"]),
    ],
)
def test_channels_with_one_name_are_told_apart_by_their_files(check, names, choice):
    files = saved({n: hantek(TIMES, VOLTS[pin]) for n, pin in zip(names, NAMES, strict=False)})
    ran = check(*files, "--strict", *choice)
    assert (ran.status, ran.words) == (0, HEX)


def test_a_name_that_several_files_have_is_not_guessed(check):
    files = saved({f"{name}.csv": hantek(TIMES, VOLTS["CLK"]) for name in "abc"})
    assert check(*files, "--clk=CH1", "--sdi=b", "--le=c").refused("several", "a.CH1", "c.CH1")


def test_only_the_shared_time_is_checked(check):
    ran = check(*each_pin(MOSI=plain(TIMES[88:176], {"MOSI": VOLTS["MOSI"][88:176]})))
    assert ran.words == HEX[1:2]
    assert any("time axes differ" in note and "4.4 us" in note for note in ran.json["notes"])


def test_the_slowest_rate_sets_the_period(check):
    ran = check(*each_pin(LATCH=plain(TIMES[::2], {"LATCH": VOLTS["LATCH"][::2]})))
    assert (ran.words, ran.json["sample_period_ps"]) == (HEX, 100_000)
    assert any("time axes differ" in note for note in ran.json["notes"])


def test_logic_channels_beside_volts(check):
    logic = sr([row[1:] for row in samples()], names=NAMES[1:])
    ran = check(*saved({"clock.csv": plain(TIMES, {"CLK": VOLTS["CLK"]}), "rest.sr": logic}))
    assert ran.words == HEX
    assert ran.json["rules"]["sdi-setup"]["worst_ps"] == 100_000


def test_a_file_that_gives_no_pin_is_named(check):
    ran = check(*each_pin(), *saved({"supply.csv": plain(TIMES, {"VDD": VOLTS["CLK"]})}))
    assert any("no pin is taken from supply.csv" in note for note in ran.json["notes"])


def test_files_that_share_no_time_are_refused(check):
    files = each_pin(LATCH=plain(TIMES + 1e-3, {"LATCH": VOLTS["LATCH"]}))
    assert check(*files).refused("share no time", "2.csv has 1 ms to")


def test_a_paused_dump_is_refused(check):
    dump = vcd(changes([row[2:3] for row in samples()]), NAMES[2:3])
    paused = dump.replace("#8450\n", "#5000\n$dumpoff x! $end\n#6000\n$dumpon 0! $end\n#8450\n")
    assert check(*each_pin(LATCH=dump)).words == HEX
    assert check(*each_pin(LATCH=paused)).refused("2.csv", "paused")


def test_a_file_given_twice_is_refused(check):
    files = each_pin()
    Path("link").symlink_to(files[1])
    assert check(*files, "link").refused("link", "given twice")


@pytest.mark.parametrize("flag", ["--html", "--png", "--waves"])
def test_no_output_overwrites_any_of_them(check, flag):
    files = each_pin()
    assert check(*files, flag, files[2]).refused("would overwrite the recording")


def test_the_page_and_the_waves_cover_all_files(check):
    assert check(*each_pin(), "--html=page.html", "--waves=all.vcd").words == HEX
    assert "0.csv + 1.csv + 2.csv + 3.csv" in Path("page.html").read_text()
    assert Path("all.vcd").stat().st_size
