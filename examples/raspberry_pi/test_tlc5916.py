"""Tests tlc5916.py through gpiozero's mock pins: pytest examples/raspberry_pi

With PLANT_BUG=1, the driver sends the gain's bits in the wrong order.
"""

import os

from gpiozero import Device
from gpiozero.pins.mock import MockFactory, MockPin
from tlc5916 import CLK, LE, OE, SDI, SDO, Tlc5916

from ledsink import Chain

INPUTS = {f"GPIO{CLK}": "clk", f"GPIO{SDI}": "sdi", f"GPIO{LE}": "le", f"GPIO{OE}": "oe_n"}


def chain() -> Chain:
    # write_ps is the least time that one write to a pin takes. Measure it on your Pi.
    return Chain("tlc5916", chips=2, vdd=3.3, write_ps=1_000_000, strict=True)


def driver_of(leds: Chain) -> Tlc5916:
    class WiredPin(MockPin):  # type: ignore[misc]
        def _set_state(self, level: int) -> None:
            super()._set_state(level)
            leds.set(**{INPUTS[self.info.name]: level})

        def _get_state(self) -> int:
            return bool(leds.sdo if self.info.name == f"GPIO{SDO}" else super()._get_state())

    Device.pin_factory = MockFactory(pin_class=WiredPin)
    Device.pin_factory.reset()  # mock factories share their pins
    return Tlc5916(chips=2, plant_bug=os.environ.get("PLANT_BUG") == "1")


def test_frames() -> None:
    with chain() as leds:
        driver = driver_of(leds)
        driver.show(0xA5C3)
        driver.show(0x0001)
        assert [frame.word for frame in leds.frames] == [0xA5C3, 0x0001]
        assert leds.lit == 0x0001


def test_dimming() -> None:
    with chain() as leds:
        driver = driver_of(leds)
        driver.show(0xA5C3)
        driver.dim(32)
        assert leds.gains == [0.75, 0.75]
        assert leds.lit == 0xA5C3


def test_open_leds_are_found() -> None:
    with chain() as leds:
        leds.faults = 1 << 2 | 1 << 15
        assert driver_of(leds).open_leds() == [2, 15]
