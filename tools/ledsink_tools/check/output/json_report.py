"""The result of a check as JSON. Its keys are a public interface."""

from typing import Any

import msgspec

from ledsink.report.tally import Record
from ledsink_tools.check.output.notes import notes_on
from ledsink_tools.check.result import Result


def as_json(result: Result) -> str:
    tally, traffic, width = result.report.tally, result.traffic, result.report.width
    report: dict[str, object] = {
        "verdict": result.verdict,
        "errors": tally.broken("error"),
        "warnings": tally.broken("warning"),
        "undecided": tally.undecided(),
        "pins": {
            label.lower(): ",".join(map(str, taps))
            for label, taps in result.wiring.by_flag().items()
            if label.isupper()
        },
        "sample_period_ps": result.capture.period_ps,
        "edges": traffic.edges,
        "rules": {record.rule: _record(record) for record in result.report.records},
        "lit_share": result.summary.lit_share if result.shows_light else None,
        "not_exercised": result.summary.not_exercised,
        "not_judged": result.not_judged,
        "notes": notes_on(result),
        "mode_changes": [change._asdict() for change in traffic.mode_changes],
        "detections": [
            {
                "time_ps": run.readout.time_ps,
                "valid": run.valid,
                "word": run.result.hex(width) if run.result else None,
                **run.channels(width * result.report.lanes),
            }
            for run in result.detections
        ],
        "frames": [_frame(frame.time_ps, result.words(frame)) for frame in traffic.frames],
        "configurations": [_frame(c.time_ps, result.words(c)) for c in traffic.configurations],
        "lit_ps": result.lit_ps if result.shows_light else None,
        "panel": result.summary.panel,
    }
    if proof := result.proof:
        report["proofs"] = {rule: outcome.status for rule, outcome in proof.rules.items()}
        report["proof_details"] = {
            "goals": {goal: outcome.status for goal, outcome in proof.goals.items()},
            "reasons": {name: each.reason for name, each in proof.outcomes.items() if each.reason},
            "assumptions": proof.assumptions,
            "not_covered": proof.not_covered,
            "cannot_fail": proof.cannot_fail,
        }
    return msgspec.json.format(msgspec.json.encode(report)).decode()


class _Latched(msgspec.Struct, gc=False):
    time_ps: int
    word: str
    words: list[str]


def _frame(time_ps: int, words: list[str]) -> _Latched:
    return _Latched(time_ps, words[0], words)


def _record(record: Record) -> dict[str, Any]:
    worst = record.worst
    return {
        "limit_ps": worst.limit if worst else None,
        "worst_ps": worst.measured if worst else None,
        "margin_ps": worst.measured - worst.limit if worst else None,
        "first_times_ps": record.first_times_ps,
        "lanes": sorted(record.lanes),
        "deciding_rate_hz": record.deciding_rate_hz,
    }
