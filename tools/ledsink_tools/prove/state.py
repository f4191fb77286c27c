"""The bits that a model carries from one step to the next."""

from ledsink_tools.prove.aig import TRUE, Aig


class State:
    def __init__(self, aig: Aig, starts_at_zero: bool) -> None:
        self.aig, self.starts_at_zero = aig, starts_at_zero
        self.has_begun = aig.latch()  # 0 in the first step alone
        aig.next[self.has_begun] = TRUE
        self._latches: dict[int, int] = {}
        self._starts: dict[int, int] = {}

    def bit(self, initial: int | None) -> int:
        """Its value as a step begins."""
        if initial is None and not self.starts_at_zero:
            return self.free_bit()
        latch = self.aig.latch() ^ (initial or 0)
        self._latches[latch] = latch
        return latch

    def free_bit(self) -> int:
        latch, start = self.aig.latch(), self.aig.input()
        bit = self.aig.choose(self.has_begun, latch, start)
        self._latches[bit], self._starts[bit] = latch, start
        return bit

    def carry(self, bit: int, next_value: int) -> None:
        latch = self._latches[bit]
        self.aig.next[latch & ~1] = next_value ^ latch & 1

    def start_of(self, free_bit: int) -> int:
        """The input that gives it its first value."""
        return self._starts[free_bit]

    def latch_of(self, bit: int) -> int:
        return self._latches[bit] & ~1
