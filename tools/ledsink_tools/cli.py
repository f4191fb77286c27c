"""The command line. Exit status: 0 passed, 1 the design failed, 2 input or set-up is unusable."""

import argparse
import importlib
import io
import os
import signal
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import NoReturn

from ledsink.errors import LedSinkError
from ledsink.quantities import quantity

PART_HELP = "a part id (see `ledsink parts`) or the path of a part file"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LedSinkError(f"{message} (see `{self.prog} --help`)")


def _in(unit: str) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            return quantity(text, unit)
        except LedSinkError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def _add_sim(add: Callable[..., object]) -> None:
    add("--part", help=f"{PART_HELP}; default: all built-in parts")
    add("--vdd", type=_in("V"), help="supply in volts; default: each one with figures of its own")
    add("--corner", type=str.lower, help="min, typ or max; default: each distinct one")
    add("--chips", type=int, help="chain length; default: one chip, and a chain of three")
    add("--test", help="bench names or parts of names, separated by commas; * is a wildcard")
    add("--seed", type=int, default=1, help="for the random traffic; default: 1")
    add("--waves", action="store_true", help="write an FST file for each configuration")
    add("--sim", type=str.lower, default="icarus", help="the simulator; default: icarus")
    add("--timeout", type=_in("s"), help="seconds before a configuration counts as hung")


def _add_parts(add: Callable[..., object]) -> None:
    add("part", nargs="?", help=PART_HELP)


def _add_hdl(add: Callable[..., object]) -> None:
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")
    add("--part", help=f"{PART_HELP}, to include and make the default PART")


_COMMANDS = {
    "sim": (_add_sim, "hold the Verilog to the reference model and the datasheets"),
    "parts": (_add_parts, "list the parts, or show one part's tables"),
    "hdl": (_add_hdl, "write ledsink_model as one self-contained Verilog file"),
}


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="ledsink", description="Test bench for 16-channel LED sink drivers.")
    parser.add_argument("--version", action="version", version=version("cocotbext-ledsink"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (add_arguments, purpose) in _COMMANDS.items():
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        add_arguments(command.add_argument)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        args = _parser().parse_args(argv)
        # Imported late, so that no command waits for another's libraries.
        command = importlib.import_module(f"ledsink_tools.{args.command}.command")
        status: int = command.run(args)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except LedSinkError as error:
        print(f"ledsink: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"ledsink: {error.filename or 'system error'}: {error.strerror}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ledsink: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    return status
