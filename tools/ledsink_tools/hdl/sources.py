"""Where the Verilog lives, and bundles of it as self-contained text."""

import re
from collections.abc import Sequence
from pathlib import Path

from ledsink.parts.files import builtin_parts, is_built_in
from ledsink.parts.part import Part
from ledsink_tools.hdl.part_table import TABLES, verilog_string

CORE_MODULE = "ledsink_core_with_gain"  # which has all the logic, and every port
CORE_FILES = ("rtl/ledsink_core.v",)
MODEL_FILES = (
    *CORE_FILES,
    "sim/model/ledsink_settler.v",
    "sim/model/ledsink_four_state_core.v",
    "sim/model/ledsink_delay_line.v",
    "sim/model/ledsink_delays.v",
    "sim/model/ledsink_reporter.v",
    "sim/model/ledsink_parameter_check.v",
    "sim/model/ledsink_margins.v",
    "sim/model/ledsink_summary.v",
    "sim/model/ledsink_key_timing.v",
    "sim/model/ledsink_timing_rules.v",
    "sim/model/ledsink_detection_rules.v",
    "sim/model/ledsink_frame_rules.v",
    "sim/model/ledsink_row_rules.v",
    "sim/model/ledsink_scheduler.v",
    "sim/model/ledsink_engine.v",
    "sim/model/ledsink_model.v",
    "sim/model/ledsink_panel.v",
)
CONTROLLER_FILES = ("rtl/ledsink_pin_timer.v", "rtl/ledsink_controller.v")


def hdl_root() -> Path:
    """A checkout's own folder first: the copy in an editable install goes stale."""
    package = Path(__file__).resolve().parents[1]
    return package.parents[1] / "hdl" if package.parent.name == "tools" else package / "verilog"


def source(name: str) -> str:
    return (hdl_root() / name).read_text(encoding="utf-8")


def bundle(names: Sequence[str], *parts: Part) -> str:
    """The first of `parts` is the default PART. A user's part replaces a built-in one of its id."""
    own = {part.id: part for part in parts if not is_built_in(part)}
    root = hdl_root()
    paths = {path.name: path.relative_to(root).as_posix() for path in root.rglob("*.vh")}

    def included(match: re.Match[str]) -> str:
        name = paths[match[1]]
        if name in TABLES and own:
            kept = [part for part in builtin_parts() if part.id not in own]
            return TABLES[name]([*kept, *own.values()])
        return source(name)

    text = "\n".join(map(source, names))
    if parts:
        text = re.sub(r'(parameter +PART += )"\w+"', rf"\1{verilog_string(parts[0].id)}", text)
    text = re.sub(r'(?m)^ *`include "(.+)"\n', included, text)
    return re.sub(r"(?m)^// verilog_syntax:.*\n", "\n", text)
