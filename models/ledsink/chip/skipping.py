"""A reference model that can jump over plain traffic, which its caller judges in bulk."""

from typing import NamedTuple

from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import Level, Pins
from ledsink.rules.table import Change


class State(NamedTuple):
    """The model's state that plain traffic changes, apart from the pins' levels."""

    edges: int
    unlatched_edges: int
    lit_edges: int  # in a row, with LE high and OE low
    register: Bits
    latch: Bits
    shown: Bits  # the second latch, if there is one
    times: dict[Change, int]  # of the latest change of each kind
    lane_times: dict[int, int]


class Leftovers(NamedTuple):
    """What the rules could not judge so far: pins that never moved, and edges in no whole frame."""

    still_pins: dict[str, str]  # the level of each pin that never moved
    cut_frames: list[int]
    interrupted_edges: int
    last_edges: int
    ends_open: bool  # LE is high


class SkippingModel(ReferenceModel):
    """Skipped traffic must have known levels, and lie well away from any key."""

    __slots__ = ()

    @property
    def only_shifts(self) -> bool:
        """Whether further edges will only shift, as long as LE stays low and OE does not move."""
        return not (self.detecting and self._oe_n == "0")

    @property
    def is_plain(self) -> bool:
        """Whether the chips are no more than a register and latches, with known bits."""
        is_known = "x" not in self._rows and not (
            self.register.unknown or self.latch.unknown or self.shown.unknown
        )
        return is_known and not self.detecting and self._protocol_rules.is_steady

    @property
    def leftovers(self) -> Leftovers:
        levels = {"CLK": self._clk, "SDI": self._sdi, "LE": self._le, "OE": self._oe_n}
        moved, protocol = self._pin_rules.intervals.moved_pins, self._protocol_rules
        return Leftovers(
            {pin: at for pin, at in (levels | {"ROW": self._rows}).items() if pin not in moved},
            protocol.cut_frames,
            protocol.interrupted_edges,
            0 if self.detecting else protocol.unlatched_edges,
            self._le == "1",
        )

    @property
    def state(self) -> State:
        protocol, intervals = self._protocol_rules, self._pin_rules.intervals
        return State(
            self._pin_rules.edges,
            protocol.unlatched_edges,
            protocol.lit_edges,
            self.register,
            self.latch,
            self.shown,
            intervals.times,
            intervals.lane_times,
        )

    def skip_shifting(self, edge_ps: int, period_ps: int, word: Bits, bits: int) -> Bits:
        """Shift in `bits` more bits after the edge at `edge_ps`, and return SDO before each edge.

        There must be one lane, whose SDI moves as CLK falls, and whose SDO settles in a period.
        """
        width = self._data.all_unknown.unknown.bit_length()
        ones, unknown = (old << bits | new for old, new in zip(self.register, word, strict=True))
        self._data.load(Bits(ones % (1 << width), unknown % (1 << width)))
        seen = Bits(ones >> width, unknown >> width)
        last_ps, times = edge_ps + bits * period_ps, self._pin_rules.intervals.times
        fall_ps = last_ps - period_ps // 2
        if moves := (ones ^ ones >> 1) % (1 << bits):
            times["SDI changes"] = fall_ps - ((moves & -moves).bit_length() - 1) * period_ps
        times["CLK falls"] = fall_ps
        times["CLK rises"] = self._pin_rules.intervals.last_edge_ps = last_ps
        self._sdi = "01"[ones & 1]
        self._count_skipped(bits, self.unlatched_edges + bits, 0)
        if self._line:
            before_last: Level = "x" if seen.unknown & 1 else "1" if seen.ones & 1 else "0"
            self._line.drive_sdo(last_ps - period_ps, before_last)
            self._line.drive_sdo(last_ps, self._data.sdo())
        return seen

    def resume(self, state: State, pins: Pins) -> None:
        """Continue from `state` after skipped traffic. The model must have no delays."""
        self._clk, self._sdi, self._le, self._oe_n = pins[:4]
        self._row_lines, self._rows = pins.rows, self.row_decoder.selects(pins.rows)
        self._data.load(state.register)
        self._data.latch, self._data.second_latch = state.latch, state.shown
        self._lit = self._data.lit(pins.oe_n)
        self._detector.forget_samples()
        skipped_edges = state.edges - self._pin_rules.edges
        self._count_skipped(skipped_edges, state.unlatched_edges, state.lit_edges)
        intervals = self._pin_rules.intervals
        intervals.times, intervals.lane_times = state.times, state.lane_times
        intervals.last_edge_ps = state.times["CLK rises"]

    def note_skipped_display(self, took_data: bool, latched_a_one: bool, was_lit: bool) -> None:
        self._ending_rules.note_skipped(took_data, latched_a_one, was_lit)

    def _count_skipped(self, edges: int, unlatched_edges: int, lit_edges: int) -> None:
        self._protocol_rules.resume(edges, unlatched_edges, lit_edges)
        self._configuration_rule.resume(edges)
        self._pin_rules.edges += edges
