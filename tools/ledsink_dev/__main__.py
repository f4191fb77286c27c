"""The command line of the make targets that need a checkout."""

from argparse import ArgumentParser

from ledsink_dev.formal.command import PROOFS
from ledsink_tools.cli import Command, main
from ledsink_tools.flags.common import quantity


def _add_fpga(parser: ArgumentParser) -> None:
    parser.add_argument("--part", default="stp16dp05")
    parser.add_argument("--chips", type=int, default=1)
    parser.add_argument("--vdd", type=quantity("V"), default=3.3)


def _add_formal(parser: ArgumentParser) -> None:
    parser.add_argument("--only", choices=[proof.name for proof in PROOFS])


def _add_mutate(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sample", type=int, choices=range(1, 1000), metavar="N")


COMMANDS = {
    "mutate": Command(_add_mutate, "run the benches on wrong designs"),
    "formal": Command(_add_formal, "prove the core and the controller"),
    "fpga": Command(_add_fpga, "build the iCEBreaker bitstreams"),
    "lint": Command(lambda parser: None, "run slang and Verilator on the exports and examples"),
    "diagrams": Command(lambda parser: None, "redraw the timing diagrams in docs/"),
}

if __name__ == "__main__":
    raise SystemExit(main(commands=COMMANDS, package="ledsink_dev"))
