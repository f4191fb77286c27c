"""The callbacks through which the reference model reports its pins."""

from typing import NamedTuple, Protocol

from ledsink.bits import Bits
from ledsink.events import Level


class Controls(NamedTuple):
    """LE, OE, the rows and the lit LEDs, after an instant in which any of them may have changed."""

    time_ps: int
    le: Level
    oe_n: Level
    lit: Bits
    edges: int  # since power-up
    rows: str


class Observer(Protocol):
    # The calls on each bit cost time, so they stop when this turns false.
    wants_each_bit: bool

    def controls(self, now: Controls) -> None: ...

    def window_opened(self) -> None: ...

    def mode_changed(self, detecting: bool, edges: int) -> None:
        """Called at a key's last edge. `edges` counts from power-up."""

    def edge(self, time_ps: int, oe_n: Level, sdo: Level) -> None:
        """Called as CLK rises, with the levels just before the edge."""

    def serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        """CLK or SDI has changed."""
