"""Keeps a reference model in step with a design's pins."""

from collections.abc import Callable, Mapping

import cocotb

from cocotbext.ledsink.bus import Pin
from cocotbext.ledsink.watcher import Watcher
from ledsink.analog.board import Conditions
from ledsink.bits import Bits
from ledsink.events import Pins
from ledsink.report.run import Run
from ledsink.rules.reporter import Event


class Follower:
    """Steps `run` at the end of each instant in which a pin moved, then calls `on_events`."""

    def __init__(
        self,
        pins: Mapping[str, Pin],
        run: Run,
        on_events: Callable[[int, list[Event]], None],
    ) -> None:
        self._run = run
        self.levels: Pins | None = None  # at the last step
        self.watcher = Watcher(self._on_instant)
        self.watcher.values.update(oe_n="0", brownout=False, overtemp=False, led_fault=Bits(0))
        self._on_events = on_events
        for role, pin in pins.items():
            if role != "sdo":
                self.watcher.watch(role, pin.handle, pin.read)

    def set_conditions(self, conditions: Conditions) -> None:
        self.watcher.values.update(conditions._asdict())
        cocotb.start_soon(self.watcher.sample())

    def _on_instant(self, now: int) -> None:
        seen = self.watcher.values
        levels = Pins(
            seen["clk"],
            seen["sdi"],
            seen["le"],
            seen["oe_n"],
            seen["brownout"],
            seen["overtemp"],
            seen["led_fault"],
        )
        events = self._run.advance(now) if levels == self.levels else self._run.step(now, levels)
        self.levels = levels
        self._on_events(now, events)
