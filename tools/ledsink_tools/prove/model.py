"""One cycle of a design's first clock, under the monitor, as one step of an and-inverter graph."""

from collections.abc import Iterator
from typing import NamedTuple

from ledsink_tools.check.options import Options
from ledsink_tools.prove.aig import FALSE, TRUE, Aig, Trace, Word, constant, number_of
from ledsink_tools.prove.circuit import Circuit
from ledsink_tools.prove.machine import Machine
from ledsink_tools.prove.memories import Read
from ledsink_tools.prove.observer import Observer, Pins
from ledsink_tools.prove.state import State
from ledsink_tools.recordings.capture import Tap
from ledsink_tools.run.design import Design
from ledsink_tools.run.hookup import Hookup, StartValues
from ledsink_tools.run.stimulus import reset_cycles

_LEAST_COUNTER_BITS = 8
_WIDTH_RULES = {"clk-high": "clk", "le-width": "le"}  # of the pins on which a glitch moves data


class Example(NamedTuple):
    """What a solver's trace asks of a simulation."""

    words: list[int]  # of `Hookup.stimulus_bits`, one for each cycle
    start_values: StartValues


class Model:
    def __init__(
        self, design: Design, hookup: Hookup, options: Options, circuit: Circuit, deadline: float
    ) -> None:
        self._hookup, self._circuit, self.aig = hookup, circuit, Aig()
        self._state = State(self.aig, hookup.starts_at_zero)
        wiring = hookup.wiring
        watched = [circuit.net_of(tap) for tap in hookup.taps if tap != wiring.pins.get("sdo")]
        self._machine = Machine(circuit.netlist, watched, self._state, circuit.folder, deadline)
        self._reads: list[tuple[str, Read]] = []
        self._off_beat: dict[int, str] = {}  # inputs that stand for a change between two edges
        self.glitches = dict.fromkeys(_WIDTH_RULES, FALSE)  # by the rule that each would break

        in_reset, stays_in_reset = self._reset()
        between, low, high, low_again = self._cycle(in_reset, stays_in_reset)
        pins = [bit for each in (between, low, high) for word in each for bit in word]
        cone = set(self.aig.cone(pins))
        for cause in (self._off_beat[node] for node in sorted(cone & self._off_beat.keys())):
            raise design.refuse(
                f"--prove follows one clock, {hookup.clocks[0].name}, but {cause} can move the "
                "pins too. Another clock may only write a memory that registers read. If the pins "
                "are another clock's alone, give that --clock first"
            )
        self.free_memories = circuit.dropped_memories + [
            memory.path for memory in self._machine.memories if not memory.is_exact
        ]

        self.has_half_steps = high != low_again
        hertz = hookup.clocks[0].hertz * (2 if self.has_half_steps else 1)
        self.observer = Observer(self.aig, options, wiring, hertz, circuit.folder, deadline)
        self.observer.sample(low, in_reset if hookup.resets else self._state.has_begun ^ 1)
        if self.has_half_steps:
            self.observer.sample(high, in_reset if hookup.resets else FALSE)
        self.observer.end_step()

    def example(self, trace: Trace) -> Example:
        first, aig = trace[0], self.aig
        words = [_value(self._first_inputs, first), *(_value(self._inputs, ones) for ones in trace)]
        registers: dict[tuple[str, int | None], Word] = {
            (path, None): [self._machine.held.get(net, FALSE) for net in nets]
            for path, nets in self._circuit.registers().items()
            if not self._circuit.netlist.initial.keys() >= set(nets)
        }
        stored = registers | {
            (memory.path, address): word
            for memory in self._machine.memories
            for address, word in memory.first_words.items()
        }
        levels = next(aig.levels(trace, (bit for word in stored.values() for bit in word)))
        values = {place: number_of(word, levels) for place, word in stored.items()}
        # A word can start with only one value, so it gets that of its first read.
        wanted = (bit for _, read in self._reads for bit in read.address + read.data)
        reads = list(aig.levels(trace, wanted)) if self._reads else []
        start = reset_cycles(self._hookup) if self._hookup.resets else 0
        for levels in reads[start:]:
            for path, (address, data) in self._reads:
                values.setdefault((path, number_of(address, levels)), number_of(data, levels))
        return Example(words, {place: value for place, value in values.items() if value})

    def likely_counter(self, target: int) -> str | None:
        """A wide register that the target depends on, and whose top bit follows the others.

        A divider reads little but itself. A counter that waits for it holds the design's state.
        """
        cone, held = set(self.aig.cone([target])), self._machine.held
        counters = {}
        for path, nets in self._circuit.registers().items():
            latches = [self._state.latch_of(held[net]) for net in nets if net in held]
            is_wide = len(latches) >= _LEAST_COUNTER_BITS and latches[-1] in cone
            if is_wide and (read := self.aig.support(self.aig.next[latches[-1]])) >= set(latches):
                counters[path] = len(read & self.aig.next.keys() - set(latches)), -len(latches)
        return min(counters, key=counters.__getitem__, default=None)

    def _reset(self) -> tuple[int, int]:
        """Whether it is active in this step, and in the next."""
        aig, last = self.aig, reset_cycles(self._hookup) - 1
        count = [aig.latch() for _ in range(last.bit_length())]
        is_over = aig.latch()
        carry = aig.differ(count, constant(last, len(count)))
        aig.next[is_over] = aig.any([is_over, carry ^ 1])
        for bit in count:
            aig.next[bit], carry = aig.choose(carry, bit ^ 1, bit), aig.both(carry, bit)
        return is_over ^ 1, aig.next[is_over] ^ 1

    def _cycle(self, in_reset: int, stays_in_reset: int) -> Iterator[Pins]:
        """The pins twice before the clock rises, then after it, and after it falls."""
        aig, circuit, machine = self.aig, self._circuit, self._machine
        resets = self._hookup.resets
        free = circuit.stimulus[len(resets) :]
        held = [self._state.free_bit() for _ in free]
        self._first_inputs = [self._state.start_of(bit) for bit in held]
        self._inputs = aig.inputs(len(free))
        for bits in zip(held, self._inputs, strict=True):
            self._state.carry(*bits)

        def inputs(word: Word, is_reset: int) -> dict[int, int]:
            levels = [is_reset ^ 1 ^ reset.level for reset in resets] + word
            return (
                {net: aig.input() for net in machine.undriven if net != circuit.clock}
                | dict(zip(circuit.stimulus, levels, strict=True))
                | dict.fromkeys(circuit.locks, is_reset ^ 1)
                | circuit.held
            )

        first = inputs(held, in_reset) | {circuit.clock: FALSE}
        off_beat = {net: aig.input() for net in circuit.unrelated}
        self._off_beat = {off_beat[net]: cause for net, cause in circuit.unrelated.items()}
        machine.drive(first | off_beat)
        yield self._pins()
        machine.drive(first)
        yield self._pins()
        for memory in machine.memories:
            self._reads += [(memory.path, read) for read in memory.reads if not memory.is_exact]
        machine.drive({circuit.clock: TRUE}, later=inputs(self._inputs, stays_in_reset))
        self._note_glitches(in_reset)
        yield self._pins()
        machine.drive({circuit.clock: FALSE})
        self._note_glitches(in_reset)
        yield self._pins()
        machine.end_step()

    def _note_glitches(self, in_reset: int) -> None:
        is_judged = in_reset ^ 1 if self._hookup.resets else TRUE
        for rule, role in _WIDTH_RULES.items():
            glitch = self._machine.glitch(self._circuit.net_of(self._hookup.wiring.pins[role]))
            glitch = self.aig.both(glitch, is_judged)
            self.glitches[rule] = self.aig.any([self.glitches[rule], glitch])

    def _pins(self) -> Pins:
        def word(taps: list[Tap]) -> Word:
            return [self._machine[[self._circuit.net_of(tap)]][0] ^ tap.inverted for tap in taps]

        wiring = self._hookup.wiring
        clk, le = (word([wiring.pins[role]]) for role in ("clk", "le"))
        oe_n = word([wiring.pins["oe_n"]]) if "oe_n" in wiring.pins else [TRUE]
        return Pins(clk, word(wiring.lanes), le, oe_n, word(wiring.rows))


def _value(inputs: Word, ones: set[int]) -> int:
    return sum(1 << place for place, bit in enumerate(inputs) if bit in ones)
