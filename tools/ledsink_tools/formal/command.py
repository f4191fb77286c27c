"""`make formal`: unbounded proofs by induction, and covers to show that they are not vacuous."""

import re
import shutil
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from ledsink_tools.hdl.sources import CONTROLLER_FILES, CORE_FILES, bundle, source
from ledsink_tools.output import Table
from ledsink_tools.programs import chparam, run_logged, yosys
from ledsink_tools.sim.pool import cores

RESULTS = Path("build/formal")
INDUCTION_STEPS = 4


class Proof(NamedTuple):
    name: str
    subject: str  # ledsink_NAME, with its properties in NAME_properties.v
    parameters: dict[str, int]
    cover_steps: int = 0  # covers need to be reached in one variant only


PROOFS = (
    Proof("controller", "controller", {"CHIPS": 1, "CLK_HZ": 1_000_000}, cover_steps=240),
    Proof("controller-chain", "controller", {"CHIPS": 5, "CLK_HZ": 100_000_000}),
    Proof("core", "core", {"CHIPS": 1, "AUTO_SHUTDOWN": 1}, cover_steps=30),
    Proof("core-chain", "core", {"CHIPS": 2}),
    Proof("core-no-holding-edge", "core", {"HOLDING_EDGE": 0}),
    Proof("core-no-detection", "core", {"DETECTION": 0}),
)


def run(args: Namespace) -> int:
    shutil.rmtree(RESULTS, ignore_errors=True)
    proofs = [proof for proof in PROOFS if args.only in (None, proof.name)]
    print(f"Proving {', '.join(proof.name for proof in proofs)}", flush=True)
    with ThreadPoolExecutor(cores()) as pool:
        done = list(pool.map(_prove, proofs))
    headings = ("proof", "parameters", "properties", "covers reached", "seconds", "verdict")
    problems = [problem for _, problem in done if problem]
    Table("Proofs by induction", headings, [row for row, _ in done], problems).print()
    return 1 if problems else 0


def _prove(proof: Proof) -> tuple[list[str], str]:
    """The proof's row of the table, and what went wrong, if anything."""
    started, folder = time.monotonic(), RESULTS / proof.name
    properties = source(f"formal/{proof.subject}_properties.v")
    folder.mkdir(parents=True)

    checks = {"base": ["-t", str(INDUCTION_STEPS)], "induction": ["-i", "-t", str(INDUCTION_STEPS)]}
    if proof.cover_steps:
        checks["cover"] = ["-c", "-t", str(proof.cover_steps)]
    problem, reached = "", "-"
    for check, flags in checks.items():
        _write_model(proof, "`define COVERING\n" * (check == "cover") + properties, folder)
        log = folder / f"{check}.log"
        solver = ["yosys-smtbmc", "-s", "z3", "--unroll", "--presat", "--noprogress", *flags]
        passed = run_logged(log, *solver, "--dump-vcd", f"{check}.vcd", "model.smt2")
        text = log.read_text()
        if not passed:
            failed = re.findall(
                r"(?:Assert failed in \S+:|Unreached cover statement at) (.+)", text
            )
            cause = ", ".join(failed[:3]) or "an error"
            problem = f"{proof.name}: the {check} check failed on {cause}; see {log}"
            break
        if check == "cover":
            reached = str(text.count("Reached cover statement"))
    return [
        proof.name,
        " ".join(f"{name}={value}" for name, value in proof.parameters.items()),
        str(len(re.findall(r"\w+ : assert", properties))),
        reached,
        f"{time.monotonic() - started:.0f}",
        "FAIL" if problem else "pass",
    ], problem


def _write_model(proof: Proof, properties: str, folder: Path) -> None:
    design, top = f"ledsink_{proof.subject}", f"{proof.subject}_properties"
    is_core = proof.subject == "core"
    inner = " ".join(f"w:{name}" for name in re.findall(r"\.\\?([\w.]+_q|latch) ?\(", properties))
    (folder / "properties.v").write_text(properties)
    yosys(
        folder,
        bundle(CORE_FILES if is_core else CONTROLLER_FILES),
        f"read_verilog design.v; {chparam(design, proof.parameters)}; hierarchy -top {design}; "
        f"proc; flatten; expose {inner}; rename -top {design}; read_verilog -formal properties.v; "
        + (f"{chparam(top, proof.parameters)}; " if is_core else "")
        + f"prep -flatten -top {top}; memory_map; opt -keepdc -fast; "
        # The core has two clocks and an asynchronous reset, so its pins become plain inputs.
        + ("clk2fflogic; " if is_core else "dffunmap; ")
        + "opt_clean; write_smt2 -wires model.smt2",
    )
