"""`ledsink hdl`"""

from argparse import Namespace
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink_tools.hdl.sources import CONTROLLER_FILES, MODEL_FILES, bundle
from ledsink_tools.output import write_file

_MODULES = {
    "model": MODEL_FILES,
    "controller": CONTROLLER_FILES,
    "shifter": ("sim/ledsink_shifter.v",),
}
_FOOTER = """
// For what follows, if it sets none of its own: the default, seconds, would meet every limit.
`timescale 1ns / 1ps
"""


def run(args: Namespace) -> int:
    header = (
        f"// ledsink_{args.module} and all that it needs, written by `ledsink hdl`.\n"
        "// SPDX-License-Identifier: MIT\n\n"
    )
    if args.output.suffix.lower() == ".toml" or (
        args.part and Path(args.part).resolve() == args.output.resolve()
    ):
        raise LedSinkError(f"-o {args.output} would overwrite a part file: name a .v file")
    part = None if args.part is None else load_part(args.part)
    write_file(args.output, header + bundle(_MODULES[args.module], part) + _FOOTER)
    return 0
