"""The usual names of a panel's lanes and row lines."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ledsink_tools.check.wiring.by_name import bits_of
from ledsink_tools.recordings.capture import Signal, Tap

_PREFIX = r"(?i)(?P<prefix>|.*?[_/|:. ])"
_SUFFIX = r"(?:_(?:o|out))?"
_LANE = re.compile(rf"{_PREFIX}(?P<name>rgb|[rgb]|red|green|blue)_?(?P<half>\d?){_SUFFIX}")
_LETTER = re.compile(rf"{_PREFIX}(?P<name>[a-e]){_SUFFIX}")
_ROW_WORD = r"(?:rows?|line|scan)_?(?:addr|address|sel|select)|rows?|abcde?"
_ROWS = re.compile(rf"{_PREFIX}(?P<name>{_ROW_WORD}|addr|address|a)_?(?P<line>\d{{0,2}}){_SUFFIX}")
_PANEL_PREFIX = re.compile(r"(?i)(.*[\W_])?(matrix|panel|hub|hub75|led|display)\W?_?")
_PORT_PREFIX = re.compile(r"(o|io|out|pin)_")

USUAL_ADDRESS_LINES = 6

Family = tuple[str, str]  # a scope, and what the names start with


def usual_lanes(signals: Iterable[Signal]) -> list[Tap]:
    """The red, green and blue lanes of each half of a panel, or none if their names are unclear."""
    styles: dict[tuple[int, Family], list[tuple[int, int, Tap]]] = {}
    for signal in signals:
        if signal.width <= 6 and (named := _LANE.fullmatch(signal.name)):
            # R1 G1 B1 is the clearest style, and an unnumbered vector the least clear.
            style = (signal.width > 1) + 2 * (not named["half"]) + 4 * (named["name"] == "rgb")
            family = signal.scope, named["prefix"].lower()
            styles.setdefault((style, family), []).extend(_colours(signal, named))
    found: dict[int, list[list[Tap]]] = {}
    for (style, _), lanes in styles.items():
        lanes.sort(key=lambda lane: lane[:2])
        halves = sorted({half for half, _, _ in lanes})
        whole = [(half, colour) for half in halves for colour in range(3)]
        if [lane[:2] for lane in lanes] == whole and halves in ([0], [1], [0, 1], [1, 2]):
            found.setdefault(style, []).append([tap for _, _, tap in lanes])
    return _only(found[min(found)]) if found else []


def _colours(signal: Signal, named: re.Match[str]) -> Iterator[tuple[int, int, Tap]]:
    """Each bit's half of the panel, and its place in red, green and blue."""
    half, name = int(named["half"] or 0), named["name"].lower()
    for place, tap in enumerate(bits_of(Tap(signal))):
        if name == "rgb":
            yield half + place // 3, place % 3, tap
        else:
            yield half + place, "rgb".index(name[0]), tap


def usual_rows(
    spare: Sequence[Signal],
    prefixes: set[str],
    is_surely_a_panel: bool,
    are_outputs: bool,
    most_lines: int,
) -> list[Tap]:
    """The one row address among `spare` whose name is clear. `prefixes` are those of the pins.

    `addr`, or A, B and C, may be anything in a design, unless something else speaks for them.
    """
    candidates = [*_lettered(spare), *_addresses(spare, most_lines)]
    ranked: dict[int, list[list[Tap]]] = {}
    for prefix, name, taps in candidates:
        is_akin = prefix in prefixes
        is_alone = {signal.key for signal in spare} == {tap.signal.key for tap in taps}
        # Beside `led_clk`, a bare `row` may well be a counter, and `key_row` is a keypad's.
        is_bare = not prefix and (are_outputs or name != "row")
        is_own = is_akin or _PORT_PREFIX.fullmatch(prefix) or is_bare
        says_row = re.fullmatch(_ROW_WORD, name) and is_own
        is_clear = says_row or _PANEL_PREFIX.fullmatch(prefix)
        if is_clear or (is_alone and not prefix) or (is_akin and (prefix or is_surely_a_panel)):
            rank = (0 if is_akin else 3) + (0 if name == "letters" else 1 if is_clear else 2)
            ranked.setdefault(rank, []).append(taps)
    return _only(ranked[min(ranked)]) if ranked else []


def _lettered(spare: Sequence[Signal]) -> Iterator[tuple[str, str, list[Tap]]]:
    """A and the letters that follow it without a gap."""
    families: dict[str, list[tuple[str, Signal]]] = {}
    for signal in spare:
        if signal.width == 1 and (named := _LETTER.fullmatch(signal.name)):
            families.setdefault(named["prefix"].lower(), []).append((named["name"].lower(), signal))
    for prefix, lines in families.items():
        if "abcde".startswith("".join(sorted(letter for letter, _ in lines))):
            yield prefix, "letters", [Tap(signal) for _, signal in sorted(lines)]


def _addresses(spare: Sequence[Signal], most_lines: int) -> Iterator[tuple[str, str, list[Tap]]]:
    """A vector, or lines that are numbered from 0 without a gap."""
    families: dict[tuple[str, str], list[tuple[int, Signal]]] = {}
    for signal in spare:
        if signal.width <= most_lines and (named := _ROWS.fullmatch(signal.name)):
            prefix, name = named["prefix"].lower(), named["name"].lower()
            if signal.width == 1 and (named["line"] or signal.bits):
                line = int(named["line"] or min(signal.bits or (0,)))
                families.setdefault((prefix, name), []).append((line, signal))
            elif not named["line"] and (signal.width > 1 or name != "a"):
                yield prefix, name, bits_of(Tap(signal))
    for (prefix, name), lines in families.items():
        lines.sort(key=lambda line: line[0])
        if [number for number, _ in lines] == list(range(min(len(lines), most_lines))):
            yield prefix, name, [Tap(signal) for _, signal in lines]


def _only(choices: list[list[Tap]]) -> list[Tap]:
    nets = {tuple((tap.signal.key, tap.from_right) for tap in taps) for taps in choices}
    return choices[0] if len(nets) == 1 else []
