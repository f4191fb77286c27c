"""Finding a design's signals, from what the user gives or by their usual names."""

import re
from typing import Any

from cocotbext.ledsink.pins import InvertedPin, Pin, VectorPin
from ledsink.errors import LedSinkError
from ledsink.pin_names import clearest, is_usual_name, listed_pins


class Signals:
    """The signals of one instance.

    A `role` is the argument that an error tells the user to pass.
    """

    def __init__(self, entity: Any, prefix: str | None) -> None:
        self._entity = entity
        self.prefix = f"{prefix.rstrip('_')}_" if prefix else ""

    def names(self) -> list[str]:
        return sorted(
            name
            for name, child in self._entity._items()
            if hasattr(type(child), "value_change") and not child.is_const
        )

    def usual(self, role: str, clk_name: str = "") -> Any:
        start = self.prefix.lower()
        found = [
            name
            for name in self.names()
            if name.lower().startswith(start) and is_usual_name(role, name[len(start) :])
        ]
        rests = clearest([name[len(start) :] for name in found], clk_name)
        found = [name for name in found if name[len(start) :] in rests]
        if len(found) > 1:
            raise LedSinkError(
                f"{' and '.join(found)} could each be the chip's {role.upper()} pin: "
                f'choose with LedSinkBus(..., {role}="{found[-1]}")'
            )
        return self._entity[found[0]] if found else None

    def pin(self, role: str, signal: Any) -> Pin:
        if isinstance(signal, Pin):
            return signal
        if isinstance(signal, str) and signal.startswith("~"):
            return InvertedPin(self.pin(role, signal[1:].strip()))
        # Simulators cannot watch a handle to one bit, so that goes by its name too.
        if re.fullmatch(
            rf"{re.escape(self._entity._path)}\.\w+\[-?\d+\]", getattr(signal, "_path", "")
        ):
            signal = signal._path.rpartition(".")[2]
        if isinstance(signal, str):
            if indexed := re.fullmatch(r"(.+)\[(-?\d+)\]", signal):
                handle, bit = self.handle(role, indexed[1]), int(indexed[2])
                if bit not in getattr(handle, "range", ()):
                    raise LedSinkError(f"{role}={signal!r}: {handle._path} has no bit {bit}")
                if hasattr(type(handle), "value_change"):
                    return VectorPin(handle, bit)
                signal = handle[bit]  # of an array
            else:
                signal = self.handle(role, signal)
        if not hasattr(type(signal), "value_change"):
            raise LedSinkError(f"{role}={signal!r} is not a signal: give a name or a cocotb handle")
        if len(signal) != 1:
            raise LedSinkError(
                f"{signal._path} has {len(signal)} bits, and {role.upper()} is one pin: "
                f'choose with LedSinkBus(..., {role}="{signal._name}[0]")'
            )
        return Pin(signal)

    def pins(self, role: str, given: Any) -> list[Pin]:
        if given is None:
            return []
        if isinstance(given, str) and listed_pins(given) != [given]:
            given = listed_pins(given)
        if isinstance(given, list | tuple):
            return [pin for signal in given for pin in self.pins(role, signal)]
        if isinstance(given, str) and given.startswith("~"):
            return [InvertedPin(pin) for pin in self.pins(role, given[1:])]
        is_name = isinstance(given, str) and not given.endswith("]")
        handle = self.handle(role, given) if is_name else given
        if hasattr(type(handle), "value_change") and len(handle) > 1:
            return [VectorPin(handle, bit) for bit in reversed(list(handle.range))]
        return [self.pin(role, handle)]

    def handle(self, role: str, name: str) -> Any:
        for candidate in (self.prefix + name, name):
            try:
                return self._entity[candidate]
            except KeyError:
                continue
        raise self.missing(role, f"no signal {name!r}")

    def missing(self, role: str, problem: str) -> LedSinkError:
        return LedSinkError(
            f'{self._entity._path} has {problem}: pass {role}="NAME", '
            f"with one of {', '.join(self.names())}"
        )
