"""The flags of `ledsink parts` and `ledsink hdl`, which print a part's figures or export them."""

from argparse import ArgumentParser
from pathlib import Path

from ledsink_tools.flags.common import PART_HELP


def add_parts(parser: ArgumentParser) -> None:
    parser.add_argument("part", nargs="?", help=PART_HELP)


def add_hdl(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")
    add(
        "--part",
        action="append",
        default=[],
        help=f"{PART_HELP}. Repeat the flag to include several part files. "
        "The first is the default of the module's PART parameter",
    )
    add(
        "--module",
        choices=("model", "controller", "monitor", "shifter"),
        default="model",
        help="the chip's simulation model (the default), a controller for the chips, a monitor "
        "that checks their pins inside an FPGA, or a helper that speeds up the cocotb driver",
    )
