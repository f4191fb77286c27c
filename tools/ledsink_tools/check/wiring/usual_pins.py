"""Finds the pins that no flag names, by their usual names."""

import re
from collections.abc import Iterable, Mapping

from ledsink.pin_names import USUAL_NAMES, clearest, is_system_clock_name, is_usual_name
from ledsink.text import in_words
from ledsink_tools.check.wiring.by_name import listed
from ledsink_tools.recordings.capture import Capture, Signal, Tap

FLAGS = {"clk": "--clk", "sdi": "--sdi", "le": "--le", "oe_n": "--oe", "sdo": "--sdo"}
_REQUIRED = ("clk", "sdi", "le")
_CONDITIONS = ("brownout", "overtemp", "led_fault")
_OTHER_BUS = re.compile(r"(\w*_)?(\w*ram|mem|flash|rom|vga|hdmi|lcd|video|sd|usb)\d?_")

Group = tuple[str, str]  # a scope, and what a family of names starts with, such as "led_"


def label_of(role: str) -> str:
    return FLAGS[role][2:].upper() if role in FLAGS else role


def with_usual_pins(
    capture: Capture, taps: dict[str, Tap], settled: set[str], panel: list[tuple[str, Tap]]
) -> dict[str, Tap]:
    """Adds the pins that no flag has settled. `panel` has the further lanes and the rows."""
    panel_nets = {tap.signal.key for _, tap in panel}
    taken = {tap.signal.key for tap in taps.values()} | panel_nets
    found: dict[str, list[tuple[Group, Signal]]] = {role: [] for role in USUAL_NAMES}
    models = model_instances(capture)
    inside = tuple(f"{scope}." for scope in models)
    for signal in capture.signals:
        private = signal.scope.startswith(inside) or (
            signal.scope in models and signal.name not in FLAGS
        )
        if signal.width == 1 and not private and (guess := guess_role(signal.name)):
            found[guess[0]].append(((signal.scope, guess[1]), signal))

    likeliest = _likeliest_group(found, taps, models)
    pools: dict[str, list[Signal]] = {}
    for role in (role for role in USUAL_NAMES if role not in settled):
        pool = _choices(role, [c for c in found[role] if c[1].key not in taken], likeliest, models)
        clocks = [taps["clk"].signal] if "clk" in taps else pools.get("clk")
        names = clearest([signal.name for signal in pool], clocks[0].name if clocks else "")
        pools[role] = [signal for signal in pool if signal.name in names]
    _refuse_unsettled(capture, pools)
    taps |= {role: Tap(pool[0]) for role, pool in pools.items() if pool}
    _refuse_shared(capture, [*((FLAGS[role], tap) for role, tap in taps.items()), *panel])
    if taps["clk"].signal.scope not in models:
        _refuse_doubtful(capture, taps, USUAL_NAMES.keys() - settled, panel_nets)

    # The other inputs of a ledsink_model or of a Chain explain what its pins alone cannot.
    scope = taps["clk"].signal.scope
    others = {s.name: Tap(s) for s in capture.signals if s.scope == scope and s.name in _CONDITIONS}
    if scope in models or len(others) == len(_CONDITIONS):
        taps |= others
    return {role: taps[role] for role in (*USUAL_NAMES, *_CONDITIONS) if role in taps}


def guess_role(name: str) -> tuple[str, str] | None:
    """The role that a name suggests, and the prefix before its usual part."""
    starts = [0, *(separator.end() for separator in re.finditer(r"[_/|:. ]", name))]
    for start in starts:
        rest = re.sub(r"(?i)_(o|i|q|r|obuf|ibuf)$", "", name[start:])
        for role in USUAL_NAMES:
            if is_usual_name(role, rest):
                return role, name[:start].lower() if re.search(r"\w", name[:start]) else ""
    return None


def prefix_of(pin: Signal) -> str:
    return (guess_role(pin.name) or ("", ""))[1]


def model_instances(capture: Capture) -> list[str]:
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


def _choices(
    role: str, candidates: list[tuple[Group, Signal]], likeliest: Group | None, models: list[str]
) -> list[Signal]:
    if likeliest:
        candidates = [c for c in candidates if c[0] == likeliest or not _OTHER_BUS.match(c[0][1])]
    pool = [signal for _, signal in candidates]
    if likeliest:
        family = [signal for group, signal in candidates if group == likeliest]
        neighbours = [signal for group, signal in candidates if group[0] == likeliest[0]]
        # Beside `spi_clk`, a bare `clk` may well be the system clock.
        sure = likeliest[1] or role != "clk" or likeliest[0] in models
        pool = (family if sure else []) or neighbours or pool
    return pool


def _refuse_unsettled(capture: Capture, pools: Mapping[str, list[Signal]]) -> None:
    """Raise one error that names every pin that is missing or ambiguous."""
    problems = [
        f"several signals could be {label_of(role)}: choose with {FLAGS[role]} from {listed(pool)}"
        for role, pool in pools.items()
        if len({signal.key for signal in pool}) > 1
    ]
    if missing := [role for role in _REQUIRED if role in pools and not pools[role]]:
        problems.append(
            f"no signal has a usual name for {in_words(map(label_of, missing), 'or')}: choose with "
            f"{in_words(FLAGS[role] for role in missing)} from {listed(capture.signals)}"
        )
        if optional := [f"{FLAGS[role]} none" for role in missing if role != "clk"]:
            problems.append(f"if there is no signal for a pin, give {in_words(optional, 'or')}")
    if problems:
        raise capture.refuse("; ".join(problems))


def _refuse_shared(capture: Capture, taps: Iterable[tuple[str, Tap]]) -> None:
    flags: dict[tuple[int, int], str] = {}
    for flag, tap in taps:
        if other := flags.get(net := (tap.signal.key, tap.from_right)):
            roles = f"twice for {flag}" if other == flag else f"for both {other} and {flag}"
            raise capture.refuse(f"{tap} is taken {roles}")
        flags[net] = flag


def _refuse_doubtful(
    capture: Capture, taps: Mapping[str, Tap], guessed: set[str], panel_nets: set[int]
) -> None:
    """Refuse a doubtful guess: a wrong CLK or a missed OE could turn a failure into a pass."""
    clk = taps["clk"].signal
    used = {tap.signal.key for tap in taps.values()} | panel_nets
    spare = [
        s for s in capture.signals if s.scope == clk.scope and s.key not in used and s.width == 1
    ]
    clocks = [s for s in spare if re.search(r"(?i)(cl?k|shcp)(_[oi])?$", s.name)]
    if "clk" in guessed and is_system_clock_name(clk.name) and clocks:
        raise capture.refuse(
            f"several signals could be CLK: choose with --clk from {listed([clk, *clocks])}"
        )
    prefix = prefix_of(taps["le"].signal) if "le" in taps else ""
    family = [signal for signal in spare if signal.name.lower().startswith(prefix)]
    if "oe_n" in guessed and "oe_n" not in taps and prefix.endswith("_") and family:
        raise capture.refuse(
            f"no signal has a usual name for OE: choose with --oe from {listed(family)}, or none"
        )
