"""One chip's SDO, written from docs/behaviour.md and datasheets.py, with none of ledsink's code.

It knows only two levels: what the page calls unknown is 0 here.
"""

from itertools import pairwise

from support.datasheets import LIMITS, RELATIVE_DELAYS, RELATIVES, delay_ps


class PlainChip:
    def __init__(self, channels, faults):
        self.channels, self.faults = channels, faults
        self.register = self.latch = 0
        self.latch_can_open = True

    def edge(self, sdi, le, oe_n, oe_low_ps):
        self.register = (self.register << 1 | sdi) % (1 << self.channels)

    def load(self, is_valid):
        self.register = self.latch & ~self.faults if is_valid else 0


class StChip(PlainChip):
    oe_samples = le_samples = ""
    detecting = False
    low_edges = windows = 0

    def __init__(self, faults, has_holding_edge):
        super().__init__(16, faults)
        self.has_holding_edge = has_holding_edge

    def edge(self, sdi, le, oe_n, oe_low_ps):
        is_holding_edge = self.has_holding_edge and oe_n and self.low_edges >= 2
        self.low_edges = self.low_edges + 1 if self.detecting and not oe_n else 0
        self.windows += self.low_edges == 2
        if self.low_edges >= 2:
            self.load(self.windows == 1 and oe_low_ps >= 1_000_000)
        elif not is_holding_edge:
            super().edge(sdi, le, oe_n, oe_low_ps)

        self.oe_samples = f"{self.oe_samples}{oe_n}"[-5:]
        self.le_samples = f"{self.le_samples}{le}"[-5:]
        if (self.oe_samples, self.le_samples) == ("10111", "00010"):
            self.detecting = True
        elif (self.oe_samples, self.le_samples) == ("10111", "00000"):
            self.detecting, self.windows = False, 0


class TiChip(PlainChip):
    oe_samples = ""
    special = chosen = False
    key_edge = None  # 3 or 4 while switching
    low_edges = 0

    def edge(self, sdi, le, oe_n, oe_low_ps):
        self.low_edges = self.low_edges + 1 if self.special and not oe_n else 0
        if self.low_edges >= 3:
            self.load(oe_low_ps >= 2_000_000)
        else:
            super().edge(sdi, le, oe_n, oe_low_ps)

        self.oe_samples = f"{self.oe_samples}{oe_n}"[-3:]
        if self.oe_samples == "101":
            if le and self.latch_can_open:
                self.latch = self.register
            self.key_edge = 3
        elif self.key_edge == 3:
            self.key_edge, self.chosen = 4, bool(le)
        elif self.key_edge == 4:
            self.key_edge, self.special = None, self.chosen
        self.latch_can_open = not (self.special or self.key_edge)


def _chip(part, faults, holding_edge):
    sheet = RELATIVES.get(part)
    if sheet in ("tlc5916", "tlc5926"):
        return TiChip(8 if sheet == "tlc5916" else 16, faults)
    if "detect-time" in LIMITS.get(part, ()):
        return StChip(faults, holding_edge)
    return PlainChip(16, faults)


def _delay_at_5v_ps(part, level, corner):
    if part not in RELATIVES:
        return delay_ps(part, "sdo-rise" if level else "sdo-fall", 5, corner)
    figures = RELATIVE_DELAYS[RELATIVES[part]][1][6 if level else 7]
    slower = figures[("min", "typ", "max").index(corner) :]
    return round(1000 * next(filter(None, (*slower, *reversed(figures)))))


def sdo_changes(rows, part, faults, corner, holding_edge):
    """SDO as (ps, level), from rows of (ps, levels) that start with CLK, SDI, LE and OE."""
    chip, changes, oe_fell_ps = _chip(part, faults, holding_edge), [(0, 0)], 0
    for (_, (clk, sdi, le, oe_n, *_)), (now, (new_clk, _, new_le, new_oe_n, *_)) in pairwise(rows):
        if new_clk and not clk:  # the edge comes first, and samples the old levels
            chip.edge(sdi, le, oe_n, now - oe_fell_ps)
            level = chip.register >> chip.channels - 1
            if level != changes[-1][1]:
                due = now + _delay_at_5v_ps(part, level, corner)
                if changes[-1][0] >= due:  # overtaken, so SDO stays as it is
                    changes.pop()
                else:
                    changes.append((due, level))
        if (le or new_le) and chip.latch_can_open:
            chip.latch = chip.register
        if oe_n and not new_oe_n:
            oe_fell_ps = now
    return changes
