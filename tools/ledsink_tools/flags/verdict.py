"""The groups of flags that `ledsink check` and `ledsink run` share."""

from argparse import ArgumentParser
from pathlib import Path

from ledsink_tools.flags.common import AddArgument, add_chain, add_json, short_time

_PINS = {
    "--clk": "the shift clock",
    "--sdi": "serial data into the first chip; for a panel, its data lines with commas between",
    "--le": "latch enable",
    "--oe": "output enable, which is active low",
    "--sdo": "serial data out of the last chip",
}
_PINS_HELP = (
    "Pins with usual names are found without these flags. A SIGNAL is a name or 'name[bit]'. "
    "Write '~name' if the signal passes through an inverter on its way to the chip, "
    "or none if there is no such signal."
)


def add_verdict(parser: ArgumentParser) -> None:
    add_chain(parser.add_argument_group("the chips").add_argument)
    pins = parser.add_argument_group("the chips' pins", _PINS_HELP)
    for flag, meaning in _PINS.items():
        pins.add_argument(flag, metavar="SIGNAL", help=meaning)
    _add_panel(parser.add_argument_group("panels").add_argument)
    _add_switches(parser.add_argument_group("the verdict").add_argument)
    _add_outputs(parser.add_argument_group("output").add_argument)


def _add_panel(add: AddArgument) -> None:
    add(
        "--rows",
        metavar="SIGNALS",
        help="the row lines, least significant first, with commas between; default: by usual names",
    )
    add(
        "--row-code",
        choices=("binary", "one-hot", "shift"),
        default="binary",
        help="the row lines are an address (the default), one line for each row, "
        "or the CLOCK,DATA of a shift register",
    )
    add("--scan", type=int, metavar="N", help="the number of rows, for --row-code shift")
    add(
        "--row-delay",
        type=short_time,
        default=0.0,
        metavar="TIME",
        help="how long the row drivers take to switch, such as 200ns; default: 0",
    )
    add(
        "--map",
        type=Path,
        metavar="FILE",
        help="a CSV of x,y,to_x,to_y that moves each pixel to where it lies on your panel",
    )
    add("--expect", type=Path, metavar="IMAGE", help="fail unless the LEDs show this image")


def _add_switches(add: AddArgument) -> None:
    add("--strict", action="store_true", help="also fail on warnings and on undecided rules")
    add(
        "--waive",
        action="append",
        default=[],
        metavar="RULES",
        help="ignore these rules, such as oe-width,le-hold",
    )
    add(
        "--skew",
        type=short_time,
        default=0.0,
        metavar="TIME",
        help="add this to every limit between two pins, for the board's skew, such as 4ns",
    )


def _add_outputs(add: AddArgument) -> None:
    add_json(add)
    for flag, what in (
        ("--html", "the report as one web page"),
        ("--png", "what the LEDs show, with a pixel for each"),
        ("--waves", "a VCD of the pins and the chips' registers, with a GTKWave view"),
    ):
        add(flag, type=Path, metavar="FILE", help=f"also write {what}")
