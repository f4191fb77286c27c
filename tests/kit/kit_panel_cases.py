"""cocotb tests of LedSinkPanel. test_kit.py runs them."""

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.ledsink import LedSinkPanel
from ledsink import LedSinkError

PINS = {"clk": "odd_sck", "le": "odd_le", "oe_n": "odd_en_n"}


async def write(dut, words):
    """The lanes are gpio[4] to gpio[6]."""
    dut.odd_en_n.value, dut.back.value = 1, "00"
    for bit in reversed(range(16)):
        dut.gpio.value = sum((word >> bit & 1) << lane for lane, word in enumerate(words))
        for level in (1, 0):
            await Timer(50, "ns")
            dut.odd_sck.value = level
    for level in (1, 0):
        await Timer(50, "ns")
        dut.odd_le.value = level
    await Timer(50, "ns")


async def light(dut, row, ns):
    dut.back.value = row  # back[1] is its rightmost bit
    for level, wait in ((0, 100), (1, ns)):
        await Timer(wait, "ns")
        dut.odd_en_n.value = level
    await Timer(100, "ns")


@cocotb.test
async def lanes_by_name_and_rows_as_a_vector(dut):
    panel = LedSinkPanel(dut, sdi="gpio[4],gpio[5], gpio[6]", rows="back", strict=True, **PINS)
    cocotb.start_soon(write(dut, (0x8000, 0x8001, 0x0001)))
    assert (await panel.next_frame()).words == (0x8000, 0x8001, 0x0001)
    await light(dut, 1, 400)
    await light(dut, 2, 200)
    assert [row[1][15] for row in panel.lit_ps()] == [0, 400_000, 200_000, 0]
    picture = panel.picture()
    assert picture.shape == (4, 16, 3)
    assert (picture[1, 0].tolist(), picture[2, 15].tolist()) == ([255, 255, 0], [0, 128, 128])
    assert panel.report().panel.row_to_light_ps == 100_000
    panel.reset_lit_time()
    assert (panel.picture().max(), panel.frames) == (0, [])


@cocotb.test
async def lanes_as_a_vector_and_frames_kept(dut):
    panel = LedSinkPanel(dut, sdi=dut.gpio, keep_frames=True, **PINS)
    await write(dut, (1, 2, 3, 4))
    assert [frame.words for frame in panel.frames] == [(1, 2, 3, 4)]


@cocotb.test
async def ranges_and_inverters_in_a_list(dut):
    panel = LedSinkPanel(dut, sdi="gpio[5:4], ~gpio[6:7]", keep_frames=True, **PINS)
    await write(dut, (1, 2, 3, 4))
    assert [frame.words for frame in panel.frames] == [(1, 2, 0xFFFB, 0xFFFC)]


@cocotb.test
async def rows_that_were_not_given(dut):
    LedSinkPanel(dut, sdi="gpio", **PINS)
    await write(dut, (1, 2, 3, 4))
    dut.row_addr.value = 1
    await light(dut, 0, 200)


@cocotb.test
async def ghosting_warns_and_fills_no_memory(dut):
    panel = LedSinkPanel(dut, sdi=["gpio[4]"], rows=["back[1]", "~back[0]"], **PINS)
    await write(dut, (1,))
    dut.odd_en_n.value = 0
    for step in range(300):
        await Timer(100, "ns")
        dut.back.value = 3 - 3 * (step % 2)
    assert [finding.rule for finding in panel.findings] == ["row-blanking"] * 100


@cocotb.test
async def one_hot_rows_with_slow_drivers(dut):
    options = {"rows": "back", "row_code": "one-hot", "row_delay_ps": 100_001}
    panel = LedSinkPanel(dut, sdi="gpio[4]", **options, **PINS)
    await write(dut, (1,))
    await light(dut, 0b01, 400)
    await light(dut, 0b10, 200)
    assert [row[0][0] for row in panel.lit_ps()] == [400_000, 200_000]
    assert [(each.rule, each.measured) for each in panel.findings] == [
        ("row-blanking", 100_000)
    ] * 2


@cocotb.test
async def rows_behind_a_shift_register(dut):
    panel = LedSinkPanel(dut, sdi="gpio[4]", rows="back", row_code="shift", scan=3, **PINS)
    await write(dut, (1,))
    for data in (0, 1, 0):
        for clock in (0, 1):
            dut.back.value = data << 1 | clock
            await Timer(50, "ns")
    await light(dut, 0b00, 400)
    assert [row[0][0] for row in panel.lit_ps()] == [0, 400_000, 0]


@cocotb.test
async def mistakes_are_named(dut):
    for options, message in (
        ({"sdi": "gpio,out_n,errors"}, "68 lanes"),
        ({"sdi": "gpio", "rows": "out_n"}, "32 row lines"),
        ({"sdi": "gpio", "rows": "back", "row_code": "shift"}, 'row_code="shift" needs scan=N'),
        ({"sdi": "gpio", "rows": "back", "row_code": "gray"}, "unknown row code"),
        ({"sdi": "gpio", "rows": "back", "row_delay_ps": 2e-7}, "not credible"),
        ({"sdi": "gpio", "rows": "gpio[5]"}, "both lane 1 and row line 0"),
        ({"sdi": "gpio,odd_sck"}, "both clk and lane 4"),
        ({"sdi": "gpio,nonesuch"}, "no signal 'nonesuch'"),
        ({}, "no signal for the lanes"),
        ({"rows": "nonesuch", "le": "nor"}, "(?s)the lanes.*'nonesuch'.*'nor'"),
        ({"sdi": "gpio", "png": "no/folder.png"}, "a folder that exists"),
    ):
        with pytest.raises(LedSinkError, match=message):
            LedSinkPanel(dut, **PINS | options)


@cocotb.test
async def fails_on_one_lane(dut):
    LedSinkPanel(dut, sdi="gpio", **PINS)
    await write(dut, (0, 0, 0, 0))
    dut.gpio.value = 0b0100
    await Timer(2, "ns")
    dut.odd_sck.value = 1


@cocotb.test
async def the_picture_is_held_to_an_image(dut):
    with pytest.raises(LedSinkError, match="one to one"):
        LedSinkPanel(dut, sdi="gpio[4]", pixel_map=lambda x, y: (x // 2, y), **PINS)
    panel = LedSinkPanel(dut, sdi="gpio[4]", rows="back", pixel_map=lambda x, y: (y, x), **PINS)
    image = [[int(x == y) for x in range(4)] for y in range(16)]
    for _ in range(2):
        with pytest.raises(AssertionError, match="the run is too short"):
            panel.assert_shows(image)
        for row in range(4):
            await write(dut, [0x8000 >> row])
            await light(dut, row, 400)
    panel.assert_shows(image)
    assert (panel.picture()[..., 0] // 255).tolist() == image
    with pytest.raises(AssertionError, match=r"wrong-picture: 8 of 64 .* mirrored top to bottom"):
        panel.assert_shows(image[::-1])
    with pytest.raises(LedSinkError, match="the image is 4 x 15, but the picture is 4 x 16"):
        panel.assert_shows(image[1:])
