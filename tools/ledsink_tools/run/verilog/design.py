"""A Verilog or SystemVerilog design: its ports and nets, and its bench under either simulator."""

import re
from itertools import filterfalse
from pathlib import Path
from typing import Any

from ledsink.errors import LedSinkError, QuotingError
from ledsink_tools.check.wiring.by_name import listed
from ledsink_tools.recordings.capture import Signal
from ledsink_tools.run.design import Design, Direction, Memory, Net, Program, Sources
from ledsink_tools.run.hookup import Hookup
from ledsink_tools.run.programs import first_lines
from ledsink_tools.run.verilog.bench import DUMP_PINS, bench_of, load_file
from ledsink_tools.run.verilog.compilers import CompileError, Compilers
from ledsink_tools.run.verilog.elaboration import Elaboration, literal_of
from ledsink_tools.run.verilog.missing import stand_ins
from ledsink_tools.run.verilog.zeroing import zeroing
from ledsink_tools.run.workspace import Workspace

_DIRECTIONS: dict[str, Direction] = {"In": "input", "Out": "output"}
_WARNING = re.compile(r":\d+: +(warning)?:")  # Icarus's first line of one, or a further line


class VerilogDesign(Design):
    def __init__(self, sources: Sources, scratch: Path) -> None:
        for define in sources.defines:
            if not re.fullmatch(r"[A-Za-z_]\w*(=[^\n\r]*(?<!\\))?", define, re.ASCII):
                raise LedSinkError(f"-D {define!r}: write it like -D NAME or -D NAME=VALUE")
        self.sources, self.workspace = sources, Workspace(sources, scratch)
        self.elaboration = parsed = Elaboration(sources, self.workspace)
        self._compilers = Compilers(self.workspace, sources.defines, parsed.is_verilog_2005)
        if parsed.syntax_errors and (lines := self._compilers.syntax_errors()):
            raise self._compile_error({"Icarus Verilog": lines, "slang": parsed.syntax_errors})
        parsed.elaborate()
        self._keys: dict[str, int] = {}
        super().__init__(parsed.top.name, [], empty_memories=parsed.empty_memories())
        ports = (port for port in parsed.top.body.portList if port.name)  # a spare comma has none
        self.ports = [net for port in ports if (net := self._port(port))]
        if not self.ports and not sources.top and (inside := parsed.modules_in_top()):
            raise self.refuse(
                f"it has no ports, like a test bench: give --top {' or '.join(inside)}"
            )
        known = [each.name for each in parsed.top.body.parameters if not each.isLocalParam]
        for name in sources.parameters.keys() - known:
            raise self.refuse(f"--param {name} is not among its parameters: {', '.join(known)}")

    @property
    def parameter_values(self) -> dict[str, str]:
        return {name: literal_of(value) for name, value in self.sources.parameters.items()}

    def as_verilog(self) -> "VerilogDesign":
        return self

    def inner_net(self, path: str) -> Net | None:
        symbol = self.elaboration.symbol(path)
        return self._net(path, symbol.type, "inner") if symbol and symbol.type.isIntegral else None

    def memory(self, path: str) -> Memory:
        shapes = map(self.elaboration.shape_of, (path, path.removeprefix(f"{self.top}.")))
        memory = next(filter(None, shapes), None)
        if memory and len(memory.ranges) == 1:
            return memory
        memories = self.elaboration.storage(with_initial_values=True)
        names = [Signal("", each.path, 0) for each in memories if len(each.ranges) == 1]
        choice = f"choose from {listed(names)}" if names else "the design has none"
        raise self.refuse(f"--load {path} names no memory with one index: {choice}")

    def build(self, hookup: Hookup, simulator: str | None) -> Program:
        for number, words in enumerate(hookup.contents.values()):
            lines = (f"@{address:x} {word:x}\n" for address, word in words.items())
            (self.workspace.run_folder / load_file(number)).write_text("".join(lines))
        modules, locks = stand_ins(self, self.elaboration.missing, hookup)

        def bench(start: list[str]) -> str:
            return (
                bench_of(self.top, self.ports, self.parameter_values, hookup, start, locks)
                + modules
            )

        errors = {}
        if simulator != "verilator":
            try:
                program = self._compilers.icarus(bench([]))
                if not hookup.starts_at_zero:
                    return program
                assembly = self._compilers.icarus_assembly()
                start = zeroing(self.elaboration.storage(), assembly, hookup.start_values)
                return self._compilers.icarus(bench(list(start)))
            except CompileError as error:
                errors = {"Icarus Verilog": str(error), "slang": self.elaboration.errors}
            if simulator or errors["slang"]:
                raise self._compile_error(errors)
            said = self.in_users_words(errors["Icarus Verilog"]).strip().splitlines()
            cause = next(filterfalse(_WARNING.search, said), said[0])
            self.notes.append(
                f"Icarus Verilog cannot take this design ({cause}), so Verilator ran it"
            )
        try:
            program = self._compilers.verilator(bench([]), hookup.has_waves)
        except CompileError as error:
            raise self._compile_error({"Verilator": str(error), **errors}) from None
        except LedSinkError as error:
            raise QuotingError("\n".join([str(error), *self._quoted(errors)])) from None
        self.notes.append(
            "Verilator has no unknown level: what the design leaves without a value starts at 0"
        )
        return program

    def with_waves(self, program: Program, until_ps: int) -> Program:
        command = [word for word in program.command if word not in ("-none", f"+{DUMP_PINS}")]
        return program._replace(command=[*command, f"+until={until_ps}"], dumps_pins=False)

    def in_users_words(self, text: str) -> str:
        return self.workspace.in_users_words(text)

    def _port(self, port: Any) -> Net | None:
        direction = _DIRECTIONS.get(port.direction.name, "inout") if hasattr(port, "type") else None
        if direction and port.type.isIntegral:
            return self._net(port.name, port.type, direction)
        if direction == "output":
            self.notes.append(
                f"the output {port.name} is an array or the like, which `run` cannot watch: if it "
                "goes to the chips or the rows, wrap the design in a module that makes it a vector"
            )
            return None
        raise self.refuse(
            f"its port {port.name} is an interface, an array or the like, which `run` cannot "
            "drive: wrap the design in a module whose ports are bits and vectors"
        )

    def _net(self, path: str, kind: Any, direction: Direction) -> Net:
        declared, width = kind.fixedRange, kind.bitWidth
        bits = (declared.left, declared.right) if declared.width == width else (width - 1, 0)
        key = self._keys.setdefault(path, len(self._keys))
        return Net(Signal("", path, key, None if kind.isScalar else bits), direction)

    def _compile_error(self, errors: dict[str, str]) -> LedSinkError:
        return QuotingError("\n".join(["the design does not compile", *self._quoted(errors)]))

    def _quoted(self, errors: dict[str, str]) -> list[str]:
        texts = {tool: self.in_users_words(text) for tool, text in errors.items() if text}
        return [f"{tool} says:\n{first_lines(text)}" for tool, text in texts.items()]
