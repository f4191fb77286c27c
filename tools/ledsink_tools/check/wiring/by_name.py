"""The signals that a flag names."""

import re
from collections.abc import Iterable

from ledsink.pin_names import from_right, listed_pins
from ledsink.text import first_few
from ledsink_tools.recordings.capture import Capture, Signal, Tap

_LISTED = 24


def several(capture: Capture, flag: str, text: str) -> list[Tap]:
    """The signals in a list with commas.

    A vector, or a range of one, gives its bits from the right.
    """
    is_one_name = any(s.width == 1 and s.path.endswith(text) for s in capture.signals)
    names = [text] if is_one_name else listed_pins(text)
    return [tap for name in names for tap in bits_of(by_name(capture, flag, name, True))]


def bits_of(tap: Tap) -> list[Tap]:
    if tap.signal.bits and tap.signal.width > 1 and tap.index_ is None:
        return [tap._replace(index_=bit) for bit in from_right(*tap.signal.bits)]
    return [tap]


def by_name(capture: Capture, flag: str, name: str, may_be_vector: bool = False) -> Tap:
    """Find a signal by its full path or the end of it, preferring an exact match of case.

    "name[3]" is one bit of a vector.
    """
    indexed = re.fullmatch(r"(.+?) ?\[(-?\d{1,9})\]", name)
    offers = [(Tap(signal), signal.path, name) for signal in capture.signals]
    if indexed:
        bit = int(indexed[2])
        offers += [
            (Tap(signal, bit), signal.path, indexed[1])
            for signal in capture.signals
            if signal.bits and min(signal.bits) <= bit <= max(signal.bits)
        ]
    for matches in (
        lambda path, asked: path == asked,
        lambda path, asked: path.endswith((f".{asked}", f"/{asked}", f"|{asked}")),
        lambda path, asked: re.search(rf"(?i)(^|[./|]){re.escape(asked.strip())}$", path),
    ):
        hits = [tap for tap, path, asked in offers if matches(path, asked)]
        if len({(tap.signal.key, tap.from_right) for tap in hits}) > 1:
            raise capture.refuse(f"{flag} {name} fits several signals: {listed(hits)}")
        if hits and hits[0].signal.width > 1 and hits[0].index_ is None and not may_be_vector:
            example = f"{name}[{min(hits[0].signal.bits or (0,))}]"
            raise capture.refuse(f"{hits[0]} is a vector: choose a bit, as in {flag} '{example}'")
        if hits:
            return hits[0]
    # ~ is tried as an inverter last, because some recordings name an active-low pin ~OE.
    if name.startswith("~") and name[1:].lower() not in ("", "none"):
        tap = by_name(capture, flag, name[1:], may_be_vector)
        return tap._replace(inverted=not tap.inverted)
    raise capture.refuse(f"{flag} {name} names no signal: choose from {listed(capture.signals)}")


def listed(items: Iterable[Signal | Tap]) -> str:
    return first_few([str(item) for item in items], _LISTED) or "nothing: it has no logic signals"
