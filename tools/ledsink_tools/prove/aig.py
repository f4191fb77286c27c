"""An and-inverter graph, as in the AIGER format. A literal is twice a node, plus 1 to invert it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce

FALSE, TRUE = 0, 1
Word = list[int]  # literals, from the least significant
Trace = list[set[int]]  # for each step, the inputs that are 1


def constant(value: int, width: int) -> Word:
    return [value >> place & 1 for place in range(width)]


def number_of(word: Sequence[int], levels: Mapping[int, int]) -> int:
    """`levels` is one step of `Aig.levels`."""
    return sum((levels[bit & ~1] ^ bit & 1) << place for place, bit in enumerate(word))


class Aig:
    def __init__(self) -> None:
        self._size = 0
        self._gates: dict[int, tuple[int, int]] = {}
        self._by_operands: dict[tuple[int, int], int] = {}
        self.next: dict[int, int] = {}  # of each latch; all start at 0

    def input(self) -> int:
        self._size += 2
        return self._size

    def inputs(self, width: int) -> Word:
        return [self.input() for _ in range(width)]

    def latch(self) -> int:
        latch = self.input()
        self.next[latch] = latch
        return latch

    def both(self, a: int, b: int) -> int:
        a, b = (a, b) if a > b else (b, a)
        if b == FALSE or a == b ^ 1:
            return FALSE
        if b in (TRUE, a):
            return a
        if (a, b) not in self._by_operands:
            self._by_operands[a, b] = gate = self.input()
            self._gates[gate] = a, b
        return self._by_operands[a, b]

    def any(self, bits: Iterable[int]) -> int:
        return reduce(self.both, (bit ^ 1 for bit in bits), TRUE) ^ 1

    def choose(self, condition: int, yes: int, no: int) -> int:
        if yes == no:
            return yes
        return self.any([self.both(condition, yes), self.both(condition ^ 1, no)])

    def choose_word(self, condition: int, yes: Word, no: Word) -> Word:
        return [self.choose(condition, *pair) for pair in zip(yes, no, strict=True)]

    def differ(self, a: Word, b: Word) -> int:
        return self.any(self.choose(x, y ^ 1, y) for x, y in zip(a, b, strict=True))

    def cone(self, roots: Iterable[int]) -> list[int]:
        """All that can ever affect them, with each gate after its operands."""
        found, unread = {FALSE}, list(roots)
        while unread:
            if (node := unread.pop() & ~1) not in found:
                found.add(node)
                unread += [self.next[node]] if node in self.next else self._gates.get(node, ())
        return sorted(found - {FALSE})

    def support(self, root: int) -> set[int]:
        """All that affects it within one step."""
        found, unread = set(), [root]
        while unread:
            if (node := unread.pop() & ~1) not in found:
                found.add(node)
                unread += self._gates.get(node, ())
        return found

    def as_aiger(self, output: int) -> tuple[bytes, list[int]]:
        """The binary file of its cone, and that file's inputs in order."""
        cone = self.cone([output])
        inputs = [node for node in cone if node not in self._gates and node not in self.next]
        latches = [node for node in cone if node in self.next]
        gates = [node for node in cone if node in self._gates]
        # ABC's engines need at least one input and one latch.
        inputs, latches = inputs or [self.input()], latches or [self.latch()]
        places = {node: 2 * n for n, node in enumerate([FALSE, *inputs, *latches, *gates])}

        def renamed(literal: int) -> int:
            return places[literal & ~1] | literal & 1

        header = f"aig {len(places) - 1} {len(inputs)} {len(latches)} 1 {len(gates)}"
        lines = [header, *(renamed(self.next[latch]) for latch in latches), renamed(output)]
        data = bytearray("".join(f"{line}\n" for line in lines).encode())
        for gate in gates:
            low, high = sorted(map(renamed, self._gates[gate]))
            for delta in (places[gate] - high, high - low):
                while delta > 0x7F:
                    data.append(delta & 0x7F | 0x80)
                    delta >>= 7
                data.append(delta)
        return bytes(data), inputs

    def levels(self, trace: Trace, wanted: Iterable[int]) -> Iterator[dict[int, int]]:
        """In each step, the level of each node that the wanted literals depend on."""
        cone, state = self.cone(wanted), dict[int, int]()
        latches = [node for node in cone if node in self.next]
        for ones in trace:
            levels = {FALSE: 0}
            for node in cone:
                if node in self._gates:
                    a, b = self._gates[node]
                    levels[node] = (levels[a & ~1] ^ a & 1) & (levels[b & ~1] ^ b & 1)
                else:
                    levels[node] = state.get(node, node in ones)
            yield levels
            state = {latch: number_of([self.next[latch]], levels) for latch in latches}
