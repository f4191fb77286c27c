"""Splits a chunk into what the model must step through, and the stretches of plain traffic between.

A *stop* is an instant that arrays cannot judge: an unknown level, heat, a brown-out, or what may be
part of a key. The model takes each stop with a few edges on either side, which is room for a key.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ledsink.chip.skipping import SkippingModel
from ledsink.events import KEY_EDGES
from ledsink.report.report import Report
from ledsink_tools.check.arrays.changes import Changes, after_row, pin_changes
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import Chunk, Codes, Int64s

FEWEST_ROWS = 200  # a shorter stretch is quicker to step through
_MARGIN_EDGES = KEY_EDGES - 1
_EDGES_BETWEEN_TRIES = 256


class Stretch(NamedTuple):
    """Plain traffic. The model has already taken its first row, and resumes after its last."""

    times: Int64s
    levels: Codes
    changes: Changes
    steps: Int64s  # the first row, and each in which the latch or the display may change


def stretches_of(
    chunk: Chunk, columns: Columns, model: SkippingModel, report: Report
) -> Iterator[Stretch | int]:
    """Yields stretches to skip, and between them the row up to which the model must step.

    The caller must step before it asks for more, because what follows depends on the model's state.
    """
    changes = pin_changes(chunk.levels, columns)
    edges, steps = changes["CLK rises"], _steps(chunk.levels, columns, changes)
    stop_rows = [
        *_odd_levels(chunk.levels, columns),
        _keys(chunk.levels, columns, changes, report),
        steps[report.batch_steps :: report.batch_steps],
    ]
    # From here on, a stop or a step is known by the number of the next edge.
    stops = np.append(np.sort(edges.searchsorted(np.concatenate(stop_rows))), len(edges))
    step_edges = np.append(edges.searchsorted(steps), len(edges))
    at = 0
    while at + 2 * _MARGIN_EDGES < len(edges):
        first, stop = int(edges[at + _MARGIN_EDGES]), int(stops[stops.searchsorted(at)])
        if edges[max(0, stop - _MARGIN_EDGES)] - first < FEWEST_ROWS:
            at = stop + 1
            continue
        yield first + 1
        if report.wants_each_bit or not model.is_plain:
            stop = min(stop, int(step_edges[step_edges.searchsorted(at)]))
        if report.wants_each_bit or not model.only_shifts:
            stop = min(stop, at + _EDGES_BETWEEN_TRIES)
        elif (end := int(edges[max(0, stop - _MARGIN_EDGES)])) - first >= FEWEST_ROWS:
            own = {change: after_row(rows, first, end) for change, rows in changes.items()}
            own_steps = np.append(0, after_row(steps, first, end))
            yield Stretch(chunk.times[first:end], chunk.levels[first:end], own, own_steps)
        at = stop + 1


def _steps(levels: Codes, columns: Columns, changes: Changes) -> Int64s:
    edges = changes["CLK rises"]
    is_step = np.zeros(len(levels), bool)
    is_step[edges[columns.of(levels, "le")[edges] == 1]] = True
    for rows in (changes["LE changes"], changes["OE changes"], changes["ROW changes"]):
        is_step[rows] = True
    return np.flatnonzero(is_step)


def _odd_levels(levels: Codes, columns: Columns) -> Iterator[Int64s]:
    if levels.max() > 1:
        yield np.flatnonzero(levels[:, columns.of_the_host()].max(axis=1) > 1)
    for condition in columns.index.keys() & {"overtemp", "brownout"}:
        yield np.flatnonzero(columns.of(levels, condition) == 1)


def _keys(levels: Codes, columns: Columns, changes: Changes, report: Report) -> Int64s:
    """The rows in which an OE pulse ends that may begin a key: OE low over one edge."""
    part, edges = report.timing.part, changes["CLK rises"]
    rises, falls = changes["OE rises"], changes["OE falls"]
    edges_at_rise = edges.searchsorted(rises, "right")
    fell = np.append(0, falls)[falls.searchsorted(rises)]
    covered = edges_at_rise - edges.searchsorted(fell, "right")
    is_key = (covered == 1) & (part.detection is not None)
    if not part.special_mode:  # ST's entry key has LE high two edges later
        is_key &= np.append(columns.of(levels, "le")[edges - 1], [0, 0])[edges_at_rise + 1] == 1
    elif report.sampling.doubt_ps:
        # Where OE moves with an edge, a recording leaves open which level the edge took.
        oe_n = columns.of(levels, "oe_n")
        is_open = np.append([False, False], oe_n[edges] != oe_n[edges - 1])
        is_key |= (covered <= 2) & (is_open[edges_at_rise] | is_open[edges_at_rise + 1])
    return rises.compress(is_key)
