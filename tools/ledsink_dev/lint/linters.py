"""Two Verilog front ends that are stricter than Icarus. Each gives its complaints, or nothing."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink_dev.programs import TIMEOUT_S


class Design(NamedTuple):
    top: str
    files: Sequence[Path]
    parameters: Mapping[str, object]

    def arguments(self) -> list[str]:
        """The design's arguments, which both linters spell alike."""
        overrides = [f"-G{name}={value}" for name, value in self.parameters.items()]
        return [*overrides, *map(str, self.files)]


def slang(design: Design) -> str:
    """Holds a design to the standard, which wants a name declared before its use."""
    _package("pyslang")
    # In a process of its own, because its driver prints straight to the file descriptors.
    command = [sys.executable, "-m", "ledsink_dev.lint.slang", "--top", design.top]
    return _complaints([*command, *design.arguments()], os.environ)


def verilator(design: Design, *flags: str) -> str:
    root = _package("verilator")
    command = [str(root / "bin/verilator_bin"), "--lint-only", "-Wall", "--timing", *flags]
    command += ["--top-module", design.top, *design.arguments()]
    return _complaints(command, {**os.environ, "VERILATOR_ROOT": str(root)})


def _package(name: str) -> Path:
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise LedSinkError(f"{name} is missing: run `make lint`, which installs it")
    return Path(spec.origin).parent


def _complaints(command: Sequence[str], environment: Mapping[str, str]) -> str:
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=TIMEOUT_S, check=False
    )
    if done.returncode == 0:
        return ""
    return done.stderr or done.stdout or f"exit status {done.returncode}"
