"""Keeps a reference model in step with a design's pins."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import cocotb

from cocotbext.ledsink.later_test import LaterTest
from cocotbext.ledsink.pins import Pin, PinGroup
from cocotbext.ledsink.watcher import Watcher
from ledsink.analog.board import Conditions
from ledsink.bits import Bits
from ledsink.events import Pins
from ledsink.report.run import Run
from ledsink.rules.reporter import Event


class Follower:
    """Steps `run` at the end of each instant in which a pin moved, then calls `on_events`.

    `lanes`, if there are several, take the place of the pin `sdi`.
    """

    def __init__(
        self,
        pins: Mapping[str, Pin],
        run: Run,
        on_events: Callable[[int, list[Event]], None],
        lanes: Sequence[Pin] = (),
        rows: Sequence[Pin] = (),
        later_test: LaterTest | None = None,
    ) -> None:
        self._run, self._later_test = run, later_test
        self.levels: Pins | None = None  # at the last step
        self.watcher = Watcher(self._on_instant)
        self.watcher.values.update(oe_n="0", brownout=False, overtemp=False, led_fault=Bits(0))
        self._on_events = on_events
        self._lanes = self._watch_group("lane", lanes) if len(lanes) > 1 else None
        self._rows = self._watch_group("row", rows) if rows else None
        for role, pin in pins.items():
            if role != "sdo" and not (role == "sdi" and self._lanes):
                self.watcher.watch(role, pin.handle, pin.read)

    def set_conditions(self, conditions: Conditions) -> None:
        self.watcher.values.update(conditions._asdict())
        cocotb.start_soon(self.watcher.sample())

    def _watch_group(self, kind: str, pins: Sequence[Pin]) -> Callable[[], str]:
        """Gives the function that gives their levels."""
        group, values = PinGroup(pins), self.watcher.values
        names = [f"{kind} {i}" for i in range(len(group.handles))]
        for name, handle in zip(names, group.handles, strict=True):
            self.watcher.watch(name, handle, partial(_text_of, handle))
        return lambda: group.levels(tuple(map(values.__getitem__, names)))

    def _on_instant(self, now: int) -> None:
        seen = self.watcher.values
        levels = Pins(
            seen["clk"],
            self._lanes() if self._lanes else seen["sdi"],
            seen["le"],
            seen["oe_n"],
            seen["brownout"],
            seen["overtemp"],
            seen["led_fault"],
            self._rows() if self._rows else "",
        )
        if self._later_test and self._later_test.hidden:
            levels = self._later_test.seen(levels)
        events = self._run.advance(now) if levels == self.levels else self._run.step(now, levels)
        self.levels = levels
        self._on_events(now, events)


def _text_of(handle: Any) -> str:
    return str(handle.value)
