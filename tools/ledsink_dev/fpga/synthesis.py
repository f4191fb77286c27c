"""Synthesis for the iCE40."""

from collections.abc import Mapping
from pathlib import Path

from ledsink.parts.part import Part
from ledsink_dev.programs import chparam, yosys
from ledsink_tools.hdl.sources import CONTROLLER_FILES, CORE_FILES, MONITOR_FILES, bundle

BOARD_FILES = (
    *CORE_FILES,
    *CONTROLLER_FILES,
    *MONITOR_FILES,
    "boards/power_on_reset.v",
    "boards/ice40_led_pins.v",
    "boards/bringup_printer.v",
    "boards/bringup_probe.v",
    "boards/icebreaker_bringup.v",
    "boards/icebreaker_emulator.v",
    "boards/controller_speed.v",
    "boards/monitor_speed.v",
)


def synthesize(
    folder: Path, top: str, part: Part, parameters: Mapping[str, int], name: str | None = None
) -> str:
    """Synthesise to netlist.json in `folder`, and return the netlist as Verilog with its cells.

    The Verilog's module is called `name`, or else `top`.
    """
    rename = f"rename {top} {name}; " if name else ""
    yosys(
        folder,
        bundle(BOARD_FILES, part),
        f"read_verilog -defer design.v; {chparam(top, parameters)}; "
        f"synth_ice40 -top {top} -json netlist.json; check -assert; {rename}"
        "splitnets; write_verilog -noattr netlist.v",
    )
    return cell_models(folder) + (folder / "netlist.v").read_text()


def cell_models(folder: Path) -> str:
    """Yosys's models of the iCE40's cells, as Verilog-2005."""
    yosys(folder / "cells", "", "write_file cells.v +/ice40/cells_sim.v")
    return f"`define NO_ICE40_DEFAULT_ASSIGNMENTS\n{(folder / 'cells/cells.v').read_text()}\n"
