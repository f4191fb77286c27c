"""Collects what the LEDs show in a run, from the model's steps or from skipped stretches."""

from collections.abc import Callable, Sequence

import numpy as np

from ledsink.chip.observer import Controls
from ledsink.report.control_hints import KeyWithoutClock, LeCommands, MissedBySecondLatch
from ledsink.report.glows import GlowHistory
from ledsink.report.panel import Panel
from ledsink.report.row_hints import RowHints
from ledsink.report.steps import Int64s, Steps
from ledsink.rules.rows import RowCode


class Display:
    """Feeds the panel's figures and the hints.

    `on_race` gets the times at which the light came on in the very instant of a row change.
    """

    def __init__(self, panel: Panel, row_code: RowCode, on_race: Callable[[Int64s], None]) -> None:
        self.panel, self._on_race = panel, on_race
        self._row_code = row_code
        self.key_without_clock = KeyWithoutClock()
        self.le_commands, self.row_hints = LeCommands(), RowHints(row_code)
        self.missed_frames = MissedBySecondLatch()
        self.history = GlowHistory(panel.channels)
        self._last: Steps | None = None

    def take_controls(self, controls: Sequence[Controls]) -> None:
        self.take(Steps.of(controls, self.panel.channels, self._row_code))

    def take(self, steps: Steps) -> None:
        steps = self._last.then(steps) if self._last else steps
        self._last = steps.part(slice(-1, None))
        self._on_race(self.panel.take(steps))
        self.key_without_clock.take(steps)
        self.le_commands.take(steps)
        self.missed_frames.take(steps)
        if self._row_code.lines:
            self.row_hints.take(steps)
        self.history.take(steps)

    def hold_until(self, time_ps: int) -> None:
        if self._last and time_ps > self._last.times[0]:
            self.take(self._last._replace(times=np.array([time_ps])))

    def pause(self) -> None:
        self._last = None
        self.panel.forget_pins()
        self.missed_frames.forget_pins()
        self.history.pause()
