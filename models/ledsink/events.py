"""What the reference model takes and gives. Times are integer picoseconds."""

from enum import Enum, auto
from typing import Literal, NamedTuple

from ledsink.bits import Bits

Level = Literal["0", "1", "x", "z"]
KEY_EDGES = 5


class KeyEffect(Enum):
    ENTERED = auto()
    LEFT = auto()
    REPEATED = auto()
    KEPT = auto()  # a Special Mode key that chose the mode that the chips were in


class EdgeEffect(NamedTuple):
    """What the mode logic makes of one edge."""

    register: Literal["shift", "load", "hold", "corrupt"] = "shift"
    key: KeyEffect | None = None
    opens_window: bool = False
    closed_edges: int = 0  # of the window that this edge ends
    windows: int = 0  # since the entry key; in Special Mode, configurations count too


PLAIN_SHIFT = EdgeEffect()


class Pins(NamedTuple):
    """The settled levels of a chain's inputs. The defaults are those before time zero."""

    clk: Level = "x"
    sdi: str = "x"  # a level for each lane
    le: Level = "x"
    oe_n: Level = "x"
    brownout: bool = False
    overtemp: bool = False
    led_fault: Bits = Bits(0)
    rows: str = ""  # a level for each row line, the least significant first


class SdoChange(NamedTuple):
    time_ps: int
    level: Level


class OutputChange(NamedTuple):
    """`out_n` as on the Verilog model's port: 0 is sinking, 1 is off."""

    time_ps: int
    out_n: Bits


class Frame(NamedTuple):
    """What the latch holds as LE falls. The bit sent first is the most significant.

    Lanes lie side by side, the first of them in the lowest bits.
    """

    time_ps: int
    word: Bits


class Configuration(NamedTuple):
    """What the configuration latch holds as LE falls in Special Mode, laid out as a frame."""

    time_ps: int
    word: Bits


class ModeChange(NamedTuple):
    time_ps: int
    detecting: bool


class Readout(NamedTuple):
    """At the first edge after a window: the result of its last load, 1 for a good channel."""

    time_ps: int
    result: Bits
    latched: Bits  # the latch during that load
