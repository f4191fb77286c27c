"""One unbounded proof, by induction with Yosys and z3."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink_dev.programs import chparam, run_logged, yosys
from ledsink_tools.hdl.sources import CONTROLLER_FILES, CORE_FILES, CORE_MODULE, bundle, source

MUTANT_STEPS = 14  # from reset to the end of a key, for only a run from reset refutes a mutant


class Verdict(NamedTuple):
    problem: str  # empty if all holds
    refuted: bool  # the solver found a run from reset that breaks a property
    covers: int


class Proof(NamedTuple):
    name: str
    subject: str  # ledsink_NAME, with its properties in NAME_properties.v
    parameters: Mapping[str, int | str]
    cover_steps: int = 0  # covers need to be reached in one variant only
    expected: Mapping[str, int] = {}  # parameters of the controller's properties
    induction_steps: int = 6

    @property
    def properties(self) -> str:
        return source(f"formal/{self.subject}_properties.v")

    @property
    def design(self) -> str:
        return bundle(CORE_FILES if self.subject == "core" else CONTROLLER_FILES)

    @property
    def reading(self) -> str:
        """The Yosys commands that read the design. Mutations name cells as these leave them."""
        top = CORE_MODULE if self.subject == "core" else f"ledsink_{self.subject}"
        # Some variants never read a register that is exposed.
        keep = f"hierarchy -top {top}; setattr -set keep 1 w:*_q"
        parameters = chparam(top, self.parameters)
        return f"read_verilog design.v; {parameters}; {keep}; prep -flatten -top {top}"

    def run(self, folder: Path, mutation: str = "") -> Verdict:
        steps = ["-t", str(self.induction_steps)]
        from_reset = ["-t", str(MUTANT_STEPS)] if mutation else steps
        checks = {"base": from_reset, "induction": ["-i", *steps]}
        if self.cover_steps:
            checks["cover"] = ["-c", "-t", str(self.cover_steps)]
        for check, flags in checks.items():
            self._write_model(folder, check == "cover", mutation)
            log = folder / f"{check}.log"
            solver = ["yosys-smtbmc", "-s", "z3", "--unroll", "--presat", "--noprogress", *flags]
            if not run_logged(log, *solver, "--dump-vcd", f"{check}.vcd", "model.smt2"):
                failed = re.findall(
                    r"(?:Assert failed in \S+:|Unreached .* at) (.+)", log.read_text()
                )
                cause = ", ".join(failed[:3]) or "an error"
                problem = f"{self.name}: the {check} check failed on {cause}; see {log}"
                return Verdict(problem, bool(failed) and check == "base", 0)
        return Verdict("", False, log.read_text().count("Reached cover statement"))

    def _write_model(self, folder: Path, covering: bool, mutation: str) -> None:
        top, is_core = f"{self.subject}_properties", self.subject == "core"
        inner = re.findall(r"\.\\?([\w.]+_q|latch) ?\(", self.properties)
        folder.mkdir(parents=True, exist_ok=True)
        defines = "`define COVERING\n" if covering else ""
        (folder / "properties.v").write_text(defines + self.properties)
        script = [
            self.reading,
            mutation,
            "expose " + " ".join(f"w:{name}" for name in inner),
            "read_verilog -formal properties.v",
            chparam(top, told) if (told := self.parameters if is_core else self.expected) else "",
            # The assertions are proved by then, and would only slow the search for covers.
            "chformal -assert -remove" if covering else "",
            f"prep -flatten -top {top}; memory_map; opt -keepdc -fast",
            # The core has two clocks and an asynchronous reset, so its pins become plain inputs.
            "clk2fflogic" if is_core else "async2sync; dffunmap",
            "opt_clean; write_smt2 -wires model.smt2",
        ]
        yosys(folder, self.design, "; ".join(filter(None, script)))
        # Yosys drops checks that it cannot write, and the solver then has nothing to fail.
        model = (folder / "model.smt2").read_text()
        if ("yosys-smt2-cover" if covering else "yosys-smt2-assert") not in model:
            raise LedSinkError(f"{folder / 'model.smt2'} has lost its properties: see yosys.log")
