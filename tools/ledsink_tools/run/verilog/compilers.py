"""Building a bench with Icarus Verilog, or with Verilator."""

import os
import re
import shutil
import sys
from itertools import count

from ledsink_tools.run.design import Program
from ledsink_tools.run.process import ANSWERS
from ledsink_tools.run.programs import output_of, require, require_verilator, verilator_in
from ledsink_tools.run.verilog.bench import BENCH, DUMP_PINS
from ledsink_tools.run.workspace import Workspace

_ICARUS_SECONDS, _VERILATOR_SECONDS = 120, 1200
PRELUDE, _BENCH_FILE, _OPTIONS_FILE = "ledsink_prelude.v", "ledsink_bench.v", "ledsink.f"
# With no `timescale, or after a `resetall, Icarus would count delays in seconds.
_TIMESCALE = "1ns/1ps"
_VERILATOR_FLAGS = (
    *("--binary", "--no-MMD", "-Wno-fatal", "-Wno-lint", "-Wno-style", "-Wno-ENUMVALUE"),
    *("-Wno-BLKANDNBLK", "--x-assign", "0", "--x-initial", "0", "-CFLAGS", "-std=c++20"),
    *("--timescale", _TIMESCALE),
)


class CompileError(Exception):
    """A failed compilation, with the compiler's own lines."""


class Compilers:
    def __init__(self, workspace: Workspace, defines: list[str], is_verilog_2005: bool) -> None:
        self._workspace, self._root = workspace, workspace.root
        self._is_verilog_2005 = is_verilog_2005
        self._names = (f"bench{number}.vvp" for number in count())
        (self._root / _OPTIONS_FILE).write_text(f"+timescale+{_TIMESCALE}\n", encoding="utf-8")
        prelude = [f"`timescale {_TIMESCALE}"]
        for name, equals, value in (define.partition("=") for define in defines):
            prelude.append(f"`define {name} {value if equals else 1}")
        (self._root / PRELUDE).write_text("\n".join(prelude) + "\n", encoding="utf-8")
        includes = (f"-I{folder}" for folder in workspace.include_folders)
        self._sources = [*includes, PRELUDE, *workspace.files]

    def syntax_errors(self) -> str:
        """Icarus's errors on the design without its bench, or nothing if it compiles."""
        if not shutil.which("iverilog"):
            return "(it is not installed)"
        status, text = self._iverilog("-tnull", *self._sources)
        return text if status else ""

    def icarus(self, bench: str) -> Program:
        require("iverilog", "Icarus Verilog")
        (self._root / _BENCH_FILE).write_text(bench, encoding="utf-8")
        self._built = next(self._names)  # an earlier program may run again, for its waves
        status, text = self._iverilog("-s", BENCH, "-o", self._built, *self._sources, _BENCH_FILE)
        if status:
            raise CompileError(text or f"it stopped with status {status}")
        # -vcd overrides a format that the user has set in IVERILOG_DUMPER.
        command = ["vvp", "-n", str(self._root / self._built), "-vcd"]
        dumps_pins = self._can_dump_pins(bench)
        command.append(f"+{DUMP_PINS}" if dumps_pins else "-none")
        return Program("Icarus Verilog", command, self._workspace.run_folder, dumps_pins=dumps_pins)

    def icarus_assembly(self) -> str:
        """What `icarus` last built, which has its own names for the design's variables."""
        return (self._root / self._built).read_text(errors="replace")

    def verilator(self, bench: str, has_waves: bool) -> Program:
        (self._root / _BENCH_FILE).write_text(bench, encoding="utf-8")
        require_verilator()
        environment = verilator_in(self._root, f"-j{os.cpu_count() or 1}")
        language = ["--default-language", "1364-2005"] if self._is_verilog_2005 else []
        flags = [*_VERILATOR_FLAGS, *language, *(["--trace"] if has_waves else [])]
        command = ["verilator", *flags, "--top-module", BENCH, *self._sources, _BENCH_FILE]
        print("compiling the design with Verilator", file=sys.stderr)
        status, text = output_of(command, self._root, _VERILATOR_SECONDS, environment)
        if status:
            errors = re.findall(r"(?m)^(?:%Error|\S+: (?:fatal )?error).*\n(?: .*\n)*", text)
            raise CompileError("".join(errors) or text)
        command = [str(self._root / "obj_dir" / f"V{BENCH}")]
        return Program("Verilator", command, self._workspace.run_folder, has_unknowns=False)

    def _can_dump_pins(self, bench: str) -> bool:
        """A simulation has one dump, in its finest unit, and a dump cannot ask for SDO."""
        assembly = self.icarus_assembly()
        is_ours = assembly.count('"$dump') == bench.count("$dump")
        return is_ours and ":vpi_time_precision - 12;" in assembly and ANSWERS not in bench

    def _iverilog(self, *arguments: str) -> tuple[int, str]:
        language = ["-g2005", "-gno-xtypes"] if self._is_verilog_2005 else ["-g2012"]
        # Yosys's iCE40 cells give their ports defaults, which Icarus cannot parse.
        flags = ["-grelative-include", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-c", _OPTIONS_FILE]
        command = ["iverilog", *language, *flags, *arguments]
        return output_of(command, self._root, _ICARUS_SECONDS, {"TMPDIR": ".", "TMP": "."})
