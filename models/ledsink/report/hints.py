"""Patterns that break no rule, and usually mean a mistake. Each gives its cause and its cure."""

import math

from ledsink.bits import Bits
from ledsink.events import KEY_EDGES, Frame, Level
from ledsink.parts.part import Part
from ledsink.quantities import moment

_FRAMES_WATCHED = 16  # by the hints that look at each bit; later frames rarely differ
_SPARE_EDGES_WATCHED = 4096  # for frames that are too long, or never end


class WrongPhase:
    """Spots the wrong SPI mode: SDI moves just after each edge, and is not set up for the first."""

    def __init__(self, width: int, is_sampled: bool) -> None:
        self._width, self._is_sampled = width, is_sampled
        self._clk: Level = "x"
        self._sdi = "x"
        self._edge_ps: int | None = None
        self._period_ps = math.inf  # the shortest gap between edges
        self._changes: list[tuple[int, Level]] = []  # since that edge, with CLK's level
        self._early = self._late = self._longest_lag_ps = 0
        self._after_frame = self._is_set_up = False
        self._read_at_falls = 0
        self._example = self._right_example = ""

    def edge(self, time_ps: int) -> None:
        if self._edge_ps is not None:
            self._period_ps = min(self._period_ps, time_ps - self._edge_ps)
            for change_ps, clk in self._changes:
                lag_ps = change_ps - self._edge_ps
                if clk == "1" and self._is_early(lag_ps):
                    self._early += 1
                    self._longest_lag_ps = max(self._longest_lag_ps, lag_ps)
                elif time_ps - change_ps <= 2 * self._period_ps:  # or else SDI only went idle
                    self._late += 1
                    self._is_set_up |= self._after_frame
        self._edge_ps, self._changes, self._after_frame = time_ps, [], False

    def serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        if clk == "0" and self._clk == "1":
            self._read_at_falls = self._with_next_bit()
        if sdi != self._sdi and "x" not in (sdi, self._sdi):
            self._changes = [*self._changes[-2:], (time_ps, clk)]
        self._clk, self._sdi = clk, sdi

    def frame(self, frame: Frame) -> None:
        self._after_frame = True
        if frame.word.unknown:
            return
        # An LE that lags the edges as SDI does lets in one more, which belongs to the next frame.
        le_lags = self._edge_ps is not None and self._is_early(frame.time_ps - self._edge_ps)
        awaits_fall = self._clk == "1" and not le_lags
        meant = Bits(self._with_next_bit() if awaits_fall else self._read_at_falls)
        arrives = f"the frame at {moment(frame.time_ps)} arrives as {frame.word.hex(self._width)}"
        if meant != frame.word:
            read = f"read as CLK falls it is {meant.hex(self._width)}"
            self._example = self._example or f"{arrives}, and {read}"
        elif le_lags:
            self._right_example = self._right_example or arrives

    def text(self, hold_is_broken: bool) -> str | None:
        # Within one sample, SDI may as well have come before the edge.
        is_after = self._longest_lag_ps > 0 or not self._is_sampled
        is_habit = self._early >= max(4, 3 * self._late)
        if self._is_set_up or not (is_after and is_habit):
            return None
        if self._example:
            return (
                f"SDI moves just after CLK rises: {self._example}. If the second was meant, the "
                "clock phase is wrong: change SDI as CLK falls (SPI mode 0 or 3)"
            )
        if self._right_example and hold_is_broken:
            return (
                f"SDI and LE both move just after CLK rises, so {self._right_example}, as it was "
                "meant, but only by winning a race. The clock is probably inverted: change SDI "
                "and LE as CLK falls"
            )
        return None

    def _is_early(self, lag_ps: int) -> bool:
        return 4 * lag_ps <= self._period_ps

    def _with_next_bit(self) -> int:
        return (self._read_at_falls << 1 | (self._sdi == "1")) & (1 << self._width) - 1


class LatchInsideBurst:
    """Spots an LE that comes inside each burst of clocks, and not in the pause between bursts."""

    def __init__(self) -> None:
        self._edge_ps: int | None = None
        self._le_fell = False
        self._edges = 0  # since LE fell
        self._longest: list[tuple[int, int]] = []  # two gaps since then, with the edges before them
        self._frames = self._inside = self._edges_left = 0

    def edge(self, time_ps: int) -> None:
        gap_ps = 0 if self._edge_ps is None else time_ps - self._edge_ps
        if self._le_fell:
            self._frames += 1
            if len(self._longest) == 2:
                (other_ps, _), (pause_ps, edges) = self._longest
                if pause_ps > 3 * other_ps and 2 * gap_ps <= 3 * other_ps:
                    self._inside += 1
                    self._edges_left = edges
            self._le_fell, self._edges, self._longest = False, 0, []
        else:
            self._longest = sorted([*self._longest, (gap_ps, self._edges)])[-2:]
        self._edges += 1
        self._edge_ps = time_ps

    def frame(self) -> None:
        self._le_fell = True

    def text(self) -> str | None:
        # The first frame has no pause before it.
        if self._inside < 2 or 4 * self._inside < 3 * (self._frames - 1):
            return None
        edges = "1 edge" if self._edges_left == 1 else f"{self._edges_left} edges"
        return (
            f"LE falls inside each burst of clocks, {edges} before its end, so each frame mixes "
            "two words. Wait until the last bit has left, not just until the transmit buffer is "
            "empty"
        )


class OeFollowsSdo:
    def __init__(self) -> None:
        self._oe_n: Level = "x"
        self._changes = 0
        self._differs = False

    def edge(self, oe_n: Level, sdo: Level) -> None:
        if sdo != "x":
            self._differs |= oe_n != sdo
            self._changes += oe_n != self._oe_n
            self._oe_n = oe_n

    def text(self) -> str | None:
        if self._differs or self._changes < 5:
            return None
        return (
            "OE has SDO's level at every edge, so the two seem to be joined, or the wrong signal "
            "is taken for OE. They are neighbours on the package: check the wiring"
        )


class DetectionResult:
    def __init__(self, part: Part, width: int) -> None:
        self._has_holding_edge = bool(part.detection and part.detection.holding_edge)
        self._width = width
        self._text: str | None = None
        self._gain_got_all_ones = False

    def configured(self, word: Bits) -> None:
        self._gain_got_all_ones = word.ones.bit_count() == self._width

    def take(self, result: Bits, latched: Bits) -> None:
        if self._gain_got_all_ones and latched.ones.bit_count() < self._width:
            self._text = (
                "all ones were latched after the entry key, as for an ST part, so they set the "
                "gain to its highest and light nothing. Latch the test pattern before the key"
            )
        if self._text or result.unknown or latched.ones.bit_count() < self._width:
            return
        first_bit = result.ones & 1 << self._width - 1
        early = Bits(first_bit | result.ones >> 1)
        if not result.ones:
            self._text = (
                "every channel reads faulty, which usually means that the LED supply is off, or "
                "too high for detection. `ledsink budget` with --vled and --vf gives its range"
            )
        elif self._has_holding_edge and early != result:
            self._text = (
                f"the result is {result.hex(self._width)}, and a host that samples SDO before each "
                f"edge, as SPI mode 0 does, reads {early.hex(self._width)}: the first edge after "
                "a window does not shift. Give one more clock first, or sample after each edge"
            )

    def text(self) -> str | None:
        return self._text


class UnlatchedGain:
    """Spots bits that are shifted in Special Mode, and never latched or used for a read-out."""

    def __init__(self, part: Part) -> None:
        self._channels = part.channels
        self._entered_at: int | None = None  # in edges; None once the mode has been used
        self._bits = 0

    def mode_changed(self, detecting: bool, edges: int) -> None:
        if not detecting and self._entered_at is not None:
            self._bits = max(self._bits, edges - self._entered_at - KEY_EDGES)
        self._entered_at = edges if detecting else None

    def mode_used(self) -> None:
        self._entered_at = None

    def text(self) -> str | None:
        if self._bits < self._channels:
            return None
        return (
            f"{self._bits} bits were shifted in Special Mode, and LE never latched them. To set "
            "the gain, pulse LE before the exit key. To detect faults, hold OE low for a window "
            "before the read-out"
        )


class BitHints:
    """Feeds the hints that look at each bit of the first lane, for the first few frames only."""

    def __init__(self, width: int, is_sampled: bool) -> None:
        self.is_watching = True
        self._phase = WrongPhase(width, is_sampled)
        self._burst = LatchInsideBurst()
        self._follows = OeFollowsSdo()
        self._frames_left = _FRAMES_WATCHED
        self._edges_left = _FRAMES_WATCHED * width + _SPARE_EDGES_WATCHED

    def edge(self, time_ps: int, oe_n: Level, sdo: Level) -> None:
        self._phase.edge(time_ps)
        self._burst.edge(time_ps)
        self._follows.edge(oe_n, sdo)
        self._edges_left -= 1
        self.is_watching = self._edges_left > 0

    def serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        self._phase.serial_pins(time_ps, clk, sdi[0])

    def frame(self, frame: Frame) -> None:
        self._phase.frame(frame)
        self._burst.frame()
        self._frames_left -= 1
        self.is_watching = self._frames_left > 0

    def texts(self, hold_is_broken: bool) -> list[str | None]:
        return [self._phase.text(hold_is_broken), self._burst.text(), self._follows.text()]
