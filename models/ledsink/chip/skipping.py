"""The reference model, for a caller that judges plain traffic by itself and skips it here."""

from typing import NamedTuple

from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.events import Pins
from ledsink.rules.table import Change


class State(NamedTuple):
    """All that plain traffic changes in the model, but for the pins' levels."""

    edges: int
    unlatched_edges: int
    lit_edges: int  # in a row, with LE high and OE low
    register: Bits
    latch: Bits
    shown: Bits  # the second latch, if there is one
    times: dict[Change, int]  # of the latest change of each kind
    lane_times: dict[int, int]


class Leftovers(NamedTuple):
    """What the run so far has given the rules no hold on."""

    still_pins: dict[str, str]  # the levels of those that never moved
    cut_frames: list[int]
    interrupted_edges: int
    last_edges: int
    ends_open: bool  # LE is high


class SkippingModel(ReferenceModel):
    """It must have no delays. What is skipped must have known levels, and be far from any key."""

    __slots__ = ()

    @property
    def only_shifts(self) -> bool:
        """Whether edges will do nothing else, if LE stays low and OE stays as it is."""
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

    def resume(self, state: State, pins: Pins) -> None:
        self._clk, self._sdi, self._le, self._oe_n = pins[:4]
        self._row_lines, self._rows = pins.rows, self.row_decoder.selects(pins.rows)
        self._data.load(state.register)
        self._data.latch, self._data.second_latch = state.latch, state.shown
        self._lit = self._data.lit(pins.oe_n)
        self._detector.forget_samples()
        skipped_edges = state.edges - self._pin_rules.edges
        self._protocol_rules.resume(skipped_edges, state.unlatched_edges, state.lit_edges)
        self._configuration_rule.resume(skipped_edges)
        self._pin_rules.edges = state.edges
        intervals = self._pin_rules.intervals
        intervals.times, intervals.lane_times = state.times, state.lane_times
        intervals.last_edge_ps = state.times["CLK rises"]

    def note_skipped_display(self, took_data: bool, latched_a_one: bool, was_lit: bool) -> None:
        self._ending_rules.note_skipped(took_data, latched_a_one, was_lit)
