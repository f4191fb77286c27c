"""Turns host operations into timed pin changes, each as early as the datasheet allows."""

import math
from collections import defaultdict

from ledsink.errors import LedSinkError
from ledsink.events import Level
from ledsink.parts.timing import Timing, check_chips

# (OE, LE) at each of a key's five edges.
ENTRY_KEY = ((1, 0), (0, 0), (1, 0), (1, 1), (1, 0))
EXIT_KEY = ((1, 0), (0, 0), (1, 0), (1, 0), (1, 0))
SAMPLE_SDO = "sample-sdo"

Step = tuple[int, str, Level]  # time, a pin or SAMPLE_SDO, level
_LEVELS: tuple[Level, Level] = ("0", "1")
_KEY_LIMITS = ("oe-setup", "oe-hold", "le-setup", "le-hold")
_LONG_AGO = -(1 << 62)


class Sequencer:
    """`put` and `wait` do as they are told. Every other operation waits until it is legal."""

    def __init__(self, timing: Timing, chips: int = 1, clock_hz: float | None = None) -> None:
        self.timing = timing
        self.width = timing.part.channels * check_chips(chips)
        self.now = 0
        self.steps: list[Step] = []
        self.levels: dict[str, Level] = {}
        self._changed = dict.fromkeys(("clk", "sdi", "le", "oe_n"), _LONG_AGO)
        self._last_edge = _LONG_AGO
        # Where a part has no limit, two changes still must not share an instant.
        self._limit = limit = defaultdict(
            lambda: 1, {r: row.ps for r, row in timing.limits.items()}
        )
        self._key_limit = {name: timing.least_ps(f"key-{name}") for name in _KEY_LIMITS}

        # SDI changes as CLK falls, so the high time is the hold and the low time the setup.
        high = max(limit["clk-high"], limit["sdi-hold"])
        low = max(limit["clk-high"], limit["sdi-setup"])
        period = max(high + low, limit["clk-period"])
        if chips > 1 or "clk-period" not in timing.limits:
            period = max(period, limit["cascade-period"], timing.slowest_sdo_ps + 1)
        self.high_ps = min(max(period // 2, high), period - low)
        if clock_hz is not None:
            if not 0 < clock_hz <= 5e11:
                raise LedSinkError(
                    f"clock_hz={clock_hz!r}: give a frequency in hertz, such as 10e6"
                )
            period = math.floor(1e12 / clock_hz)
            self.high_ps = period // 2
        self.low_ps = period - self.high_ps

    def put(self, **levels: int | Level) -> None:
        for pin, given in levels.items():
            level = _LEVELS[given] if isinstance(given, int) else given
            if level != self.levels.get(pin):
                self.levels[pin] = level
                self._changed[pin] = self.now
                self.steps.append((self.now, pin, level))
                if pin == "clk" and level == "1":
                    self._last_edge = self.now

    def put_unknown(self, pin: str) -> None:
        unknown: dict[str, Level] = {pin: "x"}
        self.put(**unknown)

    def wait(self, ps: int) -> None:
        self.now += ps

    def wait_until(self, *times: int) -> None:
        self.now = max(self.now, *times)

    def resume_at(self, time: int) -> None:
        """Put off steps that are overdue, and all after them. No limit is a maximum time."""
        if self.steps and (late := time - self.steps[0][0]) > 0:
            self.steps = [(due + late, pin, level) for due, pin, level in self.steps]
            self._changed = {pin: changed + late for pin, changed in self._changed.items()}
            self._last_edge += late
            self.now += late
        self.wait_until(time)

    def set_le(self, level: int) -> None:
        if _LEVELS[level] != self.levels["le"]:
            self.wait_until(self._last_edge + self._key_limit["le-hold"])
            if level:
                self.wait_until(self._last_edge + self._limit["le-setup"], self._changed["le"] + 1)
            else:
                self.wait_until(self._changed["le"] + self._limit["le-width"])
                self.wait_until(self._last_edge + self._limit["le-fall"])
            self.put(le=level)

    def set_oe(self, level: int) -> None:
        if _LEVELS[level] != self.levels["oe_n"]:
            self.wait_until(self._changed["oe_n"] + self._limit["oe-width"])
            self.wait_until(self._last_edge + self._key_limit["oe-hold"])
            self.put(oe_n=level)

    def next_edge(self) -> int:
        """The earliest time for an edge."""
        changed = self._changed
        setup = min(self._limit["sdi-setup"], self.low_ps)
        return max(
            self.now,
            changed["clk"] + self.low_ps,
            changed["sdi"] + setup,
            changed["oe_n"] + max(setup, self._key_limit["oe-setup"]),
            changed["le"] + max(setup, self._limit["le-hold"], self._key_limit["le-setup"]),
        )

    def clock(self, sdi: int | Level | None = None) -> None:
        if sdi is not None:
            self.put(sdi=sdi)
        self.now = self.next_edge()
        self.put(clk=1)
        self.wait(self.high_ps)
        self.put(clk=0)

    def shift(self, word: int, bits: int | None = None) -> None:
        """Shift a word, most significant bit first. It fills the chain unless `bits` is given."""
        for digit in format(word, f"0{bits or self.width}b"):
            self.clock(digit == "1")

    def latch(self) -> None:
        self.set_le(1)
        self.set_le(0)
        self.show_latched()

    def show_latched(self) -> None:
        """A second latch takes a word only as OE falls, so lit LEDs must go dark for a moment."""
        if self.timing.part.features.second_latch and self.levels["oe_n"] == "0":
            self.set_oe(1)
            self.set_oe(0)

    def write(self, word: int) -> None:
        self.shift(word)
        self.latch()

    def skip_frame(self, latch_ps: int, last_bit: int) -> None:
        """Something else clocks a frame in, and drops LE `latch_ps` after CLK's last fall."""
        self.now += self.width * (self.low_ps + self.high_ps)
        self._changed["clk"], self._last_edge = self.now, self.now - self.high_ps
        self.now += latch_ps
        self.levels["sdi"] = _LEVELS[last_bit]
        self._changed["le"] = self.now
        self.show_latched()

    def key(self, samples: tuple[tuple[int, int], ...]) -> None:
        for oe_n, le in samples:
            self.set_oe(oe_n)
            self.set_le(le)
            self.clock()

    def window(self, edges: int, low_ps: int) -> None:
        """OE low over `edges` edges, the last of them `low_ps` after it fell; then OE high."""
        self.set_oe(0)
        last_edge = self.now + low_ps
        for _ in range(edges - 1):
            self.clock()
        self.wait_until(last_edge)
        self.clock()
        self.set_oe(1)

    def sample_sdo(self) -> None:
        """Sample SDO, once the slowest chip's has followed the last edge."""
        self.wait_until(self._last_edge + self.timing.sdo_settled_ps + 1)
        self.steps.append((self.now, SAMPLE_SDO, "x"))

    def read_result(self) -> None:
        """After a window: sample every channel's result, the last chip's last channel first."""
        detection = self.timing.part.detection
        for bit in range(self.width):
            if bit or (detection and detection.holding_edge):
                self.clock()
            self.sample_sdo()

    def detect(self, lit: int | None = None) -> None:
        """Run detection up to the exit key, with all channels, or those in `lit`, latched on."""
        part = self.timing.part
        if part.detection is None:
            raise LedSinkError(f"{part.id} has no fault detection")
        pattern = (1 << self.width) - 1 if lit is None else lit
        if part.special_mode:  # in which LE would write the gain
            self.set_oe(1)
            self.write(pattern)
            self.key(ENTRY_KEY)
        else:
            self.key(ENTRY_KEY)
            self.write(pattern)
        self.window(part.detection.min_edges, self._limit["detect-time"])
        self.read_result()
        self.key(EXIT_KEY)

    def configure(self, word: int) -> None:
        """Write Special Mode's configuration latch, from the entry key to the exit key."""
        self.key(ENTRY_KEY)
        self.write(word)
        self.key(EXIT_KEY)
