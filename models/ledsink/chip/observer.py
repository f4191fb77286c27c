"""What the reference model tells of its pins, beside its events."""

from typing import NamedTuple, Protocol

from ledsink.bits import Bits
from ledsink.events import Level


class Controls(NamedTuple):
    """The end of an instant in which LE, OE, a row line or the outputs may have changed."""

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
        """At a key's last edge, with the edges since power-up."""

    def edge(self, time_ps: int, oe_n: Level, sdo: Level) -> None:
        """With the levels just before it."""

    def serial_pins(self, time_ps: int, clk: Level, sdi: str) -> None:
        """CLK or SDI has changed."""
