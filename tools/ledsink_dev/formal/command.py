"""`make formal`: unbounded proofs by induction, and covers to show that they are not vacuous."""

import re
import shutil
import time
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ledsink_dev.formal.proof import Proof
from ledsink_tools.output import Table
from ledsink_tools.sim.pool import cores

RESULTS = Path("build/formal")
PROOFS = (
    Proof("controller", "controller", {"CHIPS": 1, "CLK_HZ": 1_000_000}, cover_steps=240),
    Proof("controller-chain", "controller", {"CHIPS": 5, "CLK_HZ": 100_000_000}),
    Proof(
        "controller-second-latch",
        "controller",
        {"PART": '"icn2037"', "CHIPS": 1, "CLK_HZ": 60_000_000},
        expected={"OE_CYCLES": 4},  # twOE is 60 ns
        induction_steps=12,
    ),
    Proof("core", "core", {"CHIPS": 1, "AUTO_SHUTDOWN": 1}, cover_steps=30),
    Proof("core-chain", "core", {"CHIPS": 2}),
    Proof("core-no-holding-edge", "core", {"HOLDING_EDGE": 0}),
    Proof("core-no-detection", "core", {"DETECTION": 0}),
    Proof("core-special", "core", {"CHANNELS": 8, "SPECIAL_MODE": 1}, cover_steps=30),
    Proof("core-special-chain", "core", {"CHIPS": 2, "SPECIAL_MODE": 1}),
    Proof("core-second-latch", "core", {"DETECTION": 0, "SECOND_LATCH": 1}, cover_steps=30),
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
    started = time.monotonic()
    verdict = proof.run(RESULTS / proof.name)
    row = [
        proof.name,
        " ".join(f"{name}={value}" for name, value in proof.parameters.items()),
        str(len(re.findall(r"\w+ :\s+assert", proof.properties))),
        str(verdict.covers or "-"),
        f"{time.monotonic() - started:.0f}",
        "FAIL" if verdict.problem else "pass",
    ]
    return row, verdict.problem
