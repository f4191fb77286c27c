"""The reference model as the chips that a design reads SDO from."""

import re
from collections.abc import Callable

import numpy as np

from ledsink.bits import Bits
from ledsink.chip.reference import ReferenceModel
from ledsink.errors import LedSinkError
from ledsink.events import Level, Pins
from ledsink_tools.check.options import Options
from ledsink_tools.check.wiring.columns import Columns
from ledsink_tools.recordings.capture import CODES, Chunk
from ledsink_tools.run.process import TIME_COLUMNS

_INVERSE: dict[Level, Level] = {"0": "1", "1": "0", "x": "x"}


def faults_of(text: str, width: int) -> int:
    channels = [channel.strip() for channel in text.split(",")]
    if not all(re.fullmatch(r"\d{1,6}", c) and int(c) < width for c in channels):
        raise LedSinkError(f"--fault {text}: give channels from 0 to {width - 1}, with commas")
    return sum({1 << int(channel) for channel in channels})


class SdoFeedback:
    def __init__(self, options: Options, columns: Columns, faults: int) -> None:
        self._model = ReferenceModel(options.timing, options.chips, delays=False)
        self._columns, self._faults = columns, Bits(faults)
        self._instant = (0, b"x" * len(columns.taps))  # the latest, which may not have settled
        self._pins: dict[bytes, Pins] = {}

    def take(self, lines: list[bytes], answer: Callable[[Level], None]) -> None:
        """Follows the bench's lines, and answers its questions."""
        for line in lines:
            time_ps = int(line[:TIME_COLUMNS])
            if time_ps > self._instant[0]:
                self._model.step(self._instant[0], self._pins_of(self._instant[1]))
            self._instant = time_ps, line[TIME_COLUMNS + 1 :]
            if line[TIME_COLUMNS] == ord("?"):
                is_inverted = self._columns.taps[self._columns.index["sdo"]].inverted
                answer(_INVERSE[self._model.sdo] if is_inverted else self._model.sdo)

    def _pins_of(self, letters: bytes) -> Pins:
        if letters not in self._pins:
            codes = np.array([[CODES[letter] for letter in letters.decode().lower()]], np.uint8)
            chunk = self._columns.as_the_chips_see(Chunk(np.zeros(1, np.int64), codes))
            pins = self._columns.pins(chunk.levels.tobytes())
            self._pins[letters] = pins._replace(led_fault=self._faults)
        return self._pins[letters]
