"""Where the Verilog lives, and the model as one self-contained file."""

import re
from pathlib import Path

from ledsink.part import Part
from ledsink.part_file import builtin_parts
from ledsink_tools.hdl.part_table import part_table, verilog_string

_HEADER = """\
// ledsink_model and all that it needs, written by `ledsink hdl`.
// SPDX-License-Identifier: MIT
"""
_MODEL_FILES = ("rtl/ledsink_core.v", "sim/ledsink_delay_line.v", "sim/ledsink_model.v")


def hdl_root() -> Path:
    """A checkout's own folder first: the copy in an editable install goes stale."""
    package = Path(__file__).resolve().parents[1]
    return package.parents[1] / "hdl" if package.parent.name == "tools" else package / "verilog"


def source(name: str) -> str:
    return (hdl_root() / name).read_text(encoding="utf-8")


def model_source(part: Part | None = None) -> str:
    """With `part` as the default PART. A user's part replaces a built-in one of the same id."""

    def included(match: re.Match[str]) -> str:
        if match[1] == "ledsink_parts.vh" and part and part not in builtin_parts():
            return part_table([other for other in builtin_parts() if other.id != part.id] + [part])
        return source(f"sim/{match[1]}")

    text = "\n".join([_HEADER, *map(source, _MODEL_FILES)])
    if part:
        text = re.sub(r'(parameter +PART += )"\w+"', rf"\1{verilog_string(part.id)}", text)
    text = re.sub(r'(?m)^ *`include "(.+)"\n', included, text)
    return re.sub(r"(?m)^// verilog_syntax:.*\n", "\n", text)
