"""Yosys and ABC from the package pyosys. Both run as child processes, so that they can be ended."""

import re
import sys
import time
from importlib.util import find_spec
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink_tools.run.programs import output_of

_SHELL = """import sys
from pyosys import libyosys
design = libyosys.Design()
for command in sys.argv[1:]:
    libyosys.run_pass(command, design)
"""


class YosysError(Exception):
    """With Yosys's own lines."""


def abc_program() -> Path:
    """Or refuses, if pyosys is missing."""
    if not ((spec := find_spec("pyosys")) and spec.origin):
        raise LedSinkError(
            "--prove needs pyosys, from the extra `prove`: run `pip install 'pyosys==0.70.*'`"
        )
    return Path(spec.origin).with_name("yosys-abc")


def yosys(commands: list[str], folder: Path, deadline: float) -> None:
    seconds = max(1, round(deadline - time.monotonic()))
    try:
        status, text = output_of([sys.executable, "-c", _SHELL, *commands], folder, seconds)
    except LedSinkError:
        raise LedSinkError("Yosys has not read the design in time: raise --timeout") from None
    if status:
        errors = re.findall(r"(?m)^.*(?:ERROR|logic loop).*\n(?: .*\n)*", text)
        raise YosysError("".join(errors) or text[-1000:] or f"it stopped with status {status}")
