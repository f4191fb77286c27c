"""`make fpga`: bitstreams for the iCEBreaker."""

import json
import shutil
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from ledsink.parts.files import load_part
from ledsink.parts.part import Part
from ledsink.parts.timing import check_chips, timing_of
from ledsink_dev.fpga.skew import pin_skew
from ledsink_dev.fpga.synthesis import synthesize
from ledsink_dev.programs import first_error, run_logged
from ledsink_tools.hdl.sources import source
from ledsink_tools.output import Table
from ledsink_tools.sim.pool import cores

RESULTS = Path("build/fpga")
BOARD_MHZ, TARGET_MHZ = 12, 50
MOST_LOOPBACK_CHIPS = 16  # beside the bring-up design, a much longer core does not route


class Design(NamedTuple):
    name: str
    top: str
    parameters: dict[str, int]
    mhz: float
    flashable: bool = True
    is_host: bool = True  # it drives the four pins


def run(args: Namespace) -> int:
    part, chips = load_part(args.part), {"CHIPS": check_chips(args.chips)}
    host = {**chips, "VDD_MV": timing_of(part, args.vdd).vdd_mv}
    loopback = {"LOOPBACK": 1, "CHIPS": min(args.chips, MOST_LOOPBACK_CHIPS)}
    designs = [
        Design("bringup", "icebreaker_bringup", host, BOARD_MHZ),
        Design("loopback", "icebreaker_bringup", {**host, **loopback}, BOARD_MHZ),
        Design("emulator", "icebreaker_emulator", chips, TARGET_MHZ, is_host=False),
        Design("controller", "controller_speed", host, TARGET_MHZ, flashable=False),
        Design("monitor", "monitor_speed", host, TARGET_MHZ, flashable=False, is_host=False),
    ]
    shutil.rmtree(RESULTS, ignore_errors=True)  # no bitstream may outlive a failed build
    print(f"Building {', '.join(design.name for design in designs)} for {part.id}", flush=True)
    with ThreadPoolExecutor(cores()) as pool:
        built = list(pool.map(lambda design: _build(design, part), designs))

    problems = [problem for _, problem in built if problem]
    headings = (
        "design",
        "logic cells",
        "RAMs",
        "MHz reached",
        "MHz needed",
        "pin skew",
        "allowed",
        "verdict",
        "bitstream",
    )
    notes = [*problems, "Routed, and not run on a board."]
    Table("iCEBreaker (iCE40UP5K)", headings, [row for row, _ in built], notes).print()
    return 1 if problems else 0


def _build(design: Design, part: Part) -> tuple[list[str], str]:
    """The design's row of the table, and what went wrong, if anything."""
    folder, bitstream = RESULTS / design.name, RESULTS / f"{design.name}.bin"
    synthesize(folder, design.top, part, design.parameters)
    (folder / "pins.pcf").write_text(source("boards/icebreaker.pcf"))
    route = (
        "nextpnr-ice40 --up5k --package sg48 --json netlist.json --pcf pins.pcf --asc routed.asc "
        f"--report report.json --sdf routed.sdf --freq {design.mhz} --timing-allow-fail --seed 1"
    )
    if not run_logged(log := folder / "nextpnr.log", *route.split()):
        row = [design.name, "-", "-", "-", f"{design.mhz:g}", "-", "-", "FAIL", "-"]
        return row, f"{design.name}: {first_error(log)}"

    report = json.loads((folder / "report.json").read_text())
    reached = min(clock["achieved"] for clock in report["fmax"].values())
    problem = f"{design.name} misses timing: see {log}" if reached < design.mhz else ""
    skews = ["-", "-"]
    if design.is_host:
        skew = pin_skew(folder / "netlist.json", folder / "routed.sdf")
        skews = [f"{ps / 1000:.2f} ns" for ps in skew]
        if skew.routed_ps > skew.allowed_ps and not problem:
            problem = (
                f"{design.name} has {skews[0]} of skew between its pins, over its BOARD_SKEW_PS of "
                f"{skew.allowed_ps}: drive them from the I/O cells' registers, or allow more"
            )
    log, pack = folder / "icepack.log", ("icepack", "routed.asc", f"../{bitstream.name}")
    if design.flashable and not problem and not run_logged(log, *pack):
        problem = f"{design.name}: {first_error(log)}"
    used = (str(report["utilization"][f"ICESTORM_{kind}"]["used"]) for kind in ("LC", "RAM"))
    row = [
        design.name,
        *used,
        f"{reached:.1f}",
        f"{design.mhz:g}",
        *skews,
        "FAIL" if problem else "pass",
    ]
    return [*row, str(bitstream) if bitstream.exists() else "-"], problem
