"""The register, latch and output gates of a chain, without time."""

from ledsink.bits import Bits
from ledsink.chip.detector import Target
from ledsink.events import Level
from ledsink.parts.part import Part

ZEROS = Bits(0)
_MOST_CACHED = 1024


class DataPath:
    """A chain is one wide register, and so are all lanes together, the first in its lowest bits.

    Bit 0 of a lane is OUT0 of its chip nearest the host.
    """

    __slots__ = (
        "_channels",
        "_features",
        "_inputs",
        "_kept",
        "_mask",
        "_ones",
        "_sdo",
        "_unknown",
        "_width",
        "all_unknown",
        "configuration",
        "latch",
        "second_latch",
    )

    def __init__(self, part: Part, chips: int, lanes: int, two_state: bool) -> None:
        """Starts with nothing known, as in the middle of a run."""
        self._features, self._channels = part.features, part.channels
        self._width = part.channels * chips
        self._sdo = 1 << self._width - 1  # of the first lane
        self._mask = (1 << self._width * lanes) - 1
        self._inputs: dict[str, Bits] = {}  # caches the bits that SDI's levels shift in
        self._kept = self._mask & ~self._input("1" * lanes).ones
        self.all_unknown = ZEROS if two_state else Bits(0, self._mask)
        # The register stays unpacked, so that an edge builds no tuple.
        self._ones, self._unknown = self.all_unknown
        self.latch = self.second_latch = self.configuration = self.all_unknown

    def forget(self) -> None:
        self.load(self.all_unknown)
        self.latch = self.second_latch = self.configuration = self.all_unknown

    def power_up(self) -> None:
        start = ZEROS if self._features.power_up == "zero" else self.all_unknown
        self.load(start)
        self.latch = ZEROS if self._features.auto_shutdown else start
        self.second_latch = start
        self.configuration = Bits(self._mask)

    @property
    def shown(self) -> Bits:
        """The latch that the outputs follow."""
        return self.second_latch if self._features.second_latch else self.latch

    @property
    def register(self) -> Bits:
        return Bits(self._ones, self._unknown)

    def sdo(self) -> Level:
        if self._ones & self._sdo:
            return "1"
        return "x" if self._unknown & self._sdo else "0"

    def shift(self, sdi: str) -> None:
        ones, unknown = self._inputs.get(sdi) or self._input(sdi)
        self._ones = self._ones << 1 & self._kept | ones
        if self._unknown or unknown:
            self._unknown = self._unknown << 1 & self._kept | unknown

    def _input(self, sdi: str) -> Bits:
        if len(self._inputs) == _MOST_CACHED:
            self._inputs.clear()
        ones, unknown = (
            sum(1 << self._width * lane for lane, level in enumerate(sdi) if level == wanted)
            for wanted in "1x"
        )
        self._inputs[sdi] = bits = Bits(ones, unknown)
        return bits

    def load(self, word: Bits) -> None:
        self._ones, self._unknown = word

    def update_latch(self, le: Level, target: Target) -> None:
        if target == "outputs":
            self.latch = _following(self.latch, self.register, le)
        elif target == "configuration":
            self.configuration = _following(self.configuration, self.register, le)

    def update_second_latch(self, oe_n: Level) -> None:
        self.second_latch = _following(self.second_latch, self.latch, oe_n)

    def lit(self, oe_n: Level) -> Bits:
        """The channels that sink current, leaving heat and brown-outs aside."""
        if oe_n == "x":
            return Bits(0, self.shown.ones | self.shown.unknown)
        return self.shown if oe_n == "0" else ZEROS

    def shows_unknown(self, oe_n: Level) -> bool:
        """Whether unknown data is on display.

        Unknown OE over an unknown latch does not count, because every undriven power-up has that.
        """
        if oe_n == "x":
            return self.shown.ones != 0
        return oe_n == "0" and self.shown.unknown != 0

    def latched_off(self) -> int:
        return (self._mask & ~(self.latch.ones | self.latch.unknown)).bit_count()

    def detection_result(self, led_fault: Bits, overtemp: bool) -> Bits:
        """1 for a channel that carries current and has no fault."""
        if overtemp:
            return ZEROS
        maybe_good = (self.latch.ones | self.latch.unknown) & ~led_fault.ones
        doubtful = maybe_good & (self.latch.unknown | led_fault.unknown)
        return Bits(maybe_good & ~doubtful, doubtful)

    def shutdown(self) -> Bits:
        """One bit a chip: 1 where only zeros are latched."""
        if not self._features.auto_shutdown:
            return ZEROS
        awake = self._chips_with_any(self.latch.ones)
        doubtful = self._chips_with_any(self.latch.unknown) & ~awake
        return Bits(self._chips_with_any(self._mask) & ~(awake | doubtful), doubtful)

    def _chips_with_any(self, channels: int) -> int:
        # Fold each chip's channels into its OUT0, then keep only those digits.
        each = self._channels
        for distance in (1, 2, 4, 8)[: each.bit_length() - 1]:
            channels |= channels >> distance
        return int(f"{channels:0{self._mask.bit_length()}b}"[each - 1 :: each], 2)

    def inverted(self, word: Bits) -> Bits:
        return Bits(self._mask & ~(word.ones | word.unknown), word.unknown)


def _following(latch: Bits, source: Bits, gate: Level) -> Bits:
    if gate == "x":
        doubtful = latch.unknown | differing(latch, source)
        return Bits(latch.ones & ~doubtful, doubtful)
    return source if gate == "1" else latch


def differing(one: Bits, other: Bits) -> int:
    """The bits that differ, with unknown as a third level."""
    return (one.ones ^ other.ones) | (one.unknown ^ other.unknown)
