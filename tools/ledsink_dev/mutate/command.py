"""`make mutate`: would a wrong design have failed the benches?"""

import random
import shutil
import time
from argparse import Namespace
from collections import Counter
from pathlib import Path

from ledsink_benches.setting import FAILURE_KEY
from ledsink_dev.mutate.core_mutants import (
    CORE_KINDS,
    breaks_a_property,
    core_mutants,
    is_equivalent,
)
from ledsink_dev.mutate.model_mutants import model_mutants
from ledsink_dev.mutate.monitor_mutants import monitor_mutants
from ledsink_dev.mutate.mutant import Mutant
from ledsink_tools.output import Table, write_file
from ledsink_tools.sim.outcome import Outcome
from ledsink_tools.sim.pool import run_jobs
from ledsink_tools.sim.simulator import require_tools

RESULTS = Path("build/mutate")
CORE_MUTANTS = 250
FATES = ("caught", "caught by proof", "proved equivalent", "SURVIVED", "CRASHED")


def run(args: Namespace) -> int:
    require_tools("icarus")
    shutil.rmtree(RESULTS, ignore_errors=True)
    started, runs = time.monotonic(), (RESULTS / "runs").resolve()
    mutants = core_mutants(RESULTS / "netlists", CORE_MUTANTS, args.seed) + model_mutants()
    mutants += monitor_mutants()
    if args.sample:
        mutants = _sample(mutants, args.sample, args.seed)

    originals = {mutant.original.name: mutant.original for mutant in mutants}
    print(f"Running {len(originals)} unmutated designs, then {len(mutants)} mutants", flush=True)
    for outcome in run_jobs(list(originals.values()), runs, "icarus", None):
        if outcome.failed:
            print(f"The unmutated {outcome.job.name} fails: {outcome.failed[0].message}")
            return 1

    by_name = {mutant.job.name: mutant for mutant in mutants}
    fates: list[tuple[Mutant, str, str]] = []
    for outcome in run_jobs([mutant.job for mutant in mutants], runs, "icarus", None):
        mutant = by_name[outcome.job.name]
        fates.append((mutant, *_fate(mutant, outcome)))
        if len(fates) % 50 == 0:
            print(f"[{len(fates)}/{len(mutants)}] {time.monotonic() - started:.0f} s", flush=True)
    return _report(fates, time.monotonic() - started)


def _sample(mutants: list[Mutant], each: int, seed: int) -> list[Mutant]:
    kinds = (
        [m for m in mutants if m.kind == kind] for kind in dict.fromkeys(m.kind for m in mutants)
    )
    return [m for kind in kinds for m in random.Random(seed).sample(kind, min(each, len(kind)))]


def _fate(mutant: Mutant, outcome: Outcome) -> tuple[str, str]:
    # Only a mismatch or a failed expectation leaves this key: a crash is no catch.
    if FAILURE_KEY in outcome.measured and outcome.failed[0].status == "failure":
        shutil.rmtree(outcome.folder)
        return "caught", outcome.failed[0].bench.name
    if outcome.failed:
        return "CRASHED", outcome.failed[0].message
    proof = (outcome.folder / "proof", mutant.change, mutant.kind)
    if mutant.kind in CORE_KINDS and is_equivalent(*proof):
        return "proved equivalent", ""
    if mutant.kind in CORE_KINDS and breaks_a_property(*proof):
        return "caught by proof", ""
    return "SURVIVED", outcome.job.name


def _report(fates: list[tuple[Mutant, str, str]], seconds: float) -> int:
    rows = [[mutant.kind, mutant.change, fate, detail] for mutant, fate, detail in fates]
    listing = Table("Mutants", ("kind", "change", "fate", "by"), sorted(rows))
    write_file(RESULTS / "mutants.md", listing.markdown())

    counts = Counter((mutant.kind, fate) for mutant, fate, _ in fates)
    kinds = Counter(mutant.kind for mutant, _, _ in fates)
    problems = [f"{fate}: {m.change}: {detail}" for m, fate, detail in fates if fate.isupper()]
    Table(
        "Mutation",
        ("kind", "mutants", *FATES),
        [[kind, str(n), *(str(counts[kind, fate]) for fate in FATES)] for kind, n in kinds.items()],
        [*problems, f"Wrote {RESULTS / 'mutants.md'} after {seconds:.0f} s"],
    ).print()
    return 1 if problems else 0
