"""The flags of `ledsink sim` and `ledsink waves`."""

from argparse import ArgumentParser
from collections.abc import Callable

from ledsink_tools.flags.common import PART_HELP, quantity


def add_sim(parser: ArgumentParser) -> None:
    _add_benches(parser)
    parser.add_argument(
        "--waves", action="store_true", help="write waveforms and a GTKWave view for each run"
    )


def add_waves(parser: ArgumentParser) -> None:
    test = "detection_sequence,keys_are_ignored"  # one of the two applies to any part
    _add_benches(parser, part="stp16dp05", vdd=5.0, corner="typ", chips=1, test=test)


def _add_benches(parser: ArgumentParser, **defaults: object) -> None:
    add = parser.add_argument

    def option(name: str, kind: Callable[[str], object], meaning: str, otherwise: str) -> None:
        default = defaults.get(name)
        text = f"{meaning}; default: {default or otherwise}"
        add(f"--{name}", type=kind, default=default, help=text)

    option("part", str, PART_HELP, "all built-in parts")
    option("vdd", quantity("V"), "the supply in volts", "each that the datasheet has figures for")
    option("corner", str.lower, "the chip's delays: min, typ or max", "each that differs")
    option("chips", int, "chips in the chain", "one chip, and a chain of three")
    option(
        "test",
        str,
        "the benches to run, by topic, name or part of a name, with commas between; "
        "* is a wildcard",
        "all",
    )
    add("--seed", type=int, default=1, help="the seed of the random traffic; default: 1")
    add(
        "--effort",
        type=int,
        default=1,
        help="make the random benches this many times as long; default: 1",
    )
    add("--sim", type=str.lower, default="icarus", help="icarus or verilator; default: icarus")
    add("--timeout", type=quantity("s"), help="seconds before a simulation counts as hung")
