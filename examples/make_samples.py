"""Writes the files that the manual's commands read into build/samples. None is from a board."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

FOLDER = Path("build/samples")
WORDS = (0xA5C3, 0x1234, 0x8001, 0x0FF0)
BIT_NS = 200


def spi_host(sdi_lag_ns: int = 0, lit_ns: int = 600) -> NDArray[np.int64]:
    """CLK, SDI, LE and OE for one chip, in a row for each nanosecond."""
    clk, sdi, le, oe_n = pins = np.zeros((4, 25 * BIT_NS * len(WORDS)), np.int64)
    oe_n[:] = 1
    for frame, word in enumerate(WORDS):
        start = (25 * frame + 1) * BIT_NS
        for bit in f"{word:016b}":
            sdi[start + sdi_lag_ns :] = int(bit)
            clk[start + BIT_NS // 2 : start + BIT_NS] = 1
            start += BIT_NS
        le[start + BIT_NS : start + 2 * BIT_NS] = 1
        oe_n[start + 3 * BIT_NS : start + 3 * BIT_NS + lit_ns] = 0
    return pins.T


def save_logic(name: str, pins: NDArray[np.int64]) -> None:
    """As sigrok saves a capture at 100 MHz."""
    heading = "; Samplerate: 100 MHz\nSCK,MOSI,LAT,OE"
    np.savetxt(FOLDER / name, pins[::10], "%d", ",", header=heading, comments="")


def save_volts(name: str, pins: NDArray[np.int64], high_v: float) -> None:
    """As an oscilloscope saves 1 GS/s, with edges of a few nanoseconds and a little noise."""
    edge = np.hanning(9) / np.hanning(9).sum()
    volts = np.transpose([np.convolve(pin, edge, "valid") for pin in high_v * pins.T])
    volts += np.random.default_rng(1).normal(0, 0.01, volts.shape)
    rows = np.column_stack([np.arange(len(volts)) * 1e-9, volts])
    heading = "Time (s),CH1 (V),CH2 (V),CH3 (V),CH4 (V)"
    np.savetxt(FOLDER / name, rows, "%.5g", ",", header=heading, comments="")


def save_image() -> None:
    """A grid of colours, as a PNG and as the contents of the memory in hub75.v."""
    y, x = np.mgrid[:32, :32]
    red, green, blue = x // 2, y // 2, 15 * (y % 8 == 0)
    Image.fromarray(np.uint8(17 * np.dstack([red, green, blue]))).save(FOLDER / "image.png")
    np.savetxt(FOLDER / "image.hex", (blue << 8 | green << 4 | red).ravel(), "%03x")


if __name__ == "__main__":
    FOLDER.mkdir(parents=True, exist_ok=True)
    save_logic("board.csv", spi_host(lit_ns=40))  # dims with too short a pulse
    save_logic("shifted.csv", spi_host(sdi_lag_ns=BIT_NS // 2 + 20))  # the wrong SPI phase
    save_volts("scope.csv", spi_host(), high_v=3.3)
    save_image()
