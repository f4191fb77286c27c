"""The command line. Exit status: 0 passed, 1 the design failed, 2 input or set-up is unusable."""

import argparse
import importlib
import io
import math
import os
import re
import signal
import sys
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NoReturn

from ledsink.errors import LedSinkError
from ledsink.quantities import credible

PART_HELP = "a part id (see `ledsink parts`), an order code, or the path of a part file"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise LedSinkError(f"{message} (see `{self.prog} --help`)")


# What a number with no unit may be. Outside this it has probably lost its prefix.
_CREDIBLE = {"Hz": (1001, math.inf), "V": (0, 100), "A": (0, 1), "ohm": (50, math.inf)}


def typed(unit: str, most_bare: float = math.inf) -> Callable[[str], float]:
    least, most = _CREDIBLE.get(unit, (0, most_bare))

    def parse(text: str) -> float:
        try:
            return credible(text, unit, least, most)
        except LedSinkError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse


def _add_benches(add: Callable[..., object], **defaults: object) -> None:
    def option(name: str, kind: Callable[[str], object], meaning: str, otherwise: str) -> None:
        default = defaults.get(name)
        add(
            f"--{name}",
            type=kind,
            default=default,
            help=f"{meaning}; default: {default or otherwise}",
        )

    option("part", str, PART_HELP, "all built-in parts")
    option("vdd", typed("V"), "supply in volts", "each one with figures of its own")
    option("corner", str.lower, "min, typ or max", "each distinct one")
    option("chips", int, "chain length", "one chip, and a chain of three")
    option(
        "test", str, "topics, bench names or parts of names, with commas; * is a wildcard", "all"
    )
    add("--seed", type=int, default=1, help="for the random traffic; default: 1")
    add("--effort", type=int, default=1, help="makes the random benches this many times as long")
    add("--sim", type=str.lower, default="icarus", help="icarus, the default, or verilator")
    add("--timeout", type=typed("s"), help="seconds before a configuration counts as hung")


def _add_sim(add: Callable[..., object]) -> None:
    _add_benches(add)
    add(
        "--waves", action="store_true", help="write waves and a GTKWave view for each configuration"
    )


def _add_waves(add: Callable[..., object]) -> None:
    test = "detection_sequence,keys_are_ignored"  # one of the two applies to any part
    _add_benches(add, part="stp16dp05", vdd=5.0, corner="typ", chips=1, test=test)


def _add_parts(add: Callable[..., object]) -> None:
    add("part", nargs="?", help=PART_HELP)


def _add_hdl(add: Callable[..., object]) -> None:
    add("-o", "--output", type=Path, required=True, metavar="FILE", help="the file to write")
    add(
        "--part",
        action="append",
        default=[],
        help=f"{PART_HELP}, to include; may be repeated, and the first is the default PART",
    )
    add(
        "--module",
        choices=("model", "controller", "monitor", "shifter"),
        default="model",
        help="default: model",
    )


def _add_chain(add: Callable[..., object]) -> None:
    add("--part", required=True, help=PART_HELP)
    add("--vdd", type=typed("V"), default=5.0, help="the chips' supply in volts; default: 5")
    add("--chips", type=int, default=1, help="chain length; default: 1")
    add("--json", action="store_true", help="print JSON instead of text")


def _add_budget(add: Callable[..., object]) -> None:
    _add_chain(add)
    add("--clock", type=typed("Hz"), help="the clock that you plan, such as 20MHz")
    add("--logic", type=typed("V"), help="the controller's logic high level, such as 3v3")
    add("--rext", type=typed("ohm"), help="the current-setting resistor, such as 3k9")
    add("--current", type=typed("A"), help="a wanted current, such as 20mA, to choose R-EXT for")
    add("--vled", type=typed("V"), help="the LED supply")
    add("--vf", type=typed("V"), help="the forward drop of one channel's whole LED string")
    add("--package", help="default: the order code's, or else all of them")
    add("--ambient", type=typed("C"), default=25.0, help="in degrees Celsius; default: 25")
    add(
        "--duty", type=typed(""), default=1.0, help="share of time lit, as 0.25 or 25%%; default: 1"
    )
    add(
        "--compare",
        nargs="?",
        const="all",
        metavar="PARTS",
        help="set these parts, with commas, beside this one, and say what each would break; "
        "alone, all the built-in parts",
    )


def _add_check(add: Callable[..., object]) -> None:
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a VCD, FST, GHW, .sr, .dsl or CSV recording, or a file for each of its channels",
    )
    _add_verdict(add)
    add("--from", type=typed("s"), dest="start", metavar="TIME", help="start here, such as 1.5ms")
    add("--to", type=typed("s"), metavar="TIME", help="stop just before this")
    add(
        "--sample-rate",
        type=typed("Hz"),
        metavar="RATE",
        help="such as 100MHz, if the file lacks it",
    )
    add(
        "--sdi-at-edge",
        choices=("old", "new"),
        default="old",
        help="which value an edge takes when SDI changes in the same sample; default: old",
    )


def _add_run(add: Callable[..., object]) -> None:
    def several(flag: str, metavar: str, meaning: str, **options: object) -> None:
        add(flag, action="append", default=[], metavar=metavar, help=meaning, **options)

    add("files", type=Path, nargs="+", metavar="FILE", help="Verilog, SystemVerilog or VHDL")
    add("--top", help="the top module, if the files have several")
    several("--clock", "NAME=RATE", "a clock of the design, such as clk=50MHz; may be repeated")
    several("--reset", "NAME", "pulsed at the start; ~NAME is active low; default: by usual names")
    several("--set", "NAME=VALUE", "hold an input, or an inner net, at this value")
    several("--param", "NAME=VALUE", "override a parameter of the top module")
    several("--load", "MEMORY=FILE", "fill a memory from a hex file")
    add(
        "--inputs",
        choices=("random", "zero"),
        default="random",
        help="what the other inputs do; default: random",
    )
    add("--seed", type=int, default=1, help="for the random inputs; default: 1")
    add("--init", choices=("zero",), help="start what has no initial value at 0, as an FPGA does")
    add(
        "--for",
        type=typed("s", most_bare=1e-3),
        dest="duration",
        metavar="TIME",
        help="such as 20ms; default: until two whole scans, or enough frames",
    )
    add("--fault", metavar="CHANNELS", help="such as 2,5: these channels read as faulty on SDO")
    add(
        "--sim",
        type=str.lower,
        choices=("icarus", "verilator"),
        help="for Verilog; default: Icarus if it can take the design",
    )
    several("-I", "FOLDER", "look here for included files", dest="include", type=Path)
    several("-D", "NAME[=VALUE]", "define a macro", dest="define")
    _add_verdict(add)


def _add_verdict(add: Callable[..., object]) -> None:
    """The flags that `check` and `run` share."""
    _add_chain(add)
    for pin in ("clk", "sdi", "le", "oe", "sdo"):
        absent = "" if pin == "clk" else ", or none"
        add(
            f"--{pin}",
            metavar="SIGNAL",
            help=f"a name or name[bit], with ~ for an inverter{absent}; default: by usual names",
        )
    add(
        "--rows",
        metavar="SIGNALS",
        help="a panel's row lines, least significant first; --sdi takes its lanes, with commas",
    )
    add(
        "--row-code",
        choices=("binary", "one-hot", "shift"),
        default="binary",
        help="an address (the default), a line for each row, or a shift register's CLOCK,DATA",
    )
    add("--scan", type=int, metavar="N", help="the number of rows, for --row-code shift")
    add(
        "--row-delay",
        type=typed("s", most_bare=1e-3),
        default=0.0,
        metavar="TIME",
        help="such as 200ns: how long the row drivers take to switch",
    )
    add(
        "--map",
        type=Path,
        metavar="FILE",
        help="a CSV of x,y,to_x,to_y: where each pixel of the plain picture really lies",
    )
    add("--expect", type=Path, metavar="IMAGE", help="fail unless the picture shows this image")
    add("--strict", action="store_true", help="fail on warnings and on what is undecided too")
    add(
        "--waive",
        action="append",
        default=[],
        metavar="RULES",
        help="rule ids to ignore, with commas",
    )
    add(
        "--skew",
        type=typed("s", most_bare=1e-3),
        default=0.0,
        metavar="TIME",
        help="such as 4ns, added to every limit between two different pins",
    )
    add(
        "--waves",
        type=Path,
        metavar="FILE",
        help="also write a VCD with the model's insides, and a GTKWave view",
    )
    add(
        "--png", type=Path, metavar="FILE", help="also write the picture, with a pixel for each LED"
    )
    add("--html", type=Path, metavar="FILE", help="also write the report as one web page")


Commands = Mapping[str, tuple[Callable[[Callable[..., object]], None], str]]
_COMMANDS: Commands = {
    "sim": (_add_sim, "hold the Verilog to the reference model and the datasheets"),
    "waves": (_add_waves, "simulate one bench, and open its waves in GTKWave"),
    "parts": (_add_parts, "list the parts, or show one part's tables"),
    "hdl": (_add_hdl, "write ledsink_model, or another module, as one self-contained Verilog file"),
    "budget": (_add_budget, "work out clock, current, LED supply and heat for a design"),
    "run": (_add_run, "simulate your design's source, and hold its pins to the datasheet"),
    "check": (_add_check, "hold a recorded waveform to the datasheet"),
}


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version  # slow to load, so not for every command

        print(version("cocotbext-ledsink"))
        parser.exit()


def _parser(offered: Commands) -> argparse.ArgumentParser:
    parser = _Parser(prog="ledsink", description="Test bench for LED sink drivers.")
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, (add_arguments, purpose) in offered.items():
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        add_arguments(command.add_argument)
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


def main(
    argv: Sequence[str] | None = None,
    commands: Commands = _COMMANDS,
    package: str = "ledsink_tools",
) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        words = list(sys.argv[1:] if argv is None else argv)
        parser = _parser(commands)
        args, others = parser.parse_known_args(_with_negatives_attached(words))
        if others and (args.command != "run" or any(word[:1] == "-" for word in others)):
            parser.error(f"unrecognized arguments: {' '.join(others)}")
        if others:  # a missing module's file is added at the end of the last command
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
