"""Follows a chain's pins with the reference model."""

from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

from cocotb.types import LogicArray
from cocotb_bus.monitors import Monitor

from cocotbext.ledsink.bus import LedSinkBus, Wiring, wiring_of
from cocotbext.ledsink.ending import Ending
from cocotbext.ledsink.follower import Follower
from cocotbext.ledsink.simtime import leave_read_only, now_ps
from ledsink.errors import LedSinkError
from ledsink.events import Configuration, Frame
from ledsink.parts.files import load_part
from ledsink.parts.gain import gains_of
from ledsink.parts.part import Part
from ledsink.parts.timing import Timing, timing_of
from ledsink.report.length_advice import length_advice
from ledsink.report.run import Run
from ledsink.report.summary import Summary
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event


class LedSinkFrame(NamedTuple):
    """What the chain latched as LE fell. Bit 0 is OUT0 of the chip nearest the host."""

    time_ps: int
    word: LogicArray


class LedSinkMonitor(Monitor):
    """Records the frames and findings on a bus. It drives nothing and fails no test.

    The chain powers up when the monitor is made. Frames also go to cocotb-bus callbacks, and
    `len` and indexing are those of `frames`.

    Args:
        bus: The chain's pins.
        part: A part id, an order code, or the path of a part file.
        chips: The chain's length.
        vdd: The chips' supply, in volts or as text such as "3v3".
        corner: "min", "typ" or "max" delays.

    Attributes:
        frames: What the outputs latched at each fall of LE.
        configurations: The same for the falls that wrote Special Mode's configuration latch.
        findings: The errors and warnings so far.
    """

    _keep_frames = True

    def __init__(
        self,
        bus: LedSinkBus,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        chips: int = 1,
        vdd: float | str = 5.0,
        corner: str = "typ",
    ) -> None:
        wiring = wiring_of(bus)
        run = self._new_run(wiring, timing_of(load_part(part), vdd, corner), chips)
        self.frames: list[LedSinkFrame] = []
        self.configurations: list[LedSinkFrame] = []
        self.findings: list[Finding] = []
        self._run, self._model, self._report = run, run.model, run.report
        self._follower = Follower(wiring.pins, run, self._take, wiring.lanes, wiring.rows)
        super().__init__(callback=self._record)  # type: ignore[no-untyped-call]
        self._killed = False
        self._ending = Ending.of_this_test()
        self._ending.listeners.append(self._on_test_end)

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, index: Any) -> Any:
        return self.frames[index]

    def kill(self) -> None:
        """Stop at once. Neither this instant nor the end of the run is judged."""
        self._killed = True
        self._follower.watcher.stop()

    async def next_frame(self) -> LedSinkFrame:
        """Wait for LE to fall."""
        frame: LedSinkFrame = await self.wait_for_recv()  # type: ignore[no-untyped-call]
        await leave_read_only()
        return frame

    @property
    def gains(self) -> list[float | None]:
        """With Special Mode: each chip's, the nearest to the host first; None if unknown."""
        part = self._report.timing.part
        if part.special_mode is None:
            raise LedSinkError(f"{part.id} has no gain to read")
        chips = self._report.chips * self._report.lanes
        return gains_of(self._model.configuration, part.channels, chips)

    def report(self) -> Summary:
        """The run so far: frames, time lit, margins, rules not yet exercised, and hints."""
        summary, advice = self._run.summary(now_ps()), length_advice(self._run.report, "chips=")
        return replace(summary, hints=[*advice, *summary.hints])

    def _new_run(self, wiring: Wiring, timing: Timing, chips: int) -> Run:
        return Run(timing, chips)

    def _record(self, frame: LedSinkFrame) -> None:
        if self._keep_frames:
            self.frames.append(frame)

    async def _monitor_recv(self) -> None:
        await self._follower.watcher.sample()

    def _on_test_end(self) -> None:
        if not self._killed:
            try:
                self._end_run()
            finally:
                self.kill()

    def _end_run(self) -> None:
        """The run ends: take its last instant, then what the model was still waiting to judge."""
        watcher = self._follower.watcher
        watcher.sample_now()
        self._take(watcher.last_ps, self._run.finish(watcher.last_ps))

    def _take(self, now: int, events: list[Event]) -> None:
        for event in events:
            if type(event) is Finding and event.rule not in self._report.waived:
                self._keep(event)
            elif type(event) is Frame:
                self._recv(self._frame_of(event))  # type: ignore[no-untyped-call]
            elif type(event) is Configuration and self._keep_frames:
                self.configurations.append(self._frame_of(Frame(*event)))

    def _keep(self, finding: Finding) -> None:
        self.findings.append(finding)

    def _frame_of(self, frame: Frame) -> Any:
        return LedSinkFrame(frame.time_ps, LogicArray(frame.word.binary(self._report.width)))
