"""Follows a chain's pins with the reference model."""

from os import PathLike
from typing import Any, Generic, NamedTuple, TypeVar

from cocotb.types import LogicArray
from cocotb_bus.monitors import Monitor

from cocotbext.ledsink.bus import LedSinkBus, Wiring, wiring_of
from cocotbext.ledsink.ending import Ending
from cocotbext.ledsink.follower import Follower
from cocotbext.ledsink.later_test import LaterTest
from cocotbext.ledsink.simtime import leave_read_only, now_ps
from ledsink.errors import LedSinkError
from ledsink.events import Configuration, Frame
from ledsink.parts.files import load_part
from ledsink.parts.part import Part
from ledsink.parts.timing import Timing, timing_of
from ledsink.report.run import Run
from ledsink.report.summary import Summary
from ledsink.rules.findings import Finding, nanoseconds
from ledsink.rules.reporter import Event

_Item = TypeVar("_Item")
_GRACE_PS = 1000  # cocotb takes a step between tests, and nothing is clocked in so short a time


class LedSinkFrame(NamedTuple):
    """What the chain latched as LE fell. Bit 0 is OUT0 of the chip nearest the host."""

    time_ps: int
    word: LogicArray


class _Record(Generic[_Item]):
    """A list that raises once it is out of date, as it would wrongly suggest that all is well."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, monitor: "LedSinkMonitor | None", owner: type) -> list[_Item]:
        if monitor is None:
            return []
        monitor._refuse_if_stale()
        items: list[_Item] = vars(monitor)[self._name]
        return items

    def __set__(self, monitor: "LedSinkMonitor", items: list[_Item]) -> None:
        vars(monitor)[self._name] = items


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

    frames = _Record[LedSinkFrame]()
    configurations = _Record[LedSinkFrame]()
    findings = _Record[Finding]()

    _keep_frames = True
    _mid_run = False
    _ended_ps: int | None = None  # of the test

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
        self.frames, self.configurations, self.findings = [], [], []
        self._run, self._model, self._report = run, run.model, run.report
        self._wiring, self._ending = wiring, Ending.of_this_test()
        self._later_test = None
        if (started_ps := self._ending.started_ps) and not self._mid_run:
            self._later_test = LaterTest(wiring, run, started_ps, now_ps() > started_ps)
        self._follower = Follower(
            wiring.pins, run, self._take, wiring.lanes, wiring.rows, self._later_test
        )
        super().__init__(callback=self._record)  # type: ignore[no-untyped-call]
        self._killed = False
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

    def add_callback(self, callback: Any) -> None:
        """As cocotb-bus's: call this with each frame."""
        self._refuse_if_over()
        super().add_callback(callback)  # type: ignore[no-untyped-call]

    async def wait_for_recv(self, timeout: Any = None) -> Any:
        """As cocotb-bus's: the next frame, or None after `timeout` simulator steps."""
        self._refuse_if_over()
        return await super().wait_for_recv(timeout)  # type: ignore[no-untyped-call]

    async def next_frame(self) -> LedSinkFrame:
        """Wait for LE to fall."""
        frame: LedSinkFrame = await self.wait_for_recv()
        await leave_read_only()
        return frame

    @property
    def gains(self) -> list[float | None]:
        """Each chip's Special Mode gain, the nearest to the host first; None if unknown."""
        self._refuse_if_stale()
        return self._run.gains()

    def report(self) -> Summary:
        """The run so far: frames, time lit, margins, rules not yet exercised, and hints."""
        notes = self._later_test.notes if self._later_test else []
        return self._run.summary_for_a_test(self._now_ps(), notes)

    def _now_ps(self) -> int:
        """The time that the run has reached."""
        self._refuse_if_stale()
        return now_ps() if self._ended_ps is None else self._ended_ps

    def _refuse_if_over(self) -> None:
        if self._ended_ps is not None:
            raise LedSinkError(
                f"this {type(self).__name__} stopped following its pins when its test ended, at "
                f"{nanoseconds(self._ended_ps)}: make a new one in each test"
            )

    def _refuse_if_stale(self) -> None:
        """Raise if simulation time has moved on since this monitor's test ended."""
        if self._ended_ps is not None and now_ps() > self._ended_ps + _GRACE_PS:
            self._refuse_if_over()

    def _new_run(self, wiring: Wiring, timing: Timing, chips: int) -> Run:
        return Run(timing, chips)

    def _record(self, frame: LedSinkFrame) -> None:
        if self._keep_frames:
            self.frames.append(frame)

    async def _monitor_recv(self) -> None:
        await self._follower.watcher.sample()

    def _on_test_end(self) -> None:
        is_judged = not (self._killed or self._ending.is_skipped)
        try:
            if is_judged:
                self._end_run()
        finally:
            if is_judged:
                LaterTest.hand_over(self._wiring, now_ps(), self._model.unlatched_edges)
            self.kill()
            self._ended_ps = now_ps()

    def _end_run(self) -> None:
        """The run ends: take its last instant, then what the model was still waiting to judge."""
        watcher = self._follower.watcher
        if self._later_test:
            self._later_test.hidden = {}  # levels that lasted the whole test were meant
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
