"""The commands behind the make targets that need a checkout. Not a public interface."""

from collections.abc import Callable

from ledsink_tools.cli import Commands, main, typed


def _add_fpga(add: Callable[..., object]) -> None:
    add("--part", default="stp16dp05")
    add("--chips", type=int, default=1)
    add("--vdd", type=typed("V"), default=3.3)


COMMANDS: Commands = {
    "fpga": (_add_fpga, "build the iCEBreaker bitstreams"),
}

if __name__ == "__main__":
    raise SystemExit(main(commands=COMMANDS))
