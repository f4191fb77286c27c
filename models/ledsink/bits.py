"""Vectors whose bits may be unknown."""

from typing import NamedTuple

_ONES = str.maketrans("hHlLxXzZuUwW-", "1100000000000")
_UNKNOWNS = str.maketrans("1hHlLxXzZuUwW-", "00000111111111")


class Bits(NamedTuple):
    """A bit is set in `ones` if it is 1, in `unknown` if it is unknown, and never in both."""

    ones: int
    unknown: int = 0

    @classmethod
    def parse(cls, text: str) -> "Bits":
        """From a simulator's binary string, most significant bit first."""
        return cls(int(text.translate(_ONES), 2), int(text.translate(_UNKNOWNS), 2))

    def split(self, width: int, count: int) -> list["Bits"]:
        """Into `count` words of `width` bits, the lowest first."""
        mask, shifts = (1 << width) - 1, range(0, width * count, width)
        return [Bits(self.ones >> shift & mask, self.unknown >> shift & mask) for shift in shifts]

    def binary(self, width: int) -> str:
        return self._digits(f"0{width}b")

    def hex(self, width: int) -> str:
        """Lower-case hex, with `x` for a digit that holds an unknown bit."""
        if not self.unknown:  # a long recording's report has a word for each frame
            return f"{self.ones:x}".zfill(width // 4)
        return self._digits(f"0{width // 4}x")

    def _digits(self, spec: str) -> str:
        digits = format(self.ones, spec)
        if not self.unknown:
            return digits
        doubts = format(self.unknown, spec)
        return "".join(d if doubt == "0" else "x" for d, doubt in zip(digits, doubts, strict=True))
