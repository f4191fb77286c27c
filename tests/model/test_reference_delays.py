"""The reference model's delays.

Figures are the maxima of the STP16DP05's table 8 at 3.3 V, in ns, for on / off:
CLK 65 / 25, LE 77 / 20, OE 77 / 18. SDO rises in 32 and falls in 38.
"""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledsink.bits import Bits
from ledsink.events import OutputChange, SdoChange
from support.reference_rig import NS, UNKNOWN, US, Rig

ALL_OFF = Bits(0xFFFF)


def slow_rig(latched, shifted=None, **levels):
    """Settled, with CLK low."""
    rig = Rig(vdd=3.3, corner="max")
    rig.write(latched)
    if shifted is not None:
        rig.shift(shifted)
    rig.after(US, clk="0", **levels)
    rig.forget()
    return rig


def outputs_after(rig, **levels):
    """(delay in ns, OUT3 to OUT0) for each change that `levels` cause."""
    start = rig.after(US, **levels)
    rig.settle()
    return [(delay / NS, out_n.binary(16)[-4:]) for delay, out_n in rig.output_changes(start)]


@pytest.mark.parametrize(
    ("part", "sdo", "out_n"), [("stp16dp05", "x", UNKNOWN), ("a6282", "0", ALL_OFF)]
)
def test_outputs_start_settled(part, sdo, out_n):
    rig = Rig(part, first={"oe_n": "0"})
    assert (rig.sdo_changes(), rig.output_changes()) == ([(0, sdo)], [(0, out_n)])
    assert (rig.model.sdo, rig.model.out_n, rig.model.next_change_ps) == (sdo, out_n, None)


@pytest.mark.parametrize(
    ("before", "change", "expected"),
    [
        ({}, {"oe_n": "0"}, [(77, "1100")]),
        ({"oe_n": "0"}, {"oe_n": "1"}, [(18, "1111")]),
        ({"oe_n": "0"}, {"le": "1"}, [(20, "1110"), (77, "1010")]),
        ({"oe_n": "0", "le": "1"}, {"clk": "1"}, [(25, "1110"), (65, "0100")]),
        ({"oe_n": "0"}, {"overtemp": True}, [(18, "1111")]),
        ({"oe_n": "0", "overtemp": True}, {"overtemp": False}, [(77, "1100")]),
        # To unknown, the shorter delay; from it, the usual one.
        ({}, {"oe_n": "x"}, [(18, "11xx")]),
        ({"oe_n": "x"}, {"oe_n": "0"}, [(77, "1100")]),
        ({"oe_n": "0"}, {"le": "x"}, [(20, "1xx0")]),
        ({"oe_n": "0", "le": "1"}, {"clk": "x"}, [(25, "xxxx")]),
        # Each channel takes the longest delay among its own causes.
        ({"oe_n": "0"}, {"oe_n": "1", "le": "1"}, [(18, "1101"), (20, "1111")]),
        ({"oe_n": "0"}, {"clk": "1", "le": "1"}, [(77, "0100")]),
        ({"oe_n": "0"}, {"clk": "1", "le": "1", "oe_n": "1"}, [(18, "1111")]),
        ({"oe_n": "0", "le": "1"}, {"clk": "1", "oe_n": "1"}, [(18, "1011"), (25, "1111")]),
        ({"le": "1"}, {"clk": "1", "oe_n": "0"}, [(77, "0100")]),
        ({"oe_n": "0", "le": "1"}, {"clk": "1", "le": "0"}, [(25, "1110"), (65, "0100")]),
        ({"oe_n": "0"}, {"oe_n": "x", "le": "x"}, [(18, "110x"), (20, "1xxx")]),
        # A brown-out takes OE's delays alone.
        ({"oe_n": "0"}, {"brownout": True, "clk": "1", "le": "1"}, [(18, "1111")]),
        ({"oe_n": "0", "brownout": True}, {"brownout": False, "le": "1"}, [(18, "xxxx")]),
    ],
)
def test_output_delay(before, change, expected):
    rig = slow_rig(latched=0b0011, shifted=0b0101, sdi="1", **before)
    assert outputs_after(rig, **change) == expected


def test_clk_is_a_cause_only_where_the_register_bit_changed():
    rig = slow_rig(latched=0b1111, shifted=0b0001, oe_n="0", sdi="0")
    assert outputs_after(rig, clk="1", le="1") == [(20, "1100"), (25, "1101")]


def test_sdo_swallows_no_bit_when_the_clock_is_faster_than_its_delay():
    rig = slow_rig(0x5000)
    start = rig.now + US
    for edge in range(4):
        rig.at(start + edge * 33_333, clk="1")
        rig.after(16 * NS, clk="0")
    rig.settle()
    assert rig.sdo_changes(start) == [
        (32_000, "1"),
        (33_333 + 38_000, "0"),
        (66_666 + 32_000, "1"),
        (99_999 + 38_000, "0"),
    ]


@pytest.mark.parametrize(("gap_ps", "expected"), [(6_000, []), (6_001, [38_000, 38_001])])
def test_sdo_change_cancels_one_due_at_the_same_time_or_later(gap_ps, expected):
    rig = slow_rig(0xA000)
    start = rig.after(US, clk="1")
    rig.after(NS, clk="0")
    rig.at(start + gap_ps, clk="1")
    rig.settle()
    assert [delay for delay, _ in rig.sdo_changes(start)] == expected


def test_brownout_takes_sdo_to_unknown_with_the_shorter_delay():
    rig = slow_rig(0xFFFF)
    start = rig.after(US, brownout=True)
    rig.settle()
    assert rig.sdo_changes(start) == [(32 * NS, "x")]


@pytest.mark.parametrize("width_ps", [40_000, 59_000])
def test_overtaken_enable_lights_nothing(width_ps):
    rig = slow_rig(0xFFFF)
    rig.after(US, oe_n="0")
    rig.after(width_ps, oe_n="1")
    assert rig.model.next_change_ps is None
    rig.settle()
    assert rig.output_changes() == []


def test_enable_that_is_just_not_overtaken_lights_for_1_ps():
    rig = slow_rig(0xFFFF)
    start = rig.after(US, oe_n="0")
    rig.after(59_001, oe_n="1")
    rig.settle()
    assert rig.output_changes(start) == [(77_000, Bits(0)), (77_001, ALL_OFF)]


def test_changes_from_different_instants_that_fall_due_together_are_one_event():
    rig = slow_rig(0b01, le="1")
    start = rig.after(US, oe_n="0")
    rig.after(12 * NS, clk="1")
    rig.settle()
    assert rig.output_changes(start) == [(77 * NS, Bits(0xFFFC))]


def test_advance_gives_what_is_due_in_time_order():
    rig = slow_rig(0x4000, oe_n="0", le="1")
    start, model = rig.after(US, clk="1"), rig.model
    assert (model.next_change_ps, model.advance(start + 24_999)) == (start + 25 * NS, [])
    assert (model.sdo, model.out_n, model.lit) == ("0", Bits(0xBFFF), Bits(0x8000))
    assert model.advance(start + 65 * NS) == [
        OutputChange(start + 25 * NS, ALL_OFF),
        SdoChange(start + 32 * NS, "1"),
        OutputChange(start + 65 * NS, Bits(0x7FFF)),
    ]
    assert (model.sdo, model.out_n, model.next_change_ps) == ("1", Bits(0x7FFF), None)


@settings(derandomize=True, deadline=None, max_examples=100)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([1, 2, 5, 7, 12, 40, 52, 59]),
            st.sampled_from([("clk", "0"), ("clk", "1"), *(("oe_n", level) for level in "01x")]),
            st.sampled_from("01x"),
        ),
        min_size=20,
        max_size=60,
    )
)
def test_wide_delay_line_equals_one_plain_queue_for_each_channel(moves):
    delays_ns = {"clk": {"1": 65, "0": 25, "x": 25}, "oe_n": {"1": 77, "0": 18, "x": 18}}
    rig = slow_rig(0x3A5C, oe_n="0", le="1")
    shown = lit = rig.model.lit.binary(16)
    queues = [[(0, level)] for level in lit]
    for gap_ns, (pin, level), sdi in moves:
        now = rig.after(gap_ns * NS, sdi=sdi, **{pin: level})
        old_lit, lit = lit, rig.model.lit.binary(16)
        for queue, old, new in zip(queues, old_lit, lit, strict=True):
            if old != new:
                due = now + delays_ns[pin][new] * NS
                queue[:] = [*(change for change in queue if change[0] < due), (due, new)]
    rig.settle()

    expected = []
    for time_ps in sorted({due for queue in queues for due, _ in queue}):
        levels = "".join([new for due, new in queue if due <= time_ps][-1] for queue in queues)
        if levels != shown:
            expected.append((time_ps, Bits.parse(levels.translate(str.maketrans("01", "10")))))
            shown = levels
    assert rig.output_changes() == expected
