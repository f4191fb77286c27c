"""The reference model's register, latch and outputs, with unknowns, heat and brown-outs."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledsink.bits import Bits
from ledsink.events import Frame, ModeChange
from support.reference_rig import ENTRY_KEY, NS, UNKNOWN, US, Rig


@pytest.mark.parametrize(
    ("part", "register", "latch", "shutdown"),
    [
        ("stp16dp05", UNKNOWN, UNKNOWN, 0),
        ("stp16dp05-rev3", UNKNOWN, UNKNOWN, 0),
        ("stp16dpp05", UNKNOWN, Bits(0), 1),
        ("a6282", Bits(0), Bits(0), 0),
    ],
)
def test_power_up_state(part, register, latch, shutdown):
    model = Rig(part).model
    assert (model.register, model.latch, model.shutdown) == (register, latch, Bits(shutdown))


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.text("01x", min_size=48, max_size=48))
def test_first_bit_sent_ends_on_the_last_output(word):
    rig = Rig(chips=3)
    fell = rig.write(word)
    rig.after(US, oe_n="0")
    rig.settle()
    assert rig.of(Frame) == [Frame(fell, Bits.parse(word))]
    assert rig.model.sdo == word[0]
    assert rig.model.out_n.binary(48) == word.translate(str.maketrans("01", "10"))


def test_latch_follows_while_le_is_high_and_holds_while_low():
    rig = Rig("a6282", first={"le": "1", "oe_n": "0"})
    rig.shift("101")
    assert rig.model.lit == Bits(0b101)
    rig.after(100 * NS, le="0")
    rig.shift("11")
    assert (rig.model.register, rig.model.lit) == (Bits(0b10111), Bits(0b101))


@pytest.mark.parametrize(("before", "after"), ["01", "10"])
def test_le_moving_with_an_edge_latches_the_old_sdi(before, after):
    rig = Rig("a6282", first={"sdi": "1", "le": before})
    rig.after(US, clk="1", sdi="0", le=after)
    assert rig.model.latch == Bits(1)


def test_each_chip_of_a_chain_shuts_down_on_its_own_zeros():
    rig = Rig("stp16dpp05", chips=5)
    rig.write("1" + "0" * 15 + "0" * 16 + "x" + "0" * 15 + "0" * 15 + "1" + "x" * 15 + "1")
    assert rig.model.shutdown.binary(5) == "01x00"


def test_heat_darkens_the_outputs_and_leaves_the_latch_working():
    rig = Rig("a6282", first={"oe_n": "0", "overtemp": True})
    rig.write(0x1234)
    assert (rig.model.latch, rig.model.lit) == (Bits(0x1234), Bits(0))
    rig.after(US, overtemp=False)
    assert rig.model.lit == Bits(0x1234)


def test_pulls_resolve_floating_pins():
    rig = Rig()
    rig.write(0x00FF)
    rig.after(US, le="z", oe_n="z")
    rig.shift(0xFF00)
    assert (rig.model.latch, rig.model.lit, rig.findings()) == (Bits(0x00FF), Bits(0), [])


def test_floating_pins_without_pulls_are_unknown():
    rig = Rig("a6282")
    rig.after(US, le="z", oe_n="z")
    rig.after(US, le="x", oe_n="x")
    assert rig.findings() == [(US, "unknown-input", 0, 0)] * 2


def test_floating_sdi_shifts_in_unknown_and_is_no_error():
    rig = Rig("a6282")
    rig.shift("1z0")
    assert (rig.model.register, rig.findings()) == (Bits.parse("1x0"), [])


def test_clk_corrupts_the_register_only_once_it_has_been_known():
    rig = Rig("a6282", first={"clk": "x", "sdi": "1"})
    rig.after(US, clk="1")
    assert (rig.model.register, rig.findings()) == (Bits(0), [])
    rig.after(US, clk="x")
    assert (rig.model.register, rig.model.latch) == (UNKNOWN, Bits(0))
    assert rig.findings() == [(2 * US, "unknown-input", 0, 0)]


def test_unknown_le_corrupts_the_latch_bits_that_differ_for_as_long_as_it_lasts():
    rig = Rig("a6282")
    rig.write(0b0011)
    rig.shift(0b0101)
    rig.after(US, le="x")
    assert rig.model.latch == Bits.parse("0xx1")
    rig.clock(sdi="1")
    assert rig.model.latch == Bits.parse("xxx1")
    rig.after(US, le="0")
    assert len(rig.of(Frame)) == 1


def test_unknown_oe_corrupts_the_channels_that_are_not_latched_off():
    rig = Rig("a6282")
    rig.write("10x")
    rig.after(US, oe_n="x")
    assert rig.model.lit == Bits.parse("x0x")


def test_brownout_holds_the_power_up_state_up_to_and_including_its_end():
    rig = Rig("a6282", first={"oe_n": "0"})
    rig.write(0xFFFF)
    rig.after(US, clk="0", le="1")
    rig.forget()
    rig.after(US, brownout=True, clk="1", le="0", sdi="0")
    assert (rig.model.register, rig.model.latch, rig.model.lit) == (Bits(0),) * 3
    rig.after(1, clk="x", oe_n="1", sdi="1")
    rig.after(1, clk="0", oe_n="0")
    rig.after(1, brownout=False, clk="1", le="1")
    rig.after(1, clk="0", le="0", oe_n="1", sdi="0")
    assert (rig.model.register, rig.findings()) == (Bits(0), [])
    assert rig.of(Frame) == [Frame(rig.now, Bits(0))]


def test_open_latch_takes_the_register_as_a_brownout_ends():
    rig = Rig("stp16dpp05", first={"brownout": True, "le": "1", "oe_n": "0"})
    assert (rig.model.latch, rig.findings()) == (Bits(0), [])
    rig.after(US, brownout=False)
    assert (rig.model.latch, rig.findings()) == (UNKNOWN, [(US, "unknown-output", 0, 0)])


def test_brownout_ends_detection_mode_without_a_finding():
    rig = Rig()
    rig.enter_detection()
    began = rig.after(US, brownout=True)
    rig.after(US, brownout=False)
    assert (rig.of(ModeChange), rig.findings()) == ([ModeChange(began, False)], [])
    assert (rig.model.register, rig.model.latch) == (UNKNOWN, UNKNOWN)


@pytest.mark.parametrize("upset", [{"brownout": True}, {"clk": "x"}])
def test_samples_for_a_key_do_not_survive(upset):
    rig = Rig()
    rig.key(keys[:2] for keys in ENTRY_KEY)
    rig.after(US, **upset)
    rig.after(US, brownout=False, clk="0")
    rig.key(keys[2:] for keys in ENTRY_KEY)
    assert not rig.model.detecting
    rig.key(ENTRY_KEY)
    assert rig.model.detecting
