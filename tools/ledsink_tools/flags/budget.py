"""The flags of `ledsink budget`."""

from argparse import ArgumentParser

from ledsink_tools.flags.common import add_chain, add_json, quantity


def add_budget(parser: ArgumentParser) -> None:
    add = parser.add_argument

    def value(flag: str, unit: str, metavar: str, meaning: str, default: object = None) -> None:
        add(flag, type=quantity(unit), default=default, metavar=metavar, help=meaning)

    add_chain(add)
    value("--clock", "Hz", "RATE", "the CLK rate that you plan, such as 20MHz")
    value("--logic", "V", "VOLTS", "the controller's logic high level, such as 3v3")
    value("--rext", "ohm", "OHMS", "the resistor on R-EXT, which sets the current, such as 3k9")
    value("--current", "A", "AMPS", "choose R-EXT for this current in each channel, such as 20mA")
    value("--vled", "V", "VOLTS", "the LED supply")
    value("--vf", "V", "VOLTS", "the forward drop of one channel's whole LED string")
    add("--package", help="the chip's package; default: the order code's, or else all of them")
    value("--ambient", "C", "CELSIUS", "the temperature around the chip; default: 25", 25.0)
    value("--duty", "", "SHARE", "the share of the time lit, as 0.25 or 25%%; default: 1", 1.0)
    add(
        "--compare",
        nargs="?",
        const="all",
        metavar="PARTS",
        help="say what would break if each of these parts, with commas between, replaced --part; "
        "with no list, try all the built-in parts",
    )
    add_json(add)
