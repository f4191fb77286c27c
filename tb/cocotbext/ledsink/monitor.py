"""Follows a chain's pins with the reference model."""

from os import PathLike
from typing import Any, NamedTuple

from cocotb.types import LogicArray
from cocotb_bus.monitors import Monitor

from cocotbext.ledsink.bus import LedSinkBus, pins_of
from cocotbext.ledsink.simtime import leave_read_only
from cocotbext.ledsink.watcher import Watcher
from ledsink.bits import Bits
from ledsink.chip.reference import Event, ReferenceModel
from ledsink.events import Frame, Pins
from ledsink.parts.files import load_part
from ledsink.parts.part import CHANNELS, Part
from ledsink.parts.timing import timing_of
from ledsink.rules.findings import Finding


class LedSinkFrame(NamedTuple):
    """What the chain latched as LE fell. Bit 0 is OUT0 of the chip nearest the host."""

    time_ps: int
    word: LogicArray


class LedSinkMonitor(Monitor):
    """Records the frames and findings on a bus. It drives nothing and fails no test.

    The chain powers up when the monitor is made. Frames also go to cocotb-bus callbacks.
    """

    def __init__(
        self,
        bus: LedSinkBus,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        chips: int = 1,
        vdd: float | str = 5.0,
        corner: str = "typ",
    ) -> None:
        self.frames: list[LedSinkFrame] = []
        self.findings: list[Finding] = []
        self._timing = timing_of(load_part(part), vdd, corner)
        self._model = self._reference(chips)
        self._width = CHANNELS * chips
        self._pins: Pins | None = None
        self._watcher = Watcher(self._on_instant)
        self._watcher.values.update(oe_n="0", brownout=False, overtemp=False, led_fault=Bits(0))
        for role, pin in pins_of(bus).items():
            if role != "sdo":
                self._watcher.watch(role, pin.handle, pin.read)
        super().__init__(callback=self._record)  # type: ignore[no-untyped-call]

    async def next_frame(self) -> LedSinkFrame:
        """Wait for LE to fall."""
        frame: LedSinkFrame = await self.wait_for_recv()  # type: ignore[no-untyped-call]
        await leave_read_only()
        return frame

    def _reference(self, chips: int) -> ReferenceModel:
        return ReferenceModel(self._timing, chips)

    def _follow_conditions(self, model: Any) -> None:
        """Take faults, brown-out and heat from the ports of a Verilog `ledsink_model`."""
        watch, faults = self._watcher.watch, model.led_fault
        watch("brownout", model.brownout, lambda: model.brownout.value == 1)
        watch("overtemp", model.overtemp, lambda: model.overtemp.value == 1)
        watch("led_fault", faults, lambda: Bits.parse(str(faults.value).replace("Z", "0")))

    def _record(self, frame: LedSinkFrame) -> None:
        self.frames.append(frame)

    async def _monitor_recv(self) -> None:
        await self._watcher.sample()

    def _on_instant(self, now: int) -> None:
        seen = self._watcher.values
        pins = Pins(
            seen["clk"],
            seen["sdi"],
            seen["le"],
            seen["oe_n"],
            seen["brownout"],
            seen["overtemp"],
            seen["led_fault"],
        )
        events = self._model.advance(now) if pins == self._pins else self._model.step(now, pins)
        self._pins = pins
        self._take(now, events)

    def _take(self, now: int, events: list[Event]) -> None:
        for event in events:
            if type(event) is Finding:
                self.findings.append(event)
            elif type(event) is Frame:
                word = LogicArray(event.word.binary(self._width))
                self._recv(LedSinkFrame(event.time_ps, word))  # type: ignore[no-untyped-call]
