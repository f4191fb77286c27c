"""The reference model's keys, windows and protocol rules."""

import pytest

from ledsink.bits import Bits
from ledsink.events import Frame, ModeChange, Readout
from support.reference_rig import ENTRY_KEY, EXIT_KEY, NS, UNKNOWN, US, Rig, with_detection


@pytest.mark.parametrize("part", ["stp16dp05", "stp16dp05-rev3", "stp16dpp05"])
def test_oscilloscope_picture(part):
    """STP16DP05 rev 7, figure 20, starting 1 µs after time zero."""

    def ps(picture_us):
        return round((picture_us + 1) * US)

    def pulses(pin, levels, spans):
        return [(ps(span[end]), pin, levels[end]) for span in spans for end in (0, 1)]

    edges = [*range(25), 27, 28, 37, *range(39, 80)]
    rig = Rig(part, first={"sdi": "1", "led_fault": Bits(0xFFFF)})
    rig.play(
        pulses("clk", "10", [(edge, edge + 0.5) for edge in edges])
        + pulses("oe_n", "01", [(5.5, 6.5), (26, 38.5), (54.5, 55.5)])
        + pulses("le", "10", [(7.5, 8.5), (25, 26)])
    )
    after_edge = [(time_ps // US - 1, level) for time_ps, level in rig.sdo_changes()[1:]]
    assert after_edge == [(15, "1"), (28, "0"), (55, "1")]
    assert rig.of(ModeChange) == [ModeChange(ps(9), True), ModeChange(ps(58), False)]
    assert rig.of(Readout) == [Readout(ps(39), Bits(0), Bits(0xFFFF))]
    # The entry key lights what power-up left in the latch, unless the chip starts shut down.
    assert rig.findings() == ([] if part == "stp16dpp05" else [(ps(5.5), "unknown-output", 0, 0)])


@pytest.mark.parametrize(("holding_edge", "read"), [(True, 0xFFFF_FFFD), (False, 0xFFFF_FFFA)])
def test_host_that_samples_before_each_edge_loses_out0_to_the_holding_edge(holding_edge, read):
    rig = Rig(with_detection(holding_edge=holding_edge), 2, first={"led_fault": Bits(0b101)})
    rig.enter_detection()
    rig.clocks(3, oe_n="0")
    levels = ""
    for _ in range(32):
        rig.settle()
        levels += rig.model.sdo
        rig.clock(oe_n="1")
    rig.key(EXIT_KEY)
    assert (int(levels, 2), rig.findings()) == (read, [])


def test_result_of_each_latch_bit_and_fault():
    rig = Rig(first={"led_fault": Bits.parse("01x01x01x")})
    rig.enter_detection("1111111" + "111000xxx")
    _, second, _, closing = rig.window()
    result = Bits.parse("1111111" + "10x000x0x")
    assert rig.of(Readout) == [Readout(closing, result, rig.model.latch)]
    assert rig.model.register == result
    assert rig.findings("detect-dark") == [(second, "detect-dark", 3, 0)]


def test_hot_chip_reads_all_faulty():
    rig = Rig(first={"overtemp": True})
    rig.enter_detection()
    rig.window()
    assert rig.model.register == Bits(0)


def test_load_samples_the_old_faults_heat_and_latch():
    rig = Rig(first={"led_fault": Bits(0x0001)})
    rig.enter_detection()
    rig.clocks(2, oe_n="0")
    rig.after(US, clk="0")
    rig.after(US, clk="1", le="1", led_fault=Bits(0x0002), overtemp=True)
    closing = rig.clock(oe_n="1")
    assert rig.of(Readout) == [Readout(closing, Bits(0xFFFE), Bits(0xFFFF))]


@pytest.mark.parametrize("min_ns", [1000, 2500])
@pytest.mark.parametrize("short_ps", [0, 1])
def test_detect_time(min_ns, short_ps):
    rig = Rig(with_detection(min_ns=min_ns))
    rig.enter_detection()
    fell = rig.after(US, clk="0", oe_n="0")
    for level in "1010":
        rig.after(100 * NS, clk=level)
    rig.at(fell + min_ns * NS - short_ps, clk="1")
    closing = rig.clock(oe_n="1")
    early = [(closing, "detect-time", min_ns * NS - 1, min_ns * NS)]
    expected = (UNKNOWN, early) if short_ps else (Bits(0xFFFF), [])
    assert (rig.model.register, rig.findings()) == expected


@pytest.mark.parametrize("level", "1x")
def test_detect_time_starts_again_when_oe_leaves_low_between_edges(level):
    rig = Rig()
    rig.enter_detection()
    rig.clocks(3, oe_n="0")
    rig.after(US, oe_n=level)
    *_, closing = rig.window(edges=1)
    assert rig.findings("detect-time") == [(closing, "detect-time", 500 * NS, US)]


@pytest.mark.parametrize(
    ("min_edges", "edges", "short"),
    [(3, 2, True), (3, 3, False), (2, 2, False), (5, 4, True), (5, 5, False)],
)
def test_detect_clocks(min_edges, edges, short):
    rig = Rig(with_detection(min_edges=min_edges))
    rig.enter_detection()
    *_, closing = rig.window(edges)
    assert rig.findings() == ([(closing, "detect-clocks", edges, min_edges)] if short else [])


def test_further_windows_load_unknown_until_exit_and_entry():
    rig = Rig()
    rig.enter_detection()
    rig.window()
    second, third = rig.window(), rig.window(edges=4)
    assert rig.model.register == UNKNOWN
    rig.key(EXIT_KEY)
    rig.key(ENTRY_KEY)
    rig.write(0xFFFF)
    rig.window()
    assert rig.model.register == Bits(0xFFFF)
    assert rig.findings("detect-repeat") == [
        (second[1], "detect-repeat", 2, 1),
        (third[1], "detect-repeat", 3, 1),
    ]


def test_second_entry_key_is_an_error_and_changes_nothing():
    rig = Rig()
    rig.enter_detection()
    rig.window()
    fifth = rig.key(ENTRY_KEY)
    rig.write(0xFFFF)
    _, second, *_ = rig.window()
    assert rig.findings() == [(fifth, "key-repeat", 0, 0), (second, "detect-repeat", 2, 1)]
    assert rig.of(ModeChange) == []


def test_without_a_window_the_host_reads_what_it_sent():
    rig = Rig(first={"led_fault": Bits(0xFFFF)})
    rig.enter_detection()
    rig.after(US, oe_n="0")
    rig.after(2 * US, oe_n="1")
    fifth = rig.key(EXIT_KEY)
    assert (rig.model.register, rig.findings()) == (Bits(0xFFFF), [(fifth, "detect-skipped", 0, 0)])


def test_exit_key_without_its_first_clock_works_the_second_time():
    rig = Rig()
    rig.enter_detection()
    rig.clocks(3, oe_n="0")
    rig.key(("0111", "0000"))
    last = rig.key(("0111", "0000"))
    assert rig.of(ModeChange) == [ModeChange(last, False)]


def test_unknown_oe_ends_a_window_and_corrupts_the_register():
    rig = Rig()
    rig.enter_detection()
    rig.clocks(3, oe_n="0")
    closing = rig.clock(oe_n="x")
    assert rig.of(Readout) == [Readout(closing, Bits(0xFFFF), Bits(0xFFFF))]
    assert rig.model.register == UNKNOWN


@pytest.mark.parametrize(
    ("part", "key"),
    [
        ("a6282", ENTRY_KEY),
        ("stp16dp05", ("0111", "0010")),
        ("stp16dp05", ("1x111", "00010")),
        ("stp16dp05", ("10111", "00x10")),
        ("stp16dp05", ("10x111", "000010")),
        ("stp16dp05", EXIT_KEY),
    ],
)
def test_what_changes_no_mode(part, key):
    rig = Rig(part)
    rig.key(key)
    assert (rig.model.detecting, rig.of(ModeChange)) == (False, [])


@pytest.mark.parametrize(
    ("edges", "wrong"), [(0, False), (16, True), (31, True), (32, False), (33, True), (64, True)]
)
def test_frame_length(edges, wrong):
    rig = Rig(chips=2)
    rig.write(0)
    rig.clocks(edges)
    fell = rig.pulse_le()
    assert rig.findings() == ([(fell, "frame-length", edges, 32)] if wrong else [])


@pytest.mark.parametrize("fifth_oe_n", "01")
def test_frame_length_waits_to_see_whether_le_was_part_of_an_entry_key(fifth_oe_n):
    rig = Rig("stp16dpp05")
    fifth = rig.key(("1011" + fifth_oe_n, "00010"))
    rig.clock()
    expected = [] if fifth_oe_n == "1" else [(fifth, "frame-length", 4, 16)]
    assert rig.findings("frame-length") == expected


def test_frames_are_counted_from_the_end_of_detection_mode_but_not_from_a_chance_exit_key():
    rig = Rig()
    rig.enter_detection()
    rig.window()
    rig.write("101")
    rig.key(EXIT_KEY)
    rig.key(EXIT_KEY)
    rig.write("0" * 11)
    assert (len(rig.of(Frame)), rig.findings()) == (2, [])


def test_unknown_output_is_given_each_time_that_it_becomes_true():
    rig = Rig(first={"oe_n": "0"})
    rig.after(US, oe_n="1")
    shown = rig.after(US, oe_n="0")
    rig.clock()
    rig.after(US, overtemp=True)
    cooled = rig.after(US, overtemp=False)
    rig.write("0" * 15)
    latched = rig.write("0" * 15 + "x") - 100 * NS
    assert rig.findings() == [(at, "unknown-output", 0, 0) for at in (0, shown, cooled, latched)]


def test_unknown_oe_gives_unknown_output_only_with_a_channel_latched_on():
    rig = Rig(first={"oe_n": "x"})
    latched = rig.write(1) - 100 * NS
    assert rig.findings() == [(latched, "unknown-output", 0, 0)]
