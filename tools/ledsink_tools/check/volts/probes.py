"""What a check makes of the pins that were recorded in volts."""

from collections import defaultdict

import numpy as np

from ledsink.report.report import Report
from ledsink.report.tally import EdgeDoubts, Sampling
from ledsink.rules.table import VOLTS_RULES
from ledsink_tools.check.volts.levels import LevelRules, rules_without_figures
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.crossings import Wave

_CURES = {
    "input-level": "the chip may read either level; shift it up, or lower the chips' supply",
    "clk-slope": "drive CLK harder, or buffer it",
    "input-range": "damp it with a series resistor, and check the probe's ground lead",
    "clk-ringing": "the chip may take it for another edge; damp it with a series resistor",
}


def waves_by_label(capture: Capture, columns: Columns) -> dict[str, Wave]:
    taps = {label: columns.taps[column] for label, column in columns.labels().items()}
    return {label: capture.waves[tap] for label, tap in taps.items() if tap in capture.waves}


def sampling_of(capture: Capture, columns: Columns) -> Sampling:
    """With edges in volts, a slow one need not blur the intervals between others."""
    by_pin, groups = {}, defaultdict(list)
    for label, column in columns.labels().items() if capture.waves else ():
        tap = columns.taps[column]
        times_ps = doubts_ps = np.zeros(0, np.int64)
        if wave := capture.waves.get(tap):
            times_ps = wave.edges_ps
            doubts_ps = np.maximum(1, wave.doubts_ps + capture.rounding_ps / 2).round().astype(int)
        by_pin[label] = EdgeDoubts(times_ps, doubts_ps, round(capture.edge_doubts_ps[tap]))
        if label.startswith("ROW"):
            groups["ROW"].append(by_pin[label])
        elif label in ("CLK", "LE", "OE"):  # each can end the light
            groups["LEDs"].append(by_pin[label])
    by_pin |= {name: _merged(pins) for name, pins in groups.items()}
    return Sampling(capture.period_ps, capture.doubt_ps, by_pin, capture.rounding_ps)


def _merged(pins: list[EdgeDoubts]) -> EdgeDoubts:
    """Of edges in one instant, the slowest comes first."""
    times_ps = np.concatenate([pin.times_ps for pin in pins])
    doubts_ps = np.concatenate([pin.doubts_ps for pin in pins])
    order = np.lexsort((-doubts_ps, times_ps))
    return EdgeDoubts(times_ps[order], doubts_ps[order], max(pin.most_ps for pin in pins))


def weak_pins(capture: Capture, columns: Columns) -> list[str]:
    half, labels = capture.thresholds.half, columns.labels()
    return [
        f"{label} ({columns.taps[labels[label]]}) never reaches half the supply, {half:g} V: "
        f"it swings from {wave.swing}"
        for label, wave in waves_by_label(capture, columns).items()
        if wave.high < half
    ]


def judge_probes(
    capture: Capture, columns: Columns, report: Report, from_ps: int, to_ps: int
) -> list[str]:
    """Adds the findings to `report`, and gives notes."""
    if not capture.waves:
        return []
    labels, notes, inputs = columns.labels(), weak_pins(capture, columns), {}
    for label, wave in waves_by_label(capture, columns).items():
        if columns.taps[labels[label]].inverted:
            notes.append(f"{label} is probed before its inverter, so its volts are not judged")
        elif not label.startswith(("SDO", "ROW")):
            inputs[label] = wave
    broken = {}
    for label, wave in inputs.items():
        rules = LevelRules(report.timing, label, wave)
        broken[label] = rules.judge(report, from_ps, to_ps)
        if rules.glitches:
            notes.append(
                f"{label} goes between the thresholds and comes back {rules.glitches:,} times"
            )
    for rule, described in VOLTS_RULES.items():
        if findings := report.tally.records[rule].broken_at:
            first = findings[0]
            amount = (
                f"{first.measured / 1000:.2f} V"
                if described.unit == "mV"
                else f"{first.measured} ns"
            )
            pins = ", ".join(dict.fromkeys([first.pin, *(p for p in broken if rule in broken[p])]))
            notes.append(f"{rule} on {pins}, first at {amount}: {_CURES[rule]}")
    if unjudged := rules_without_figures(report.timing):
        notes.append(f"the part has no figures for {', '.join(unjudged)}, so that is not checked")
    return notes
