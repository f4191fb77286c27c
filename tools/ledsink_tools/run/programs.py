"""Starting the compilers, and naming one that is missing."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ledsink.errors import LedSinkError

_LINES_SHOWN = 20
_BREW_NAMES = {"iverilog": "icarus-verilog", "g++": "gcc"}


def require(program: str, purpose: str) -> None:
    if shutil.which(program):
        return
    command = f"sudo {'dnf' if shutil.which('dnf') else 'apt-get'} install {program}"
    if sys.platform == "darwin":
        command = f"brew install {_BREW_NAMES.get(program, program)}"
    raise LedSinkError(f"{purpose} is not on PATH: install it with `{command}`")


def output_of(
    command: Sequence[str], folder: Path, seconds: float, environment: Mapping[str, str] = {}
) -> tuple[int, str]:
    """Its exit status and all that it printed. Nothing that it started outlives it."""
    with subprocess.Popen(
        command,
        cwd=folder,
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as child:
        try:
            text = child.communicate(timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            name = Path(command[0]).name
            raise LedSinkError(
                f"{name} has not finished with the design in {seconds:g} s"
            ) from None
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
    return child.returncode, text.decode(errors="replace")


def first_lines(text: str) -> str:
    lines = text.strip().splitlines()
    more = [f"... and {len(lines) - _LINES_SHOWN} more lines"] if lines[_LINES_SHOWN:] else []
    return "\n".join([*lines[:_LINES_SHOWN], *more])
