"""The flags of `ledsink check`."""

from argparse import ArgumentParser
from pathlib import Path

from ledsink_tools.flags.common import quantity
from ledsink_tools.flags.verdict import add_verdict


def add_check(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the recording").add_argument
    add(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a VCD, FST, GHW, .sr, .dsl or CSV recording, or a file for each of its channels",
    )
    add(
        "--from",
        type=quantity("s"),
        dest="start",
        metavar="TIME",
        help="start checking at this time, such as 1.5ms",
    )
    add("--to", type=quantity("s"), metavar="TIME", help="stop just before this time")
    add(
        "--sample-rate",
        type=quantity("Hz"),
        metavar="RATE",
        help="the sample rate, such as 100MHz, if the file does not state it",
    )
    add(
        "--sdi-at-edge",
        choices=("old", "new"),
        default="old",
        help="the value to shift in when SDI changes in the same sample as CLK rises; default: old",
    )
    add_verdict(parser)
