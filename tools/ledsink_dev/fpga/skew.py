"""The skew between the controller's four pins in a routed design."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

from ledsink.errors import LedSinkError

PINS = ("led_clk", "led_sdi", "led_le", "led_oe_n")
# By "cell/port": each port that drives it, with the delay in ps.
Drivers = dict[str, list[tuple[str, float]]]


class Skew(NamedTuple):
    routed_ps: float
    allowed_ps: int


def pin_skew(netlist: Path, sdf: Path) -> Skew:
    """From Yosys's JSON netlist, whose top module has a BOARD_SKEW_PS, and nextpnr's SDF."""
    modules = json.loads(netlist.read_text())["modules"].values()
    top = next(module for module in modules if "top" in module["attributes"])
    drivers = read_drivers(sdf.read_text())
    arrivals = [arrival_ps(drivers, _last_port(drivers, _io_cell(top, pin))) for pin in PINS]
    allowed_ps = int(top["parameter_default_values"]["BOARD_SKEW_PS"], 2)
    return Skew(max(arrivals) - min(arrivals), allowed_ps)


def read_drivers(sdf: str) -> Drivers:
    if "(TIMESCALE 1ps)" not in sdf:
        raise LedSinkError("nextpnr's SDF is not in picoseconds, so the skew cannot be read")
    drivers: Drivers = defaultdict(list)
    prefix = ""
    for line in sdf.replace("\\", "").splitlines():
        if instance := re.match(r"\s*\(INSTANCE ?(.*)\)", line):
            prefix = f"{instance[1]}/" if instance[1] else ""
        elif path := re.match(r"\s*\((?:INTERCONNECT|IOPATH) (\S+) (\S+) (.*)", line):
            slowest = max(float(delay) for delay in re.findall(r"[\d.]+", path[3]))
            drivers[prefix + path[2]].append((prefix + path[1], slowest))
    return dict(drivers)


def arrival_ps(drivers: Drivers, port: str) -> float:
    """The longest path to a port. Through a register, that is the path of its clock."""
    paths = (arrival_ps(drivers, source) + delay for source, delay in drivers.get(port, []))
    return max(paths, default=0)


def _io_cell(top: dict[str, Any], pin: str) -> str:
    for name, cell in top["cells"].items():
        if cell["connections"].get("PACKAGE_PIN") == top["ports"][pin]["bits"]:
            return str(name)
    return f"{pin}$sb_io"  # as nextpnr names a cell that it adds


def _last_port(drivers: Drivers, cell: str) -> str:
    """Where the SDF's path to a pin ends: it has no delay from there to the pad."""
    for port in (f"{cell}/OUTPUT_CLK", f"{cell}/D_OUT_0"):
        if port in drivers:
            return port
    raise LedSinkError(f"nextpnr's SDF has no path to {cell}, so the skew cannot be read")
