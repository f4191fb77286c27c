"""Which of a recording's signals are the chip's pins."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from ledsink.errors import LedSinkError
from ledsink.parts.timing import check_panel
from ledsink.pin_names import USUAL_NAMES, is_usual_name
from ledsink_tools.check.wiring.panel_pins import usual_lanes, usual_rows
from ledsink_tools.recordings.capture import Capture, Signal, Tap

FLAGS = {"clk": "--clk", "sdi": "--sdi", "le": "--le", "oe_n": "--oe", "sdo": "--sdo"}
_REQUIRED = ("clk", "sdi", "le")
_CONDITIONS = ("brownout", "overtemp", "led_fault")
_LISTED = 24

Group = tuple[str, str]  # a scope, and what a family of names starts with, such as "led_"


@dataclass
class Wiring:
    pins: dict[str, Tap]  # by role, with the first lane as "sdi"
    lanes: list[Tap]
    rows: list[Tap]

    def by_flag(self) -> dict[str, list[Tap]]:
        """As the report names them."""
        groups = {
            label_of(role): self.lanes if role == "sdi" else [tap]
            for role, tap in self.pins.items()
        }
        return groups | ({"ROWS": self.rows} if self.rows else {})


def label_of(role: str) -> str:
    return FLAGS[role][2:].upper() if role in FLAGS else role


def find_wiring(capture: Capture, given: Mapping[str, str | None], rows: str | None) -> Wiring:
    """`given` has the flags' values, where "none" says that a pin was not recorded."""
    lanes = _several(capture, "--sdi", given["sdi"]) if given["sdi"] is not None else []
    if not lanes and (lanes := _panel_port(capture, "sdi")) and rows is None:
        rows = ",".join(map(str, _panel_port(capture, "rows"))) or "none"
    if not lanes and not any(role == "sdi" for role, _ in _guesses(capture.signals)):
        lanes = [Tap(signal) for signal in usual_lanes(capture)]
    if rows is None:
        row_taps = [Tap(s) for s in usual_rows(capture, lanes[0].signal)] if len(lanes) > 1 else []
    else:
        row_taps = [] if rows.lower() == "none" else _several(capture, "--rows", rows)
    check_panel(max(1, len(lanes)), len(row_taps))

    named = {role: name for role, name in given.items() if name is not None and role != "sdi"}
    if len(lanes) > 1 and named.setdefault("sdo", "none").lower() != "none":
        raise LedSinkError("--sdo is the end of one lane: give --sdi that lane alone")
    taps = {
        role: _by_name(capture, FLAGS[role], name)
        for role, name in named.items()
        if role in _REQUIRED or name.lower() != "none"
    }
    if lanes:
        taps["sdi"] = lanes[0]
    panel = [("--sdi", tap) for tap in lanes[1:]] + [("--rows", tap) for tap in row_taps]
    pins = _with_usual_pins(capture, taps, settled={*named, *taps}, panel=panel)
    return Wiring(pins, lanes or [pins["sdi"]], row_taps)


def _several(capture: Capture, flag: str, text: str) -> list[Tap]:
    """Names with commas between. "bus[5:0]", or for rows "bus", gives bits from the right."""
    is_one_name = any(s.width == 1 and s.path.endswith(text) for s in capture.signals)
    if is_one_name and ("," in text or ":" in text):
        return [_by_name(capture, flag, text)]
    taps = []
    for name in (name.strip() for name in text.split(",")):
        if ranged := re.fullmatch(r"(.+?) ?\[(\d{1,3}):(\d{1,3})\]", name):
            bits = _from_right(int(ranged[2]), int(ranged[3]))
            taps += [_by_name(capture, flag, f"{ranged[1]}[{bit}]") for bit in bits]
            continue
        tap = _by_name(capture, flag, name, may_be_vector=flag == "--rows")
        if tap.signal.bits and tap.signal.width > 1 and tap.index_ is None:
            taps += [tap._replace(index_=bit) for bit in _from_right(*tap.signal.bits)]
        else:
            taps.append(tap)
    return taps


def _panel_port(capture: Capture, name: str) -> list[Tap]:
    """The bits of a vector port, where the dump's only model is a ledsink_panel."""
    if len(models := _model_instances(capture)) != 1:
        return []
    ports = (s for s in capture.signals if (s.scope, s.name) == (models[0], name) and s.width > 1)
    return [Tap(port, bit) for port in ports if port.bits for bit in _from_right(*port.bits)]


def _from_right(left: int, right: int) -> range:
    return range(right, left + 1) if left >= right else range(right, left - 1, -1)


def _guesses(signals: Iterable[Signal]) -> Iterator[tuple[str, str]]:
    return (guess for signal in signals if signal.width == 1 and (guess := _guess(signal.name)))


def _with_usual_pins(
    capture: Capture, taps: dict[str, Tap], settled: set[str], panel: list[tuple[str, Tap]]
) -> dict[str, Tap]:
    """Adds the pins that no flag has settled. `panel` has the further lanes and the rows."""
    panel_nets = {tap.signal.key for _, tap in panel}
    taken = {tap.signal.key for tap in taps.values()} | panel_nets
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
    for role in (role for role in USUAL_NAMES if role not in settled):
        free = [(group, signal) for group, signal in found[role] if signal.key not in taken]
        if chosen := _choose(capture, role, free, likeliest):
            taps[role] = Tap(chosen)
    _refuse_shared(capture, [*((FLAGS[role], tap) for role, tap in taps.items()), *panel])
    if taps["clk"].signal.scope not in models:
        _refuse_doubtful(capture, taps, USUAL_NAMES.keys() - settled, panel_nets)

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


def _by_name(capture: Capture, flag: str, name: str, may_be_vector: bool = False) -> Tap:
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
            raise capture.refuse(f"{flag} {name} fits several signals: {_listed(hits)}")
        if hits and hits[0].signal.width > 1 and hits[0].index_ is None and not may_be_vector:
            example = f"{name}[{min(hits[0].signal.bits or (0,))}]"
            raise capture.refuse(f"{hits[0]} is a vector: choose a bit, as in {flag} '{example}'")
        if hits:
            return hits[0]
    # Only now, for some analysers' users write an active-low pin's own name like this.
    if name.startswith("~") and name[1:].lower() not in ("", "none"):
        tap = _by_name(capture, flag, name[1:], may_be_vector)
        return tap._replace(inverted=not tap.inverted)
    raise capture.refuse(f"{flag} {name} names no signal: choose from {_listed(capture.signals)}")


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
    """A wrong CLK or a missed OE could turn a failure into a pass."""
    clk = taps["clk"].signal
    used = {tap.signal.key for tap in taps.values()} | panel_nets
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
