"""Draws a played sequence with WaveDrom."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import wavedrom

from ledsink.rules.table import RULES, Change
from ledsink_dev.diagrams.sequences import Diagram, Step, play

Row = dict[str, Any]  # a signal in WaveJSON
_PINS = {"clk": "CLK", "sdi": "SDI", "le": "LE", "oe_n": "OE", "sdo": "SDO"}
# The name of each row of labels, and WaveDrom's code for its colour.
_LABELS = {
    "phase": ("", "5"),
    "edge": ("edge", "2"),
    "result": ("channel", "3"),
    "mode": ("mode", "5"),
    "leds": ("LEDs", "3"),
}


def svg_of(diagram: Diagram) -> str:
    steps, _ = play(diagram)
    rows = [_row(steps, row) if isinstance(row, str) else {} for row in diagram.rows]
    arrows = list(_arrows(diagram, steps, rows))
    config = {"skin": "default" if arrows else "narrow"}
    source = {"signal": rows, "edge": arrows, "head": {"text": diagram.title}, "config": config}
    drawing = wavedrom.WaveDrom().render_waveform(0, source)
    # The lines are black, so a page with a dark theme must not show through.
    drawing.elements.insert(0, drawing.rect(size=("100%", "100%"), fill="white"))
    svg: str = drawing.tostring()
    # WaveDrom has no option for the size of an arrow's label, which is too small to read.
    return svg.replace('"><rect height="10"', ' scale(1.4)"><rect height="10"') + "\n"


def changes(steps: list[Step], change: Change) -> list[int]:
    """The steps at which `change` happens."""
    pin, verb = change.split()
    field = next(field for field, name in _PINS.items() if name == pin)
    levels = [getattr(step, field) for step in steps]
    after = {"rises": "1", "falls": "0", "changes": "01"}[verb]
    return [n for n in range(1, len(steps)) if levels[n] != levels[n - 1] and levels[n] in after]


def _row(steps: list[Step], field: str) -> Row:
    runs = [(value, len(list(run))) for value, run in groupby(getattr(s, field) for s in steps)]
    if field in _PINS:
        return {"name": _PINS[field], "wave": "".join(level.ljust(n, ".") for level, n in runs)}
    name, colour = _LABELS[field]
    wave = "".join((colour if label else "z").ljust(n, ".") for label, n in runs)
    return {"name": name, "wave": wave, "data": [label for label, _ in runs if label]}


def _arrows(diagram: Diagram, steps: list[Step], rows: list[Row]) -> Iterator[str]:
    """Each arrow spans the two changes that its rule names. This adds their nodes to `rows`."""
    # A node's name is one letter, which WaveDrom prints unless it is a capital.
    letters = filter(str.isupper, map(chr, range(0x250)))

    def node(row: Row, step: int) -> str:
        nodes: list[str] = row.setdefault("node", ["."] * len(steps))
        if nodes[step] == ".":
            nodes[step] = next(letters)
        return nodes[step]

    pin_rows = {row["name"]: row for row in rows if row}
    for row, limits in zip(rows, diagram.rows, strict=True):
        if isinstance(limits, str):
            continue
        for rule, end in limits.items():
            interval = RULES[rule].intervals[0]
            start = max(step for step in changes(steps, interval.start) if step < end)
            for pin, step in zip(interval.pins, (start, end), strict=True):
                yield f"{node(pin_rows[pin], step)}-{node(row, step)}"
            yield f"{node(row, start)}<->{node(row, end)} {rule}"
