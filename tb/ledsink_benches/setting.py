"""What the launcher and the benches in a simulator tell each other."""

import os
from functools import cache, cached_property

import msgspec

from ledsink.parts.part import Part
from ledsink.parts.timing import Timing, timing_of
from ledsink.rules.checks import possible_rules, with_skew

SETTING_VARIABLE = "LEDSINK_SETTING"
SIM_LOG = "sim.log"
STEPS_FILE, TRACE_FILE = "steps.txt", "trace.txt"  # the harness has these names too
MEASUREMENTS_FILE = "measurements.jsonl"
END_KEY, FAILURE_KEY = "end-ps", "failure-ps"  # measurements that say where to look in the waves
BIN_KEY = "bin "  # starts the key of a coverage bin that was hit


class Setting(msgspec.Struct, frozen=True, dict=True):
    """One configuration of the model, and how to run the benches on it."""

    part: Part
    vdd: float
    corner: str
    chips: int
    seed: int
    waves: bool
    clk_hz: int = 100_000_000  # the controller's system clock
    skew_ps: int = 0  # between CLK and the other pins, on the controller's board
    effort: int = 1  # multiplies the length of the random benches
    fail_fast: bool = False
    allowed_skew_ps: int = 0  # what both models add to the limits between pins
    lanes: int = 1
    row_lines: int = 0
    monitor_hz: int = 0  # for random traffic on ledsink_monitor; 0 leaves the monitors out

    @property
    def is_panel(self) -> bool:
        return self.lanes > 1 or self.row_lines > 0

    @property
    def rules(self) -> list[str]:
        """Those that this part and chain can break."""
        return possible_rules(self.timing, self.chips)

    @cached_property
    def timing(self) -> Timing:
        timing = with_skew(timing_of(self.part, self.vdd, self.corner), self.allowed_skew_ps)
        return timing.with_rows() if self.row_lines else timing

    @property
    def name(self) -> str:
        name = f"{self.part.id}_{self.vdd:g}V_{self.corner}_x{self.chips}"
        return f"{name}_panel{self.lanes}x{self.row_lines}" if self.is_panel else name

    @classmethod
    @cache
    def from_environment(cls) -> "Setting":
        return msgspec.json.decode(os.environ[SETTING_VARIABLE], type=cls)


class Measurement(msgspec.Struct, frozen=True):
    """A figure that a bench read off the pins, for the conformance table."""

    key: str
    value: float | str
