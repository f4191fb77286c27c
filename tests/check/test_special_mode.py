"""TI's Special Mode in `ledsink check`. Sequences are the datasheets' figures."""

from pathlib import Path

import pytest

from ledsink.parts.gain import code_for, gain_of
from support.traces import ENTRY, EXIT, Host

WIDTHS = {"tlc5916": 8, "tlc5926": 16}


def started(bits=8, word=0xA5, **options):
    return Host(**options).write(word, bits).pulse("OE", 2000, level=0)


def found(report):
    return {**report["errors"], **report["warnings"], **report["undecided"]}


@pytest.mark.parametrize(
    ("code", "gain"),
    [
        (0xFF, 127 / 128),
        (0x03, 1 / 2),
        (0, 1 / 12),
        (0x07, 3 / 4),
        (0x83, 65 / 128),
        (0x01, 1 / 4),
        (0xFE, 127 / 384),
    ],
)
def test_gain_codes(code, gain):
    assert gain_of(code) == pytest.approx(gain)
    assert gain_of(code_for(gain)) == pytest.approx(gain)


@pytest.mark.parametrize(("part", "bits"), WIDTHS.items())
def test_the_gain_is_no_frame_and_neither_is_the_keys_pulse(check, part, bits):
    host = started(bits).key(ENTRY).write(0x03, bits).key(EXIT).write(0x3C, bits)
    report, digits = check(host.exact(), part=part).json, bits // 4
    assert found(report) == {}
    assert [frame["word"] for frame in report["frames"]] == ["a5".zfill(digits), "3c".zfill(digits)]
    assert [each["word"] for each in report["configurations"]] == ["03".zfill(digits)]
    assert "0.500" in check(host.exact(), part=part, text=True).out


def test_only_four_samples_of_a_key_count(check):
    odd_entry = ((1, 1), (0, 0), (1, 0), (0, 1), (0, 0))
    report = check(started().key(odd_entry).exact(), part="tlc5916").json
    assert [change["detecting"] for change in report["mode_changes"]] == [True]


def test_an_exit_key_in_normal_mode_is_no_part_of_the_next_frame(check):
    assert found(check(started().key(EXIT).write(1, 8).exact(), part="tlc5916").json) == {}
    short = started().key(EXIT).write(1, 7).exact()
    assert found(check(short, part="tlc5916").json) == {"frame-length": 1}


@pytest.mark.parametrize("mhz", [None, 20])
@pytest.mark.parametrize(("part", "bits"), WIDTHS.items())
def test_every_window_is_read_with_no_holding_edge(check, part, bits, mhz):
    host = started(bits, (1 << bits) - 1).key(ENTRY)
    host.window().shift(0, bits - 1).window(4).shift(0, bits - 1).key(EXIT)
    host.answer(part, faults=0b1001)
    report = check(host.sampled(mhz) if mhz else host.exact(), part=part).json
    assert found(report) == {}
    assert [(run["valid"], run["faulty"]) for run in report["detections"]] == [(True, [0, 3])] * 2


def test_a_read_out_that_the_next_window_cuts_short_names_no_false_fault(check):
    host = started(word=0xFF).key(ENTRY).window().shift(0, 3).window().shift(0, 7).key(EXIT)
    first, _ = check(host.answer("tlc5916").exact(), part="tlc5916").json["detections"]
    assert (first["faulty"], first["unread"]) == ([], [0, 1, 2, 3])


@pytest.mark.parametrize(
    ("half", "edges", "errors"),
    [(400, 3, {}), (399.999, 3, {"detect-time": 1}), (1000, 2, {"detect-clocks": 1})],
)
def test_a_window_needs_three_edges_and_2_us(check, half, edges, errors):
    host = started(word=0xFF, half=half).key(ENTRY).window(edges).shift(0, 7).key(EXIT)
    assert found(check(host.exact(), part="tlc5916").json) == errors


def test_an_st_routine_writes_its_pattern_into_the_gain(check):
    report = check(Host().enter().window().read_and_leave().exact(), part="tlc5926").json
    assert [each["word"] for each in report["configurations"]] == ["ffff"]
    assert found(report) == {"detect-dark": 1}
    assert any("before the key" in note for note in report["notes"])


@pytest.mark.parametrize("mhz", [None, 20])
@pytest.mark.parametrize(("chips", "bits"), [(2, 15), (2, 16), (2, 24), (64, 511), (64, 512)])
def test_a_configuration_needs_a_whole_chain_of_edges(check, chips, bits, mhz):
    host = started(8 * chips).key(ENTRY).write(0x03, bits).pulse("LE").key(EXIT)
    report = check(
        host.sampled(mhz) if mhz else host.exact(), "--chips", str(chips), part="tlc5916"
    ).json
    is_short = bits < 8 * chips
    assert report["warnings"] == found(report) == ({"frame-length": 1} if is_short else {})
    assert any("too few bits since the key" in note for note in report["notes"]) == is_short
    assert not any("most frames" in note for note in report["notes"])


def test_a_gain_that_is_written_with_oe_low_is_the_detection_result(check):
    host = started(word=0xFF).key(ENTRY).put(OE=0).write(0x03, 8).put(OE=1).key(EXIT)
    report = check(host.exact(), part="tlc5916").json
    assert found(report) == {"frame-length": 1}
    assert any("because OE was low" in note for note in report["notes"])


def test_a_count_that_rests_on_the_order_in_a_sample_is_undecided(check):
    """The key's pins move 20 ns before their edges, so the model takes the key an edge late."""
    host = started()
    for oe_n, le in ENTRY:
        host.clock(20, OE=oe_n, LE=le)
    host.write(0x03, 8).key(EXIT)
    assert found(check(host.exact(), part="tlc5916").json) == {}
    report = check(host.sampled(20), part="tlc5916").json
    assert "frame-length" in report["undecided"].keys() - report["warnings"].keys()


def test_a_recording_that_starts_within_a_configuration_does_not_find_it_short(check):
    host = Host()
    host.now = 0
    host.shift(0x03, 5).pulse("LE").key(EXIT).write(1, 8).pulse("OE", 2000, level=0)
    assert found(check(host.sampled(20), part="tlc5916").json) == {}


def test_a_pwm_pulse_over_one_edge_loses_the_frame(check):
    host = started().shift(0, 6).clock(OE=0).clock(OE=1).pulse("LE")
    report = check(host.exact(), part="tlc5916").json
    assert (found(report), len(report["frames"])) == ({"le-ignored": 1}, 1)
    assert len(check(host.exact(), part="tlc59025").json["frames"]) == 2


def test_that_is_undecided_where_the_pulse_may_have_missed_the_edge(check):
    host = started().shift(0, 6).put(-495, OE=0).clock().put(-498 + 1000, OE=1).clock().pulse("LE")
    assert "le-ignored" in check(host.sampled(20), part="tlc5916").json["undecided"]


@pytest.mark.parametrize("short", [0, 0.001])
@pytest.mark.parametrize(
    ("rule", "edge", "lead", "sign"),
    [
        ("key-setup", 1, 8.5, -1),
        ("key-hold", 2, 990, 1),
        ("key-setup", 3, 4, -1),
        ("key-hold", 4, 990, 1),
    ],
)
def test_key_limits(check, rule, edge, lead, sign, short):
    host = started()
    for index, (oe_n, le) in enumerate(ENTRY):
        host.clock(lead + sign * short if index == edge else None, OE=oe_n, LE=le)
    report = check(host.write(0xFF, 8).key(EXIT).exact(), part="tlc5916").json
    assert found(report) == ({rule: 1} if short else {})


def test_a_keys_oe_pulse_may_be_short_and_no_other(check):
    host = started(half=25).key(ENTRY).write(0xFF, 8).key(EXIT)
    assert found(check(host.exact(), part="tlc5916").json) == {}
    host.clock(OE=0).clock().put(OE=1)
    assert found(check(host.exact(), part="tlc5916").json) == {"oe-width": 1}


@pytest.mark.parametrize(("vdd", "limit"), [("3.3", 18), ("5", 18), ("5.5", 15)])
def test_le_may_rise_before_the_last_edge_but_must_fall_well_after_it(check, vdd, limit):
    for ns, errors in ((limit, {}), (limit - 0.001, {"le-fall": 1})):
        host = Host().shift(0, 15).put(LE=1).put(500 + ns, LE=0).clock()
        assert found(check(host.exact(), "--vdd", vdd, part="tlc5926").json) == errors


def test_a_missing_figure_is_not_checked_and_the_report_says_so(check, part_text):
    lines = part_text.replace("format = 1", "format = 2").splitlines()
    limits = ("sdi_setup", "sdi_hold", "clk_high", "le_width", "le_setup", "oe_width", "clock =")
    Path("bare.toml").write_text("\n".join(line for line in lines if not line.startswith(limits)))
    host = Host(half=1).write(0xA5C3).pulse("OE", level=0)
    for recording in (host.exact(), host.sampled(2000)):
        report = check(recording, part="bare.toml").json
        assert (found(report), report["frames"][0]["word"]) == ({}, "a5c3")
        assert any("the worst case is not known" in note for note in report["notes"])
