"""The flags of `ledsink run`."""

from argparse import ArgumentParser
from pathlib import Path

from ledsink_tools.flags.common import AddArgument, quantity, short_time
from ledsink_tools.flags.verdict import add_verdict

_INPUTS_HELP = (
    "A NAME is a port, a bit such as 'io_in[0]', or an inner net such as pll.clk_out. "
    "The flags that take a NAME may be repeated."
)


def add_run(parser: ArgumentParser) -> None:
    _add_design(parser.add_argument_group("the design").add_argument)
    _add_inputs(parser.add_argument_group("the design's inputs", _INPUTS_HELP).add_argument)
    _add_simulation(parser.add_argument_group("the simulation").add_argument)
    _add_proof(parser.add_argument_group("the proof").add_argument)
    add_verdict(parser)


def _repeatable(add: AddArgument, flag: str, metavar: str, meaning: str, **options: object) -> None:
    add(flag, action="append", default=[], metavar=metavar, help=meaning, **options)


def _add_design(add: AddArgument) -> None:
    add("files", type=Path, nargs="+", metavar="FILE", help="Verilog, SystemVerilog or VHDL source")
    add("--top", metavar="MODULE", help="the top module, if the files have several")
    _repeatable(add, "--param", "NAME=VALUE", "set a parameter or generic of the top module")
    _repeatable(add, "-I", "FOLDER", "look here for included files", dest="include", type=Path)
    _repeatable(add, "-D", "NAME[=VALUE]", "define a macro", dest="define")
    _repeatable(add, "--load", "MEMORY=FILE", "fill a memory from a hex file")
    add(
        "--init",
        choices=("zero",),
        help="start registers and memories that have no initial value at 0, as an FPGA does",
    )


def _add_inputs(add: AddArgument) -> None:
    _repeatable(add, "--clock", "NAME=RATE", "drive a clock of the design, such as clk=50MHz")
    _repeatable(
        add,
        "--reset",
        "NAME",
        "pulse this reset at the start; write '~NAME' if it is active low, or none for no reset; "
        "default: by usual names",
    )
    _repeatable(add, "--set", "NAME=VALUE", "hold an input or an inner net at this value")
    add(
        "--inputs",
        choices=("random", "zero"),
        default="random",
        help="drive all other inputs at random (the default), or hold them at 0",
    )
    add("--seed", type=int, default=1, metavar="N", help="seed the random inputs; default: 1")
    add(
        "--fault",
        metavar="CHANNELS",
        help="make these channels, such as 2,5, read as faulty on SDO",
    )


def _add_simulation(add: AddArgument) -> None:
    add(
        "--for",
        type=short_time,
        dest="duration",
        metavar="TIME",
        help="how long to simulate, such as 20ms; default: at least 32 frames, "
        "and two whole pictures of a panel",
    )
    add(
        "--sim",
        type=str.lower,
        choices=("icarus", "verilator"),
        help="the Verilog simulator; default: Icarus, or Verilator if Icarus cannot compile it",
    )


def _add_proof(add: AddArgument) -> None:
    add("--prove", action="store_true", help="also prove the rules, for all inputs and all time")
    _repeatable(add, "--free", "REG", "let this register, such as a long counter, take any value")
    add(
        "--timeout",
        type=quantity("s"),
        metavar="TIME",
        help="leave undecided what is not settled by then; default: 60s",
    )
