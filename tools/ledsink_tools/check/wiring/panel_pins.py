"""HUB75's usual names for a panel's lanes and row lines."""

import re

from ledsink_tools.recordings.capture import Capture, Signal

_LANE = re.compile(r"(?i)(?P<prefix>|.*[_/|:. ])(?P<name>[rgb]\d)")
_ROW = re.compile(r"(?i)(?P<prefix>|.*[_/|:. ])(?P<name>[a-e])")
_NUMBERINGS = ("12", "01", "1", "0")  # of the upper and the lower half

Family = tuple[str, str]  # a scope, and what the names start with


def usual_lanes(capture: Capture) -> list[Signal]:
    """Red, green and blue of each half; or nothing, if they are absent or in doubt."""
    found = []
    for signals in _families(capture, _LANE).values():
        for halves in _NUMBERINGS:
            names = [f"{colour}{half}" for half in halves for colour in "rgb"]
            if sorted(name for name, _ in signals) == sorted(names):
                found.append([dict(signals)[name] for name in names])
    nets = {tuple(signal.key for signal in lanes) for lanes in found}
    return found[0] if len(nets) == 1 else []


def usual_rows(capture: Capture, lane: Signal) -> list[Signal]:
    """A and the letters that follow it without a gap, beside a lane with a usual name."""
    if not (named := _LANE.fullmatch(lane.name)):
        return []
    signals = sorted(_families(capture, _ROW).get((lane.scope, named["prefix"].lower()), []))
    letters = "".join(name for name, _ in signals)
    return [signal for _, signal in signals] if "abcde".startswith(letters) else []


def _families(capture: Capture, pattern: re.Pattern[str]) -> dict[Family, list[tuple[str, Signal]]]:
    families: dict[Family, list[tuple[str, Signal]]] = {}
    for signal in capture.signals:
        if signal.width == 1 and (named := pattern.fullmatch(signal.name)):
            family = signal.scope, named["prefix"].lower()
            families.setdefault(family, []).append((named["name"].lower(), signal))
    return families
