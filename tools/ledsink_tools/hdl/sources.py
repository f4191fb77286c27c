"""Where the Verilog lives, and bundles of it as self-contained text."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from ledsink.parts.files import builtin_parts, is_built_in
from ledsink.parts.part import Part
from ledsink_tools.hdl.monitor import bit_table
from ledsink_tools.hdl.part_table import channel_table, part_table, verilog_string
from ledsink_tools.hdl.rule_table import rule_table

CORE_MODULE = "ledsink_core_with_gain"  # which has all the logic, and every port
CORE_FILES = ("rtl/ledsink_core.v",)
CONTROLLER_FILES = ("rtl/ledsink_pin_timer.v", "rtl/ledsink_controller.v")
MONITOR_FILES = (
    "rtl/ledsink_monitor_counter.v",
    "rtl/ledsink_monitor_mode.v",
    "rtl/ledsink_monitor_light.v",
    "rtl/ledsink_monitor.v",
)
TABLES: dict[str, Callable[[Sequence[Part]], str]] = {
    "rtl/ledsink_parts.vh": part_table,
    "rtl/ledsink_rules.vh": lambda parts: rule_table(),
    "rtl/ledsink_monitor_bits.vh": lambda parts: bit_table(),
    "sim/model/ledsink_channels.vh": channel_table,
}


@cache
def hdl_root() -> Path:
    """The Verilog's folder. A checkout's is preferred, as an editable install's copy goes stale."""
    package = Path(__file__).resolve().parents[1]
    return package.parents[1] / "hdl" if package.parent.name == "tools" else package / "verilog"


def source(name: str) -> str:
    return (hdl_root() / name).read_text(encoding="utf-8")


# FuseSoC needs the model's files listed in Verilog, so that is their one list.
_INCLUDED = re.findall(r'`include "(.+)"', source("sim/model/ledsink_simulation_only.v"))
MODEL_FILES = (*CORE_FILES, *(f"sim/model/{name}" for name in _INCLUDED))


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
