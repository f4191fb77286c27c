"""A chain of reference-model chips on a design's pins."""

from collections import Counter
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from os import PathLike

import cocotb
from cocotb.triggers import Event as Signal
from cocotb.triggers import Timer
from cocotb.types import LogicArray

from cocotbext.ledsink.bus import LedSinkBus, check_word
from cocotbext.ledsink.monitor import LedSinkMonitor
from cocotbext.ledsink.on_time import OnTime
from cocotbext.ledsink.simtime import now_ps
from ledsink.analog.board import Board
from ledsink.bits import Bits
from ledsink.chip.reference import Event
from ledsink.errors import LedSinkError
from ledsink.events import ModeChange, OutputChange
from ledsink.parts.part import Part
from ledsink.rules.findings import RULES, Finding, nanoseconds

_LOGGED_WARNINGS = 10  # for each rule; `findings` keeps them all


class LedSinkDevice(LedSinkMonitor):
    """Stands in for the chips: drives SDO, and fails the test when a rule is broken.

    Rules named in `waive` are ignored. With `board`, faults, supply and heat come from it.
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
    ) -> None:
        self._waived = _rule_ids([waive] if isinstance(waive, str) else waive)
        super().__init__(bus, part, chips=chips, vdd=vdd, corner=corner)
        self._sdo, self._out_n = bus._pins.get("sdo"), bus.out_n
        if self._out_n is not None and len(self._out_n) != self._width:
            raise LedSinkError(
                f"out_n has {len(self._out_n)} bits, not {self._width}: check chips="
            )
        self._expected: list[tuple[set[str], set[str]]] = []  # allowed rules, and those seen
        self._logged: Counter[str] = Counter()
        self._on_time = OnTime(self._width)
        self._alarms: set[int] = set()
        self._board = board
        if board:
            ours = (self._timing.part, self._width, self._timing.vdd_mv)
            if (board._part, len(board._strings), round(board.vdd * 1000)) != ours:
                raise LedSinkError("give the board and the device the same part, chips and vdd")
            board._listen(lambda: self._set(board._led_fault(), board.brownout, board.overtemp))
        cocotb.start_soon(self._judge_last_instant())

    @property
    def faults(self) -> int:
        """A bit for each channel that is open or shorted. Set it at any time."""
        faults: Bits = self._watcher.values["led_fault"]
        return faults.ones

    @faults.setter
    def faults(self, mask: int) -> None:
        if self._board:
            raise LedSinkError("this device has a board: use board.set_fault()")
        self._set(Bits(check_word(mask, self._width)), False, False)

    @property
    def lit(self) -> LogicArray:
        """1 for each LED that is on now, the part's delays included."""
        self._catch_up()
        return ~LogicArray(self._model.out_n.binary(self._width))

    @property
    def detecting(self) -> bool:
        return self._model.detecting

    def on_time_ps(self) -> list[int]:
        """How long each LED has been on since the start, or since `reset_on_time`."""
        self._catch_up()
        return self._on_time.totals(now_ps())

    def reset_on_time(self) -> None:
        self._catch_up()
        self._on_time.reset(now_ps())

    @asynccontextmanager
    async def expect(self, *rules: str) -> AsyncIterator[None]:
        """Within `async with`, each of these rules may be broken, and must be."""
        allowed, seen = scope = _rule_ids(rules), set[str]()
        self._expected.append(scope)
        try:
            yield
            await Timer(1, "ps")  # so that the block's last instant is judged
        finally:
            self._expected = [other for other in self._expected if other is not scope]
        if missing := sorted(allowed - seen):
            raise AssertionError(f"ledsink: expected {', '.join(missing)}, which did not occur")

    def _set(self, led_fault: Bits, brownout: bool, overtemp: bool) -> None:
        self._watcher.values.update(led_fault=led_fault, brownout=brownout, overtemp=overtemp)
        cocotb.start_soon(self._watcher.sample())

    def _take(self, now: int, events: list[Event]) -> None:
        if events:
            super()._take(now, [e for e in events if type(e) is not Finding])
            self._note_changes(events)
            self._judge([e for e in events if type(e) is Finding and e.rule not in self._waived])
        if self._sdo or self._out_n is not None:
            self._set_alarm(now)

    def _note_changes(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is OutputChange:
                self._on_time.change(event)
            elif type(event) is ModeChange:
                word = "starts" if event.detecting else "ends"
                self.log.info("ledsink: detection mode %s at %s", word, nanoseconds(event.time_ps))

    def _judge(self, findings: list[Finding]) -> None:
        errors = []
        for finding in findings:
            self.findings.append(finding)
            scopes = [seen for allowed, seen in self._expected if finding.rule in allowed]
            for seen in scopes:
                seen.add(finding.rule)
            if scopes:
                continue
            if finding.severity == "error":
                errors.append(str(finding))
            elif self._logged[finding.rule] < _LOGGED_WARNINGS:
                self._logged[finding.rule] += 1
                last = self._logged[finding.rule] == _LOGGED_WARNINGS
                self.log.warning("%s%s", finding, "; more of these go only to .findings" * last)
        if errors:
            # Logged too, because cocotb drops the text of what is raised as a test ends.
            self.log.error("%s", "\n".join(errors))
            raise AssertionError("\n".join(errors))

    def _set_alarm(self, now: int) -> None:
        # The first levels are known only once the first instant is over, so they are 1 ps late.
        due = self._model.next_change_ps if self._alarms else now + 1
        if due is not None and due not in self._alarms:
            self._alarms = {due, *(alarm for alarm in self._alarms if alarm > now)}
            cocotb.start_soon(self._drive_outputs(due - now))

    async def _drive_outputs(self, after_ps: int) -> None:
        await Timer(after_ps, "ps")
        self._catch_up()
        if self._sdo:
            self._sdo.write(self._model.sdo)
        if self._out_n is not None:
            self._out_n.value = self._model.out_n.binary(self._width)
        self._set_alarm(now_ps())

    def _catch_up(self) -> None:
        self._note_changes(self._model.advance(now_ps()))

    async def _judge_last_instant(self) -> None:
        """A test often ends on the very edge that breaks a rule, before that instant settles."""
        try:
            await Signal().wait()
        finally:
            self._sdo = self._out_n = None
            self._watcher.sample_unsettled()
            if self.detecting:
                self.log.warning(
                    "ledsink: the test ends in detection mode: is the exit key missing?"
                )
            if not self.stats.received_transactions and not self._model.latch.ones:
                self.log.warning("ledsink: no frame was latched in this test: check the bus's pins")


def _rule_ids(rules: Iterable[str]) -> set[str]:
    ids = set(rules)
    if unknown := sorted(ids - RULES.keys()):
        raise LedSinkError(f"unknown rule {unknown[0]!r}: use one of {', '.join(RULES)}")
    return ids
