"""A chain of reference-model chips on a design's pins."""

from collections.abc import Iterable
from os import PathLike

import cocotb
from cocotb.types import LogicArray

from cocotbext.ledsink.bus import LedSinkBus, check_word, wiring_of
from cocotbext.ledsink.checker import Checker
from cocotbext.ledsink.outputs import OutputDriver
from cocotbext.ledsink.pins import Pin
from cocotbext.ledsink.simtime import now_ps
from ledsink.analog.board import Board, Conditions
from ledsink.bits import Bits
from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink.parts.part import Part
from ledsink.parts.timing import check_chips, timing_of
from ledsink.rules.findings import nanoseconds
from ledsink.rules.reporter import Event


class LedSinkDevice(Checker):
    """Stands in for the chips: drives SDO, and fails the test when a rule is broken.

    The chips power up when the device is made. An error fails the test at once, and a warning
    is logged.

    Args:
        bus: The chain's pins.
        part: A part id, an order code, or the path of a part file.
        chips: The chain's length.
        vdd: The chips' supply, in volts or as text such as "3v3".
        corner: "min", "typ" or "max" delays.
        waive: Ids of rules to ignore, such as ["oe-width"].
        board: A board model, from which faults, brown-out and heat then come.
        strict: Whether a warning fails the test too. Use it in CI.
        skew_ps: Added to every limit between two different pins.
        mid_run: Join a design that is already running, instead of powering the chips up.
    """

    def __init__(
        self,
        bus: LedSinkBus,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        chips: int = 1,
        vdd: float | str = 5.0,
        corner: str = "typ",
        waive: str | Iterable[str] = (),
        board: Board | None = None,
        strict: bool = False,
        skew_ps: int = 0,
        mid_run: bool = False,
    ) -> None:
        # Refuse before anything starts, so that no half-made device is left on the pins.
        pins = wiring_of(bus).pins
        part = load_part(part)
        self._width = width = part.channels * check_chips(chips)
        if bus.out_n is not None and len(bus.out_n) != width:
            raise LedSinkError(f"out_n has {len(bus.out_n)} bits, not {width}: check chips=")
        if board and not board.fits(timing_of(part, vdd), chips):
            raise LedSinkError("give the board and the device the same part, chips and vdd")
        super().__init__(
            bus,
            part,
            chips=chips,
            vdd=vdd,
            corner=corner,
            waive=waive,
            strict=strict,
            skew_ps=skew_ps,
            mid_run=mid_run,
        )
        sdo = pins.get("sdo")
        self._outputs = OutputDriver(self._model, sdo, bus.out_n, self._catch_up)
        self._board = board
        if board:
            board.subscribe(self._follower.set_conditions)
        driven = []
        if sdo is not None:
            driven.append(f"sdo={sdo.name}")
            cocotb.start_soon(self._warn_of_other_driver(sdo))
        if bus.out_n is not None:
            driven.append(f"out_n={bus.out_n._path}")
        self.log.info(
            "ledsink: %d x %s takes %s, and drives %s",
            chips,
            part.id,
            self._pin_names,
            ", ".join(driven) or "nothing",
        )

    def kill(self) -> None:
        """Stop judging and driving at once. Neither this instant nor the run's end is judged."""
        super().kill()
        self._outputs.stop()

    @property
    def faults(self) -> int:
        """A bit for each channel with a fault that the part detects. Set it at any time."""
        faults: Bits = self._follower.watcher.values["led_fault"]
        return faults.ones

    @faults.setter
    def faults(self, mask: int) -> None:
        self._refuse_if_over()
        if self._board:
            raise LedSinkError("this device has a board: use board.set_fault()")
        faults = Bits(check_word(mask, self._width))
        self._follower.set_conditions(Conditions(faults, brownout=False, overtemp=False))

    @property
    def lit(self) -> LogicArray:
        """1 for each LED that is on now, the part's delays included."""
        self._catch_up()
        return ~LogicArray(self._model.out_n.binary(self._width))

    def on_time_ps(self) -> list[int]:
        """How long each LED has been on since the start, or since `reset_on_time`."""
        self._catch_up()
        return self._report.on_time.totals(self._now_ps())

    def reset_on_time(self) -> None:
        """Start counting each LED's time from now."""
        self._refuse_if_over()
        self._catch_up()
        self._report.on_time.reset(now_ps())

    def _take(self, now: int, events: list[Event]) -> None:
        super()._take(now, events)
        self._outputs.schedule(now)
        if self._board:
            self._board.follow(self._model.configuration)

    def _catch_up(self) -> None:
        self._run.advance(self._now_ps())

    async def _warn_of_other_driver(self, sdo: Pin) -> None:
        if await self._outputs.foreign_sdo_change(sdo):
            self.log.warning(
                "ledsink: something else moved %s at %s, which this device drives as SDO: "
                "if it is another chip's, pass sdo=None to LedSinkBus",
                sdo.name,
                nanoseconds(now_ps()),
            )

    def _end_run(self) -> None:
        self._outputs.stop()
        super()._end_run()
