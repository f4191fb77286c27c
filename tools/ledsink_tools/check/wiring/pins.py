"""Which of a recording's signals are the chip's pins."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from ledsink.errors import LedSinkError
from ledsink.parts.timing import check_lanes
from ledsink.rules.rows import MAX_ROW_LINES, NO_ROWS, RowCode
from ledsink_tools.check.wiring.by_name import bits_of, by_name, listed, several
from ledsink_tools.check.wiring.panel_pins import USUAL_ADDRESS_LINES, usual_lanes, usual_rows
from ledsink_tools.check.wiring.spare import FindMoving, spare_signals, suspects
from ledsink_tools.check.wiring.usual_pins import (
    FLAGS,
    guess_role,
    label_of,
    model_instances,
    prefix_of,
    with_usual_pins,
)
from ledsink_tools.recordings.capture import Capture, Signal, Tap

_NOT_TAKEN = {
    "SDI": ("no signal is taken for SDI", "--sdi"),
    "LE": ("no signal is taken for LE", "--le"),
    "OE": ("no signal is taken for OE", "--oe"),
    "SDO": ("no signal is taken for SDO", "--sdo"),
    "ROW": ("no signals are taken for row lines", "--rows"),
}


@dataclass
class Wiring:
    pins: dict[str, Tap]  # by role, with the first lane as "sdi"
    lanes: list[Tap]
    rows: list[Tap]
    # Unused signals, by likely pin.
    overlooked: dict[str, list[Signal]] = field(default_factory=dict)
    is_static: bool = False  # the pins were found in a design's source, not in a recording
    faults: int | None = None  # the faulty channels, where our own model drives SDO
    too_wide_rows: list[Tap] = field(default_factory=list)  # named as rows, but no usual address
    row_code: RowCode = NO_ROWS

    def by_flag(self) -> dict[str, list[Tap]]:
        """The signals under the labels that the report uses."""
        groups = {
            label_of(role): self.lanes if role == "sdi" else [tap]
            for role, tap in self.pins.items()
        }
        return groups | ({"ROWS": self.rows} if self.rows else {})

    @property
    def missing_for_light(self) -> list[str]:
        """The pins without which nobody can tell what is lit."""
        return [label_of(role) for role in ("oe_n", "le", "sdi") if role not in self.pins]

    @property
    def absent(self) -> dict[str, str]:
        """For each pin that has no signal, what the report says of it."""
        present = {*map(label_of, self.pins), *(["ROW"] if self.rows else [])}
        reasons = {}
        for pin, (why, flag) in _NOT_TAKEN.items():
            if signals := self.overlooked.get(pin):
                verb = "may move" if self.is_static else "moves" if len(signals) == 1 else "move"
                reasons[pin] = f"{why}, though {listed(signals)} {verb}: see {flag}"
            elif pin not in present:
                reasons[pin] = why
        return reasons


def find_wiring(
    capture: Capture,
    given: Mapping[str, str | None],
    rows: str | None,
    find_moving: FindMoving | None,
    row_code: RowCode = NO_ROWS,
) -> Wiring:
    """`given` has the flags' values, where "none" says that a pin was not recorded.

    Without `find_moving`, the signals are a design's outputs, and any of them may move.
    """
    named = {role: name for role, name in given.items() if name is not None}
    if "clk" not in named and _is_our_waves(capture):
        named = {role: _saved_pins(capture, label_of(role)) for role in FLAGS} | named
        rows = _saved_pins(capture, "ROW") if rows is None else rows
    lanes = _listed_or_none(capture, "--sdi", named.get("sdi"))
    row_taps = _listed_or_none(capture, "--rows", rows)
    if "sdi" not in named:
        lanes = _panel_port(capture, "sdi")
        if lanes and rows is None:
            rows, row_taps = "", _panel_port(capture, "rows")
        guesses = (guess_role(s.name) for s in capture.signals if s.width == 1)
        if not lanes and not any(guess and guess[0] == "sdi" for guess in guesses):
            lanes = usual_lanes(capture.signals)
    check_lanes(max(1, len(lanes)))
    if len(lanes) > 1 and named.setdefault("sdo", "none").lower() != "none":
        raise LedSinkError("--sdo works with one lane only: give --sdi just that lane")

    taps = {
        role: by_name(capture, FLAGS[role], name)
        for role, name in named.items()
        if role == "clk" or (role != "sdi" and name.lower() != "none")
    }
    if lanes:
        taps["sdi"] = lanes[0]
    panel = [("--sdi", tap) for tap in lanes[1:]] + [("--rows", tap) for tap in row_taps]
    pins = with_usual_pins(capture, taps, settled={*named, *taps}, panel=panel)
    wiring = Wiring(pins, lanes or [pins[role] for role in pins if role == "sdi"], row_taps)
    wiring.is_static, wiring.row_code = find_moving is None, row_code
    is_open = {"OE": "oe_n" not in {*pins, *named}, "ROW": rows is None}
    _look_beside_pins(capture, wiring, [pin for pin in is_open if is_open[pin]], find_moving)
    if row_code.name != "binary" and not wiring.rows:
        raise capture.refuse(f"--row-code {row_code.name} needs row lines: name them with --rows")
    wiring.row_code = row_code._replace(line_names=tuple(map(str, wiring.rows))).checked()
    return wiring


def _is_our_waves(capture: Capture) -> bool:
    """Whether --waves wrote it. A design's own signals may then lie beside the pins."""
    return {("pins", "CLK"), ("model", "serial_out")} <= {
        (s.scope, s.name) for s in capture.signals
    }


def _saved_pins(capture: Capture, label: str) -> str:
    """What --waves saved under this label, as a flag would name it."""
    names = (s.name for s in capture.signals if s.scope == "pins" and s.name.startswith(label))
    return ",".join(f"pins.{name}" for name in names) or "none"


def _listed_or_none(capture: Capture, flag: str, text: str | None) -> list[Tap]:
    return [] if text is None or text.lower() == "none" else several(capture, flag, text)


def _panel_port(capture: Capture, name: str) -> list[Tap]:
    """The bits of a vector port, where the dump's only model is a ledsink_panel."""
    if len(models := model_instances(capture)) != 1:
        return []
    ports = (s for s in capture.signals if (s.scope, s.name) == (models[0], name) and s.width > 1)
    return [tap for port in ports for tap in bits_of(Tap(port))]


def _look_beside_pins(
    capture: Capture, wiring: Wiring, open_pins: list[str], find_moving: FindMoving | None
) -> None:
    """Takes row lines whose name is clear, and notes what else may be one of these pins."""
    taken, clk = [*wiring.pins.values(), *wiring.lanes, *wiring.rows], wiring.pins["clk"]
    if clk.signal.scope in model_instances(capture):
        return
    spare, rows, wide = spare_signals(capture.signals, taken), [], []
    # No name tells a shift register's clock from its data.
    if "ROW" in open_pins and wiring.row_code.name != "shift":
        most_lines = MAX_ROW_LINES if wiring.row_code.name == "one-hot" else USUAL_ADDRESS_LINES
        prefixes = {prefix_of(tap.signal) for tap in taken}
        rows_within = partial(usual_rows, spare, prefixes, len(wiring.lanes) > 1, wiring.is_static)
        rows = rows_within(most_lines)
        wide = [] if rows else rows_within(MAX_ROW_LINES)
    candidates = {pin: suspects(spare, pin) for pin in open_pins}
    watched = [*(tap.signal for tap in rows), *(s for each in candidates.values() for s in each)]
    moving = find_moving(clk, list(dict.fromkeys(watched))) if watched and find_moving else watched
    if len(wiring.lanes) > 1 or any(tap.signal in moving for tap in rows):
        wiring.rows = wiring.rows or rows
    if wide and wide[0].signal in moving and "row" in wide[0].signal.name.lower():
        wiring.too_wide_rows = wide
    if wiring.rows:
        candidates.pop("ROW", None)
    moving = [signal for signal in moving if all(signal != tap.signal for tap in wiring.rows)]
    wiring.overlooked = {pin: [s for s in each if s in moving] for pin, each in candidates.items()}
