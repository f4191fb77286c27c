import csv
import io
import zipfile

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.recordings import (
    NAMES,
    TIMED,
    UNTIMED,
    changes,
    line,
    saleae,
    samples,
    sr,
    vcd,
    vivado,
)

# The LE falls of `samples()`, counted in samples of 50 ns.
FRAMES = [
    {"time_ps": sample * 50_000, "word": word, "words": [word]}
    for sample, word in ((86, "a5c3"), (171, "0001"), (256, "fffe"))
]
GOOD_VCD = vcd(changes(samples()))
IN_VOLTS = "Time (s),CLK (V),SDI (V),LE (V),OE (V)\n" + "".join(
    f"{n * 50e-9:.9f},{','.join(('0.02', '4.95')[level] for level in row)}\n"
    for n, row in enumerate(samples())
)


@pytest.mark.parametrize("shape", TIMED)
def test_every_format_gives_the_same_frames(check, shape):
    report = check(TIMED[shape](samples())).json
    assert (report["verdict"], report["frames"], report["edges"]) == ("pass", FRAMES, 48)
    assert report["sample_period_ps"] == (0 if shape in ("simulator vcd", "fs vcd") else 50_000)


@pytest.mark.parametrize("shape", UNTIMED)
def test_an_unknown_time_unit_asks_for_the_rate(check, shape):
    assert check(UNTIMED[shape](samples())).refused("--sample-rate")
    assert check(UNTIMED[shape](samples()), "--sample-rate", "20MHz").json["frames"] == FRAMES


def resaved(text, delimiter=",", **options):
    out = io.StringIO()
    rows = list(csv.reader(io.StringIO(text)))
    rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
    if delimiter == ";":
        rows = [
            [cell.replace(".", ",") if ".." not in cell else cell for cell in row] for row in rows
        ]
    csv.writer(out, delimiter=delimiter, **options).writerows(rows)
    return out.getvalue()


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: resaved(text, "\t").encode("utf-16"),
        lambda text: resaved(text, ";"),
        lambda text: resaved(text, quoting=csv.QUOTE_ALL),
        lambda text: resaved("Board 2, first try\n\n" + text.replace("\n", "\n\n"), ";"),
        lambda text: "sep=,\n" + text.replace("\n", "\r").rstrip(),
    ],
)
@pytest.mark.parametrize(
    "shape", [s for s in {**TIMED, **UNTIMED} if not {"sr", "vcd"} & {*s.split()}]
)
def test_csv_saved_again_reads_the_same(check, shape, save):
    clean, rate = (
        {**TIMED, **UNTIMED}[shape](samples()),
        ["--sample-rate", "20MHz"] * (shape in UNTIMED),
    )
    assert check(save(clean), *rate).json == check(clean, *rate).json


@pytest.mark.parametrize(
    "text",
    [
        GOOD_VCD.replace("\n", "\r\n"),
        GOOD_VCD.encode("utf-8-sig"),
        GOOD_VCD.encode("utf-16"),
        GOOD_VCD.replace("$enddefinitions $end\n#0\n0!\n", "$enddefinitions $end #0 0! "),
        GOOD_VCD.replace("\n0!", "\nL!").replace("\n1!", "\nH!"),
        GOOD_VCD.replace("$var wire 1 #", "$upscope $end\n$scope module top $end\n$var wire 1 #"),
        GOOD_VCD.rstrip(),
    ],
)
def test_vcd_variants_read_the_same(check, text):
    assert check(text).json == check(GOOD_VCD).json


def test_the_time_column_may_stand_anywhere(check):
    rows = (",".join(reversed(row.split(","))) for row in saleae(samples()).splitlines())
    assert check("\n".join(rows)).json["frames"] == FRAMES


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    ("heading", "cell"),
    [("", "{}"), ("index", "{}"), ("", ""), ("Board", "rev B"), ("index,Board", "{},rev B")],
)
@pytest.mark.parametrize("clean", [saleae(samples()), IN_VOLTS], ids=["logic", "volts"])
def test_a_column_before_the_time_changes_nothing(check, clean, heading, cell, delimiter):
    """As pandas numbers its rows, or as a spreadsheet's user labels them."""
    first, *rows = clean.splitlines()
    lines = [f"{heading},{first}", *(f"{cell.format(n)},{row}" for n, row in enumerate(rows))]
    assert check(resaved("\n".join(lines), delimiter)).json == check(clean).json


@pytest.mark.parametrize(
    "settings",
    ["Mode,Sample\nPoints,300\n", "Axis,Time\nPoints,300\n", "Unit,Seconds,Seconds\nScale,1,1\n"],
)
@pytest.mark.parametrize("clean", [saleae(samples()), IN_VOLTS], ids=["logic", "volts"])
def test_settings_above_the_heading_are_no_samples(check, clean, settings):
    assert check(settings + clean).json == check(clean).json


def test_negative_times(check):
    report = check(saleae(samples(), start=-1e-5), "--from", "-5us").json
    assert [frame["time_ps"] for frame in report["frames"]] == [-1_450_000, 2_800_000]


@pytest.mark.parametrize(("declared", "bits"), [("[7:4]", (7, 6, 5)), ("[1:4]", (1, 2, 3))])
def test_pins_that_are_bits_of_a_vector(check, declared, bits):
    text = f"$timescale 1ns $end\n$var wire 4 ! gpio {declared} $end\n$enddefinitions $end\n"
    text += "".join(
        f"#{i * 50}\nb{int(''.join(map(str, r)), 2):b} !\n" for i, r in changes(samples())
    )
    flags = [f"--{pin}=gpio[{bit}]" for pin, bit in zip(("clk", "sdi", "le"), bits, strict=True)]
    assert check(text, *flags).json["frames"] == FRAMES
    assert check(text, "--clk", "gpio").refused("is a vector")
    assert check(text, "--clk", "gpio[0]").refused("names no signal", declared)


def test_a_vector_dumped_bit_by_bit_and_one_in_a_vivado_csv(check):
    flags = ["--clk=p[3]", "--sdi=p[2]", "--le=p[1]"]
    assert (
        check(vcd(changes(samples()), [f"p [{bit}]" for bit in (3, 2, 1, 0)]), *flags).json[
            "frames"
        ]
        == FRAMES
    )
    text = line("Sample in Buffer", "top/p[3:0]") + line("Radix - UNSIGNED", "HEX")
    text += "".join(line(i, f"{int(''.join(map(str, r)), 2):x}") for i, r in enumerate(samples()))
    assert check(text, *flags, "--sample-rate=20MHz").json["frames"] == FRAMES


@pytest.mark.parametrize(
    "cut",
    [
        GOOD_VCD[: GOOD_VCD.index("#9000") + 3],
        GOOD_VCD[: GOOD_VCD.index("#9000") + 7] + "\0" * 9,
        saleae(samples())[:1500],
    ],
)
def test_a_file_cut_off_is_checked_as_far_as_it_goes(check, cut):
    report = check(cut).json
    assert report["frames"] == FRAMES[:2]
    assert any("cut off" in note for note in report["notes"])


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


@pytest.mark.parametrize(
    ("recording", "named"),
    [
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a VCD"),
        ("Time [s],CLK,SDI,LE\n0,0,0,0\n1,\0,0,0\n2,0,0,0\n", "line 3 holds a NUL"),
        ("Dear diary\n", "not a VCD"),
        ("Time [s], Analyzer Name, Decoded Protocol Result\n0.1,SPI,b\n", "analyzer export"),
        ("name,type,start_time,duration,mosi\nSPI,result,0.1,0.1,0x00\n", "analyzer export"),
        (vcd(changes([(0, 0, 0, 1), (0, 1, 1, 1)])), "no rising edge"),
        (GOOD_VCD[:90], "cut off within its header"),
        (GOOD_VCD.replace("#9000", "#10"), "time decreased"),
        (GOOD_VCD.replace("#9000", "junk"), "junk"),
        (GOOD_VCD.replace("#9000", "#9000\n1?"), "no $var declares"),
        (GOOD_VCD.replace("#9000", "#9000" + " " * 3_000_000), "limit of 1 MiB"),
        (saleae(samples()) + "0" * 2_000_000, "limit of 1 MiB"),
        (saleae(samples()).replace("0.000000250,1", "0.000000250,3.3"), "line 4: CLK is '3.3'"),
        (saleae(samples()).replace("0.000000250,1,", "0.000000250,"), "line 4: 4 cells"),
        (saleae(samples()).replace("0.000000250", "0.000000150"), "more digits"),
        (saleae(samples()).replace("0.000000250", "0.000000001"), "sort the rows"),
        (saleae(samples()).replace("0.000000000", "n/a"), "`n/a,0,0,0,1`"),
        (saleae(samples()).replace("\n", "\nn/a,0\n", 1), "`n/a,0`"),
        (saleae(samples()).replace("\n", "\nsecond try\n", 1), "`second try`"),
        (saleae(samples()).replace("0.000000", "1700000000.000000"), "too far from 0"),
        (sr(samples())[:-30], "damaged"),
        (sr(samples(), skip=3), "logic-1-3"),
        (zipped(sheet="x"), "no sigrok or DSView session"),
        (b"\x00" + (329).to_bytes(8, "big") + bytes(50), "FST"),
        (b"\xfe" + bytes(8) + (1 << 40).to_bytes(8, "big") + b"\x1f\x8b", "limit of 16 GiB"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_what_cannot_be_checked_is_refused(check, recording, named):
    ran = check(recording)
    assert ran.refused("capture", named)
    assert ran.out == ""


@pytest.mark.parametrize(
    "words",
    ["hello", "line lost", "Warning", "1", "- more -", "second try", "restart", "bad !", "b !"],
)
@pytest.mark.parametrize("indent", ["", "\t"])
def test_words_that_start_like_a_change_are_damage(check, words, indent):
    line = GOOD_VCD[: GOOD_VCD.index("#9000")].count("\n") + 1
    assert check(GOOD_VCD.replace("#9000", f"{indent}{words}\n#9000")).refused(f"line {line}")


@pytest.mark.parametrize("later", ["", "$comment another $end\n", "$dumpall\n$end\n"])
def test_a_comment_that_would_swallow_changes_is_damage(check, later):
    line = GOOD_VCD[: GOOD_VCD.index("#9000")].count("\n") + 1
    dump = GOOD_VCD.replace("#9000", "$comment checkpoint\n#9000") + later
    assert check(dump).refused(f"line {line}", "$end")


@pytest.mark.parametrize("ending", ["$comment\n#1 of 2\n$end\n", "$comment cut off\n"])
def test_other_comments_are_harmless(check, ending):
    assert check(GOOD_VCD + ending).json["frames"] == FRAMES


def test_several_trigger_windows_are_refused(check):
    text = vivado(samples()).replace("\n100,100,", "\n100,0,")
    assert check(text, "--sample-rate=20MHz").refused("trigger window")


def test_limits_on_signals_and_unpacked_size(check, monkeypatch):
    monkeypatch.setattr("ledsink_tools.recordings.vcd.header.MAX_SIGNALS", 3)
    monkeypatch.setattr("ledsink_tools.recordings.csv.layout.MAX_COLUMNS", 3)
    monkeypatch.setattr("ledsink_tools.recordings.capture.MAX_UNPACKED_BYTES", 100)
    assert check(GOOD_VCD).refused("limit of 3 signals")
    assert check(saleae(samples())).refused("limit of 3 columns")
    assert check(sr(samples())).refused("unpacks to over")


@pytest.mark.parametrize(("rate", "period_ps"), [(16e6, 62_500), (24e6, 41_700), (100e6, 10_000)])
def test_a_csv_with_no_rate_says_what_it_assumed(check, rate, period_ps):
    rows = (line(f"{i / rate:.9f}", *row) for i, row in changes(samples()))
    report = check(line("Time [s]", *NAMES) + "".join(rows)).json
    assert report["sample_period_ps"] == pytest.approx(period_ps, rel=0.01)
    assert any("resolution of" in note and "assumed" in note for note in report["notes"])


SHAPES = {**TIMED, **UNTIMED}


@settings(
    derandomize=True,
    max_examples=80,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(
    st.sampled_from(sorted(SHAPES)),
    st.lists(
        st.tuples(
            st.integers(0, 300) | st.integers(0, 3000),
            st.integers(0, 30),
            st.binary(max_size=4) | st.text(',;"\n.-e9[]:$# ', max_size=8).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_damage_gives_a_report_or_one_line(check, shape, edits):
    data = SHAPES[shape](samples([0xA5C3]))
    data = data.encode() if isinstance(data, str) else data
    for start, length, junk in edits:
        data = data[:start] + junk + data[start + length :]
    ran = check(data, *["--sample-rate=20MHz"] * (shape in UNTIMED), "--html=page.html")
    assert ran.refused("capture") if ran.status == 2 else ran.json["edges"] > 0
