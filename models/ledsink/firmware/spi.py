"""What an SPI peripheral does to CLK and SDI."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink.events import Level


class Transfer(NamedTuple):
    """One SPI transfer, counted in steps of half a clock. Step 0 is its start."""

    start_ps: int
    half_ps: int
    mode: int
    word: int  # the first bit sent is the highest
    bits: int

    @classmethod
    def of(cls, start_ps: int, data: object, clock_hz: object, mode: object) -> "Transfer":
        try:
            if isinstance(data, int | str):
                raise TypeError
            sent = bytes(list(data))  # type: ignore[call-overload]
        except (TypeError, ValueError):
            raise LedSinkError(
                f"spi takes bytes, or numbers from 0 to 255: not {data!r:.40}"
            ) from None
        if not (isinstance(clock_hz, Real) and 1 <= float(clock_hz) <= 1e10):
            raise LedSinkError(f"clock_hz={clock_hz!r}: give hertz, from 1 to 10e9, such as 4e6")
        if not (isinstance(mode, int) and 0 <= mode <= 3):
            raise LedSinkError(f"mode={mode!r} is no SPI mode: use 0, 1, 2 or 3")
        half_ps = math.ceil(5e11 / float(clock_hz))  # never faster than was asked
        return cls(start_ps, half_ps, mode, int.from_bytes(sent, "big"), 8 * len(sent))

    @property
    def samples_as_clk_rises(self) -> bool:
        return self.mode in (0, 3)

    @property
    def end_ps(self) -> int:
        """When the transfer ends, which is half a clock after its last bit is sampled."""
        return self.time_ps(self.sampling_step(self.bits - 1) + 1) if self.bits else self.start_ps

    def time_ps(self, step: int) -> int:
        return self.start_ps + step * self.half_ps

    def sampling_step(self, bit: int) -> int:
        return 2 * bit + 1 + self.mode % 2

    def steps(self, first: int = 0) -> range:
        return range(first, 2 * self.bits + 1 if self.bits else 0)

    def levels(self, step: int, clk: Level, sdi: str) -> tuple[Level, str]:
        """CLK and SDI after a step, given their levels before it."""
        idles_high, bit = self.mode >= 2, (step - self.mode % 2) // 2
        if step or not idles_high:  # a CLK that is still low stays so, and gives no spare edge
            clk = "1" if idles_high != step % 2 else "0"
        if 0 <= bit < self.bits:
            sdi = "01"[self.word >> self.bits - 1 - bit & 1]
        return clk, sdi

    def changes(self, clk: Level, sdi: str) -> Iterator[tuple[int, Level, str]]:
        for step in self.steps():
            clk, sdi = self.levels(step, clk, sdi)
            yield self.time_ps(step), clk, sdi
