"""The flags and value types that several commands share."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable

from ledsink.errors import LedSinkError
from ledsink.quantities import credible

AddArgument = Callable[..., object]  # of a parser, or of one of its groups

PART_HELP = "a part's name (see `ledsink parts`), its order code, or the path of a part file"

# A number with no unit that lies outside these ranges has probably lost its prefix.
_BARE_RANGES = {"Hz": (1001, math.inf), "V": (0, 100), "A": (0, 1), "ohm": (50, math.inf)}


def quantity(unit: str, most_bare: float = math.inf) -> Callable[[str], float]:
    """An argparse type for values such as 20MHz. `most_bare` caps a number with no unit."""
    least, most = _BARE_RANGES.get(unit, (0, most_bare))

    def parse(text: str) -> float:
        try:
            return credible(text, unit, least, most)
        except LedSinkError as error:
            raise ArgumentTypeError(str(error)) from None

    return parse


short_time = quantity("s", most_bare=1e-3)


def add_chain(add: AddArgument) -> None:
    add("--part", required=True, help=PART_HELP)
    add(
        "--vdd",
        type=quantity("V"),
        default=5.0,
        metavar="VOLTS",
        help="the chips' supply; default: 5",
    )
    add("--chips", type=int, default=1, metavar="N", help="chips in the chain; default: 1")


def add_json(add: AddArgument) -> None:
    add("--json", action="store_true", help="print JSON instead of text")
