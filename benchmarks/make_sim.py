"""A plain `make sim` against that of release 0.1.0, which had fewer benches."""

import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

from measure import WORK, Cost, best_of, cost_of, report

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "b59b3ab"
PACKAGES = ("models", "tb", "tools")


def unpack(commit: str) -> Path:
    folder = WORK / commit
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"commit {commit} is needed: use a git clone, and `git fetch --unshallow`")
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return folder


def sim(tree: Path) -> Cost:
    """Both trees run in this environment, from compiled bytecode."""
    packages = [str(tree / name) for name in PACKAGES]
    cost_of(sys.executable, "-m", "compileall", "-q", *packages)
    path = f"PYTHONPATH={':'.join(packages)}"
    return cost_of("env", path, sys.executable, "-m", "ledsink_tools", "sim")


def compare() -> None:
    ours, theirs = best_of(partial(sim, ROOT), partial(sim, unpack(RELEASE)), rounds=3)
    report("make sim against that of release 0.1.0", ours.seconds, theirs.seconds, "s", most=1)
