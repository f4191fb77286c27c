"""What a pin's volts do wrong, and the cure for each fault."""

from enum import Enum
from typing import Any, NamedTuple

from numpy.typing import NDArray

from ledsink_tools.recordings.crossings import Indices

Array = NDArray[Any]


class Fault(Enum):
    """Each fault has a rule and a cure."""

    WEAK_HIGH = (
        "input-level",
        "the high level is too low: shift it up or drive it harder, or lower the chips' supply",
    )
    WEAK_LOW = (
        "input-level",
        "the low level is too high: pull it down harder, and check the ground connection",
    )
    STUCK = (
        "input-level",
        "it rests between the thresholds: is it driven too weakly, from two sides, or not at all?",
    )
    LATE = (
        "input-level",
        "it is too slow to reach a valid level in time: drive it harder, or slow the bus down",
    )
    STALL = (
        "input-level",
        "that slow edge stalls between the thresholds: drive it harder, or terminate the line",
    )
    GLITCH = (
        "input-level",
        "a glitch takes it between the thresholds: look for ringing, or crosstalk from CLK",
    )
    SLOPE = "clk-slope", "drive CLK harder, or buffer it"
    OVER_SUPPLY = (
        "input-range",
        "its steady level is above the chips' supply: shift it down, or raise that supply",
    )
    UNDER_GROUND = (
        "input-range",
        "its steady level is below ground: check the ground connection, and the probe's coupling",
    )
    PEAK = "input-range", "damp it with a series resistor, and check the probe's ground lead"
    RING = "clk-ringing", "the chip may take it for another edge; damp it with a series resistor"
    RUNT = (
        "input-runt",
        "the chip may take it for a pulse; look for crosstalk, ringing or a glitch in the host. "
        "If it is meant as a pulse, drive it harder or for longer",
    )

    def __init__(self, rule: str, cure: str) -> None:
        self.rule, self.cure = rule, cure


class Offences(NamedTuple):
    """Each array has an entry for each offence."""

    fault: Fault
    samples: Indices
    measured: Array  # in the rule's unit
    limits: Array
    is_sure: Array
    symbol: str = ""
    occasion: str = ""  # such as "as CLK rises"

    def where(self, chosen: Array) -> "Offences":
        return self._replace(
            samples=self.samples[chosen],
            measured=self.measured[chosen],
            limits=self.limits[chosen],
            is_sure=self.is_sure[chosen],
        )


class Spans(NamedTuple):
    """Ranges of samples that are sorted and do not overlap. Both ends are included."""

    first: Array
    last: Array

    def meeting(self, first: Array, last: Array) -> tuple[Indices, Array]:
        """For each of these other spans, the earliest that meets it, and whether there is one."""
        index = self.last.searchsorted(first)
        return index, index < self.first.searchsorted(last, "right")

    def meet(self, first: Array, last: Array) -> Array:
        return self.meeting(first, last)[1]
