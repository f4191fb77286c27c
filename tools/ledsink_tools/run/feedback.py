"""Drives a design's SDO input from the reference model."""

import re
from collections.abc import Callable

import numpy as np

from ledsink.chip.reference import ReferenceModel
from ledsink.errors import LedSinkError
from ledsink.events import Pins
from ledsink_tools.check.options import Options
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import CODES, Chunk
from ledsink_tools.run.pin_text import TIME_COLUMNS


def faults_of(text: str, width: int) -> int:
    channels = [channel.strip() for channel in text.split(",")]
    if not all(re.fullmatch(r"\d{1,6}", c) and int(c) < width for c in channels):
        raise LedSinkError(f"--fault {text}: give channels from 0 to {width - 1}, with commas")
    return sum({1 << int(channel) for channel in channels})


class SdoFeedback:
    def __init__(self, options: Options, columns: Columns) -> None:
        self._model = ReferenceModel(options.timing, options.chips, delays=False)
        self._columns = columns
        # The slowest chip, so that a design that reads too early gets the old bit.
        fall_ps, rise_ps = options.timing.sdo_reached_ps
        low, high = "10" if columns.taps[columns.index["sdo"]].inverted else "01"
        self._answers = {"0": (fall_ps, low), "1": (rise_ps, high), "x": (fall_ps, "x")}
        self._instant = (0, b"x" * len(columns.taps))  # the latest, which may not have settled
        self._pins: dict[bytes, Pins] = {}

    def take(self, lines: list[bytes], answer: Callable[[int, str], None]) -> None:
        """Follows the bench's lines, and answers its questions."""
        for line in lines:
            time_ps = int(line[:TIME_COLUMNS], 16)
            if time_ps > self._instant[0]:
                self._model.step(self._instant[0], self._pins_of(self._instant[1]))
            self._instant = time_ps, line[TIME_COLUMNS + 1 :]
            if line[TIME_COLUMNS] == ord("?"):
                delay_ps, level = self._answers[self._model.sdo]
                answer(max(0, delay_ps - 1), level)

    def _pins_of(self, letters: bytes) -> Pins:
        if letters not in self._pins:
            codes = np.array([[CODES[letter] for letter in letters.decode().lower()]], np.uint8)
            chunk = self._columns.as_the_chips_see(Chunk(np.zeros(1, np.int64), codes))
            self._pins[letters] = self._columns.pins(chunk.levels.tobytes())
        return self._pins[letters]
