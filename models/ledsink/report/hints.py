"""Patterns that break no rule, and usually mean a mistake. Each gives its cause and its cure."""

from ledsink.bits import Bits
from ledsink.chip.observer import Controls
from ledsink.events import Frame, Level
from ledsink.parts.part import Part
from ledsink.quantities import moment

_FRAMES_WATCHED = 16  # by the hints that look at each bit; a host keeps its habits


class WrongPhase:
    """SDI moves just after the edges, and is never set up for a frame's first one."""

    def __init__(self, width: int, is_sampled: bool) -> None:
        self._width, self._is_sampled = width, is_sampled
        self._edge_ps: int | None = None
        self._lag_ps: int | None = None  # of a change since that edge, with CLK still high
        self._clk: Level = "x"
        self._sdi: Level = "x"
        self._sdi_at_fall: Level = "x"
        self._early = self._changes = self._longest_lag_ps = 0
        self._between_frames = self._is_set_up = False
        self._example = ""

    def edge(self, time_ps: int) -> None:
        lag_ps, edge_ps = self._lag_ps, self._edge_ps
        if lag_ps is not None and edge_ps is not None and 4 * lag_ps <= time_ps - edge_ps:
            self._early += 1
            self._longest_lag_ps = max(self._longest_lag_ps, lag_ps)
        self._edge_ps, self._lag_ps, self._between_frames = time_ps, None, False

    def serial_pins(self, time_ps: int, clk: Level, sdi: Level) -> None:
        if clk == "0" and self._clk == "1":
            self._sdi_at_fall = self._sdi
        if sdi != self._sdi and self._edge_ps is not None and "x" not in (sdi, self._sdi):
            self._changes += 1
            self._is_set_up |= self._between_frames
            self._lag_ps = time_ps - self._edge_ps if clk == "1" else None
        self._clk, self._sdi = clk, sdi

    def frame(self, frame: Frame) -> None:
        self._between_frames = True
        last_bit = self._sdi if self._clk == "1" else self._sdi_at_fall
        meant = Bits((frame.word.ones << 1 | (last_bit == "1")) & (1 << self._width) - 1)
        if not (self._example or frame.word.unknown) and meant != frame.word:
            self._example = (
                f"the frame at {moment(frame.time_ps)} arrives as {frame.word.hex(self._width)}, "
                f"and read as CLK falls it is {meant.hex(self._width)}"
            )

    def text(self) -> str | None:
        # Within one sample, SDI may as well have come before the edge.
        is_after = self._longest_lag_ps > 0 or not self._is_sampled
        is_habit = self._early >= 4 and 4 * self._early >= 3 * self._changes
        if self._is_set_up or not (is_after and is_habit and self._example):
            return None
        return (
            f"SDI moves just after CLK rises, which looks like the wrong clock phase: "
            f"{self._example}. Change SDI as CLK falls (SPI mode 0 or 3)"
        )


class LatchInsideBurst:
    """CLK pauses once a frame, but LE comes between two edges of a burst."""

    def __init__(self) -> None:
        self._edge_ps: int | None = None
        self._period_ps = 0  # the latest gap between edges
        self._le_fell = False
        self._pauses = self._edges = self._edges_to_pause = 0  # since LE fell
        self._frames = self._inside = self._edges_left = 0

    def edge(self, time_ps: int) -> None:
        gap_ps = 0 if self._edge_ps is None else time_ps - self._edge_ps
        if self._le_fell:
            self._frames += 1
            if self._pauses == 1 and 2 * gap_ps <= 3 * self._period_ps:
                self._inside += 1
                self._edges_left = self._edges_to_pause
            self._le_fell, self._pauses, self._edges = False, 0, 0
        elif 0 < 3 * self._period_ps < gap_ps:
            self._pauses += 1
            self._edges_to_pause = self._edges
        self._edges += 1
        self._edge_ps, self._period_ps = time_ps, gap_ps

    def frame(self) -> None:
        self._le_fell = True

    def text(self) -> str | None:
        # The first frame has no pause before it.
        if self._inside < 2 or 4 * self._inside < 3 * (self._frames - 1):
            return None
        return (
            f"LE falls inside each burst of clocks, {self._edges_left} edges before its end, so "
            "each frame mixes two words. Wait until the last bit has left, not just until the "
            "transmit buffer is empty"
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


class InvertedOe:
    """From the first frame on, OE is low for the updates and high for most of the time."""

    def __init__(self) -> None:
        self._last: Controls | None = None
        self._frames = self._frames_low = self._edges = self._edges_low = 0
        self._high_ps = self._low_ps = self._pulses = 0

    def controls(self, now: Controls) -> None:
        last = self._last
        if last and self._frames:
            edges = max(0, now.edges - last.edges)
            self._edges += edges
            if last.oe_n == "0":
                self._edges_low += edges
                self._low_ps += now.time_ps - last.time_ps
                self._pulses += now.oe_n == "1"
            else:
                self._high_ps += now.time_ps - last.time_ps
        if last and (last.le, now.le) == ("1", "0"):
            self._frames += 1
            self._frames_low += last.oe_n == "0"
        self._last = now

    def text(self) -> str | None:
        around_updates = self._frames_low >= max(2, self._frames - 1) and self._pulses >= 2
        while_shifting = self._edges > 0 and 10 * self._edges_low >= 9 * self._edges
        if not (around_updates and while_shifting and self._high_ps > 2 * self._low_ps):
            return None
        return (
            "the LEDs are lit only while data is shifted and latched, so OE looks inverted: low "
            "lights them. Invert it, or put ~ before its name if the board has an inverter"
        )


class KeyWithoutClock:
    """OE pulses low and then LE pulses high, with no edge since the last frame."""

    _KEY = (("1", "0"), ("0", "0"), ("1", "0"), ("1", "1"), ("1", "0"))  # OE and LE

    def __init__(self) -> None:
        self._levels: list[tuple[Level, Level]] = []  # since the last edge
        self._edges = self._edges_at_frame = 0
        self._le: Level = "x"
        self._at_ps: int | None = None

    def controls(self, now: Controls) -> None:
        if now.edges != self._edges:
            self._levels, self._edges = self._levels[-1:], now.edges
        if self._levels[-1:] != [(now.oe_n, now.le)]:
            self._levels = [*self._levels[-len(self._KEY) - 1 :], (now.oe_n, now.le)]
        if (self._le, now.le) == ("1", "0"):
            is_key = tuple(self._levels[-len(self._KEY) :]) == self._KEY
            is_dimming = tuple(self._levels[: -len(self._KEY)]) == self._KEY[:2]  # a second pulse
            if is_key and not is_dimming and now.edges == self._edges_at_frame:
                self._at_ps = now.time_ps if self._at_ps is None else self._at_ps
            self._edges_at_frame = now.edges
        self._le = now.le

    def text(self) -> str | None:
        if self._at_ps is None:
            return None
        return (
            f"OE and LE form the entry key at {moment(self._at_ps)}, but CLK stands still, so the "
            "chips stay in normal mode. Give an edge for each of the key's five steps"
        )


class DetectionResult:
    def __init__(self, part: Part, width: int) -> None:
        self._has_holding_edge = bool(part.detection and part.detection.holding_edge)
        self._width = width
        self._text: str | None = None

    def take(self, result: Bits, latched: Bits) -> None:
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


class Hints:
    """Feeds each hint what it needs."""

    def __init__(self, part: Part, width: int, is_sampled: bool) -> None:
        self.wants_each_bit = True
        self.detection = DetectionResult(part, width)
        self._phase = WrongPhase(width, is_sampled)
        self._burst = LatchInsideBurst()
        self._follows = OeFollowsSdo()
        self._inverted = InvertedOe()
        self._key = KeyWithoutClock() if part.detection else None
        self._frames = 0

    def controls(self, now: Controls) -> None:
        self._inverted.controls(now)
        if self._key:
            self._key.controls(now)

    def edge(self, time_ps: int, oe_n: Level, sdo: Level) -> None:
        self._phase.edge(time_ps)
        self._burst.edge(time_ps)
        self._follows.edge(oe_n, sdo)

    def serial_pins(self, time_ps: int, clk: Level, sdi: Level) -> None:
        self._phase.serial_pins(time_ps, clk, sdi)

    def frame(self, frame: Frame) -> None:
        if self.wants_each_bit:
            self._phase.frame(frame)
            self._burst.frame()
            self._frames += 1
            self.wants_each_bit = self._frames < _FRAMES_WATCHED

    def entered_detection(self) -> None:
        self._key = None  # so the host knows how

    def texts(self) -> list[str]:
        hints = (self._phase, self._burst, self._follows, self._inverted, self._key, self.detection)
        return [text for hint in hints if hint and (text := hint.text())]
