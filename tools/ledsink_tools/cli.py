"""The command line. Exit status: 0 passed, 1 the design failed, 2 input or set-up is unusable."""

import argparse
import gc
import importlib
import io
import os
import re
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

from ledsink.errors import LedSinkError
from ledsink_tools import __version__
from ledsink_tools.flags.benches import add_sim, add_waves
from ledsink_tools.flags.budget import add_budget
from ledsink_tools.flags.check import add_check
from ledsink_tools.flags.parts import add_hdl, add_parts
from ledsink_tools.flags.run import add_run


class Command(NamedTuple):
    add_flags: Callable[[argparse.ArgumentParser], None]
    purpose: str
    usage: str | None = None  # for a command with too many flags to list in a line


_COMMANDS = {
    "run": Command(
        add_run,
        "simulate your Verilog or VHDL, and check its LED pins against the datasheet",
        "%(prog)s FILE... --clock NAME=RATE --part PART [options]",
    ),
    "check": Command(
        add_check,
        "check a recorded or simulated waveform against the datasheet",
        "%(prog)s FILE... --part PART [options]",
    ),
    "budget": Command(add_budget, "work out a board's top clock, current, LED supply and heat"),
    "parts": Command(add_parts, "list the built-in parts, or show one part's datasheet figures"),
    "hdl": Command(add_hdl, "write the chip model, or another module, as a single Verilog file"),
    "sim": Command(add_sim, "test ledsink's own chip models against each other and the datasheets"),
    "waves": Command(add_waves, "run one of those tests, and open its waveforms in GTKWave"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LedSinkError(f"{message} (see `{self.prog} --help`)")


def _parser(offered: Mapping[str, Command]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ledsink",
        description="Tells you whether your controller will work with an LED sink driver chip.",
        epilog="`ledsink COMMAND --help` lists a command's flags. The exit status is 0 for a pass, "
        "1 if the design fails, and 2 if the input or the set-up cannot be used.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (add_flags, purpose, usage) in offered.items():
        command = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=usage,
            allow_abbrev=False,  # an abbreviation that works today would break when a flag is added
        )
        add_flags(command)
    return parser


def _with_negatives_attached(argv: Sequence[str]) -> list[str]:
    """argparse would take the value in `--ambient -10C` for a flag."""
    words: list[str] = []
    for word in argv:
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _tune_process() -> None:
    """Saves a tenth of a short command's time."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # NumPy's idle threads would spin
    gc.set_threshold(100_000)  # imports make many objects and little garbage


def main(
    argv: Sequence[str] | None = None,
    commands: Mapping[str, Command] = _COMMANDS,
    package: str = "ledsink_tools",
) -> int:
    if argv is None:  # the process is ours
        _tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        words = list(sys.argv[1:] if argv is None else argv)
        parser = _parser(commands)
        args, others = parser.parse_known_args(_with_negatives_attached(words))
        if others and (args.command != "run" or any(word[:1] == "-" for word in others)):
            parser.error(f"unrecognized arguments: {' '.join(others)}")
        if others:  # `run` takes files after its flags too, so one can be added to the last command
            args.files += map(Path, others)
        args.argv = words
        # Imported late, so that no command waits for another's libraries.
        command = importlib.import_module(f"{package}.{args.command}.command")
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
