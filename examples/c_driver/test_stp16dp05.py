"""Compiles stp16dp05.c for this computer, and tests it through ctypes: pytest examples/c_driver

With PLANT_BUG=1, the driver does not wait for the chip to test its LEDs.
"""

import os
import subprocess
from ctypes import CDLL, CFUNCTYPE, c_int, c_uint, c_uint16
from pathlib import Path
from typing import Any

from ledsink import Chain

PINS = ("clk", "sdi", "le", "oe_n")  # in the order of board.h
US = 1_000_000


def chain() -> Chain:
    # write_ps is the least time that one pin_write takes. Measure it on your processor.
    return Chain("stp16dp05", vdd=3.3, write_ps=50_000, strict=True)


def driver_of(leds: Chain, folder: Path) -> Any:
    library = folder / "driver.so"
    sources = [Path(__file__).with_name(name) for name in ("stp16dp05.c", "host_board.c")]
    bug = ["-DPLANT_BUG"] if os.environ.get("PLANT_BUG") == "1" else []
    subprocess.run(["cc", "-shared", "-fPIC", *bug, "-o", library, *sources], check=True)

    driver: Any = CDLL(str(library))
    driver.leds_faults.restype = c_uint16
    driver.callbacks = (  # kept here, or Python would free them while C still calls them
        CFUNCTYPE(None, c_int, c_int)(lambda pin, level: leds.set(**{PINS[pin]: level != 0})),
        CFUNCTYPE(c_int)(lambda: leds.sdo or 0),
        CFUNCTYPE(None, c_uint)(lambda us: leds.wait(us * US)),
    )
    driver.board_connect(*driver.callbacks)
    return driver


def test_a_frame_is_lit_for_a_quarter_of_the_time(tmp_path: Path) -> None:
    with chain() as leds:
        driver = driver_of(leds, tmp_path)
        driver.leds_latch(0x8003)
        driver.leds_light(25)
        assert [frame.word for frame in leds.frames] == [0x8003]
        assert [round(ps / US) for ps in leds.on_time_ps()] == [25, 25, *[0] * 13, 25]


def test_faulty_leds_are_found(tmp_path: Path) -> None:
    with chain() as leds:
        leds.faults = 1 << 0 | 1 << 9
        found = driver_of(leds, tmp_path).leds_faults()
    assert found == 1 << 0 | 1 << 9
