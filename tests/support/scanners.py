"""Panel controllers, right and wrong, as the steps that their pins would give a report."""

import numpy as np

from ledsink.parts.files import load_part
from ledsink.parts.timing import timing_of
from ledsink.report.run import Run
from ledsink.report.steps import Steps, decoded
from ledsink.rules.rows import RowCode

UNIT_PS, WIDTH = 1_000_000, 16
TIMING = timing_of(load_part("stp16dp05"), 5.0)


def planes_of(levels, bits, style, rng):
    """For each subframe, which LEDs are on and for how many units, in a random order."""
    if style == "pwm":
        subframes = [(levels > count, 1) for count in range(2**bits - 1)]
        return subframes[:: rng.choice([1, -1])]
    order = rng.permutation(bits)
    if style == "repeated":
        return [(levels >> bit & 1, 1) for bit in order for _ in range(1 << bit)]
    return [(levels >> bit & 1, 1 << bit) for bit in order]


def one_picture(subframes, row_order, is_row_first):
    """(row, bits by lane and channel, units) for each OE pulse."""
    rows = len(row_order)

    def pulse(row, on, units):
        lanes = on[row::rows, ::-1].transpose(0, 2, 1)
        return row, lanes.ravel().astype(np.uint8), units

    if is_row_first:
        return [pulse(row, *subframe) for row in row_order for subframe in subframes]
    return [pulse(row, *subframe) for subframe in subframes for row in row_order]


def report_of(pulses, lanes, code=None, batch=10**9):
    """Gives the report and the time of its end."""
    code = code or RowCode()
    report = Run(TIMING, 1, lanes=lanes, row_code=code, delays=False).report
    rows, bits, units = (np.array(each) for each in zip(*pulses, strict=True))
    count = 2 * len(rows) + 1
    lasts = np.ones(count, np.int64)
    lasts[1::2] = units
    oe_n = (1 - np.arange(count) % 2).astype(np.uint8)
    lit = np.zeros((count, lanes * WIDTH // 8), np.uint8)
    lit[1::2] = np.packbits(bits, axis=1, bitorder="little")
    times = (np.cumsum(lasts) - lasts) * UNIT_PS
    selects = [_selects(code, row) for row in np.append(0, np.repeat(rows, 2)).tolist()]
    steps = Steps(times, 0 * oe_n, oe_n, lit, 0 * times, *decoded(code, selects))
    for first in range(0, count, batch):
        report.take_steps(steps.part(slice(first, first + batch)))
    return report, int(times[-1])


def _selects(code, row):
    if code.name == "binary":
        return f"{row:08b}"[::-1][: code.lines]
    return f"{1 << row:0{code.rows}b}"[::-1]
