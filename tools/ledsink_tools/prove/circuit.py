"""A design's netlist, with the flags applied to it."""

import os
import re
from pathlib import Path

from ledsink_tools.prove.machine import REGISTERS
from ledsink_tools.prove.memories import MEMORY, path_of
from ledsink_tools.prove.netlist import TOP, Cell, Netlist, Nets
from ledsink_tools.recordings.capture import Tap
from ledsink_tools.run.design import Design
from ledsink_tools.run.hookup import Bit, Hookup, named_bits
from ledsink_tools.run.verilog.bench import instance_of
from ledsink_tools.run.verilog.compilers import PRELUDE
from ledsink_tools.run.verilog.missing import stand_ins

# With these, a synthesis tool or a simulator may read other text than the proof does.
_TOOL_SWITCH = re.compile(
    r"`(?:ifn?def|elsif)\s+(SYNTHESIS|YOSYS|VERILATOR|__ICARUS__)\b|\b((?:translate|synthesis)_off)\b"
)
# Yosys stops at these, which Intel's wrappers use. A floating wire is free, which covers a pull.
_PULLED = re.compile(r"\btri[01](?=[\s\[])")


class Circuit:
    def __init__(self, design: Design, hookup: Hookup, freed: list[str], deadline: float) -> None:
        self._design, verilog = design, design.as_verilog()
        workspace = verilog.workspace
        self.folder = workspace.run_folder  # where $readmemh finds its files
        switches = {"".join(found) for found in _TOOL_SWITCH.findall(workspace.text)}
        given = {define.partition("=")[0] for define in verilog.sources.defines}
        self.tool_switches = sorted(switches - given)
        self._require_same_as_simulated(hookup)
        modules, locks = stand_ins(verilog, verilog.elaboration.missing, hookup, is_timed=False)
        instance = instance_of(verilog.top, verilog.parameter_values, "")
        top = f"module {TOP};\n{instance}\nendmodule\n{modules}"
        (workspace.root / "ledsink_proof.v").write_text(top, encoding="utf-8")
        root = Path(os.path.relpath(workspace.root, self.folder))
        (workspace.root / "proof").mkdir(exist_ok=True)
        for file in workspace.files:
            text = _PULLED.sub("wire", (workspace.root / file).read_text(encoding="utf-8"))
            (workspace.root / "proof" / file).write_text(text, encoding="utf-8")
        files = PRELUDE, *(f"proof/{file}" for file in workspace.files), "ledsink_proof.v"
        self.netlist = netlist = Netlist(
            [
                *(["--std 1364-2005"] if verilog.elaboration.is_verilog_2005 else []),
                *(f"-I {root / folder}" for folder in workspace.include_folders),
                *(str(root / file) for file in files),
            ],
            self.folder,
            deadline,
        )

        self.clock, *others = (self._net(clock.bit) for clock in hookup.clocks)
        self.stimulus = [self._net(bit) for bit in hookup.stimulus_bits]
        self.held = {self._net(bit): level for bit, level in hookup.held.items()}
        paths = (re.sub(r"[\\ ]", "", lock) for lock in locks)
        self.locks = [net for path in paths for net in netlist.named.get(path, ())]
        # These change at times that have nothing to do with the first clock.
        self.unrelated = {
            net: f"the second clock {clock.name}"
            for net, clock in zip(others, hookup.clocks[1:], strict=True)
        }
        if hookup.sdo:
            self.unrelated[self._net(hookup.sdo)] = f"SDO ({hookup.sdo.tap})"
        netlist.cut([self.clock, *self.stimulus, *self.held, *self.locks, *self.unrelated])

        loaded = {memory.path: words for memory, words in hookup.contents.items()}
        self.dropped_memories: list[str] = []
        for memory in [cell for cell in netlist.cells if cell.kind == MEMORY]:
            _load(memory, loaded.pop(path_of(memory), {}))
            self._drop_if_unrelated(memory, others)
        for path in loaded:
            raise design.refuse(f"--prove cannot load {path}: Yosys does not take it for a memory")
        for name in freed:
            self._set_free(name)

    def net_of(self, tap: Tap) -> int:
        if nets := self.netlist.named.get(tap.signal.name):
            return nets[tap.from_right]
        raise self._design.refuse(f"--prove cannot find {tap.signal.name} in Yosys's netlist")

    def registers(self) -> dict[str, Nets]:
        """By their paths."""
        cells = (cell for cell in self.netlist.cells if cell.kind in REGISTERS)
        stored = {net for cell in cells for net in cell.outputs["Q"]}
        return {path: nets for path, nets in self.netlist.named.items() if stored & set(nets)}

    def _require_same_as_simulated(self, hookup: Hookup) -> None:
        """Refuses what Yosys would read, in silence, otherwise than a simulator."""
        elaboration = self._design.as_verilog().elaboration
        for path in sorted(elaboration.timed_initial_targets()):
            raise self._design.refuse(
                f"--prove cannot follow {path}, which is set in an initial block that waits: count "
                "cycles instead, or leave that block out"
            )
        for path in sorted({bit.net.name for bit in hookup.held} & elaboration.temporaries()):
            raise self._design.refuse(
                f"--prove cannot hold {path}, which one block both assigns with = and reads: "
                "give --set the signals that it is made from"
            )

    def _net(self, bit: Bit) -> int:
        return self.net_of(bit.tap)

    def _drop_if_unrelated(self, memory: Cell, other_clocks: Nets) -> None:
        clocks = memory.inputs["WR_CLK"]
        cone = self.netlist.cone(clocks)
        sources = {*clocks, *(net for c in cone for nets in c.inputs.values() for net in nets)}
        is_unclocked = bool(clocks) and "0" in memory.parameters["WR_CLK_ENABLE"]
        if is_unclocked or sources.intersection(other_clocks):
            self.netlist.cells.remove(memory)
            self.dropped_memories.append(path := path_of(memory))
            writer = f"the memory {path}, which is not written with the first clock,"
            self.unrelated |= dict.fromkeys(memory.outputs["RD_DATA"], writer)

    def _set_free(self, name: str) -> None:
        nets = {self._net(bit) for bit in named_bits(self._design, "--free", name)}
        for cell in self.netlist.cells:
            for place, net in enumerate(cell.outputs["Q"] if cell.kind in REGISTERS else ()):
                if net in nets:
                    nets.remove(net)
                    (cell.inputs["D"][place],) = self.netlist.new_nets(1)
        if nets:
            choice = ", ".join(list(self.registers())[:24])
            raise self._design.refuse(f"--free {name} is no register: choose from {choice}")


def _load(memory: Cell, words: dict[int, int]) -> None:
    width, levels = memory.number("WIDTH"), list(memory.parameters["INIT"][::-1])
    for address, word in words.items():
        start = (address - memory.number("OFFSET")) * width
        levels[start : start + width] = f"{word:0{width}b}"[::-1]
    memory.parameters["INIT"] = "".join(reversed(levels))
