"""Signals that move beside the pins, and that no pin accounts for."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from ledsink.errors import LedSinkError
from ledsink_tools.check.wiring.by_name import bits_of
from ledsink_tools.recordings.capture import CODES, Capture, Signal, Tap

# Given CLK and some signals, returns the signals that move.
FindMoving = Callable[[Tap, Sequence[Signal]], list[Signal]]

_MOST_WATCHED, _WIDEST = 16, 64
_MOST_INSTANTS = 200_000  # many scans of a large panel
_NO_PIN = re.compile(r"(?i)clk|clock|(?<!fi)(?<!bu)rst|reset|^(index|trigger|)$")
_SUGGESTIVE = {
    "OE": re.compile(r"(?i)(^|[\W_])n?(oe|en|ena|g)([\W_nb]|$)|blank|enable|pwm|dim|bright"),
    "ROW": re.compile(r"(?i)row|addr|scan|line|sel|mux|digit|layer|anode|(^|[\W_])[a-e]\d?$"),
}


def spare_signals(signals: Iterable[Signal], taken: Sequence[Tap]) -> list[Signal]:
    """The unused signals in the pins' scopes, without clocks, resets and an instrument's own."""
    scopes, nets = {tap.signal.scope for tap in taken}, {tap.signal.key for tap in taken}
    spare = (s for s in signals if s.scope in scopes and s.key not in nets and s.width <= _WIDEST)
    return [signal for signal in spare if not _NO_PIN.search(signal.name)]


def suspects(spare: Sequence[Signal], pin: str) -> list[Signal]:
    """The spare signals that could be OE or row lines. If there are many, their names must fit."""
    fitting = [s for s in spare if s.width == 1 or pin == "ROW"]
    by_net = list({signal.key: signal for signal in reversed(fitting)}.values())[::-1]
    named = [signal for signal in by_net if _SUGGESTIVE[pin].search(signal.name)]
    return by_net if len(by_net) <= _MOST_WATCHED else named[:_MOST_WATCHED]


def moving_in(capture: Capture, clk: Tap, signals: Sequence[Signal]) -> list[Signal]:
    """The signals that are both low and high early in the recording. Reading changes `capture`."""
    try:
        return _moving(capture, clk, signals)
    except LedSinkError:
        _moving(capture, clk, [])  # this fails too if the file itself is damaged
    moving = []
    for signal in signals:
        with suppress(LedSinkError):  # it holds no levels: a table's row numbers, say
            moving += _moving(capture, clk, [signal])
    return moving


def _moving(capture: Capture, clk: Tap, signals: Sequence[Signal]) -> list[Signal]:
    taps = [tap for signal in signals for tap in bits_of(Tap(signal))]
    was_low, was_high, instants = np.zeros(len(taps), bool), np.zeros(len(taps), bool), 0
    for chunk in capture.read([*taps, clk]):
        was_low |= (chunk.levels[:, :-1] == CODES["0"]).any(axis=0)
        was_high |= (chunk.levels[:, :-1] == CODES["1"]).any(axis=0)
        if (instants := instants + len(chunk.times)) > _MOST_INSTANTS:
            break
    moved = {tap.signal for tap, moves in zip(taps, was_low & was_high, strict=True) if moves}
    return [signal for signal in signals if signal in moved]
