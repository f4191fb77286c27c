"""Plays a recording through the reference model, and keeps what a report needs."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ledsink.bits import Bits
from ledsink.chip.reference import Event, ReferenceModel
from ledsink.events import Frame, ModeChange, Pins, Readout
from ledsink.parts.part import CHANNELS
from ledsink.parts.timing import Timing
from ledsink.rules.findings import Finding
from ledsink_tools.check.sdo import DetectionRun, Trace, decode, mismatches
from ledsink_tools.check.tally import SDO_MISMATCH, Tally
from ledsink_tools.recordings.capture import (
    CODES,
    FAULT_SHIFT,
    SHIFT,
    Capture,
    Chunk,
    Tap,
    level_of,
)

_CLK, _SDI, _LE, _SDO = (3 << SHIFT[role] for role in ("clk", "sdi", "le", "sdo"))
_BEFORE, _AFTER = 40, 12  # instants kept around a rule's first finding


@dataclass(frozen=True)
class Options:
    timing: Timing
    chips: int
    from_ps: int | None
    to_ps: int | None
    new_sdi_at_edge: bool
    sdo_is_guess: bool


class Replay:
    def __init__(self, capture: Capture, taps: Mapping[str, Tap], options: Options) -> None:
        self.capture, self.taps, self.options = capture, taps, options
        self.width = CHANNELS * options.chips
        self.frames: list[Frame] = []
        self.mode_changes: list[ModeChange] = []
        self.runs: list[DetectionRun] = []
        self.frame_lengths: Counter[int] = Counter()
        self.excerpts: dict[str, Chunk] = {}
        self.edges = self.sdi_with_edge = self.le_with_edge = self.sdo_unchecked = 0
        self.start_ps = self.end_ps = 0
        self.ends_latching = self.sdo_idle = False
        self.never_known = [role for role in ("sdi", "le", "oe_n") if role in taps]
        self.tally: Tally
        self._expected_sdo, self._recorded_sdo = Trace(), Trace()
        self._recent: deque[Chunk] = deque(maxlen=2)
        self._pins: dict[int, Pins] = {}
        self._reading: DetectionRun | None = None
        self._state = -1
        self._last_edge = 0
        self._edges_at_le_fall: int | None = None

    @property
    def starts_mid_run(self) -> bool:
        """Only a simulation that is dumped from time zero shows the chips powering up."""
        return bool(self.capture.period_ps or self.start_ps)

    def run(self) -> Iterator[None]:
        """Yields after each chunk, for the caller to show progress."""
        options = self.options
        chunks = _cut(self.capture.read(self.taps), options.from_ps, options.to_ps)
        first = next(chunks, None)  # only now is the sample period sure to be known
        self.tally = Tally(options.timing, self.capture.period_ps)
        if first is None:
            return
        self.start_ps = int(first.times[0])
        model = ReferenceModel(
            self.tally.model_timing,
            options.chips,
            delays=False,
            from_capture=self.starts_mid_run,
            on_measure=self.tally.note_measure,
        )
        for chunk in chain([first], chunks):
            self._play(model, self._order_shared_samples(chunk))
            self._state, self.end_ps = int(chunk.states[-1]), int(chunk.times[-1])
            self._keep_excerpts(chunk)
            yield
        if level_of(self._state, "le") == "1" and self._edges_at_le_fall not in (None, self.edges):
            self.frames.append(Frame(self.end_ps, model.latch))
            self.ends_latching = True
        if "sdo" in self.taps:
            self._judge_sdo()

    def _order_shared_samples(self, chunk: Chunk) -> Chunk:
        """Counts edges and what shares their samples. New SDI is moved to just before its edge."""
        times, states = chunk
        before = np.concatenate([[self._state], states[:-1]])
        edge = (before & _CLK == 0) & (states & _CLK == 1)
        with_sdi = np.flatnonzero(edge & ((before ^ states) & _SDI != 0))
        for role in tuple(self.never_known):
            if (states >> SHIFT[role] & 3 != CODES["x"]).any():
                self.never_known.remove(role)
        if len(le_falls := np.flatnonzero((before & _LE != 0) & (states & _LE == 0))):
            self._edges_at_le_fall = self.edges + int(edge[: le_falls[-1] + 1].sum())
        self.edges += int(edge.sum())
        self.sdi_with_edge += len(with_sdi)
        if self.capture.period_ps:
            for time in times[le_falls[edge[le_falls]]].tolist():
                self.le_with_edge += 1
                self.tally.add_unordered(time, "le-hold")
        if not self.options.new_sdi_at_edge:
            return chunk
        earlier = np.concatenate([[self.end_ps], times[:-1]])
        with_sdi = with_sdi[times[with_sdi] - 1 > earlier[with_sdi]]
        early = before[with_sdi] & ~_SDI | states[with_sdi] & _SDI
        return Chunk(
            np.insert(times, with_sdi, times[with_sdi] - 1), np.insert(states, with_sdi, early)
        )

    def _play(self, model: ReferenceModel, chunk: Chunk) -> None:
        step, known_pins, has_sdo = model.step, self._pins, "sdo" in self.taps
        before = self._state
        for time, state in zip(chunk.times.tolist(), chunk.states.tolist(), strict=True):
            pins = known_pins.get(state) or self._pins_of(state)
            if events := step(time, pins):
                self._take(events)
            if has_sdo:
                self._follow_sdo(model, time, before, state)
                before = state

    def _pins_of(self, state: int) -> Pins:
        if len(self._pins) > 1 << 16:
            self._pins.clear()
        fault, everything = state >> FAULT_SHIFT, (1 << self.width) - 1
        faults = self.capture.faults[fault - 1] if fault else Bits(0, everything)
        self._pins[state] = pins = Pins(
            level_of(state, "clk"),
            level_of(state, "sdi"),
            level_of(state, "le"),
            # With no OE, nothing can be said of what is on display.
            level_of(state, "oe_n") if "oe_n" in self.taps else "1",
            level_of(state, "brownout") == "1",
            level_of(state, "overtemp") == "1",
            Bits(faults.ones & everything, faults.unknown & everything),
        )
        return pins

    def _take(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is Frame:
                self.frames.append(event)
            elif type(event) is Finding:
                self.tally.add(event)
                if event.rule == "frame-length":
                    self.frame_lengths[event.measured] += 1
                elif event.rule == "detect-repeat":
                    self._reading = None
            elif type(event) is ModeChange:
                self.mode_changes.append(event)
            elif type(event) is Readout:
                self._start_reading(event, events)

    def _start_reading(self, readout: Readout, events: list[Event]) -> None:
        spoilt = any(type(e) is Finding and e.rule.startswith("detect-") for e in events)
        repeated = bool(self.runs) and self.runs[-1].readout.time_ps > self.mode_changes[-1].time_ps
        detection = self.options.timing.part.detection
        first_edges = [] if detection and detection.holding_edge else [self._last_edge]
        self._reading = DetectionRun(readout, not (spoilt or repeated), first_edges)
        self.runs.append(self._reading)

    def _follow_sdo(self, model: ReferenceModel, time: int, before: int, state: int) -> None:
        moved = before ^ state
        if moved & _SDO:
            self._recorded_sdo.add(time, state >> SHIFT["sdo"] & 3)
        if moved & ~(_SDO | _SDI):
            self._expected_sdo.add(time, CODES[model.sdo])
            if before & _CLK == 0 and state & _CLK == 1:
                self._last_edge = time
                if run := self._reading:
                    run.edges.append(time)
                    self._reading = run if len(run.edges) <= self.width else None

    def _judge_sdo(self) -> None:
        timing, period = self.options.timing, self.capture.period_ps
        recorded = self._recorded_sdo
        # An SPI capture has a MISO channel even when nothing is wired to it.
        if self.options.sdo_is_guess and len(recorded.times) <= 2:
            self.sdo_idle = "miso" in self.taps["sdo"].signal.name.lower()
        if self.sdo_idle:
            return
        wrong, self.sdo_unchecked = mismatches(
            self._expected_sdo, recorded, timing, period, self.end_ps
        )
        for time in wrong:
            self.tally.add(Finding(time, SDO_MISMATCH, 0, 0, ""))
        if wrong:
            self.excerpts[SDO_MISMATCH] = self._excerpt_by_rereading(wrong[0])
        for run in self.runs:
            run.result = decode(run, recorded, timing, period, self.width)

    def _excerpt_by_rereading(self, time: int) -> Chunk:
        notes = list(self.capture.notes)
        self._recent.clear()
        for chunk in _cut(self.capture.read(self.taps), self.options.from_ps, self.options.to_ps):
            self._recent.append(chunk)
            if chunk.times[-1] >= time:
                break
        self.capture.notes = notes
        return self._around(time)

    def _keep_excerpts(self, chunk: Chunk) -> None:
        self._recent.append(chunk)
        for rule, record in self.tally.records.items():
            if record.first and record.first.time_ps >= chunk.times[0]:
                self.excerpts[rule] = self._around(record.first.time_ps)

    def _around(self, time: int) -> Chunk:
        times, states = (np.concatenate(column) for column in zip(*self._recent, strict=True))
        at = int(np.searchsorted(times, time))
        near = slice(max(0, at - _BEFORE), at + _AFTER)
        return Chunk(times[near].copy(), states[near].copy())


def _cut(chunks: Iterable[Chunk], start: int | None, end: int | None) -> Iterator[Chunk]:
    """From `start`, which opens with the levels that hold then, up to but not including `end`."""
    opening: int | None = None
    for times, states in chunks:
        if start is not None:
            skipped = int(np.searchsorted(times, start, "right"))
            opening = int(states[skipped - 1]) if skipped else opening
            times, states = times[skipped:], states[skipped:]
            if len(times):
                if opening is not None:
                    times, states = np.insert(times, 0, start), np.insert(states, 0, opening)
                start = None
        kept = len(times) if end is None else int(np.searchsorted(times, end))
        if kept:
            yield Chunk(times[:kept], states[:kept])
        if kept < len(times):
            return
