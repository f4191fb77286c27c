"""The rules on what the host sends: frames, and what comes on display."""

from ledsink.events import KeyEffect
from ledsink.parts.timing import Timing
from ledsink.rules.checks import possible_rules
from ledsink.rules.reporter import Reporter


class ProtocolRules:
    __slots__ = (
        "_chips",
        "_display_is_stale",
        "_edges_at_key",
        "_edges_to_flush",
        "_frame_is_cut",
        "_latch_is_stale",
        "_reporter",
        "_showing_unknown",
        "_timing",
        "_waiting_length",
        "_width",
        "cut_frames",
        "interrupted_edges",
        "lit_edges",
        "unlatched_edges",
    )

    def __init__(self, timing: Timing, chips: int, reporter: Reporter) -> None:
        self._timing = timing
        self._chips = chips
        self._width = timing.part.channels * chips
        self._reporter = reporter
        self.cut_frames: list[int] = []  # lengths of frames that began before we watched
        self.interrupted_edges = 0  # edges that a restart left unlatched
        self.unlatched_edges = 0  # of the present frame
        self.restart(mid_run=False)

    def restart(self, mid_run: bool) -> None:
        self.interrupted_edges += self.unlatched_edges
        self.unlatched_edges = 0
        self._edges_at_key = 0  # unlatched edges up to the end of a key that kept normal mode
        self._waiting_length: int | None = None  # of a wrong frame that may be an entry key
        self._showing_unknown = False
        self.lit_edges = 0  # in a row, with the latch open and OE low
        # What came before the start of a capture is not the host's mistake.
        self._frame_is_cut = mid_run
        self._latch_is_stale = self._display_is_stale = mid_run
        self._edges_to_flush = self._width if mid_run else 0

    @property
    def is_steady(self) -> bool:
        """Whether the next frame is unaffected by a key, or by a start in the middle of a run."""
        return not (self._edges_at_key or self._frame_is_cut or self._display_is_stale)

    def judge_chain(self, time_ps: int) -> None:
        fastest_ps, hold = self._timing.fastest_sdo_ps, self._timing.chain_hold
        if hold and "cascade-hold" in possible_rules(self._timing, self._chips):
            self._reporter.report(time_ps, "cascade-hold", fastest_ps, hold.ps, hold.symbol)

    def edge(self, time_ps: int, key: KeyEffect | None, is_on_display: bool) -> None:
        self.unlatched_edges += 1
        self.lit_edges = self.lit_edges + 1 if is_on_display else 0
        if self.lit_edges == 2:
            self._reporter.report(time_ps, "shift-while-lit")
        if self._edges_to_flush:
            self._edges_to_flush -= 1
        if self._waiting_length is not None:
            if key is not KeyEffect.ENTERED:
                self._report_length(time_ps, self._waiting_length)
            self._waiting_length = None
        if key is KeyEffect.LEFT:
            self._start_frame()
        elif key is KeyEffect.KEPT:
            self._edges_at_key = self.unlatched_edges

    def resume(self, skipped_edges: int, unlatched_edges: int, lit_edges: int) -> None:
        self._edges_to_flush = max(0, self._edges_to_flush - skipped_edges)
        self.unlatched_edges, self.lit_edges = unlatched_edges, lit_edges

    def le_fell(self, time_ps: int, detecting: bool, one_edge_from_entry: bool) -> None:
        edges, expected = self.unlatched_edges, self._width
        wrong = edges > expected or (0 < edges < expected and not self._frame_is_cut)
        if self._frame_is_cut and edges < expected and not detecting:
            self.cut_frames.append(edges)
        follows_key = edges - self._edges_at_key == expected
        self._start_frame()
        if detecting or follows_key or not wrong:
            return
        if one_edge_from_entry:
            self._waiting_length = edges
        else:
            self._report_length(time_ps, edges)

    def latches_took(self, latch_was_open: bool, reaches_outputs: bool) -> None:
        """After a start in mid-run, the latches are stale until a whole frame has reached them."""
        if latch_was_open and not self._edges_to_flush:
            self._latch_is_stale = False
        if reaches_outputs and not self._latch_is_stale:
            self._display_is_stale = False

    def display(self, time_ps: int, shows_unknown: bool) -> None:
        showing_unknown = shows_unknown and not self._display_is_stale
        if showing_unknown and not self._showing_unknown:
            self._reporter.report(time_ps, "unknown-output")
        self._showing_unknown = showing_unknown

    def _start_frame(self) -> None:
        self.unlatched_edges = self._edges_at_key = 0
        self._frame_is_cut = False

    def _report_length(self, time_ps: int, edges: int) -> None:
        self._reporter.report(time_ps, "frame-length", edges, self._width)
