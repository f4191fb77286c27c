"""`ledsink sim`"""

import os
import shlex
import shutil
import textwrap
import time
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.parts.part import Part
from ledsink_benches.setting import SIM_LOG
from ledsink_tools.output import Table, write_file
from ledsink_tools.sim.conformance import conformance_table
from ledsink_tools.sim.coverage import Coverage
from ledsink_tools.sim.junit import junit
from ledsink_tools.sim.outcome import Outcome, Result
from ledsink_tools.sim.plan import Job, is_tried_once, plan
from ledsink_tools.sim.pool import cores, run_jobs
from ledsink_tools.sim.simulator import BUILD_LOG, require_tools
from ledsink_tools.sim.tools import SIMULATORS
from ledsink_tools.sim.view import outcome_to_show, viewer_command, write_view

RESULTS = Path("build/sim")
JUNIT, MARKDOWN, RUNS = RESULTS / "results.xml", RESULTS / "conformance.md", RESULTS / "runs"
FAILURES_SHOWN = 5


def run(args: Namespace) -> int:
    return run_benches(args)[0]


def run_benches(args: Namespace) -> tuple[int, list[Outcome]]:
    """The exit status, and each job's outcome."""
    jobs = plan(args)
    if args.timeout is not None and args.timeout <= 0:
        raise LedSinkError("--timeout must be more than 0 seconds")
    require_tools(args.sim)
    if not (jobs := [job for job in jobs if job.runnable(args.sim)]):
        raise LedSinkError(
            f"every bench that matches needs X or Z, which {args.sim} lacks: use icarus"
        )
    # An earlier run's pass must not outlive a run that is cut short.
    shutil.rmtree(RUNS, ignore_errors=True)
    JUNIT.unlink(missing_ok=True)
    MARKDOWN.unlink(missing_ok=True)

    started = time.monotonic()
    outcomes = _run_with_progress(jobs, args)
    by_part = _conformance_tables(outcomes)
    tables = list(by_part.values())
    # A part that is tried once has its line of progress; its table is only in the file.
    shown = [table for part, table in by_part.items() if not is_tried_once(part, args)]
    uncovered: dict[str, str] = {}
    # A filter leaves bins empty by design, and a failed bench's bins do not count.
    if args.test is None and args.chips is None and not any(o.failed for o in outcomes):
        coverage = Coverage(outcomes, SIMULATORS[args.sim].has_unknowns)
        tables.append(coverage.table([part.id for part in by_part]))
        shown.append(coverage.table([p.id for p in by_part if not is_tried_once(p, args)]))
        uncovered = coverage.problems()

    statuses = Counter(result.status for outcome in outcomes for result in outcome.results)
    statuses.update("failure" if problem else "passed" for problem in uncovered.values())
    failed = statuses["failure"] + statuses["error"]
    summary = f"{statuses['passed']} passed, {failed} failed"
    if statuses["skipped"]:
        summary += f", {statuses['skipped']} skipped"
    heading = f"# Conformance\n\n{summary}, with seed {args.seed}. Simulated, not run on a chip.\n"
    write_file(MARKDOWN, "\n".join([heading, *(table.markdown() for table in tables)]))
    write_file(JUNIT, junit(outcomes, uncovered, partial(_repeat_command, args)))

    print()
    for table in shown:
        if any("pass" in row or "FAIL" in row for row in table.rows) or uncovered:
            table.print()
    if skipped := [r.bench.name for o in outcomes for r in o.results if r.status == "skipped"]:
        print(f"Skipped, for {args.sim} has no X or Z: {', '.join(dict.fromkeys(skipped))}")
    _print_failures(outcomes, args)
    if args.waves:
        for outcome in outcomes:
            write_view(outcome)
        others = f"  (and likewise in each folder of {RUNS})" if len(outcomes) > 1 else ""
        print(f"Waves: {shlex.join(viewer_command(outcome_to_show(outcomes)))}{others}")
    print(f"Wrote {MARKDOWN} and {JUNIT} after {time.monotonic() - started:.0f} s")
    print(summary)
    return 1 if failed else 0, outcomes


def _conformance_tables(outcomes: Sequence[Outcome]) -> dict[Part, Table]:
    by_part: dict[Part, list[Outcome]] = {}
    for outcome in outcomes:
        by_part.setdefault(outcome.job.setting.part, []).append(outcome)
    return {part: conformance_table(part, same) for part, same in by_part.items()}


def _run_with_progress(jobs: Sequence[Job], args: Namespace) -> list[Outcome]:
    benches = sum(len(job.benches) for job in jobs)
    print(
        f"Configurations: {len(jobs)}, benches: {benches}, cores: {cores()}, seed: {args.seed}",
        flush=True,
    )
    width = max(len(job.name) for job in jobs)
    outcomes: list[Outcome] = []
    for outcome in run_jobs(jobs, RUNS.resolve(), args.sim, args.timeout):
        outcomes.append(outcome)
        ran, failed = len(outcome.job.runnable(args.sim)), len(outcome.failed)
        verdict = f"{failed} of {ran} FAILED" if failed else f"{ran:2} ok"
        print(
            f"[{len(outcomes):2}/{len(jobs)}] {outcome.job.name:{width}}  {verdict}  "
            f"{outcome.seconds:.1f} s",
            flush=True,
        )
    return sorted(outcomes, key=lambda outcome: jobs.index(outcome.job))


def _print_failures(outcomes: Sequence[Outcome], args: Namespace) -> None:
    # One for each configuration: the rest are mostly its echoes.
    failing = [outcome for outcome in outcomes if outcome.failed]
    for outcome in failing[:FAILURES_SHOWN]:
        result = outcome.failed[0]
        log = SIM_LOG if (outcome.folder / SIM_LOG).exists() else BUILD_LOG
        which = f" {result.bench.name}" if result.status == "failure" else ""
        print(f"FAILED {outcome.job.name}{which}")
        print(textwrap.indent(result.message, "  "))
        print(f"  log: {os.path.relpath(outcome.folder / log)}")
        print(f"  repeat with waves: {_repeat_command(args, outcome, result)}\n")
    if sum(len(outcome.failed) for outcome in failing) > len(failing[:FAILURES_SHOWN]):
        print(f"{JUNIT} lists every failure.")


def _repeat_command(args: Namespace, outcome: Outcome, result: Result) -> str:
    setting = outcome.job.setting
    options = {
        "part": setting.part.id if (args.part or "all").lower() == "all" else args.part,
        "vdd": f"{setting.vdd:g}",
        "corner": setting.corner,
        "chips": setting.chips,
        # A crash or a hang cannot be laid on one bench.
        "test": result.bench.name if result.status == "failure" else args.test,
        "seed": setting.seed,
        "effort": None if setting.effort == 1 else setting.effort,
        "sim": None if args.sim == "icarus" else args.sim,
    }
    given = {name: shlex.quote(str(value)) for name, value in options.items() if value is not None}
    if os.environ.get("LEDSINK_VIA_MAKE"):
        return " ".join(["make sim", *(f"{k.upper()}={v}" for k, v in given.items()), "WAVES=1"])
    return " ".join(["ledsink sim", *(f"--{k} {v}" for k, v in given.items()), "--waves"])
