"""Exact traces of a host, and what an analyser records of them. Times are in ns."""

import math
from itertools import pairwise

from support.recordings import sr, vcd
from support.sdo_oracle import sdo_changes

ENTRY = ((1, 0), (0, 0), (1, 0), (1, 1), (1, 0))  # OE and LE at each edge
EXIT = ((1, 0), (0, 0), (1, 0), (1, 0), (1, 0))


class Host:
    """Bit-bangs with a half period of `half`; other pins move as CLK falls, unless told."""

    def __init__(self, half=500, **more_pins):
        self.half = half
        self.now = 4 * half
        self.first = {"CLK": 0, "SDI": 0, "LE": 0, "OE": 1, **more_pins}
        self.changes = []
        self.edges = []

    def put(self, after=0, **levels):
        self.changes += [(round((self.now + after) * 1000), *item) for item in levels.items()]
        return self

    def wait(self, ns):
        self.now += ns
        return self

    def clock(self, lead=None, high=None, **levels):
        """`levels` move `lead` before the edge; a negative lead is after it."""
        self.put(0 if lead is None else self.half - lead, **levels)
        self.wait(self.half).put(CLK=1)
        self.edges.append(self.now)
        return self.put(high or self.half, CLK=0).wait(self.half)

    def shift(self, word, bits=16, **timing):
        for digit in f"{word:0{bits}b}":
            self.clock(SDI=int(digit), **timing)
        return self

    def pulse(self, pin, ns=None, level=1):
        self.wait(self.half).put(**{pin: level}).wait(ns or self.half)
        return self.put(**{pin: 1 - level}).wait(self.half)

    def write(self, word, bits=16, **timing):
        return self.shift(word, bits, **timing).pulse("LE")

    def key(self, samples):
        for oe_n, le in samples:
            self.clock(OE=oe_n, LE=le)
        return self

    def enter(self):
        return self.write(0).key(ENTRY).write(0xFFFF)

    def window(self, edges=3):
        for _ in range(edges):
            self.clock(OE=0)
        return self.put(OE=1)

    def read_and_leave(self):
        return self.shift(0).key(EXIT)

    def answer(self, part="stp16dp05", faults=0, corner="typ", holding_edge=True):
        """Adds the SDO of a chip, which gives 0 for what it cannot know."""
        changes = sdo_changes(self.rows(), part, faults, corner, holding_edge)
        self.first["SDO"] = 0
        self.changes += [(time, "SDO", level) for time, level in changes]
        return self

    def rows(self):
        """(ps, levels) for each instant that changes something, and for the end."""
        levels, timed = dict(self.first), {0: tuple(self.first.values())}
        for time, pin, level in sorted(self.changes, key=lambda change: change[0]):
            levels[pin] = level
            timed[time] = tuple(levels.values())
        timed[max(*timed, round(self.now * 1000)) + 2_000_000] = tuple(levels.values())
        return list(timed.items())

    def exact(self):
        return vcd(self.rows(), list(self.first), head="$timescale 1ps $end\n", tick=1)

    def samples(self, mhz, phase=0.5):
        """A row for each sample, the first of them `phase` of a period after time zero."""
        rows = []
        for (_, levels), (until, _) in pairwise(self.rows()):
            rows += [levels] * (math.ceil(until * mhz / 1e6 - phase) - len(rows))
        return rows

    def sampled(self, mhz, phase=0.5):
        rate = f"samplerate={round(mhz * 1e6)} Hz\n"
        return sr(self.samples(mhz, phase), 1, rate, list(self.first))
