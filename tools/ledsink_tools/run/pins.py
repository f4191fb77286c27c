"""The chip's pins among a design's ports."""

import re
from argparse import Namespace
from pathlib import Path

from ledsink.errors import LedSinkError, QuotingError
from ledsink.pin_names import listed_pins
from ledsink_tools.check.options import row_code_of
from ledsink_tools.check.wiring.pins import Wiring, find_wiring
from ledsink_tools.check.wiring.usual_pins import FLAGS, guess_role, prefix_of
from ledsink_tools.recordings.capture import Capture
from ledsink_tools.run.design import Design, Net


def find_pins(design: Design, args: Namespace) -> Wiring:
    """Finds every pin but SDO, among the design's outputs and the nets that the flags name."""
    given = {role: getattr(args, flag[2:]) for role, flag in FLAGS.items()} | {"sdo": "none"}
    nets = [port for port in design.ports if port.direction != "input"]
    named = [text for text in (*given.values(), args.rows) if text and text.lower() != "none"]
    for name in listed_pins(",".join(named)) if named else ():
        name = name.lstrip("~")
        net = design.net(name) or design.net(re.sub(r" ?\[-?\d+\]$", "", name))
        if net and net not in nets:
            nets.append(net)

    # A host's own data output is often called `sdo` or `dout`.
    roles = {net.name: (guess_role(net.name) or [""])[0] for net in nets if net.width == 1}
    outgoing = [name for name, role in roles.items() if role == "sdo"]
    if given["sdi"] is None and "sdi" not in roles.values() and len(outgoing) == 1:
        given["sdi"] = outgoing[0]
    outputs = Capture(Path(design.top), None, signals=[net.signal for net in nets])
    row_code = row_code_of(args)
    try:
        return find_wiring(outputs, given, args.rows, find_moving=None, row_code=row_code)
    except LedSinkError as error:  # a note may tell why an output is not among the choices
        raise QuotingError("\n".join([str(error), *design.notes])) from None


def sdo_input(wiring: Wiring, inputs: list[Net], given: str | None) -> str | None:
    """The name of the input that the last chip's SDO is wired to, if there is one."""
    is_one_chain = len(wiring.lanes) == 1 and "le" in wiring.pins
    if given is not None:
        if given.lower() != "none" and not is_one_chain:
            raise LedSinkError("--sdo needs LE and a single lane: give --le, and just one --sdi")
        return None if given.lower() == "none" else given
    # Another prefix is another bus's, such as `flash_miso`.
    usual = [("sdo", prefix_of(tap.signal)) for tap in wiring.pins.values()]
    names = [port.name for port in inputs if port.width == 1 and guess_role(port.name) in usual]
    return names[0] if len(names) == 1 and is_one_chain else None
