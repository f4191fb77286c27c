"""Which of a recording's signals are the chip's pins."""

import re
from collections.abc import Iterable, Mapping

from ledsink.errors import LedSinkError
from ledsink.pin_names import USUAL_NAMES, is_usual_name
from ledsink_tools.recordings.capture import Capture, Signal, Tap

FLAGS = {"clk": "--clk", "sdi": "--sdi", "le": "--le", "oe_n": "--oe", "sdo": "--sdo"}
_REQUIRED = ("clk", "sdi", "le")
_CONDITIONS = ("brownout", "overtemp", "led_fault")
_LISTED = 24

Group = tuple[str, str]  # a scope, and what a family of names starts with, such as "led_"


def label_of(role: str) -> str:
    return FLAGS[role][2:].upper() if role in FLAGS else role


def find_pins(capture: Capture, given: Mapping[str, str | None]) -> dict[str, Tap]:
    """`given` has the flags' values, where "none" says that a pin was not recorded."""
    named = {role: name for role, name in given.items() if name is not None}
    taps = {
        role: _by_name(capture, role, name)
        for role, name in named.items()
        if role in _REQUIRED or name.lower() != "none"
    }
    taken = {tap.signal.key for tap in taps.values()}
    found: dict[str, list[tuple[Group, Signal]]] = {role: [] for role in USUAL_NAMES}
    models = _model_instances(capture)
    inside = tuple(f"{scope}." for scope in models)
    for signal in capture.signals:
        private = signal.scope.startswith(inside) or (
            signal.scope in models and signal.name not in FLAGS
        )
        if signal.width == 1 and not private and (guess := _guess(signal.name)):
            found[guess[0]].append(((signal.scope, guess[1]), signal))

    likeliest = _likeliest_group(found, taps, models)
    for role in (role for role in USUAL_NAMES if role not in named):
        free = [(group, signal) for group, signal in found[role] if signal.key not in taken]
        if chosen := _choose(capture, role, free, likeliest):
            taps[role] = Tap(chosen)
    _refuse_shared(capture, taps)
    _refuse_doubtful(capture, taps, guessed=USUAL_NAMES.keys() - named.keys(), models=models)

    # A ledsink_model's other inputs explain what its pins alone cannot.
    if (scope := taps["clk"].signal.scope) in models:
        taps |= {
            s.name: Tap(s) for s in capture.signals if s.scope == scope and s.name in _CONDITIONS
        }
    return {role: taps[role] for role in (*USUAL_NAMES, *_CONDITIONS) if role in taps}


def _guess(name: str) -> tuple[str, str] | None:
    """The role that a name suggests, and the prefix before its usual part."""
    starts = [0, *(separator.end() for separator in re.finditer(r"[_/|:. ]", name))]
    for start in starts:
        rest = re.sub(r"(?i)_(o|i|q|r|obuf|ibuf)$", "", name[start:])
        for role in USUAL_NAMES:
            if is_usual_name(role, rest):
                return role, name[:start].lower() if re.search(r"\w", name[:start]) else ""
    return None


def _model_instances(capture: Capture) -> list[str]:
    return [signal.scope for signal in capture.signals if signal.name == "last_warning"]


def _likeliest_group(
    found: Mapping[str, list[tuple[Group, Signal]]], taps: Mapping[str, Tap], models: list[str]
) -> Group | None:
    """The family of signals that the pins belong to, if one stands out."""
    if chosen := [taps[role].signal for role in _REQUIRED if role in taps]:
        groups = (group for c in found.values() for group, signal in c if signal in chosen)
        return next(groups, (chosen[0].scope, ""))
    depths = [scope.count(".") for scope in models]
    if models and depths.count(min(depths)) == 1:
        return models[depths.index(min(depths))], ""
    nets: dict[Group, dict[str, set[int]]] = {}
    for role in _REQUIRED:
        for group, signal in found[role]:
            nets.setdefault(group, {}).setdefault(role, set()).add(signal.key)
    complete = [group for group, roles in nets.items() if len(roles) == len(_REQUIRED)]
    if complete and all(nets[group] == nets[complete[0]] for group in complete):
        return max(
            complete, key=lambda group: sum(g == group for c in found.values() for g, _ in c)
        )
    return None


def _choose(
    capture: Capture, role: str, candidates: list[tuple[Group, Signal]], likeliest: Group | None
) -> Signal | None:
    pool = [signal for _, signal in candidates]
    if likeliest:
        family = [signal for group, signal in candidates if group == likeliest]
        neighbours = [signal for group, signal in candidates if group[0] == likeliest[0]]
        # Beside `spi_clk`, a bare `clk` may well be the system clock.
        sure = likeliest[1] or role != "clk" or likeliest[0] in _model_instances(capture)
        pool = (family if sure else []) or neighbours or pool
    if len({signal.key for signal in pool}) > 1:
        raise capture.refuse(
            f"several signals could be {role.removesuffix('_n').upper()}: "
            f"choose with {FLAGS[role]} from {_listed(pool)}"
        )
    if not pool and role in _REQUIRED:
        raise capture.refuse(
            f"no signal has a usual name for {role.upper()}: "
            f"choose with {FLAGS[role]} from {_listed(capture.signals)}"
        )
    return pool[0] if pool else None


def _by_name(capture: Capture, role: str, name: str) -> Tap:
    """By full path or by its end, in the right case if possible; "name[3]" is a vector's bit."""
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
            raise capture.refuse(f"{FLAGS[role]} {name} fits several signals: {_listed(hits)}")
        if hits and hits[0].signal.width > 1 and hits[0].index_ is None:
            example = f"{name}[{min(hits[0].signal.bits or (0,))}]"
            raise capture.refuse(
                f"{hits[0]} is a vector: choose a bit, as in {FLAGS[role]} '{example}'"
            )
        if hits:
            return hits[0]
    # Only now, for some analysers' users write an active-low pin's own name like this.
    if name.startswith("~") and name[1:].lower() not in ("", "none"):
        tap = _by_name(capture, role, name[1:])
        return tap._replace(inverted=not tap.inverted)
    raise capture.refuse(
        f"{FLAGS[role]} {name} names no signal: choose from {_listed(capture.signals)}"
    )


def _refuse_shared(capture: Capture, taps: Mapping[str, Tap]) -> None:
    roles: dict[tuple[int, int], str] = {}
    for role, tap in taps.items():
        if (other := roles.setdefault((tap.signal.key, tap.from_right), role)) != role:
            raise LedSinkError(
                f"{capture.path}: {tap} is taken for both {FLAGS[other]} and {FLAGS[role]}"
            )


def _refuse_doubtful(
    capture: Capture, taps: Mapping[str, Tap], guessed: set[str], models: list[str]
) -> None:
    """A wrong CLK or a missed OE could turn a failure into a pass."""
    clk = taps["clk"].signal
    if clk.scope in models:
        return
    used = {tap.signal.key for tap in taps.values()}
    spare = [
        s for s in capture.signals if s.scope == clk.scope and s.key not in used and s.width == 1
    ]
    clocks = [s for s in spare if re.search(r"(?i)(cl?k|shcp)(_[oi])?$", s.name)]
    if "clk" in guessed and clk.name.lower() in ("clk", "clock") and clocks:
        raise capture.refuse(
            f"several signals could be CLK: choose with --clk from {_listed([clk, *clocks])}"
        )
    prefix = (_guess(taps["le"].signal.name) or ("", ""))[1]
    family = [signal for signal in spare if signal.name.lower().startswith(prefix)]
    if "oe_n" in guessed and "oe_n" not in taps and prefix.endswith("_") and family:
        raise capture.refuse(
            f"no signal has a usual name for OE: choose with --oe from {_listed(family)}, or none"
        )


def _listed(items: Iterable[Signal | Tap]) -> str:
    names = [str(item) for item in items]
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return (", ".join(names[:_LISTED]) or "nothing: it has no logic signals") + more
