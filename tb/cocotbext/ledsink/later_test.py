"""A test that finds the design as an earlier test left it, and not unknown.

The chips still power up with the device. What the earlier test left on the pins is not held against
a design that is then reset, nor is its start held against one that simply runs on.
"""

import re
from collections.abc import Sized
from typing import Any, ClassVar

import cocotb

from cocotbext.ledsink.bus import Wiring
from cocotbext.ledsink.signals import Signals
from ledsink.events import Frame, Level, Pins
from ledsink.report.run import Run
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Event

_RESET = re.compile(r"(^|_)[ahnps]?(rst|reset)[nb]?($|_)", re.IGNORECASE)
_CLOCK = re.compile(r"clk|clock", re.IGNORECASE)
_ACTIVE_LEVELS: dict[str, Level] = {"le": "1", "oe_n": "0"}
_EDGES_BEFORE_A_RESET_ACTS = 4  # a synchronised reset reaches the pins some clocks late

_NOTES = {
    "unknown-output": "the design ran on from an earlier test with no reset, so what it showed "
    "before its first whole frame is not judged",
    "frame-length": "the first frame holds edges from before this test or its reset, so its "
    "length is not judged",
}


class LaterTest:
    """`joins_late` says that the device was made after the test's first instant."""

    _edges_left: ClassVar[dict[str, tuple[int, int]]] = {}  # by CLK pin: end time, unlatched edges

    def __init__(self, wiring: Wiring, run: Run, started_ps: int, joins_late: bool) -> None:
        self._run, pins = run, wiring.pins
        run.screen = self._own_events
        self.hidden = {
            role: level
            for role, level in _ACTIVE_LEVELS.items()
            if role in pins and pins[role].read() == level
        }
        self._clk: Level = "x"
        self._edges = self._frames = 0
        self._excused: dict[str, Finding] = {}
        self._display_is_old = True

        ended_ps, edges = self._edges_left.get(pins["clk"].name, (0, 0))
        # cocotb takes one step between tests. None: the test before had no device on these pins.
        self._earlier_edges = edges if started_ps - ended_ps <= 1 and not joins_late else None
        self._edges_at_reset = 0
        own = {pin.handle for pin in pins.values()}
        signals = [signal for signal in _bits_of(wiring.entity) if signal not in own]
        resets = [signal for signal in signals if _RESET.search(signal._name)]
        self._was_reset = joins_late and bool(resets)  # as far as can be known
        self._is_clocked = False  # if not, the test itself moves the pins, and starts afresh
        for signal in resets:
            cocotb.start_soon(self._follow_reset(signal))
        for signal in signals:
            if _CLOCK.search(signal._name):
                cocotb.start_soon(self._note_clock(signal))

    @classmethod
    def hand_over(cls, wiring: Wiring, ended_ps: int, unlatched_edges: int) -> None:
        cls._edges_left[wiring.pins["clk"].name] = ended_ps, unlatched_edges

    @property
    def notes(self) -> list[str]:
        return [_NOTES[rule] for rule in self._excused]

    def seen(self, levels: Pins) -> Pins:
        """Treat an LE or OE that the last test left active as unknown, until it is intended."""
        self._edges += self._clk == "0" and levels.clk == "1"
        self._clk = levels.clk
        if self._edges > _EDGES_BEFORE_A_RESET_ACTS:
            self.hidden = {}
        self.hidden = {
            role: level for role, level in self.hidden.items() if getattr(levels, role) == level
        }
        return levels._replace(
            le="x" if "le" in self.hidden else levels.le,
            oe_n="x" if "oe_n" in self.hidden else levels.oe_n,
        )

    def _own_events(self, events: list[Event]) -> list[Event]:
        """The events, without the findings that the earlier test caused."""
        own: list[Event] = []
        for event in events:
            if type(event) is Finding and self._is_excused(event):
                self._excused[event.rule] = event
                continue
            own.append(event)
            if type(event) is Frame:
                self._frames += 1
                # The model reports unknown data only as it comes on display, not as it stays.
                if self._display_is_old and not (event.word.unknown and self._frames == 1):
                    self._display_is_old = False
                    if event.word.unknown and "unknown-output" in self._excused:
                        own.append(self._excused.pop("unknown-output"))
        return own

    def _is_excused(self, finding: Finding) -> bool:
        runs_on = self._is_clocked and not self._was_reset
        if finding.rule == "unknown-output":
            return runs_on and self._display_is_old
        if finding.rule != "frame-length" or self._frames != 1 or finding.is_of_configuration:
            return False
        if (spare := finding.measured - finding.limit) > 0:
            return spare <= self._edges_at_reset
        return runs_on and self._earlier_edges in (None, -spare)

    async def _follow_reset(self, signal: Any) -> None:
        while not self._frames:
            await signal.value_change
            self._was_reset = True
            if not self._frames:
                self._edges_at_reset = self._run.model.unlatched_edges

    async def _note_clock(self, signal: Any) -> None:
        for _ in range(2):  # one change may only be a test that sets its level
            await signal.value_change
        self._is_clocked = True


def _bits_of(entity: Any) -> list[Any]:
    """The one-bit signals of the instance that has the pins, and of the top level."""
    scopes: dict[Any, None] = dict.fromkeys([entity, cocotb.top])
    signals = (scope[name] for scope in scopes for name in Signals(scope, None).names())
    return [signal for signal in signals if isinstance(signal, Sized) and len(signal) == 1]
