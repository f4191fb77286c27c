"""A recording with the model's insides beside it, and a GTKWave view of both."""

import math
from collections import deque
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TextIO

from vcd import VCDWriter
from vcd.gtkw import GTKWSave

from ledsink.chip.reference import ReferenceModel
from ledsink.drafts import whole_file
from ledsink.events import OutputChange, SdoChange
from ledsink.rules.reporter import Event
from ledsink_tools.check.options import view_of
from ledsink_tools.check.output.design_waves import DesignDump
from ledsink_tools.check.result import Result
from ledsink_tools.check.wiring.columns import row_keys
from ledsink_tools.gtkwave import zoom_for
from ledsink_tools.recordings.capture import LEVELS, Signal

_MARKERS = 26  # GTKWave's A to Z
_EDGES_SHOWN = 48
_TEXTS = ("mode", "error", "warning", "undecided")


def write_waves(path: Path, result: Result, design_dump: Path | None) -> None:
    # A VCD has no negative times, so those are shifted, and GTKWave shifts them back.
    zero_ps = min(0, result.traffic.start_ps)
    with whole_file(path) as waves, whole_file(view_of(path)) as view:
        if zero_ps:
            waves.write(f"$timezero {zero_ps} $end\n")
        design = DesignDump(design_dump) if design_dump else None
        if design:
            with TemporaryFile("w+", encoding="utf-8") as ours:
                _Dump(ours, result, zero_ps).write()
                ours.seek(0)
                design.join(ours, waves)
        else:
            _Dump(waves, result, zero_ps).write()
        _write_view(view, path, result, zero_ps, design.top_signals if design else [])


def _channels(result: Result) -> int:
    return result.report.width * result.report.lanes


def _words(result: Result) -> list[str]:
    """The model's signals that have a bit for each channel."""
    second = ["second_latch"] if result.report.timing.part.features.second_latch else []
    return ["register", "latched", *second, "out_n"]


class _Dump:
    def __init__(self, file: TextIO, result: Result, zero_ps: int) -> None:
        self._result, self._zero_ps, self._width = result, zero_ps, _channels(result)
        self._writer = writer = VCDWriter(
            file,
            timescale="1 ps",
            date="",
            version="ledsink check",
            init_timestamp=result.traffic.start_ps - zero_ps,
        )
        self._pins = [
            (writer.register_var("pins", name, "wire", 1), column)
            for name, column in result.columns.labels().items()
        ]
        widths = dict.fromkeys(_words(result), self._width)
        self._model: dict[str, Any] = {
            name: writer.register_var("model", name, "wire", width)
            for name, width in {**widths, "serial_out": 1}.items()
        }
        self._model |= {name: writer.register_var("model", name, "string") for name in _TEXTS}
        findings: list[tuple[int, str, str]] = []
        for record in result.report.tally.records.values():
            findings += [(f.time_ps, record.severity, f.rule) for f in record.broken_at]
            findings += [(f.time_ps, "undecided", f.rule) for f in record.undecided_at]
        self._findings = deque(sorted(findings))
        self._counts = dict.fromkeys(_TEXTS, 0)

    def write(self) -> None:
        result = self._result
        model = ReferenceModel(
            result.report.timing,
            result.report.chips,
            lanes=result.report.lanes,
            mid_run=result.traffic.starts_mid_run,
        )
        for chunk in result.chunks():
            if chunk.after_gap:
                self._show_events(model.pause(chunk.gap_from_ps))
                for variable, _ in self._pins:
                    self._change(variable, chunk.gap_from_ps, "x")
            for time_ps, row in zip(chunk.times.tolist(), row_keys(chunk.levels), strict=True):
                self._show_events(model.step(time_ps, result.columns.pins(row)))
                for variable, column in self._pins:
                    self._change(variable, time_ps, LEVELS[row[column]])
                self._change(self._model["register"], time_ps, model.register.binary(self._width))
                self._change(self._model["latched"], time_ps, model.latch.binary(self._width))
                if second_latch := self._model.get("second_latch"):
                    self._change(second_latch, time_ps, model.shown.binary(self._width))
                self._change(
                    self._model["mode"], time_ps, "detection" if model.detecting else "normal"
                )
        self._show_events(model.advance(result.traffic.end_ps))
        self._show_findings(result.traffic.end_ps)
        self._writer.close(result.traffic.end_ps - self._zero_ps + 1)

    def _show_events(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is SdoChange:
                self._change(self._model["serial_out"], event.time_ps, event.level)
            elif type(event) is OutputChange:
                self._change(self._model["out_n"], event.time_ps, event.out_n.binary(self._width))

    def _change(self, variable: Any, time_ps: int, value: str) -> None:
        self._show_findings(time_ps)
        self._writer.change(variable, time_ps - self._zero_ps, value)

    def _show_findings(self, until_ps: int) -> None:
        while self._findings and self._findings[0][0] <= until_ps:
            time_ps, kind, rule = self._findings.popleft()
            rules = [rule]
            while self._findings and self._findings[0][:2] == (time_ps, kind):
                rules.append(self._findings.popleft()[2])
            # Numbered, so that a rule that is broken again shows as a change.
            self._counts[kind] += len(rules)
            text = f"{','.join(rules)}#{self._counts[kind]}"
            self._writer.change(self._model[kind], time_ps - self._zero_ps, text)


def _write_view(
    file: TextIO, waves: Path, result: Result, zero_ps: int, design_signals: list[Signal]
) -> None:
    traffic, width = result.traffic, _channels(result)
    firsts = [(r, r.first) for r in result.report.tally.records.values() if r.first]
    firsts.sort(key=lambda pair: (not pair[0].broken, pair[0].severity, pair[1].time_ps))
    markers = {chr(ord("a") + i): first for i, (_, first) in enumerate(firsts[:_MARKERS])}

    span_ps, start_ps = max(1, traffic.end_ps - traffic.start_ps), traffic.start_ps
    if markers and (period := result.report.tally.records["clk-period"].worst):
        span_ps = min(span_ps, _EDGES_SHOWN * period.measured)
        start_ps = max(start_ps, markers["a"].time_ps - math.ceil(span_ps * 2 / 3))

    view = GTKWSave(file)
    view.dumpfile(waves.name, abspath=False)
    view.timestart(start_ps - zero_ps)
    view.size(1500, 1000 if design_signals else 680)
    times = {name: finding.time_ps - zero_ps for name, finding in markers.items()}
    view.zoom_markers(zoom_for(span_ps), times.get("a", -1), **times)
    for name, finding in markers.items():
        file.write(f"[markername] {name.upper()}{finding.rule}\n")
    view.signals_width(290)
    view.sst_expanded(False)
    view.blank("Pins")
    for name in result.columns.labels():
        view.trace(f"pins.{name}", datafmt="bin")
    view.blank("Model")
    view.trace("model.mode", datafmt="ascii")
    for name in _words(result):
        view.trace(f"model.{name}[{width - 1}:0]")
    view.trace("model.serial_out", datafmt="bin")
    view.blank("Findings")
    for name in _TEXTS[1:]:
        view.trace(f"model.{name}", datafmt="ascii")
    if design_signals:
        view.blank("Design")
    for signal in design_signals:
        view.trace(str(signal), datafmt="hex" if signal.width > 1 else "bin")
