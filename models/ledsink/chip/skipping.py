"""The reference model, for a caller that may leave out traffic which it has shown to be clean."""

from typing import NamedTuple

from ledsink.chip.detector import detector_of
from ledsink.chip.observer import Controls
from ledsink.chip.reference import ReferenceModel
from ledsink.events import KEY_EDGES, PLAIN_SHIFT, Frame, Pins


class SkippedFrames(NamedTuple):
    """What the model must know of whole frames that lie between two which it takes."""

    frames: list[Frame]
    pins: Pins  # as the last one ends
    edges: int
    oe_moved_ps: int | None  # its last change
    lit_until_ps: int | None  # None if nothing was lit


class SkippingModel(ReferenceModel):
    """It must have no delays. Nothing here judges an interval: the caller holds them to bars."""

    __slots__ = ()

    def bar_ps(self, *checks: tuple[str, str]) -> float:
        """The least interval that all of these checks, by rule and detail, pass over."""
        return max(self._reporter.bars.get(check, 0) for check in checks)

    @property
    def key_setup_ps(self) -> int:
        return max(map(self._timing.least_ps, ("sdi-setup", "key-oe-setup", "key-le-setup")))

    def skip_edges(self, bits: list[bytes], pins: Pins) -> bool:
        """Take a key's length of edges, or more, with LE low.

        `bits` has each lane's SDI as digits, and `pins` the levels afterwards. False, with nothing
        done, if an edge would do more than shift.
        """
        detector = detector_of(self._timing.part, self._detector.state)
        effects = (detector.edge(self._oe_n, "0") for _ in range(KEY_EDGES))
        if not self._running or any(effect is not PLAIN_SHIFT for effect in effects):
            return False
        self._detector, self._clk, self._sdi = detector, pins.clk, pins.sdi
        self._edges += len(bits[0])
        self._data.shift_many(bits)
        self._protocol_rules.count_edges(len(bits[0]))
        self._pin_rules.key_timing.note_steady_edges()
        return True

    def skip_frames(self, skipped: SkippedFrames) -> Controls:
        """Gives the state at their end, of which the observer is not told.

        The next frame must be clean too. It renews the times of CLK, SDI and LE, and key samples.
        """
        data, pins, (end_ps, word) = self._data, skipped.pins, skipped.frames[-1]
        self._clk, self._sdi, self._oe_n, self._rows = pins.clk, pins.sdi, pins.oe_n, pins.rows
        data.load(word)
        data.latch = word
        self._lit = data.lit(pins.oe_n)
        self._detector.forget_samples()
        if skipped.oe_moved_ps is not None:
            self._pin_rules.oe_pulses.resume(skipped.oe_moved_ps)
        self._edges += skipped.edges
        self._row_rules.resume(pins.rows, self._lit.ones != 0, skipped.lit_until_ps)
        self._ending_rules.note_skipped(
            any(frame.word.ones for frame in skipped.frames), skipped.lit_until_ps is not None
        )
        return Controls(end_ps, pins.le, pins.oe_n, self._lit, self._edges, pins.rows)
