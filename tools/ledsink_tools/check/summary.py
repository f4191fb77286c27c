"""The result of a check, as JSON and as tables. The text and the page show the same tables."""

from typing import Any

from ledsink.parts.part import CHANNELS
from ledsink.rules.findings import Finding
from ledsink_tools.check.pins import FLAGS
from ledsink_tools.check.replay import Replay
from ledsink_tools.check.sdo import DetectionRun
from ledsink_tools.check.tally import CHECKED_RULES, SDO_MISMATCH, Record
from ledsink_tools.output import Table
from ledsink_tools.parts.meanings import figure
from ledsink_tools.recordings.capture import hertz

ROWS_SHOWN = 12


def moment(ps: int) -> str:
    """Exact, in the unit that reads best, and in a form that --from and --to take."""
    digits, unit = next(
        (d, u)
        for d, u in ((12, "s"), (9, "ms"), (6, "us"), (3, "ns"))
        if abs(ps) >= 10**d or d == 3
    )
    whole, fraction = divmod(abs(ps), 10**digits)
    return f"{'-' * (ps < 0)}{whole}.{fraction:0{digits}}".rstrip("0").rstrip(".") + f" {unit}"


def status_of(record: Record) -> str:
    if record.broken:
        return "FAIL" if CHECKED_RULES[record.rule].severity == "error" else "warning"
    return "undecided" if record.undecided else "pass"


class Summary:
    def __init__(self, replay: Replay, strict: bool) -> None:
        self.replay = replay
        self.records = [r for r in replay.tally.records.values() if r.worst or r.broken]
        self.errors = self._broken("error")
        self.warnings = self._broken("warning")
        self.undecided = {r.rule: r.undecided for r in self.records if r.undecided}
        if self.errors or (strict and (self.warnings or self.undecided)):
            self.verdict = "fail"
        elif any(CHECKED_RULES[rule].severity == "error" for rule in self.undecided):
            self.verdict = "undecided"
        else:
            self.verdict = "pass"
        self.notes = [*replay.capture.notes, *replay.options.timing.caveats, *self._advice()]

    def _broken(self, severity: str) -> dict[str, int]:
        found = (r for r in self.records if r.broken and CHECKED_RULES[r.rule].severity == severity)
        return {record.rule: record.broken for record in found}

    def _advice(self) -> list[str]:
        replay, notes = self.replay, []
        if replay.frame_lengths:
            length, count = replay.frame_lengths.most_common(1)[0]
            if 2 * count >= len(replay.frames):
                chips, odd = divmod(length, CHANNELS)
                cure = (
                    "which fits no chain: are CLK and LE right?"
                    if odd
                    else f"so try --chips {chips}"
                )
                notes.append(f"most frames are {length} clocks long, {cure}")
        if replay.sdi_with_edge and replay.capture.period_ps:
            taken, other = ("new", "old") if replay.options.new_sdi_at_edge else ("old", "new")
            notes.append(
                f"SDI changes in the same sample as an edge {replay.sdi_with_edge} times, in an "
                f"unknown order: the {taken} value is taken; --sdi-at-edge {other} takes the other"
            )
        if replay.le_with_edge:
            notes.append(
                f"LE falls in the same sample as an edge {replay.le_with_edge} times, in an "
                "unknown order: the edge is taken first, so those frames may be one place off"
            )
        if replay.ends_latching:
            notes.append(
                "LE is high at the end, so the last frame is what the open latch holds then"
            )
        if replay.sdo_idle:
            notes.append(
                "MISO never moves, so it is taken as not wired; --sdo checks it all the same"
            )
        if not replay.frames:
            notes.append(
                "LE never falls, so there are no frames: is the right signal taken for it?"
            )
        if "oe_n" not in replay.taps:
            notes.append(
                "no signal is taken for OE (see --oe), so its pulses and detection are not checked"
            )
        if replay.mode_changes and replay.mode_changes[-1].detecting:
            notes.append("the chips are in detection mode at the end: is the exit key missing?")
        if SDO_MISMATCH in self.errors and replay.starts_mid_run:
            notes.append(
                "if the recording starts after an entry key, SDO's result counts as a mismatch"
            )
        if (fastest := replay.tally.records["clk-period"].worst) and fastest.measured >= 10**12:
            notes.append(
                "CLK takes seconds, so every limit is met: does the bench lack a `timescale?"
            )
        if replay.sdo_unchecked:
            notes.append(f"{replay.sdo_unchecked} levels of SDO were too brief to be compared")
        return notes

    def verdict_line(self) -> str:
        groups = {"errors": self.errors, "undecided": self.undecided, "warnings": self.warnings}
        parts = [f"{name}: {', '.join(rules)}" for name, rules in groups.items() if rules]
        return self.verdict.upper() + (f" ({'; '.join(parts)})" if parts else "")

    def facts(self) -> dict[str, str]:
        replay, period = self.replay, self.replay.capture.period_ps
        timing = replay.options.timing
        sampling = f"sampled at {hertz(1e12 / period)}" if period else "exact times"
        scopes = {tap.signal.scope for tap in replay.taps.values()}
        scope = scopes.pop() if len(scopes) == 1 else ""
        pins = ", ".join(
            f"{_label(role)} = {str(tap).removeprefix(f'{scope}.')}"
            for role, tap in replay.taps.items()
        )
        return {
            "recording": f"{replay.capture.path} ({replay.capture.format}, {sampling})",
            "held to": f"{replay.options.chips} x {timing.part.id} at {timing.vdd_mv / 1000:g} V",
            "pins": f"{pins} in {scope}" if scope else pins,
            "span": f"{moment(replay.start_ps)} to {moment(replay.end_ps)}, with "
            f"{replay.edges:,} CLK edges and {len(replay.frames):,} frames",
        }

    def rules_table(self) -> Table:
        headings = ("rule", "limit", "worst", "margin", "verdict", "count", "first at")
        rows, notes = [], []
        for record in self.records:
            shown = record.worst or record.broken_at[0]
            counts = [f"{record.broken}"] * bool(record.broken)
            counts += [f"{record.undecided} undecided"] * bool(record.undecided)
            times = [moment(f.time_ps) for f in (record.broken_at or record.undecided_at)[:3]]
            verdict = status_of(record)
            rows.append(
                [record.rule, *_figures(shown), verdict, ", ".join(counts), ", ".join(times)]
            )
            if record.undecided:
                rate = record.deciding_rate_hz
                cure = (
                    f"sampling at {hertz(rate)} or more would decide it"
                    if rate
                    else "it lies on the limit, so only much faster sampling could decide it"
                )
                notes.append(f"{record.rule} is undecided: {cure}")
        period = self.replay.capture.period_ps
        title = f"Rules (each interval is +/- {period / 1000:.4g} ns)" if period else "Rules"
        return Table(title, headings, rows, notes)

    def tables(self) -> list[Table]:
        replay = self.replay
        modes = [
            [moment(c.time_ps), "detection" if c.detecting else "normal"]
            for c in replay.mode_changes
        ]
        runs = [
            [moment(run.readout.time_ps), self._run_text(run)] for run in replay.runs[:ROWS_SHOWN]
        ]
        frames = [[moment(f.time_ps), f.word.hex(replay.width)] for f in replay.frames[:ROWS_SHOWN]]
        tables = [
            _first_rows("Frames", ("LE falls at", "word"), frames, len(replay.frames)),
            _first_rows("Mode changes", ("at", "to"), modes, len(modes)),
            _first_rows("Detection runs", ("window ends at", "result"), runs, len(replay.runs)),
        ]
        return [table for table in tables if table.rows]

    def _channels(self, run: DetectionRun) -> dict[str, list[int] | None]:
        def listed(mask: int) -> list[int]:
            return [channel for channel in range(self.replay.width) if mask >> channel & 1]

        latched, result = run.readout.latched, run.result
        off = ~(latched.ones | latched.unknown)
        return {
            "faulty": listed(~(result.ones | result.unknown | off)) if result else None,
            "unread": listed(result.unknown & ~off) if result else None,
            "latched_off": listed(off),
        }

    def _run_text(self, run: DetectionRun) -> str:
        if run.result is None:
            return "SDO is not recorded"
        channels = self._channels(run)
        faulty = [f"chip {c // CHANNELS} OUT{c % CHANNELS}" for c in channels.pop("faulty") or []]
        more = f" and {len(faulty) - CHANNELS} more" * (len(faulty) > CHANNELS)
        parts = [
            run.result.hex(self.replay.width),
            f"faulty: {', '.join(faulty[:CHANNELS]) or 'none'}{more}",
        ]
        parts += [
            f"{len(found)} {name.replace('_', ' ')}" for name, found in channels.items() if found
        ]
        return "; ".join(
            parts + ["not to be trusted: the window may break a rule"] * (not run.valid)
        )

    def as_json(self) -> dict[str, Any]:
        replay = self.replay
        return {
            "verdict": self.verdict,
            "errors": self.errors,
            "warnings": self.warnings,
            "undecided": self.undecided,
            "pins": {_label(r).lower(): str(tap) for r, tap in replay.taps.items() if r in FLAGS},
            "sample_period_ps": replay.capture.period_ps,
            "edges": replay.edges,
            "rules": {record.rule: _record_json(record) for record in self.records},
            "notes": self.notes,
            "mode_changes": [change._asdict() for change in replay.mode_changes],
            "detections": [
                {
                    "time_ps": run.readout.time_ps,
                    "valid": run.valid,
                    "word": run.result.hex(replay.width) if run.result else None,
                    **self._channels(run),
                }
                for run in replay.runs
            ],
            "frames": [
                {"time_ps": f.time_ps, "word": f.word.hex(replay.width)} for f in replay.frames
            ],
        }


def _label(role: str) -> str:
    return FLAGS[role][2:].upper() if role in FLAGS else role


def _figures(finding: Finding) -> list[str]:
    """Limit, worst value and margin."""
    unit = CHECKED_RULES[finding.rule].unit
    if unit != "ps":
        return [f"{finding.limit} {unit}", f"{finding.measured} {unit}", "-"] if unit else ["-"] * 3
    limit, worst = finding.limit / 1000, finding.measured / 1000
    margin = f"{'+' * (worst >= limit)}{figure(worst - limit)} ns"
    return [f"{figure(limit)} ns ({finding.symbol})", f"{figure(worst)} ns", margin]


def _first_rows(title: str, headings: tuple[str, ...], rows: list[list[str]], total: int) -> Table:
    notes = [f"... and {total - ROWS_SHOWN:,} more; --json lists all"] * (total > ROWS_SHOWN)
    return Table(title, headings, rows[:ROWS_SHOWN], notes)


def _record_json(record: Record) -> dict[str, Any]:
    worst = record.worst
    return {
        "limit_ps": worst and worst.limit,
        "worst_ps": worst and worst.measured,
        "margin_ps": worst and worst.measured - worst.limit,
        "first_times_ps": [f.time_ps for f in record.broken_at or record.undecided_at],
        "deciding_rate_hz": record.deciding_rate_hz,
    }
