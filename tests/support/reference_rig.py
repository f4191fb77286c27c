"""Drives the reference model by hand, and keeps what it gives."""

from msgspec.structs import replace

from ledsink import load_part
from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import OutputChange, Pins, SdoChange
from ledsink.parts.timing import timing_of
from ledsink.rules.findings import Finding

NS = 1000
US = 1_000_000
UNKNOWN = Bits(0, 0xFFFF)
IDLE = Pins(clk="0", sdi="0", le="0", oe_n="1")
ENTRY_KEY = ("10111", "00010")
EXIT_KEY = ("10111", "00000")


def with_detection(**fields):
    """An STP16DP05 with other detection figures."""
    part = load_part("stp16dp05")
    return replace(part, detection=replace(part.detection, **fields))


class Rig:
    """Takes time zero at once, with the idle levels changed by `first`."""

    def __init__(self, part="stp16dp05", chips=1, vdd=5.0, corner="typ", first=None, **options):
        self.model = ReferenceModel(timing_of(load_part(part), vdd, corner), chips, **options)
        self.width = 16 * chips
        self.pins = IDLE
        self.events = []
        self.at(0, **(first or {}))

    def at(self, time_ps, **levels):
        self.now = time_ps
        self.pins = self.pins._replace(**levels)
        self.events += self.model.step(time_ps, self.pins)
        return time_ps

    def after(self, delay_ps, **levels):
        return self.at(self.now + delay_ps, **levels)

    def play(self, changes):
        """`changes` are (time, pin, level), in any order."""
        for time_ps in sorted({time_ps for time_ps, _, _ in changes}):
            self.at(time_ps, **{pin: level for at, pin, level in changes if at == time_ps})

    def settle(self):
        self.after(US)

    def forget(self):
        """Let pending changes arrive, then drop the events so far."""
        self.settle()
        self.events.clear()

    def clock(self, **levels):
        """A 1 MHz cycle that sets `levels` as CLK falls, and ends on the edge. Gives its time."""
        self.after(US // 2, clk="0", **levels)
        return self.after(US // 2, clk="1")

    def clocks(self, count, **levels):
        return [self.clock(**levels) for _ in range(count)]

    def shift(self, word):
        """`word` is a number as wide as the chain, or a string of levels."""
        for level in word if isinstance(word, str) else f"{word:0{self.width}b}":
            self.clock(sdi=level)

    def pulse_le(self):
        self.after(100 * NS, le="1")
        return self.after(100 * NS, le="0")

    def write(self, word):
        self.shift(word)
        return self.pulse_le()

    def key(self, key):
        """Gives the time of the last edge."""
        return [self.clock(oe_n=oe_n, le=le) for oe_n, le in zip(*key, strict=True)][-1]

    def enter_detection(self, word=None):
        """From power-up to detection mode, with `word` latched: by default, all ones."""
        self.write(0)
        self.key(ENTRY_KEY)
        self.write((1 << self.width) - 1 if word is None else word)
        self.forget()

    def window(self, edges=3):
        """Edges 0.5, 1.5, ... µs after OE falls, then one with OE high. Gives all their times."""
        return [*self.clocks(edges, oe_n="0"), self.clock(oe_n="1")]

    def of(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def findings(self, *rules):
        """(time, rule, measured, limit) of the findings for `rules`, or of all."""
        return sorted(found[:4] for found in self.of(Finding) if not rules or found.rule in rules)

    def sdo_changes(self, since=0):
        return [(time_ps - since, level) for time_ps, level in self.of(SdoChange)]

    def output_changes(self, since=0):
        return [(time_ps - since, out_n) for time_ps, out_n in self.of(OutputChange)]
