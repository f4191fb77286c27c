"""Turns findings into log lines and failed tests."""

from collections import Counter
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from os import PathLike
from typing import Any

from cocotb.triggers import Timer

from cocotbext.ledsink.bus import LedSinkBus, Wiring, wiring_of
from cocotbext.ledsink.monitor import LedSinkMonitor
from cocotbext.ledsink.spare_rows import SpareRows
from ledsink.events import ModeChange
from ledsink.parts.part import Part
from ledsink.parts.timing import Timing
from ledsink.report.run import Run
from ledsink.rules.checks import with_skew
from ledsink.rules.findings import Finding, nanoseconds, rule_ids
from ledsink.rules.reporter import Event
from ledsink.rules.rows import NO_ROWS

_LOGGED_WARNINGS = 10  # for each rule


class Checker(LedSinkMonitor):
    """What a device and a panel have in common. Not a public class."""

    _row_code, _row_delay_ps = NO_ROWS, 0

    def __init__(
        self,
        bus: LedSinkBus,
        part: str | PathLike[str] | Part,
        *,
        waive: str | Iterable[str],
        strict: bool,
        skew_ps: int,
        mid_run: bool,
        **chain: Any,
    ) -> None:
        wiring = wiring_of(bus)
        unnamed = ("sdo", "sdi") if wiring.lanes else ("sdo",)
        self._pin_names = ", ".join(
            f"{role}={pin.name}" for role, pin in wiring.pins.items() if role not in unnamed
        )
        self._waived, self._strict = rule_ids(waive), strict
        self._skew_ps, self._mid_run = skew_ps, mid_run
        self._expected: list[tuple[set[str], set[str]]] = []  # allowed rules, and those seen
        self._logged: Counter[str] = Counter()
        super().__init__(bus, part, **chain)
        self._spare_rows = SpareRows(wiring)

    @property
    def detecting(self) -> bool:
        """Whether the chips are in detection mode."""
        self._refuse_if_stale()
        return self._model.detecting

    @asynccontextmanager
    async def expect(self, *rules: str) -> AsyncIterator[None]:
        """Within `async with`, each of these rules may be broken, and must be."""
        self._refuse_if_over()
        allowed, seen = scope = rule_ids(rules), set[str]()
        self._expected.append(scope)
        try:
            yield
            await Timer(1, "ps")  # so that the block's last instant is judged
        finally:
            self._expected = [other for other in self._expected if other is not scope]
        if missing := sorted(allowed - seen):
            raise AssertionError(f"ledsink: expected {', '.join(missing)}, which did not occur")

    def _new_run(self, wiring: Wiring, timing: Timing, chips: int) -> Run:
        timing = with_skew(timing, self._skew_ps)
        return Run(
            timing.with_rows(self._row_delay_ps) if wiring.rows else timing,
            chips,
            lanes=len(wiring.lanes) or 1,
            row_code=self._row_code,
            waived=self._waived,
            delays=not wiring.lanes,  # a panel drives nothing
            mid_run=self._mid_run,
        )

    def _take(self, now: int, events: list[Event]) -> None:
        if not events:
            return
        super()._take(now, events)
        errors = []
        for event in events:
            if type(event) is ModeChange:
                word = "starts" if event.detecting else "ends"
                self.log.info("ledsink: detection mode %s at %s", word, nanoseconds(now))
            elif type(event) is Finding and not self._is_allowed(event):
                if event.severity == "error" or self._strict:
                    errors.append(self._describe(event))
                else:
                    self._warn(event)
        if errors and not self._ending.rule_broken:
            self._ending.rule_broken = True
            # Logged too, because cocotb drops the text of what is raised as a test ends.
            self.log.error("%s", "\n".join(errors))
            raise AssertionError("\n".join(errors))

    def _is_allowed(self, finding: Finding) -> bool:
        scopes = [seen for allowed, seen in self._expected if finding.rule in allowed]
        for seen in scopes:
            seen.add(finding.rule)
        return bool(scopes) or finding.rule in self._report.waived

    def _warn(self, finding: Finding) -> None:
        self._logged[finding.rule] += 1
        if self._logged[finding.rule] < _LOGGED_WARNINGS:
            self.log.warning("%s", self._describe(finding))
        elif self._logged[finding.rule] == _LOGGED_WARNINGS:
            self.log.warning("%s; more of these go only to .findings", self._describe(finding))

    def _describe(self, finding: Finding) -> str:
        return f"{finding} [{self._pin_names}]"

    def _end_run(self) -> None:
        """End the run. If a broken rule cut it short, the rules on its ending are not judged."""
        try:
            if not self._ending.rule_broken:
                super()._end_run()
        finally:
            self.log.info("%s", self.report().text(f"[{self._pin_names}]"))
            if why := self._spare_rows.why_not_judged():
                self.log.info("ledsink: not judged: row-blanking (%s)", why)
