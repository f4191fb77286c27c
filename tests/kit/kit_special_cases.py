"""cocotb tests of the kit on a part with Special Mode. test_kit.py runs them."""

import os

import cocotb
import pytest
from cocotb.triggers import Timer

from cocotbext.ledsink import LedSinkBus, LedSinkDevice, LedSinkDriver
from ledsink import Board, LedSinkError

PART = os.environ["PART"]


def chain(dut, **options):
    bus = LedSinkBus(dut)
    device = LedSinkDevice(bus, PART, chips=2, corner="max", strict=True, **options)
    return LedSinkDriver(bus, PART, chips=2), device


@cocotb.test
async def detection_keeps_the_picture_and_the_gain(dut):
    driver, device = chain(dut)
    device.faults = 0x8101
    await driver.write(0x1234)
    await driver.enable()
    assert await driver.set_gain([0.5, 0.75]) == [0.5, 0.75]
    assert ~await driver.detect() == 0x8101
    await Timer(1, "us")
    assert (device.lit, device.gains) == (0x1234, [0.5, 0.75])
    (configuration,) = device.configurations
    assert configuration.word == 0x07 << len(device.lit) // 2 | 0x03


@cocotb.test
async def the_gain_sets_the_boards_current(dut):
    board = Board(PART, rext=720, vled=4, vf=2.5, chips=2)
    driver, _ = chain(dut, board=board)
    assert board.channel(0).current_ma == pytest.approx(26.04, rel=0.01)
    await driver.set_gain(0.5)
    assert board.channel(0).current_ma == pytest.approx(13.125, rel=0.01)


@cocotb.test
async def gains_that_cannot_be_set_are_refused(dut):
    driver, _ = chain(dut)
    await driver.write(0)
    for gain, cause in ((50, "1/12 to 1"), ([0.5], "2 chips")):
        with pytest.raises(LedSinkError, match=cause):
            await driver.set_gain(gain)
