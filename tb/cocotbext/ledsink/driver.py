"""The host's side of the pins."""

from asyncio import CancelledError
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any

import cocotb
from cocotb.triggers import Event, Timer
from cocotb.types import LogicArray
from cocotb_bus.drivers import Driver

from cocotbext.ledsink.bus import LedSinkBus, check_word, wiring_of
from cocotbext.ledsink.pins import Pin
from cocotbext.ledsink.sequencer import SAMPLE_SDO, Sequencer
from cocotbext.ledsink.shifter import Shifter
from cocotbext.ledsink.simtime import leave_read_only, now_ps, steps_per_ps
from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink.parts.gain import code_for, gain_of
from ledsink.parts.part import Part
from ledsink.parts.timing import timing_of


class Player:
    """Plays a sequencer's steps on a design's pins."""

    def __init__(self, pins: Mapping[str, Pin], sequencer: Sequencer) -> None:
        self._pins = pins
        self._sequencer = sequencer
        self._scale = steps_per_ps()
        self._timers: dict[int, Timer] = {}

    async def play(self) -> str:
        """Returns the SDO samples. If it is cancelled, the sequencer keeps the steps left."""
        sequencer, pins, samples = self._sequencer, self._pins, []
        steps, sequencer.steps = sequencer.steps, []
        now = now_ps()
        for played, (time, pin, level) in enumerate(steps):
            if time > now:
                try:
                    await self._timer(time - now)
                except CancelledError:
                    sequencer.steps = steps[played:] + sequencer.steps
                    raise
                now = time
            if pin == SAMPLE_SDO:
                samples.append(pins["sdo"].read())
            elif pin in pins:
                pins[pin].write(level)
        if sequencer.now > now:
            await self._timer(sequencer.now - now)
        return "".join(samples)

    def _timer(self, ps: int) -> Timer:
        # Making a Timer costs as much as awaiting it, and a few lengths recur all the time.
        if ps not in self._timers:
            if len(self._timers) > 256:
                self._timers.clear()
            self._timers[ps] = Timer(ps * self._scale, "step")
        return self._timers[ps]


class _PinLock:
    """Lets one operation at a time use the pins. cocotb's Lock costs a task switch even if free.

    An operation that is cancelled is played to its end: half a frame or key would spoil the next.
    """

    def __init__(self, sequencer: Sequencer, player: Player) -> None:
        self._sequencer = sequencer
        self._player = player
        self._taken = False
        self._released = Event()
        self._abandoned = Event()
        # Not started on demand: the end of a test cancels too, and must leave no task behind.
        self.finisher = cocotb.start_soon(self._finish_abandoned())

    async def __aenter__(self) -> None:
        await leave_read_only()
        while self._taken:
            self._released.clear()
            await self._released.wait()
            await leave_read_only()
        self._taken = True
        self._sequencer.resume_at(now_ps())
        if self._sequencer.steps or self._sequencer.now > now_ps():
            try:
                await self._player.play()
            except CancelledError:
                self._release()
                raise

    async def __aexit__(self, *error: object) -> None:
        self._release()

    def _release(self) -> None:
        self._taken = False
        self._released.set()
        if self._sequencer.steps:
            self._abandoned.set()

    async def _finish_abandoned(self) -> None:
        while True:
            await self._abandoned.wait()
            self._abandoned.clear()
            async with self:
                pass


class LedSinkDriver(Driver):
    """Drives a chain as a correct controller would. It starts with the outputs disabled.

    The timing is the fastest that gives no error and no warning for this part, supply and chain.
    On the pins of a Verilog `ledsink_shifter`, it leaves the clocking of frames to that.
    A call that is cancelled once it has begun still runs to its end on the pins.

    Args:
        bus: The chain's pins.
        part: A part id, an order code, or the path of a part file.
        chips: The chain's length.
        vdd: The chips' supply, in volts or as text such as "3v3".
        clock_hz: A clock to use instead of the fastest, even one that the part does not allow.
    """

    def __init__(
        self,
        bus: LedSinkBus,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        chips: int = 1,
        vdd: float | str = 5.0,
        clock_hz: float | None = None,
    ) -> None:
        entity, self._pins, *_ = wiring_of(bus)
        self._sequencer = Sequencer(timing_of(load_part(part), vdd), chips, clock_hz)
        self._player = Player(self._pins, self._sequencer)
        on_shifter = entity._def_name == "ledsink_shifter"
        self._shifter = Shifter(entity, self._sequencer) if on_shifter else None
        self._lock = _PinLock(self._sequencer, self._player)
        self._picture: int | None = None

        self._sequencer.wait_until(now_ps())
        self._sequencer.put(clk=0, sdi=0, le=0, oe_n=1)
        for pin, level in self._sequencer.levels.items():
            if pin in self._pins:
                self._pins[pin].write(level)
        self._sequencer.steps.clear()
        self._sequencer.wait(1)
        super().__init__()  # type: ignore[no-untyped-call]

    def kill(self) -> None:
        """Stop sending what `append` has queued. A frame that has begun is finished."""
        self._thread.cancel()

    def append(self, transaction: int, *args: Any, **kwargs: Any) -> None:
        """As cocotb-bus's: queue a frame, with an optional `callback` and `event`."""
        if self._lock.finisher.done():
            raise LedSinkError(
                "this driver's queue stopped when its test ended: make a new one in each test"
            )
        super().append(transaction, *args, **kwargs)

    async def write(self, word: int) -> None:
        """Shift and latch a frame. Bit 0 is OUT0 of the chip nearest the host; 1 is lit.

        On a part with a second latch, enabled outputs then go dark briefly, so that it shows.
        """
        word = check_word(word, self._sequencer.width)
        async with self._lock:
            if self._shifter is None:
                self._sequencer.write(word)
            else:
                self._shifter.wait_until_legal()
                if self._sequencer.now > now_ps():
                    await self._player.play()
                self._shifter.start(word)
            self._picture = word
            await self._play()

    async def enable(self, on: bool = True) -> None:
        """Light the latched channels, or with False darken them."""
        self._require("oe_n", "enable()")
        async with self._lock:
            self._sequencer.set_oe(not on)
            await self._play()

    async def detect(self) -> LogicArray:
        """Run fault detection, restore the picture, and return 1 for each good channel."""
        sequencer = self._sequencer
        if sequencer.timing.part.detection is None:
            raise LedSinkError(f"{sequencer.timing.part.id} has no fault detection")
        self._require("oe_n", "detect()")
        self._require("sdo", "detect()")
        async with self._lock:
            dark = sequencer.levels["oe_n"] == "1"
            picture = self._known_picture()
            sequencer.detect()
            sequencer.write(picture)
            sequencer.set_oe(dark)
            return LogicArray(await self._play())

    async def set_gain(self, gain: float | Sequence[float]) -> list[float]:
        """Set the current of a part with Special Mode, and keep the picture.

        Args:
            gain: From 1/12 to 1, for all chips or for each, the nearest to the host first.

        Returns:
            For each chip, the nearest gain that it has.
        """
        sequencer = self._sequencer
        part = sequencer.timing.part
        if part.special_mode is None:
            raise LedSinkError(f"{part.id} has no gain to set")
        self._require("oe_n", "set_gain()")
        chips = sequencer.width // part.channels
        codes = (
            list(map(code_for, gain)) if isinstance(gain, Sequence) else [code_for(gain)] * chips
        )
        if len(codes) != chips:
            raise LedSinkError(f"{len(codes)} gains were given, and the chain has {chips} chips")
        async with self._lock:
            dark = sequencer.levels["oe_n"] == "1"
            self._known_picture()
            sequencer.configure(sum(code << part.channels * i for i, code in enumerate(codes)))
            sequencer.set_oe(dark)
            await self._play()
        return list(map(gain_of, codes))

    def _known_picture(self) -> int:
        """A key flashes the latch, so one that was never written is cleared first."""
        if self._picture is None:
            self._picture = 0
            self._sequencer.write(0)
        return self._picture

    async def _driver_send(self, transaction: int, sync: bool = True, **kwargs: Any) -> None:
        """Gives cocotb-bus's `send` and `append` their meaning: write a frame."""
        await self.write(transaction)

    async def _play(self) -> str:
        self._sequencer.wait(1)  # so that monitors have seen the last change when the call returns
        return await self._player.play()

    def _require(self, pin: str, user: str) -> None:
        if pin not in self._pins:
            raise LedSinkError(f'{user} needs the pin {pin}: pass {pin}="NAME" to LedSinkBus')
