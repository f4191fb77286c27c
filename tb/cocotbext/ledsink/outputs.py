"""Puts a reference model's SDO and LED outputs on a design's signals."""

from collections.abc import Callable
from typing import Any

import cocotb
from cocotb.triggers import ReadOnly, Timer

from cocotbext.ledsink.pins import Pin
from cocotbext.ledsink.simtime import now_ps
from ledsink.chip.reference import ReferenceModel
from ledsink.events import Level


class OutputDriver:
    """Either signal may be None. `catch_up` must advance the model to the present."""

    def __init__(
        self, model: ReferenceModel, sdo: Pin | None, out_n: Any, catch_up: Callable[[], object]
    ) -> None:
        self._model, self._sdo, self._out_n, self._catch_up = model, sdo, out_n, catch_up
        self._due: set[int] = set()
        self._sdo_level: Level | None = None  # as last written
        self._written_ps = -1

    def schedule(self, now: int) -> None:
        """Call after each step of the model."""
        if self._sdo is None and self._out_n is None:
            return
        # The first levels are known only once the first instant is over, so they are 1 ps late.
        due = self._model.next_change_ps if self._due else now + 1
        if due is not None and due not in self._due:
            self._due = {due, *(time for time in self._due if time > now)}
            cocotb.start_soon(self._drive_after(due - now))

    def stop(self) -> None:
        self._sdo = self._out_n = None

    async def foreign_sdo_change(self, sdo: Pin) -> bool:
        """Wait until something else moves SDO. False if driving has stopped by then."""
        level = sdo.read()
        while self._sdo is not None:
            await sdo.handle.value_change
            if sdo.read() != self._sdo_level:
                await ReadOnly()  # a write may be yet to land
            before, level = level, sdo.read()
            # A two-state simulator makes a level of the X that it is given.
            resolved = self._sdo_level == "x" and self._written_ps == now_ps()
            if self._sdo_level and level not in (before, self._sdo_level) and not resolved:
                return self._sdo is not None
        return False

    async def _drive_after(self, delay_ps: int) -> None:
        await Timer(delay_ps, "ps")
        self._catch_up()
        if self._sdo is not None:
            self._sdo_level, self._written_ps = self._model.sdo, now_ps()
            self._sdo.write(self._sdo_level)
        if self._out_n is not None:
            self._out_n.value = self._model.out_n.binary(len(self._out_n))
        self.schedule(now_ps())
