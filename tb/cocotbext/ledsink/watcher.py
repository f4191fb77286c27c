"""Sampling of signals once they have settled."""

from collections.abc import Callable
from typing import Any

import cocotb
from cocotb.triggers import ReadOnly, current_gpi_trigger

from cocotbext.ledsink.simtime import steps_per_ps


class Watcher:
    """Calls `on_instant(time_ps)` at the end of each instant in which a watched signal moved."""

    def __init__(self, on_instant: Callable[[int], None]) -> None:
        self.values: dict[str, Any] = {}
        self._on_instant = on_instant
        self._readers: dict[str, Callable[[], Any]] = {}
        self._stale: list[str] = []
        self._settling = False
        self._scale = steps_per_ps()
        self._stopped = False
        self.last_ps = -1

    def watch(self, name: str, handle: Any, reader: Callable[[], Any]) -> None:
        """Keep `values[name]` at what `reader` gives, from this instant on."""
        self._readers[name] = reader
        self._stale.append(name)
        cocotb.start_soon(self._follow(name, handle))

    async def sample(self) -> None:
        """Count this instant as one in which something moved."""
        if self._settling:
            return
        self._settling = True
        if not isinstance(current_gpi_trigger(), ReadOnly):
            await ReadOnly()
        self._settling = False
        self._report()

    def sample_now(self) -> None:
        """Take the signals as they stand, for a test that has ended."""
        self._stale += self._readers
        self._report()

    def stop(self) -> None:
        self._stopped = True

    def _report(self) -> None:
        if self._stopped:
            return
        for name in self._stale:
            self.values[name] = self._readers[name]()
        self._stale.clear()
        # With a precision finer than 1 ps, two instants can fall in one picosecond.
        now = cocotb.simtime.get_sim_time("step") // self._scale
        self.last_ps = max(now, self.last_ps + 1)
        self._on_instant(self.last_ps)

    async def _follow(self, name: str, handle: Any) -> None:
        change = handle.value_change
        while not self._stopped:
            await change
            self._stale.append(name)
            if not self._settling:
                await self.sample()
