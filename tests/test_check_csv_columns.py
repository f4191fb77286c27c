import pytest

from ledsink_tools.recordings import open_capture
from ledsink_tools.recordings.capture import Tap
from recordings import NAMES, changes, line, saleae, samples

WORDS = ["a5c3", "0001", "fffe"]


def words(ran):
    return [frame["word"] for frame in ran.json["frames"]]


def test_sigroks_trigger_column_shifts_no_pin(check):
    text = "; Channels (4/8): CLK, SDI, LE, OE\n; Samplerate: 20 MHz\n"
    text += line(*["logic"] * 4, "Trigger") + "".join(line(*row, 0) for row in samples())
    assert words(check(text)) == WORDS


@pytest.mark.parametrize("heading", ["t [s]", "Zeit (s)", "Second", "x"])
def test_a_time_column_is_recognised_or_named(check, heading):
    text = line(heading, *NAMES) + saleae(samples()).split("\n", 1)[1]
    if heading == "x":
        assert check(text, "--sample-rate=20MHz").refused("`x`, rises like a time")
    else:
        assert check(text).json["frames"][0] == {"time_ps": 4_300_000, "word": "a5c3"}


@pytest.mark.parametrize("form", ["04b", "x", "d"])
def test_a_radix_is_worked_out(check, form):
    values = (format(int("".join(map(str, row)), 2), form) for row in samples())
    text = line("Sample", "p[3:0]") + "".join(line(*row) for row in enumerate(values))
    flags = ["--clk=p[3]", "--sdi=p[2]", "--le=p[1]", "--sample-rate=20MHz"]
    assert words(check(text, *flags)) == WORDS
    if form == "d":
        assert check(text.replace("p[3:0]", "p[7:0]"), *flags).refused("radix of p[7:0]")


@pytest.mark.parametrize(("form", "doubt_ps"), [(".10f", 2500), (".2E", 102_500), (".3g", 102_500)])
def test_rounded_times_outweigh_a_stated_rate(tmp_path, form, doubt_ps):
    rows = (line(format(i * 1e-7, form), *row) for i, row in changes(samples()))
    (tmp_path / "saved.csv").write_text(line("Time [s]", *NAMES) + "".join(rows))
    capture = open_capture(tmp_path / "saved.csv", 400e6)
    list(capture.read([Tap(signal) for signal in capture.signals]))
    assert capture.doubt_ps == doubt_ps


def test_a_bare_rate_is_refused_with_its_likely_spelling(check):
    assert check(saleae(samples()), "--sample-rate=500").refused("500MHz")
    assert check(saleae(samples()), "--from=12").refused("12ms")
    assert check(saleae(samples()), "--sample-rate=500Hz").json["sample_period_ps"] == 2e9
