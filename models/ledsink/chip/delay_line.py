"""Transport delays from a cause to SDO and the outputs."""

from collections import deque
from collections.abc import Iterable
from typing import Literal

from ledsink.bits import Bits
from ledsink.events import Level, OutputChange, SdoChange
from ledsink.parts.timing import Timing
from ledsink.rules.reporter import Event

Cause = Literal["clk", "le", "oe"]


class DelayLine:
    """The pending changes of SDO and the outputs.

    Both queues are in time order, and each entry differs from the one before it.
    """

    __slots__ = (
        "_output_delays",
        "_output_queue",
        "_sdo_delays",
        "_sdo_queue",
        "_sdo_target",
        "next_change_ps",
        "out_n",
        "sdo",
    )

    def __init__(self, timing: Timing, sdo: Level, out_n: Bits) -> None:
        """Starts settled on `sdo` and `out_n`."""
        delays = timing.delays
        rise, fall = delays["sdo-rise"], delays["sdo-fall"]
        self._sdo_delays = {"1": rise, "0": fall, "x": min(rise, fall)}
        self._output_delays: dict[Cause, tuple[int, int]] = {
            "clk": (delays["clk-on"], delays["clk-off"]),
            "le": (delays["le-on"], delays["le-off"]),
            "oe": (delays["oe-on"], delays["oe-off"]),
        }
        self.sdo = self._sdo_target = sdo
        self.out_n = out_n
        self.next_change_ps: int | None = None
        self._sdo_queue: deque[SdoChange] = deque()
        # Each entry is the whole vector as it will stand at that time.
        self._output_queue: deque[OutputChange] = deque()

    def drive_sdo(self, time_ps: int, level: Level) -> None:
        if level == self._sdo_target:
            return
        self._sdo_target = level
        due_ps, queue = time_ps + self._sdo_delays[level], self._sdo_queue
        while queue and queue[-1].time_ps >= due_ps:
            queue.pop()
        if level != (queue[-1].level if queue else self.sdo):
            queue.append(SdoChange(due_ps, level))
        self._find_next_change()

    def drive_outputs(
        self, time_ps: int, out_n: Bits, channels: int, causes: Iterable[Cause]
    ) -> None:
        """Send `channels`, which all changed for the same `causes`, to their levels in `out_n`."""
        if not channels:
            return
        paths = [self._output_delays[cause] for cause in causes]
        if sinking := channels & ~(out_n.ones | out_n.unknown):
            self._schedule(time_ps + max(on for on, _ in paths), sinking, out_n)
        if dark := channels & out_n.ones:
            self._schedule(time_ps + max(off for _, off in paths), dark, out_n)
        if unknown := channels & out_n.unknown:
            self._schedule(time_ps + max(map(min, paths)), unknown, out_n)
        self._find_next_change()

    def take_due(self, time_ps: int) -> list[Event]:
        due: list[Event] = []
        while self.next_change_ps is not None and self.next_change_ps <= time_ps:
            if self._sdo_queue and self._sdo_queue[0].time_ps == self.next_change_ps:
                self.sdo = self._sdo_queue[0].level
                due.append(self._sdo_queue.popleft())
            else:
                self.out_n = self._output_queue[0].out_n
                due.append(self._output_queue.popleft())
            self._find_next_change()
        return due

    def _schedule(self, due_ps: int, channels: int, out_n: Bits) -> None:
        """Overwrite `channels` from `due_ps` on, which cancels the changes that this overtakes."""
        queue = self._output_queue
        overtaken: list[OutputChange] = []
        while queue and queue[-1].time_ps >= due_ps:
            overtaken.append(queue.pop())
        previous = queue[-1].out_n if queue else self.out_n
        if not overtaken or overtaken[-1].time_ps != due_ps:
            overtaken.append(OutputChange(due_ps, previous))
        ones, unknown, others = out_n.ones & channels, out_n.unknown & channels, ~channels
        for time_ps, planned in reversed(overtaken):
            revised = Bits(planned.ones & others | ones, planned.unknown & others | unknown)
            if revised != previous:
                queue.append(OutputChange(time_ps, revised))
                previous = revised

    def _find_next_change(self) -> None:
        sdo, outputs = self._sdo_queue, self._output_queue
        if sdo and (not outputs or sdo[0].time_ps <= outputs[0].time_ps):
            self.next_change_ps = sdo[0].time_ps
        else:
            self.next_change_ps = outputs[0].time_ps if outputs else None
