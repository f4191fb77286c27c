"""`ledsink hdl`"""

from argparse import Namespace

from ledsink.part_file import load_part
from ledsink_tools.hdl.sources import model_source
from ledsink_tools.output import write_file


def run(args: Namespace) -> int:
    write_file(args.output, model_source(load_part(args.part) if args.part else None))
    return 0
