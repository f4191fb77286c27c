"""What drives each input of a design, and which of its nets are the chip's pins."""

import re
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink.pin_names import from_right
from ledsink.quantities import credible
from ledsink_tools.check.wiring.by_name import listed
from ledsink_tools.check.wiring.pins import Wiring
from ledsink_tools.recordings.capture import Tap
from ledsink_tools.run.design import Design, Memory, Net
from ledsink_tools.run.pins import find_pins, sdo_input
from ledsink_tools.run.values import named_values, number_of, words_of

_RESET = re.compile(
    r"(?i)(.*?_)??(?P<low>n_?)?[as]?(rst|reset)(_?(?P<bar>n|b|l|ni))?(_?(i|in|pin))?"
)
CLOCK_NAME = re.compile(r"(?i)(^|_)(sys)?(clk|clock)")
_FASTEST_HZ = 10**10
_LONGEST_PATTERN = 1000
StartValues = dict[tuple[str, int | None], int]  # by a path, and for a memory an index


class Bit(NamedTuple):
    net: Net
    place: int  # from the right

    @property
    def tap(self) -> Tap:
        signal = self.net.signal
        return Tap(signal, from_right(*signal.bits)[self.place] if signal.bits else None)


class Field(NamedTuple):
    """Some bits of a net, from the right, under the name that a flag would give them."""

    name: str
    bits: list[Bit]


class Clock(NamedTuple):
    name: str
    bit: Bit
    hertz: float

    @property
    def period_ps(self) -> Fraction:
        half_ps = Fraction(10**12) / (2 * Fraction(self.hertz))
        return 2 * half_ps.limit_denominator(_LONGEST_PATTERN)

    def edge_ps(self, edges: int) -> int:
        """When edge number `edges` comes.

        The clock starts low, and rounding does not accumulate.
        """
        return int(edges * self.period_ps / 2)

    @property
    def halves_ps(self) -> list[int]:
        """The times between its edges, which repeat."""
        edges = range(2 * (self.period_ps / 2).denominator + 1)
        return [later - earlier for earlier, later in pairwise(map(self.edge_ps, edges))]


class Reset(NamedTuple):
    name: str
    bit: Bit
    level: int  # while it is active


@dataclass
class Hookup:
    wiring: Wiring
    clocks: list[Clock] = field(default_factory=list)
    resets: list[Reset] = field(default_factory=list)
    held: dict[Bit, int] = field(default_factory=dict)
    free: list[Field] = field(default_factory=list)  # the inputs that no flag settles
    sdo: Bit | None = None
    taps: list[Tap] = field(default_factory=list)  # what the bench reports, in this order
    contents: dict[Memory, dict[int, int]] = field(default_factory=dict)
    starts_at_zero: bool = False
    start_values: StartValues = field(default_factory=dict)  # which then take the place of 0
    has_waves: bool = False

    @property
    def stimulus_bits(self) -> list[Bit]:
        """The input bits in a word of the stimulus, the lowest first."""
        free = (bit for each in self.free for bit in each.bits)
        return [*(reset.bit for reset in self.resets), *free]


def hookup_of(design: Design, args: Namespace) -> Hookup:
    claims = _Claims(design)
    clocks = [
        Clock(name, claims.bit("--clock", name), _rate(name, rate))
        for name, rate in named_values("--clock", args.clock, "clk=50MHz").items()
    ]
    resets = [claims.reset(name) for name in args.reset if name.lower() != "none"]
    held: dict[Bit, int] = {}
    for name, text in named_values("--set", args.set, "enable=1").items():
        bits, value = claims.bits("--set", name), number_of(text)
        if value is None or not -(1 << len(bits) - 1) <= value < 1 << len(bits):
            raise LedSinkError(f"--set {name}={text}: give a number that fits {len(bits)} bits")
        held |= {bit: value >> place & 1 for place, bit in enumerate(bits)}
    if not clocks:
        names = [port.name for port in claims.unclaimed() if CLOCK_NAME.search(port.name)]
        raise design.refuse(
            f"give its clock and rate, as in --clock {(names or ['NAME'])[0]}=50MHz; "
            f"its inputs are {listed(port.signal for port in claims.unclaimed())}"
        )
    for port in () if args.reset else claims.unclaimed():
        if port.width == 1 and (named := _RESET.fullmatch(port.name)):
            resets.append(claims.reset("~" * bool(named["low"] or named["bar"]) + port.name))

    hookup = Hookup(find_pins(design, args), clocks, resets, held)
    if given := sdo_input(hookup.wiring, claims.unclaimed(), args.sdo):
        hookup.sdo = sdo = claims.bit("--sdo", given.removeprefix("~"))
        hookup.wiring.pins["sdo"] = sdo.tap._replace(inverted=given.startswith("~"))
    hookup.free = list(claims.free_fields())
    for path, file in named_values("--load", args.load, "image=picture.hex").items():
        memory = design.memory(path)
        hookup.contents[memory] = words_of(Path(file), memory)
    hookup.starts_at_zero, hookup.has_waves = args.init == "zero", args.waves is not None
    return hookup


def _rate(name: str, text: str) -> float:
    try:
        rate = credible(text, "Hz", 1001, _FASTEST_HZ)
    except LedSinkError as error:
        raise LedSinkError(f"--clock {name}: {error}") from None
    if not 1 <= rate <= _FASTEST_HZ:
        raise LedSinkError(f"--clock {name}={text}: use 1 Hz to 10 GHz")
    return rate


class _Claims:
    """Gives each bit to one flag at most."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._inputs = [port for port in design.ports if port.direction == "input"]
        self._flags: dict[Bit, str] = {}

    def bits(self, flag: str, name: str) -> list[Bit]:
        bits = named_bits(self._design, flag, name)
        for bit in bits:
            if other := self._flags.get(bit):
                raise LedSinkError(f"{bit.tap} is given for both {other} and {flag}")
            self._flags[bit] = flag
        return bits

    def bit(self, flag: str, name: str) -> Bit:
        first, *others = self.bits(flag, name)
        if others:
            example = f"{first.net.name}[{first.tap.index_}]"
            raise LedSinkError(f"{flag} {name} is a vector: choose a bit, such as '{example}'")
        return first

    def reset(self, name: str) -> Reset:
        return Reset(name, self.bit("--reset", name.removeprefix("~")), int(name[:1] != "~"))

    def unclaimed(self) -> list[Net]:
        claimed = {bit.net for bit in self._flags}
        return [port for port in self._inputs if port not in claimed]

    def free_fields(self) -> Iterator[Field]:
        for port in self._inputs:
            bits = [Bit(port, place) for place in range(port.width)]
            free = [bit for bit in bits if bit not in self._flags]
            if free == bits:
                yield Field(port.name, bits)
            else:
                yield from (Field(f"{port.name}[{bit.tap.index_}]", [bit]) for bit in free)


def named_bits(design: Design, flag: str, name: str) -> list[Bit]:
    """The bits that a flag names: a whole port or inner net, one bit of it, or a range."""
    selected = re.fullmatch(r"(.+?) ?\[(-?\d{1,9})(?::(-?\d{1,9}))?\]", name)
    if net := design.net(name):
        return [Bit(net, place) for place in range(net.width)]
    if not (selected and (net := design.net(selected[1]))):
        inputs = listed(port.signal for port in design.ports if port.direction == "input")
        raise design.refuse(f"{flag} {name} names no port or inner net: its inputs are {inputs}")
    indices = from_right(*net.signal.bits or (0, 0))
    left, right = int(selected[2]), int(selected[3] or selected[2])
    if left not in indices or right not in indices:
        raise design.refuse(f"{flag} {name} lies outside {net.signal}")
    return [Bit(net, indices.index(index)) for index in from_right(left, right)]
