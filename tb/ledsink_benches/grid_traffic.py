"""Traffic that keeps to a clock's grid: a script of pin changes, and then a cycle for each."""

from collections.abc import Callable, Mapping, Sequence
from random import Random
from typing import NamedTuple

from ledsink.parts.timing import Timing
from ledsink.rules.checks import Check
from ledsink.rules.table import Change

SECOND_PS = 10**12
IDLE = {"CLK": 0, "SDI": 0, "LE": 0, "OE": 1, "ROW": 0}


class Move(NamedTuple):
    pin: str
    level: int  # a bit for each lane or row line
    ends_window: bool = False  # it is a window's last edge

    @property
    def changes(self) -> tuple[str, str]:
        """As the table of rules names them."""
        return f"{self.pin} changes", f"{self.pin} {'rises' if self.level else 'falls'}"


class Step(NamedTuple):
    cycle: int
    levels: Mapping[str, int]


class Script:
    """What a host does, in order, with no times yet."""

    def __init__(self, timing: Timing, edges: int, lanes: int, random: Random) -> None:
        self._part, self._edges, self._lanes, self._random = timing.part, edges, lanes, random
        self._levels = dict(IDLE)
        self.moves: list[Move] = []

    def put(self, **levels: int) -> None:
        for pin, level in levels.items():
            if level != self._levels[pin]:
                self._levels[pin] = level
                self.moves.append(Move(pin, level))

    def toggle(self, pin: str) -> None:
        self.put(**{pin: self._levels[pin] ^ 1})

    def edge(self, ends_window: bool = False, **levels: int) -> None:
        """The levels change while CLK is still high, so that no fall need stand in their way."""
        self.put(**levels, CLK=0)
        self.put(CLK=1)
        self.moves[-1] = self.moves[-1]._replace(ends_window=ends_window)

    def latch(self) -> None:
        self.put(LE=1)
        self.put(LE=0)

    def frame(self, extra_edges: int = 0) -> None:
        """Dark, or with a single one, so that it matters just when that leaves the chain."""
        edges = self._edges + extra_edges
        one = self._random.choice((0, 1, edges - 1, edges, self._random.randrange(edges)))
        for bit in range(edges):
            self.edge(SDI=(bit == one) << self._random.randrange(self._lanes))
        self.latch()

    def key(self, detect: int) -> None:
        for oe_n, le in ((1, 0), (0, 0), (1, 0), (1, detect), (1, 0)):
            self.edge(OE=oe_n, LE=le)

    def window(self, edges: int = 3) -> None:
        for edge in range(edges):
            self.edge(OE=0, ends_window=edge == edges - 1)
        self.edge(OE=1)

    def next_row(self) -> None:
        self.put(OE=0)
        self.put(OE=1)
        self.toggle("ROW")

    def legal_action(self) -> None:
        self.put(OE=1)
        self.frame()
        self.next_row()
        if self._part.detection and self._random.random() < 0.5:
            self.key(1)
            self.window()
            if self._part.special_mode:
                self.frame(self._random.choice((0, 2)))
            self.key(0)

    def any_action(self) -> None:
        random = self._random
        actions: list[Callable[[], None]] = [
            lambda: self.frame(random.choice((-1, 0, 0, 0, 1))),
            lambda: self.edge(OE=random.getrandbits(1), LE=random.getrandbits(1)),
            lambda: self.edge(SDI=random.getrandbits(self._lanes)),
            lambda: self.toggle(random.choice(list(IDLE))),
            self.latch,
            self.next_row,
        ]
        if self._part.detection:
            actions += [lambda: self.key(1), lambda: self.key(random.getrandbits(1))]
            actions += [lambda: self.window(random.randint(1, 4))]
        random.choice(actions)()

    def exercise(self, check: Check) -> None:
        """The least that makes the rule measure this interval."""
        if check.occasion != "traffic":
            self.edge()
            self.key(1)
            if check.occasion == "window end":
                self.window()
        elif check.rule == "row-blanking":
            self.edge(SDI=1)
            self.latch()
            self.next_row()
        else:
            start, end = check.interval.start, check.interval.end
            self._prepare(end)  # early, so that it can come in the cycle of the start
            for change in (start, end):
                self._prepare(change)
                self.toggle(change.split()[0])

    def _prepare(self, change: Change) -> None:
        pin, way = change.split()
        if way != "changes":
            self.put(**{pin: int(way == "falls")})


def paced(moves: Sequence[Move], waits: Mapping[Check, int], gap: Callable[[], int]) -> list[Step]:
    """Each move comes `gap` cycles after the one before, or as much later as `waits` demand."""
    steps = [Step(0, IDLE)]
    latest: dict[str, int] = {}  # the cycle of each kind of change
    for move in moves:
        (cycle, levels), changes = steps[-1], move.changes
        # Within a cycle the edge comes first, and no pin moves twice.
        needs_own_cycle = "CLK rises" in changes or latest.get(changes[0], 0) == cycle
        due = cycle + max(gap(), needs_own_cycle)
        for check, wait in waits.items():
            start, end = check.interval[:2]
            applies = move.ends_window or check.occasion != "window end"
            if end in changes and start in latest and applies:
                due = max(due, latest[start] + wait)
        if due == cycle:
            steps.pop()
        steps.append(Step(due, {**levels, move.pin: move.level}))
        latest |= dict.fromkeys(changes, due)
        if "OE rises" in changes:
            latest["LEDs were lit"] = due
    return steps


def cycles_of(check: Check, clk_hz: int) -> int:
    """The fewest that meet its limit."""
    return -(-check.limit.ps * clk_hz // SECOND_PS)
