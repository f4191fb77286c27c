"""Runs a netlist on literals in place of levels, by Verilog's own rounds of events.

So either edge of a clock, a gated or divided clock, an asynchronous reset and a latch all act as
they do in a simulation, and none is a special case.
"""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

from ledsink_tools.prove.aig import FALSE, TRUE, Aig, Word
from ledsink_tools.prove.logic import Logic
from ledsink_tools.prove.memories import MEMORY, Memory
from ledsink_tools.prove.netlist import Cell, Netlist, Nets
from ledsink_tools.prove.state import State
from ledsink_tools.prove.yosys import YosysError

REGISTERS = ("$dff", "$dffe", "$aldff", "$aldffe", "$dlatch")
_MOST_ROUNDS = 64


class Machine:
    def __init__(
        self, netlist: Netlist, watched: Nets, state: State, folder: Path, deadline: float
    ) -> None:
        self._aig, self._state = state.aig, state
        cells = netlist.cone(watched)
        stores = [cell for cell in cells if cell.kind in (*REGISTERS, MEMORY)]
        gates = [cell for cell in cells if cell.kind not in (*REGISTERS, MEMORY)]
        wanted = [*watched, *(net for c in stores for nets in c.inputs.values() for net in nets)]
        self._logic = Logic(gates, wanted, folder, deadline)
        self._registers = [cell for cell in stores if cell.kind != MEMORY]
        self.memories = [Memory(cell, state) for cell in stores if cell.kind == MEMORY]
        stored = {net for cell in stores for nets in cell.outputs.values() for net in nets}
        self.undriven = [net for net in self._logic.sources if net not in stored]
        self.held = {  # by each register's bit, as a step begins
            net: state.bit(netlist.initial.get(net))
            for cell in self._registers
            for net in cell.outputs["Q"]
        }
        self._values = {FALSE: FALSE, TRUE: TRUE, **self.held}
        self._before: dict[int, int] = {}  # the values in the previous round
        self._rounds: list[dict[int, int]] = []  # of the latest drive, after the values before it

    def __getitem__(self, nets: Nets) -> Word:
        return [self._values[net] for net in nets]

    def drive(self, now: Mapping[int, int], later: Mapping[int, int] = {}) -> None:
        """Changes undriven nets, and lets all settle. `later` moves as a register would."""
        self._rounds = [self._before]
        self._values |= now
        for _ in range(_MOST_ROUNDS):
            self._propagate()
            changes = dict(later)
            for register in self._registers:
                changes |= zip(register.outputs["Q"], self._reaction(register), strict=True)
            before = self._before or self._values
            written = [memory.write(before, self._values) for memory in self.memories]
            self._before, later = dict(self._values), {}
            self._rounds.append(self._before)
            self._values |= changes
            if self._values == self._before and not any(written):
                return
        raise YosysError("a latch, a clock or an asynchronous reset depends on itself")

    def glitch(self, net: int) -> int:
        """Whether it changed more than once in the latest drive."""
        aig, has_changed, again = self._aig, FALSE, []
        for old, new in pairwise(values[net] for values in self._rounds):
            changes = aig.differ([old], [new])
            again.append(aig.both(has_changed, changes))
            has_changed = aig.any([has_changed, changes])
        return aig.any(again)

    def end_step(self) -> None:
        for net, held in self.held.items():
            self._state.carry(held, self._values[net])
        for memory in self.memories:
            memory.end_step()

    def _propagate(self) -> None:
        for _ in range(_MOST_ROUNDS):
            outputs = {net: bit for memory in self.memories for net, bit in memory.outputs()}
            self._values |= outputs
            self._logic.evaluate(self._aig, self._values)
            if not any([memory.read(self._values) for memory in self.memories]):  # noqa: C419
                return
        raise YosysError("a memory's address depends on what it reads")

    def _reaction(self, register: Cell) -> Word:
        aig: Aig = self._aig
        ports, word = register.inputs, self[register.outputs["Q"]]

        def is_active(port: str, values: Mapping[int, int] = self._values) -> int:
            return values[ports[port][0]] ^ 1 ^ register.number(f"{port}_POLARITY")

        def has_moved(*names: str) -> bool:
            nets = (net for name in names for net in ports[name])
            return any(self._before.get(net) != self._values[net] for net in nets)

        if "CLK" not in ports:
            is_open = is_active("EN") if has_moved("EN", "D") else FALSE
            return aig.choose_word(is_open, self[ports["D"]], word)
        edge = aig.both(is_active("CLK"), is_active("CLK", self._before or self._values) ^ 1)
        if "EN" in ports:
            edge = aig.both(edge, is_active("EN"))
        word = aig.choose_word(edge, self[ports["D"]], word)
        if "ALOAD" in ports and (edge != FALSE or has_moved("ALOAD", "AD")):
            word = aig.choose_word(is_active("ALOAD"), self[ports["AD"]], word)
        return word
