"""Judges the pins that were recorded in volts."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ledsink.quantities import moment
from ledsink.report.report import Report
from ledsink.report.tally import Doubt, EdgeDoubts, Sampling
from ledsink.rules.findings import Finding
from ledsink.rules.table import VOLTS_RULES
from ledsink_tools.check.volts.levels import LevelRules, rules_without_figures, thresholds_of
from ledsink_tools.check.volts.offences import Array, Fault, Offences
from ledsink_tools.check.volts.windows import Windows, key_edges, windows_of
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import CODES, Capture, Chunk
from ledsink_tools.recordings.crossings import Wave

# The rules that a pulse would break if it were too weak to count.
_NEEDS_EVERY_PULSE = {
    "CLK": ["frame-length"],
    "LE": ["frame-length", "no-frame"],
    "OE": ["never-lit"],
}


def waves_by_label(capture: Capture, columns: Columns) -> dict[str, Wave]:
    taps = {label: columns.taps[column] for label, column in columns.labels().items()}
    return {label: capture.waves[tap] for label, tap in taps.items() if tap in capture.waves}


def sampling_of(capture: Capture, columns: Columns) -> Sampling:
    """The recording's timing error.

    In volts it is kept by edge, so one slow edge blurs no others.
    """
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
    """The edges of several pins as one pin's. In one instant, the slowest comes first."""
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
        if wave.high < half and label != "OE"  # which is often tied low
    ]


def judge_probes(
    capture: Capture, columns: Columns, report: Report, chunks: Iterable[Chunk], to_ps: int
) -> list[str]:
    """Adds the findings to `report`, and gives notes. `chunks` are all that was checked."""
    if not capture.waves:
        return []
    times, levels = map(np.concatenate, zip(*(chunk[:2] for chunk in chunks), strict=True))
    labels, notes, inputs = columns.labels(), weak_pins(capture, columns), {}
    for label, wave in waves_by_label(capture, columns).items():
        if columns.taps[labels[label]].inverted:
            notes.append(f"{label} is probed before its inverter, so its volts are not judged")
        elif not label.startswith(("SDO", "ROW")):
            inputs[label] = wave
    windows = _windows(Chunk(times, levels), columns, inputs, report)
    faults: dict[Fault, list[Finding]] = defaultdict(list)
    invalid: dict[str, LevelRules] = {}
    for label, wave in inputs.items():
        rules = LevelRules(report.timing, label, wave)
        for offences in rules.offences(windows.get(label.rstrip("0123456789"))):
            at_ps = wave.times[offences.samples]
            offences = offences.where((at_ps >= times[0]) & (at_ps <= to_ps))
            if offences.fault.rule not in report.waived:
                _record(offences.where(~offences.is_sure), label, wave, report, Doubt.LEVEL)
                if worst := _record(offences.where(offences.is_sure), label, wave, report, None):
                    faults[offences.fault].append(worst)
                    if worst.rule == "input-level":
                        invalid[label] = rules
        if rules.glitches:
            notes.append(
                f"{label} goes between the thresholds and comes back {rules.glitches:,} times"
            )
    notes += [_note(fault, findings) for fault, findings in faults.items()]
    for label, rules in invalid.items():
        for rule in _NEEDS_EVERY_PULSE.get(label, ()) if rules.loses_pulses else ():
            report.set_aside(rule, f"{label} has pulses that the chips may or may not see")
    if "CLK" in invalid:
        notes.append("CLK's levels are not valid, so the chips may count other edges than these")
    if unjudged := rules_without_figures(report.timing):
        notes.append(f"the part has no figures for {', '.join(unjudged)}, so that is not checked")
    return notes


def _windows(
    logic: Chunk, columns: Columns, inputs: dict[str, Wave], report: Report
) -> dict[str, Windows]:
    clk, limits = columns.of(logic.levels, "clk"), thresholds_of(report.timing)
    before = np.flatnonzero((clk[:-1] == CODES["0"]) & (clk[1:] == CODES["1"]))
    edges_ps = logic.times[before + 1]

    def volts_at_edges(label: str, role: str) -> Array:
        if wave := inputs.get(label):
            return wave.volts[wave.times[:-1].searchsorted(edges_ps)]
        is_high = columns.of(logic.levels, role)[before] == CODES["1"]
        return np.asarray(limits.supply * is_high)

    windows = {"SDI": windows_of("SDI", edges_ps, report)}
    if "oe_n" in columns.index and "le" in columns.index:
        oe, le = volts_at_edges("OE", "oe_n"), volts_at_edges("LE", "le")
        for pin, is_read in key_edges(report.timing.part, oe, le, limits).items():
            windows[pin] = windows_of(pin, edges_ps[is_read], report)
    return windows


def _record(
    offences: Offences, label: str, wave: Wave, report: Report, doubt: Doubt | None
) -> Finding | None:
    """Add the offences to the report, and return the worst."""
    if not len(offences.samples):
        return None
    rule, measured, limits = offences.fault.rule, offences.measured.round(), offences.limits.round()
    first_few = dict(report.tally.first_few(np.arange(len(measured))))
    worst, findings = int(np.abs(measured - limits).argmax()), {}
    for at, count in ({worst: 0} | first_few).items():
        time_ps, figures = int(wave.times[offences.samples[at]]), (measured[at], limits[at])
        value, limit = map(int, figures)
        detail = f"{label} {offences.occasion}".strip()
        findings[at] = Finding(time_ps, rule, value, limit, offences.symbol, detail)
        findings[at].pin = label
        report.tally.records[rule].add(findings[at], doubt, count)
    return findings[worst]


def _note(fault: Fault, findings: list[Finding]) -> str:
    """A note on one fault, built from each pin's worst finding."""
    worst = max(findings, key=lambda finding: abs(finding.measured - finding.limit))
    is_level = VOLTS_RULES[fault.rule].unit == "mV"
    amount = f"{worst.measured / 1000:.2f} V" if is_level else f"{worst.measured} ns"
    amount += worst.detail.removeprefix(worst.pin)
    pins = ", ".join(dict.fromkeys(finding.pin for finding in (worst, *findings)))
    return f"{fault.rule} on {pins}, at worst {amount} at {moment(worst.time_ps)}: {fault.cure}"
