"""The command line of the make targets that need a checkout."""

from collections.abc import Callable

from ledsink_dev.formal.command import PROOFS
from ledsink_tools.cli import Commands, main, typed


def _add_fpga(add: Callable[..., object]) -> None:
    add("--part", default="stp16dp05")
    add("--chips", type=int, default=1)
    add("--vdd", type=typed("V"), default=3.3)


def _add_formal(add: Callable[..., object]) -> None:
    add("--only", choices=[proof.name for proof in PROOFS])


def _add_mutate(add: Callable[..., object]) -> None:
    add("--seed", type=int, default=1)
    add("--sample", type=int, choices=range(1, 1000), metavar="N")


COMMANDS: Commands = {
    "mutate": (_add_mutate, "run the benches on wrong designs"),
    "formal": (_add_formal, "prove the core and the controller"),
    "fpga": (_add_fpga, "build the iCEBreaker bitstreams"),
    "lint": (lambda add: None, "run slang and Verilator on the exports and examples"),
}

if __name__ == "__main__":
    raise SystemExit(main(commands=COMMANDS, package="ledsink_dev"))
