"""The board around a chain: LED strings and their faults, supply and heat."""

import math
import warnings
from collections.abc import Callable
from os import PathLike
from typing import Any, NamedTuple

from ledsink.analog.output_stage import Channel, OutputStage
from ledsink.bits import Bits
from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part
from ledsink.parts.gain import POWER_UP_GAIN, gains_of
from ledsink.parts.part import Part
from ledsink.parts.timing import Timing, check_chips, timing_of
from ledsink.quantities import quantity

FAULTS = ("none", "open", "short-to-ground", "shorted-led", "short-to-supply")


class _String(NamedTuple):
    vf: float  # of one LED
    leds: int
    fault: str = "none"


class Conditions(NamedTuple):
    """What a board does to its chips."""

    led_fault: Bits
    brownout: bool
    overtemp: bool


class Board:
    """Gives each channel's current, pin voltage and reading, and the chips' protection states.

    Values may be numbers in ohms, volts and °C, or text such as "3k9" and "3v3".

    Args:
        part: A part id, an order code, or the path of a part file.
        rext: The resistor that sets the current.
        vled: The LED supply.
        vf: One LED's forward drop.
        leds: How many LEDs each channel has in series.
        chips: The chain's length.
        vdd: The chips' supply.
    """

    __slots__ = (
        "_brownout",
        "_followed",
        "_gains",
        "_junction_c",
        "_listeners",
        "_overtemp",
        "_part",
        "_rext",
        "_stages",
        "_strings",
        "_vdd",
        "_vled",
    )

    def __init__(
        self,
        part: str | PathLike[str] | Part = "stp16dp05",
        *,
        rext: float | str,
        vled: float | str,
        vf: float | str,
        leds: int = 1,
        chips: int = 1,
        vdd: float | str = 5.0,
    ) -> None:
        self._part = load_part(part)
        self._rext, self._vled, self._vdd = quantity(rext, "ohm"), _volts(vled), _volts(vdd)
        timing_of(self._part, self._vdd)  # refuses a supply outside the part's range
        self._stages: dict[float, OutputStage] = {}  # by gain
        caveats = self._stage(POWER_UP_GAIN).caveats
        self._strings = [_string(vf, leds)] * (self._part.channels * check_chips(chips))
        self._gains: list[float | None] = [POWER_UP_GAIN] * chips
        self._followed: Bits | None = None  # the configuration that `follow` saw last
        self._junction_c = 25.0
        self._brownout = self._overtemp = False
        self._listeners: list[Callable[[Conditions], None]] = []
        for figure in ("current", "formula", "dropout"):
            if caveat := caveats.get(figure):
                warnings.warn(f"ledsink: {caveat}", stacklevel=2)

    def channel(self, channel: int) -> Channel:
        """Channel 0 is OUT0 of the chip nearest the host."""
        string = self._string_of(channel)
        return self._loaded_by(string, self._gains[channel // self._part.channels])

    def set_configuration(self, word: Any) -> None:
        """Follow Special Mode's configuration latch, whose gains scale each chip's current.

        A device or a `Chain` does this itself. `word` is a number, or the value of a
        `ledsink_model`'s `configuration`.
        """
        if self._part.special_mode is None:
            raise LedSinkError(f"{self._part.id} has no gain to set")
        bits = Bits(word) if isinstance(word, int) else Bits.parse(str(word))
        if (gains := gains_of(bits, self._part.channels, len(self._gains))) != self._gains:
            self._gains = gains
            self._changed()

    def set_fault(self, channel: int, fault: str) -> None:
        """One of none, open, short-to-ground, shorted-led (one of the string), short-to-supply."""
        if fault not in FAULTS:
            raise LedSinkError(f"unknown fault {fault!r}: use one of {', '.join(FAULTS)}")
        self._strings[channel] = self._string_of(channel)._replace(fault=fault)
        self._changed()

    def set_string(self, channel: int, vf: float | str, leds: int = 1) -> None:
        """Give one channel `leds` LEDs in series, each with the forward drop `vf`."""
        self._strings[channel] = _string(vf, leds)._replace(fault=self._string_of(channel).fault)
        self._changed()

    @property
    def vled(self) -> float:
        """The LED supply, in volts."""
        return self._vled

    @vled.setter
    def vled(self, volts: float | str) -> None:
        self._vled = _volts(volts)
        self._changed()

    @property
    def vdd(self) -> float:
        """The chips' supply, in volts. Set it low enough, and they brown out."""
        return self._vdd

    @vdd.setter
    def vdd(self, volts: float | str) -> None:
        self._vdd = _volts(volts)
        self._stages.clear()
        lockout, least = self._part.electrical.undervoltage, self._part.supply.min_v
        if self._vdd >= (lockout.release_v if lockout else least):
            self._brownout = False
        elif self._vdd <= (lockout.trip_v if lockout else least):
            self._brownout = True
            self._gains = [POWER_UP_GAIN] * len(self._gains)
        self._changed()

    @property
    def junction_c(self) -> float:
        """The junction temperature. Set it high enough, and the outputs shut down."""
        return self._junction_c

    @junction_c.setter
    def junction_c(self, celsius: float | str) -> None:
        if (thermal := self._part.electrical.thermal) is None:
            raise LedSinkError(f"{self._part.id} has no [electrical.thermal] table to act on")
        self._junction_c = quantity(celsius, "C")
        if self._junction_c >= thermal.trip_c:
            self._overtemp = True
        elif self._junction_c <= thermal.release_c:
            self._overtemp = False
        self._changed()

    @property
    def brownout(self) -> bool:
        """Whether the undervoltage lockout has tripped."""
        return self._brownout

    @property
    def overtemp(self) -> bool:
        """Whether the thermal shutdown has tripped."""
        return self._overtemp

    def drive(self, *, led_fault: Any = None, brownout: Any = None, overtemp: Any = None) -> None:
        """Keep the cocotb signals that feed a `ledsink_model` in step with the board."""
        width = len(self._strings)
        if led_fault is not None and len(led_fault) != width:
            raise LedSinkError(
                f"led_fault has {len(led_fault)} bits and the board {width} channels: check chips="
            )

        def write(conditions: Conditions) -> None:
            if led_fault is not None:
                led_fault.value = conditions.led_fault.binary(width)
            if brownout is not None:
                brownout.value = int(conditions.brownout)
            if overtemp is not None:
                overtemp.value = int(conditions.overtemp)

        self.subscribe(write)

    def fits(self, timing: Timing, chips: int) -> bool:
        """For the kit, and no public interface: whether this board carries that chain."""
        ours = (self._part, len(self._strings), round(self._vdd * 1000))
        return ours == (timing.part, timing.part.channels * chips, timing.vdd_mv)

    def subscribe(self, listener: Callable[[Conditions], None]) -> None:
        """For the kit, and no public interface: call `listener` now, and after each change."""
        self._followed = None  # for a board may outlast a chain
        self._listeners.append(listener)
        listener(self._conditions())

    def follow(self, configuration: Bits) -> None:
        """For the kit, and no public interface: take the gains from a model, if they changed."""
        if self._part.special_mode and configuration != self._followed:
            self._followed = configuration
            self.set_configuration(configuration.binary(len(self._strings)))

    def _changed(self) -> None:
        for listener in self._listeners:
            listener(self._conditions())

    def _conditions(self) -> Conditions:
        return Conditions(self._led_fault(), self._brownout, self._overtemp)

    def _led_fault(self) -> Bits:
        # Without thresholds, what a chip with detection would read is not known.
        no_reading = "x" if self._part.detection else "0"
        levels = {"good": "0", "faulty": "1", "undefined": "x", None: no_reading}
        loads = [(s, self._gains[i // self._part.channels]) for i, s in enumerate(self._strings)]
        level = {load: levels[self._loaded_by(*load).reading] for load in set(loads)}
        return Bits.parse("".join(level[load] for load in reversed(loads)))

    def _stage(self, gain: float) -> OutputStage:
        if gain not in self._stages:
            self._stages[gain] = OutputStage(self._part, self._rext, self._vdd, gain)
        return self._stages[gain]

    def _loaded_by(self, string: _String, gain: float | None) -> Channel:
        volts = 0.0
        if string.fault not in ("open", "short-to-ground"):
            working = {"none": string.leds, "shorted-led": string.leds - 1, "short-to-supply": 0}
            volts = self._vled - string.vf * working[string.fault]
        if gain is None:
            return Channel(math.nan, max(0.0, volts), "undefined")
        return self._stage(gain).channel(volts)

    def _string_of(self, channel: int) -> _String:
        if not 0 <= channel < len(self._strings):
            raise LedSinkError(f"no channel {channel}: use 0 to {len(self._strings) - 1}")
        return self._strings[channel]


def _volts(value: float | str) -> float:
    if (volts := quantity(value, "V")) < 0:
        raise LedSinkError(f"{volts:g} V is not possible here: give 0 V or more")
    return volts


def _string(vf: float | str, leds: int) -> _String:
    if leds < 1:
        raise LedSinkError(f"a string of {leds} LEDs is not possible: use 1 or more")
    return _String(_volts(vf), leds)
