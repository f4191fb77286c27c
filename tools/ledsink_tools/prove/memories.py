"""A memory in a proof: bit for bit if it is small, and otherwise as reads that give any value."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledsink_tools.prove.aig import FALSE, TRUE, Word, constant
from ledsink_tools.prove.netlist import Cell, Nets
from ledsink_tools.prove.state import State

MEMORY = "$mem_v2"
_MOST_STORED_BITS, _MOST_FIXED_BITS = 512, 32_768


class Read(NamedTuple):
    address: Word
    data: Word


class Memory:
    def __init__(self, cell: Cell, state: State) -> None:
        self.path = path_of(cell)
        self._cell, self._state, self._aig = cell, state, state.aig
        self._width, self._address_bits = cell.number("WIDTH"), cell.number("ABITS")
        self._writers = range(cell.number("WR_PORTS"))
        initial = cell.parameters["INIT"][::-1]
        is_fixed = not self._writers and state.starts_at_zero
        stored = len(initial) if self._writers else 0 if is_fixed else initial.count("x")
        # The order of two writes to one word is defined only within one process.
        pairs = len(self._writers) * (len(self._writers) - 1) // 2
        self.is_exact = (
            stored <= _MOST_STORED_BITS
            and len(initial) <= _MOST_FIXED_BITS
            and cell.parameters["WR_PRIORITY_MASK"].count("1") == pairs
        )
        self.words: dict[int, Word] = {}
        if self.is_exact:
            bits = [self._stored_bit(level) for level in initial]
            for n in range(cell.number("SIZE")):
                self.words[cell.number("OFFSET") + n] = bits[n * self._width :][: self._width]
        self.first_words = dict(self.words)
        self.reads = [
            Read(*([state.free_bit() for _ in range(n)] for n in (self._address_bits, self._width)))
            for _ in range(cell.number("RD_PORTS"))
        ]
        self._first_reads, self._is_stale = list(self.reads), self.is_exact

    def outputs(self) -> Iterator[tuple[int, int]]:
        data = (bit for read in self.reads for bit in read.data)
        return zip(self._cell.outputs["RD_DATA"], data, strict=True)

    def read(self, values: Mapping[int, int]) -> bool:
        """Follows the addresses, and says whether anything moved."""
        before, aig = list(self.reads), self._aig
        for port, old in enumerate(before):
            address = [values[net] for net in self._nets("RD_ADDR", port, self._address_bits)]
            if address == old.address and not self._is_stale:
                continue
            data = aig.inputs(self._width)  # also for an address that lies outside
            if self.is_exact:
                data = self._word_at(address, 0, data)
            else:
                data = aig.choose_word(aig.differ(address, old.address), data, old.data)
            self.reads[port] = Read(address, data)
        self._is_stale = False
        return self.reads != before

    def write(self, before: Mapping[int, int], values: Mapping[int, int]) -> bool:
        """Follows the clocks, and says whether one had an edge."""
        aig, has_edge = self._aig, False
        for port in self._writers:
            clock = self._cell.inputs["WR_CLK"][port]
            falling = self._cell.number("WR_CLK_POLARITY") >> port & 1 ^ 1
            edge = aig.both(values[clock] ^ falling, before[clock] ^ falling ^ 1)
            if edge == FALSE:
                continue
            has_edge, self._is_stale = True, self.is_exact
            address = [values[net] for net in self._nets("WR_ADDR", port, self._address_bits)]
            data = [values[net] for net in self._nets("WR_DATA", port, self._width)]
            enables = [aig.both(edge, values[n]) for n in self._nets("WR_EN", port, self._width)]
            for place, word in self.words.items():
                is_here = aig.differ(address, constant(place, len(address))) ^ 1
                is_here = FALSE if place >> len(address) else is_here
                bits = zip(enables, data, word, strict=True)
                self.words[place] = [aig.choose(aig.both(is_here, e), *b) for e, *b in bits]
            for number, read in enumerate(() if self.is_exact else self.reads):
                is_hit = aig.both(aig.any(enables), aig.differ(address, read.address) ^ 1)
                word = aig.choose_word(is_hit, aig.inputs(self._width), read.data)
                self.reads[number] = read._replace(data=word)
        return has_edge

    def end_step(self) -> None:
        pairs = zip(self.first_words.values(), self.words.values(), strict=True)
        for first, last in pairs if self._writers else ():
            for bits in zip(first, last, strict=True):
                self._state.carry(*bits)
        for old, new in zip(self._first_reads, self.reads, strict=True):
            for bits in zip(old.address + old.data, new.address + new.data, strict=True):
                self._state.carry(*bits)

    def _stored_bit(self, level: str) -> int:
        initial = int(level) if level in "01" else 0 if self._state.starts_at_zero else None
        if initial is not None and not self._writers:
            return TRUE if initial else FALSE
        bit = self._state.bit(initial)
        self._state.carry(bit, bit)
        return bit

    def _word_at(self, address: Word, base: int, outside: Word) -> Word:
        first = self._cell.number("OFFSET")
        if base >= first + len(self.words) or base + (1 << len(address)) <= first:
            return outside
        if not address:
            return self.words[base]
        *rest, top = address
        high, low = (self._word_at(rest, base + n, outside) for n in (1 << len(rest), 0))
        return self._aig.choose_word(top, high, low)

    def _nets(self, name: str, port: int, width: int) -> Nets:
        return self._cell.inputs[name][port * width :][:width]


def path_of(memory: Cell) -> str:
    return memory.parameters["MEMID"].removeprefix("\\dut.")
