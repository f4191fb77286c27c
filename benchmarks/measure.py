"""Times a child process, and prints a comparison against its target."""

import math
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

WORK = Path(__file__).resolve().parents[1] / "build/bench"
ROUNDS = 5
# As installed, the package is not compiled again for each run.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

missed: list[str] = []


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(*command: str | Path, status: int = 0) -> Cost:
    """Wall time and peak memory. GNU time starts it, since a child of ours inherits our peak."""
    with (WORK / "last.log").open("w") as log:
        timed = ["/usr/bin/time", "-f", "%e %M", "-o", "cost", *command]
        if subprocess.run(timed, cwd=WORK, stdout=log, stderr=log).returncode != status:
            sys.exit(f"{command[0]} failed: see {WORK / 'last.log'}")
    seconds, kilobytes = (WORK / "cost").read_text().split()[-2:]
    return Cost(float(seconds), int(kilobytes) / 1024)


def best_of(*runs: Callable[[], Cost], rounds: int = ROUNDS) -> Sequence[Cost]:
    """The fastest of each, taken in turns so that a busy spell slows all alike."""
    costs = [[run() for run in runs] for _ in range(rounds)]
    return [min(column) for column in zip(*costs, strict=True)]


def mean_of_ten(run: Callable[[], Cost]) -> Cost:
    """To set against a run ten times as long: one short run could fit into a quiet spell."""
    seconds, megabytes = zip(*(run() for _ in range(10)), strict=True)
    return Cost(sum(seconds) / 10, max(megabytes))


def report(
    what: str, a: float, b: float, unit: str, *, least: float = 0, most: float = math.inf
) -> None:
    met = least <= a / b <= most
    target = f"at least {least:g}" if least else f"at most {most:g}" if most < math.inf else "none"
    sides = f"{a:,.{0 if a > 99 else 1}f} : {b:,.{0 if b > 99 else 1}f} {unit}"
    print(f"{what:52} {sides:32} {a / b:6.2f}  {target:13} {'' if met else 'MISSED'}", flush=True)
    if not met:
        missed.append(what)
