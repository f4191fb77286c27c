"""`ledsink hdl`"""

from argparse import Namespace

from ledsink.part_file import load_part
from ledsink_tools.hdl.sources import model_source, source
from ledsink_tools.output import write_file


def run(args: Namespace) -> int:
    part = load_part(args.part) if args.part else None
    text = model_source(part) if args.module == "model" else source("sim/ledsink_shifter.v")
    write_file(args.output, text)
    return 0
