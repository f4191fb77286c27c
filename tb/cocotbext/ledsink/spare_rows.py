"""Signals that look like row lines, in a test that was given none."""

import re
from typing import Any

import cocotb

from cocotbext.ledsink.bus import Wiring
from cocotbext.ledsink.signals import Signals

_ROWS = re.compile(r"(?i)(^|_)(rows?|abcde?|(matrix|panel|line|scan)_?(addr|sel)\w*)(_|\d|$)")
# These may be anything, unless the design is known to drive a panel.
_PANEL_ROWS = re.compile(r"(?i)(^|_)(addr|address|a)\d?(_o|_out)?$")


class SpareRows:
    """Watches each likely row line, but only until it has moved."""

    def __init__(self, wiring: Wiring) -> None:
        self._moved: list[str] = []
        used = {pin.handle._name for pin in (*wiring.pins.values(), *wiring.lanes)}
        for name in () if wiring.rows else Signals(wiring.entity, None).names():
            if name not in used and (
                _ROWS.search(name) or (wiring.lanes and _PANEL_ROWS.search(name))
            ):
                cocotb.start_soon(self._watch(wiring.entity[name]))

    async def _watch(self, handle: Any) -> None:
        seen = set[str]()
        while True:
            if (bits := str(handle.value)) and not bits.strip("01"):
                seen.add(bits)
            if len(seen) > 1:
                self._moved.append(handle._path)
                return
            await handle.value_change

    def why_not_judged(self) -> str | None:
        if not self._moved:
            return None
        names = ", ".join(sorted(self._moved))
        return f"no rows were given, though {names} moved: see rows= of LedSinkPanel"
