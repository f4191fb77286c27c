"""Designs that meet every limit and leave the board dark or wrong, and healthy ones beside them."""

from pathlib import Path

import pytest
import pywellen

from support.datasheets import PARTS
from support.recordings import saleae
from support.traces import ENTRY, Host

WORDS = (0x8421, 0x1248, 0xA5C3, 0x0F0F)


def healthy(half=500, **timing):
    host = Host(half).write(0).put(OE=0)
    for word in WORDS:
        host.write(word, **timing)
    return host


def hints(ran):
    return [note for note in ran.json["notes"] if note.startswith("hint: ")]


def inverted(host, pin):
    host.first[pin] ^= 1
    host.changes = [(t, name, level ^ (name == pin)) for t, name, level in host.changes]
    return host


@pytest.mark.parametrize(
    ("host", "part", "warnings"),
    [
        (Host().write(1).write(2), "stp16dp05", {"never-lit": 1}),
        (Host().write(0).write(0), "stp16dp05", {}),
        (Host().shift(1).put(OE=0), "a6282", {"no-frame": 1}),
        (Host().pulse("LE").shift(1), "a6282", {"no-frame": 1}),
        (Host().put(LE=1).shift(1).put(OE=0), "a6282", {}),
        (Host().enter().window(), "stp16dp05", {"detect-open": 1}),
        (healthy().put(LE=1).shift(1).put(LE=0), "a6282", {"shift-while-lit": 1}),
        (healthy().shift(0, 15).clock(LE=1).put(LE=0), "a6282", {}),
        (healthy().shift(0, 15).put(LE=1).clock(-4.999, LE=0), "stp16dp05", {"le-race": 1}),
        (healthy().shift(0, 15).put(LE=1).clock(-5, LE=0), "stp16dp05", {}),
        (healthy().shift(0).put(LE=1).clock(9.999, LE=0), "stp16dp05", {"le-race": 1}),
        (healthy().shift(0).put(LE=1).clock(10, LE=0), "stp16dp05", {}),
    ],
)
def test_warnings(check, host, part, warnings):
    ran = check(host.exact(), part=part)
    assert (ran.status, ran.json["errors"], ran.json["warnings"]) == (0, {}, warnings)
    assert check(host.exact(), "--strict", part=part).status == bool(warnings)


def test_a_part_with_its_own_le_hold_has_no_race_on_that_side(check):
    report = check(healthy().shift(0).put(LE=1).clock(9, LE=0).exact(), part="a6282").json
    assert (report["errors"], report["warnings"]) == ({"le-hold": 1}, {})


def test_never_lit_needs_an_oe_that_could_be_seen(check):
    dark = Host().write(1).write(2)
    report = check(dark.exact(), "--oe=none").json
    assert (report["warnings"], report["lit_share"]) == ({}, None)
    assert check(dark.sampled(24)).json["warnings"] == {"never-lit": 1}
    assert check(dark.sampled(8)).json["undecided"] == {"never-lit": 1}  # 100 ns could hide


def test_wrong_clock_phase_gives_both_readings(check):
    host = Host(50)
    for word in WORDS:
        host.write(word, lead=-8)
    for recording in (host.exact(), host.sampled(500)):
        (hint,) = hints(check(recording))
        assert all(word in hint for word in ("phase", "arrives as 4210", "it is 8421"))


def test_a_host_that_sets_up_the_first_bit_may_move_sdi_early(check):
    host = Host(50)
    for word in WORDS:
        bits = [int(digit) for digit in f"{word:016b}"]
        host.put(SDI=bits[0])
        for bit in [*bits[1:], 0]:
            host.clock(-8, SDI=bit)
        host.pulse("LE")
    ran = check(host.exact())
    assert (ran.words, hints(ran)) == ([f"{word:04x}" for word in WORDS], [])


def test_spi_mode_1_whose_data_goes_idle_between_bytes(check):
    host = Host(125)
    for word in WORDS:
        for byte in divmod(word, 256):
            host.shift(byte, 8, lead=-10).put(20, SDI=1).wait(3000)
        host.pulse("LE").put(SDI=0).wait(5000)
    assert ["it is 8421" in hint for hint in hints(check(host.exact()))] == [True]


@pytest.mark.parametrize("byte_gap", [0, 3000])
def test_le_inside_the_bursts(check, byte_gap):
    host = Host()
    for word in WORDS:
        host.shift(word >> 8, 8).wait(byte_gap).shift(word >> 6 & 3, 2)
        host.put(100, LE=1).put(200, LE=0).shift(word & 63, 6).wait(100_000)
    (hint,) = hints(check(host.exact()))
    assert "inside each burst" in hint and "6 edges" in hint


def multiplexed():
    host = Host(50)
    for word in WORDS * 2:
        host.write(word).put(OE=0).wait(200_000).put(OE=1)
    return host


def test_an_inverted_oe(check):
    host = inverted(multiplexed(), "OE")
    ran = check(host.exact(), part="a6282")
    assert ran.json["lit_share"] < 0.01
    behind_inverter = check(host.exact(), "--oe=~OE", "--strict", part="a6282")
    assert (behind_inverter.status, hints(behind_inverter)) == (0, [])
    assert behind_inverter.json["lit_share"] > 0.98
    assert behind_inverter.json["pins"]["oe"] == "~top.OE"


def test_a_signal_whose_own_name_has_a_tilde_is_not_inverted(check):
    dump = multiplexed().exact().replace(" OE $end", " ~OE $end")
    assert check(dump, "--oe=~OE").json["lit_share"] > 0.98
    assert check(dump, "--oe=~~OE").json["lit_share"] < 0.02


def test_an_oe_that_follows_sdo(check):
    host = healthy().answer("a6282")
    host.changes = [(t, "OE" if p == "SDO" else p, v) for t, p, v in host.changes if p != "OE"]
    del host.first["SDO"]
    assert ["SDO's level" in hint for hint in hints(check(host.exact(), part="a6282"))] == [True]


def test_a_key_without_a_clock(check):
    host = Host().write(0)
    for oe_n, le in ENTRY:
        host.put(OE=oe_n, LE=le).wait(1000)
    assert ["CLK stands still" in hint for hint in hints(check(host.exact()))] == [True]
    assert hints(check(host.exact(), part="a6282")) == []


def detection(faults, **chip):
    return Host().enter().window().read_and_leave().write(0).answer(faults=faults, **chip)


@pytest.mark.parametrize(
    ("faults", "words"), [(0xFFFF, ("LED supply", "budget")), (0x0005, ("fffa", "reads fffd"))]
)
def test_hints_on_a_detection_result(check, faults, words):
    (hint,) = hints(check(detection(faults).exact()))
    assert all(word in hint for word in words)


@pytest.mark.parametrize("mhz", [None, 24])
def test_an_sdo_that_moves_on_the_holding_edge(check, part_text, mhz):
    Path("mine.toml").write_text(part_text.replace("holding_edge = true", "holding_edge = false"))
    host = detection(0x8000, holding_edge=False)
    recording = host.sampled(mhz) if mhz else host.exact()
    report = check(recording).json
    assert "sdo-mismatch" in report["errors"]
    assert any("no holding edge" in note for note in report["notes"])
    assert report["detections"][0]["faulty"] == [15]
    assert check(recording, part="mine.toml").json["verdict"] == "pass"


def byte_by_byte():
    host = Host(125).write(0).put(OE=0)
    for word in WORDS * 2:
        host.shift(word >> 8, 8).wait(3000).shift(word & 255, 8).wait(3000).pulse("LE")
    return host


def dimmed():
    host = Host(50)
    for word in WORDS * 2:
        host.write(word).pulse("OE", 500, level=0).wait(20_000).pulse("OE", 500, level=0)
    return host


def updating_as_pwm_starts():
    host = Host(50).write(0)
    for word in WORDS:
        host.put(OE=0).write(word).wait(20_000).put(OE=1).wait(200_000)
    return host


def updating_within_a_short_pwm_pulse():
    host = Host(125).write(0)
    for word in WORDS:
        host.put(OE=0).write(word).wait(1000).put(OE=1).wait(200_000)
    return host


def latching_again():
    host = Host(100).write(5)
    for _ in range(4):
        host.pulse("OE", 500, level=0).pulse("LE")
    return host


def shifting_while_lit():
    host = Host(50).write(0)
    for word in WORDS * 2:
        host.put(OE=0).shift(word).put(OE=1).pulse("LE").wait(20_000)
    return host


@pytest.mark.parametrize("part", PARTS)
@pytest.mark.parametrize(
    "host",
    [
        healthy(),
        healthy(lead=25),
        multiplexed(),
        byte_by_byte(),
        dimmed(),
        updating_as_pwm_starts(),
        updating_within_a_short_pwm_pulse(),
        latching_again(),
        shifting_while_lit(),
    ],
)
def test_healthy_traffic_gets_no_warning_and_no_hint(check, host, part):
    ran = check(host.exact(), "--strict", part=part)
    assert (ran.status, hints(ran)) == (0, [])
    assert hints(check(host.sampled(24), part=part)) == []


def test_so_does_a_healthy_detection_run(check):
    ran = check(detection(0).exact(), "--strict")
    assert (ran.status, hints(ran), ran.json["not_exercised"]) == (0, [], [])


def test_the_summary(check):
    host = Host().write(1).put(OE=0).wait(18_500)  # dark for 19.5 us, and lit for 20.5
    out = check(host.exact(), text=True).out
    assert "summary: 1 frame, lit 51.2 % of the time" in out
    assert check(host.exact(), part="a6282").json["not_exercised"] == ["le-hold", "oe-width"]


@pytest.mark.parametrize(("skew", "errors"), [("15ns", []), ("15.001ns", ["sdi-setup"])])
def test_skew_lengthens_the_limits_between_two_pins(check, skew, errors):
    report = check(healthy(lead=25).exact(), "--skew", skew).json
    assert list(report["errors"]) == errors
    assert report["rules"]["clk-high"]["limit_ps"] == 8000


def test_skew_leaves_a_chains_own_limits_alone(check):
    report = check(Host().write(0, 32).exact(), "--skew=100ns", "--chips=2").json
    assert (report["warnings"], report["rules"]["cascade-period"]["limit_ps"]) == ({}, 35_000)


def test_waived_rules_are_left_out(check):
    dump = healthy(lead=5).write(0, 3).exact()
    report = check(dump, "--waive=sdi-setup", "--waive=frame-length, le-race", "--strict").json
    assert (report["verdict"], "sdi-setup" in report["rules"]) == ("pass", False)


@pytest.mark.parametrize(
    ("flag", "named"),
    [
        ("--waive=setup", "unknown rule 'setup'"),
        ("--skew=4", "4ns"),
        ("--skew=-1ns", "0 to 1 ms"),
        ("--waves=capture", "overwrite the recording"),
        ("--waves=out.gtkw", "overwrite --waves"),
    ],
)
def test_a_bad_switch_is_refused(check, flag, named):
    assert check(healthy().exact(), flag).refused(named)


def test_waves_show_the_model_beside_the_pins(check):
    host = healthy().shift(0xFFFF).pulse("LE", 3).write(0)
    fell_ps = round((host.edges[95] + 1003) * 1000)
    assert check(host.exact(), "--waves=my waves/out.vcd").status == 1
    waves = pywellen.Waveform("my waves/out.vcd")
    signals = {var.full_name: list(var.tv) for var in waves.all_vars()}
    assert [word for _, word in signals["model.latched"][1:]] == [0, *WORDS, 0xFFFF, 0]
    assert signals["model.error"][-1] == (fell_ps, "le-width#1")
    assert signals["model.out_n"][-2] == (fell_ps - 3000 + 32_000, 0)  # tPLH2
    view = Path("my waves/out.gtkw").read_text()
    assert f" {fell_ps} {fell_ps} -1" in view and "[markername] Ale-width" in view
    assert all(f"\n{name}" in view for name in signals)
    assert check(Path("my waves/out.vcd")).json["errors"] == {"le-width": 1}


def test_waves_keep_a_captures_negative_times(check):
    before = check(saleae(healthy().samples(20), start=-1e-5), "--waves=out.vcd").json["frames"]
    assert check(Path("out.vcd")).json["frames"] == before
