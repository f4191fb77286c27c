"""Running other programs, with their output in a log."""

import os
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from ledsink.errors import LedSinkError

TIMEOUT_S = 300


def run_logged(log: Path, *command: str) -> bool:
    """Runs `command` in the log's folder; says whether it succeeded."""
    if not shutil.which(command[0]):
        raise LedSinkError(f"{command[0]} is not on PATH: install it with your package manager")
    with log.open("w") as file:
        try:
            done = subprocess.run(
                command,
                cwd=log.parent,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                timeout=TIMEOUT_S,
                check=False,
            )
        except subprocess.TimeoutExpired:
            print(f"\nERROR: {command[0]} had not finished after {TIMEOUT_S} s", file=file)
            return False
    return done.returncode == 0


def first_error(log: Path) -> str:
    errors = [line for line in log.read_text(errors="replace").splitlines() if "ERROR" in line]
    return f"{errors[0] if errors else 'failed'} (see {os.path.relpath(log)})"


def yosys(folder: Path, verilog: str, script: str) -> None:
    """Runs `script` on the Verilog text. Its paths are relative to `folder`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "design.v").write_text(verilog, encoding="utf-8")
    if not run_logged(folder / "yosys.log", "yosys", "-p", script):
        raise LedSinkError(f"Yosys: {first_error(folder / 'yosys.log')}")


def chparam(module: str, parameters: Mapping[str, int | str]) -> str:
    return " ".join(["chparam", *(f"-set {k} {v}" for k, v in parameters.items()), module])
