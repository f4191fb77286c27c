"""A VHDL design. GHDL simulates its source, unless a flag must reach inside it."""

import re
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import Signal
from ledsink_tools.run.design import Design, Memory, Net, Program, Sources
from ledsink_tools.run.hookup import Bit, Hookup
from ledsink_tools.run.verilog.design import VerilogDesign
from ledsink_tools.run.vhdl.bench import BENCH, bench_of, string_of
from ledsink_tools.run.vhdl.elaboration import Elaboration, Leaf
from ledsink_tools.run.vhdl.ghdl import Ghdl
from ledsink_tools.run.vhdl.netlist import Untranslatable, verilog_of
from ledsink_tools.run.workspace import Workspace

_BENCH_FILE = "ledsink_bench.vhd"
_RUN_OPTIONS = (
    "--unbuffered",  # VHDL-93 cannot flush a file
    "--ieee-asserts=disable",
    "--stop-delta=2000000000",  # or a combinational loop would look like a clean end
)
_WHY_A_NETLIST = "inner signals, --load, --init, --sim and --prove need a netlist of VHDL"


class VhdlDesign(Design):
    def __init__(self, sources: Sources, scratch: Path) -> None:
        if sources.defines:
            raise LedSinkError("-D is for Verilog: set a VHDL generic with --param")
        self._parameters = {
            name.lower(): re.sub(r'^"(.*)"$', r"\1", value)
            for name, value in sources.parameters.items()
        }
        self._workspace = Workspace(sources, scratch)
        self._ghdl = Ghdl(self._workspace, sources.top)
        self._elaboration = Elaboration(self._ghdl, self._parameters)
        super().__init__(self._ghdl.top, [])
        generics = self._elaboration.generics
        for name in self._parameters.keys() - generics.keys():
            raise self.refuse(f"--param {name} is not among its generics: {', '.join(generics)}")
        self._leaves: dict[Net, Leaf] = {}
        for name, direction, leaves in self._elaboration.ports:
            if leaves is None and direction == "input":
                raise self.refuse(
                    f"its port {name} has a type that `run` cannot drive: wrap the design in an "
                    "entity whose ports are bits, vectors, integers, or records of those"
                )
            for leaf in leaves or ():
                signal = Signal("", leaf.name, len(self._leaves), leaf.bits)
                self._leaves[Net(signal, direction)] = leaf
        self.ports = list(self._leaves)
        self._netlist: VerilogDesign | None = None

    def net(self, name: str) -> Net | None:
        return super().net(name.lower())

    def inner_net(self, path: str) -> Net | None:
        is_declared = path.rpartition(".")[2] in self._elaboration.objects
        if not is_declared or path.startswith(f"{self.top}."):  # it is asked again without the top
            return None
        return self.as_verilog().inner_net(path.upper())

    def memory(self, path: str) -> Memory:
        return self.as_verilog().memory(path.lower().removeprefix(f"{self.top}.").upper())

    def as_verilog(self) -> VerilogDesign:
        """The design's synthesised netlist, with the same ports. Inner names are in capitals."""
        if not self._netlist:
            (folder := self._workspace.root / "netlist").mkdir()
            (file := folder / "netlist.v").write_text(self._synthesised(), encoding="utf-8")
            self._netlist = VerilogDesign(Sources([file], self.top, {}, [], []), folder)
            self._netlist.notes = self.notes
            self.empty_memories = self._netlist.empty_memories
        return self._netlist

    def build(self, hookup: Hookup, simulator: str | None) -> Program:
        self._require_in_range(hookup.held)
        driven = [*hookup.held, *hookup.stimulus_bits, *(clock.bit for clock in hookup.clocks)]
        is_forced = any(bit and bit.net.direction != "input" for bit in [*driven, hookup.sdo])
        if self._netlist or is_forced or simulator or hookup.starts_at_zero:
            self.notes.append(
                f"{_WHY_A_NETLIST}, so the netlist that GHDL synthesised ran in place of the "
                "source. It has no `after` delays and no assertions"
            )
            return self.as_verilog().build(hookup, simulator)
        if missing := self._elaboration.unbound_components():
            raise self.refuse(
                f"no file defines the entity {', '.join(missing)}: add its file, or for a vendor's "
                "cell its simulation model. Bypass a PLL or an oscillator by giving --clock the "
                "signal on its output, as in --clock pll_out=48MHz"
            )
        generics = {name: self._expression(name) for name in self._parameters}
        ports = self._elaboration.ports
        empty = [name for name, way, leaves in ports if way == "input" and not leaves]
        bench = bench_of(self.top, self._leaves, empty, generics, hookup)
        (self._workspace.run_folder / _BENCH_FILE).write_text(bench, encoding="utf-8")
        for step in (("-a", _BENCH_FILE), ("-e", BENCH)):
            if errors := self._ghdl.errors_of(*step):
                raise self.refuse(
                    f"it does not compile with our test bench. {self._ghdl.quoted(errors)}"
                )
        command = self._ghdl.command("-r", BENCH, *_RUN_OPTIONS)
        return Program("GHDL", command, self._workspace.run_folder)

    def with_waves(self, program: Program, until_ps: int) -> Program:
        if self._netlist and program.simulator != "GHDL":
            return self._netlist.with_waves(program, until_ps)
        options = ["--vcd=ledsink.vcd", "--vcd-4states", f"--stop-time={until_ps}ps"]
        return program._replace(command=[*program.command, *options])

    def in_users_words(self, text: str) -> str:
        return self._workspace.in_users_words(text)

    def _synthesised(self) -> str:
        overrides = (f"-g{name}={value}" for name, value in self._parameters.items())
        status, text = self._ghdl.call("--synth", "--no-formal", "--out=raw", *overrides, self.top)
        if status:
            problem = f"{_WHY_A_NETLIST}, and GHDL cannot synthesise this design"
            raise self.refuse(f"{problem}. {self._ghdl.quoted(text)}")
        try:
            return verilog_of(text, self._leaves, self._elaboration, self._ghdl.loses_words())
        except Untranslatable as error:
            raise self.refuse(f"{_WHY_A_NETLIST}, and this design has {error}") from None

    def _expression(self, generic: str) -> str:
        text = string_of(self._parameters[generic])
        base = self._elaboration.base_of(self._elaboration.generics[generic])
        return f"{base}'value({text})" if base else text

    def _require_in_range(self, held: dict[Bit, int]) -> None:
        for net, leaf in self._leaves.items():
            bits, (_, low, high) = [Bit(net, place) for place in range(net.width)], leaf.scalar
            if not leaf.indices and all(bit in held for bit in bits):
                value = sum(held[bit] << bit.place for bit in bits)
                value -= (low < 0) * held[bits[-1]] << net.width
                if not low <= value <= high:
                    raise self.refuse(f"--set {net.name}={value}: its range is {low} to {high}")
