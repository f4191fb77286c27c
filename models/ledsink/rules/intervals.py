"""Checks the times between pin changes against their limits, one change at a time."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ledsink.rules.checks import Check
from ledsink.rules.findings import Finding
from ledsink.rules.reporter import Reporter
from ledsink.rules.table import CHANGES, Change


class InKey(Enum):
    """Whether a change is part of a key of Special Mode."""

    PERHAPS = auto()  # in some order of a sample's changes
    YES = auto()


@dataclass(slots=True)
class _Watch:
    check: Check
    start: Change
    threshold_ps: float  # the least interval that is neither a finding nor a new worst


class Intervals:
    """Measures each interval as it ends.

    A key's limits matter only at edges that turn out to form a key, so those findings go to
    `on_key`.
    """

    __slots__ = (
        "_moved_before",
        "_moved_lanes",
        "_on_key",
        "_reporter",
        "_watches",
        "lane_times",
        "last_edge_ps",
        "times",
    )

    def __init__(
        self, checks: list[Check], reporter: Reporter, on_key: Callable[[Finding], None]
    ) -> None:
        self._reporter, self._on_key = reporter, on_key
        self._watches: dict[Change, list[_Watch]] = {change: [] for change in CHANGES}
        for check in (check for check in checks if check.occasion in ("traffic", "key")):
            is_measured = reporter.on_measure and check.occasion == "traffic"
            watch = _Watch(check, check.interval.start, math.inf if is_measured else check.limit.ps)
            self._watches[check.interval.end].append(watch)
        self.times: dict[Change, int] = {}  # of the latest change of each kind
        self._moved_before: set[str] = set()  # pins that moved, but are no longer in `times`
        self.restart()

    @property
    def moved_pins(self) -> set[str]:
        return self._moved_before | {change.split()[0] for change in self.times}

    def restart(self) -> None:
        self._moved_before, self.times = self.moved_pins, {}
        self.lane_times: dict[int, int] = {}  # the same for each lane, where there are several
        self.last_edge_ps = -math.inf  # kept even when CLK turns unknown
        self._moved_lanes: Sequence[int] = ()

    def forget(self, *changes: Change) -> None:
        self._moved_before = self.moved_pins
        for change in changes:
            self.times.pop(change, None)

    def move_lanes(self, time_ps: int, lanes: Sequence[int]) -> None:
        """Note which of several lanes moved. They are told apart only when a limit is broken."""
        self._moved_lanes = lanes
        for lane in lanes:
            self.lane_times[lane] = time_ps

    def take(self, time_ps: int, change: Change, in_key: InKey | None = None) -> None:
        times = self.times
        for watch in self._watches[change]:
            since_ps = times.get(watch.start)
            if since_ps is not None and time_ps - since_ps < watch.threshold_ps:
                self._measure(watch, time_ps, since_ps, in_key)
        times[change] = time_ps

    def _measure(self, watch: _Watch, time_ps: int, since_ps: int, in_key: InKey | None) -> None:
        check, on_measure = watch.check, self._reporter.on_measure
        in_key = in_key if check.interval.unless_in_key else None
        if in_key is InKey.YES or (check.unless_clocked and self.last_edge_ps > since_ps):
            return
        measure = check.finding(time_ps, time_ps - since_ps)
        measure.depends_on_order = in_key is InKey.PERHAPS
        if check.occasion == "key":
            self._on_key(measure)
            return
        if on_measure:
            wanted_ps = on_measure(measure)
            watch.threshold_ps = math.inf if wanted_ps is None else max(wanted_ps, measure.limit)
        if measure.measured < measure.limit:
            self._reporter.events += self._by_lane(check, measure)

    def _by_lane(self, check: Check, finding: Finding) -> list[Finding]:
        if not self.lane_times or "SDI" not in check.interval.pins:
            return [finding]
        now_ps = finding.time_ps
        if check.interval.end == "SDI changes":
            return [check.finding(now_ps, finding.measured, lane) for lane in self._moved_lanes]
        lanes = sorted(self.lane_times.items())
        findings = (check.finding(now_ps, now_ps - since_ps, lane) for lane, since_ps in lanes)
        return [each for each in findings if each.measured < each.limit]
