"""Hands whole frames to a Verilog `ledsink_shifter`."""

from typing import Any

from cocotb.handle import Immediate

from cocotbext.ledsink.sequencer import Sequencer
from ledsink.errors import LedSinkError


class Shifter:
    def __init__(self, instance: Any, sequencer: Sequencer) -> None:
        self._frame = instance.frame
        self._sequencer = sequencer
        if (width := len(self._frame) - 1) != sequencer.width:
            raise LedSinkError(
                f"{instance._path} has {width} channels, not {sequencer.width}: "
                "give it and the driver the same number of chips, and CHANNELS as the part has"
            )
        self._toggle = int(str(self._frame.value)[0] == "1")
        least_ps = sequencer.timing.least_ps
        before_le_ps = max(0, least_ps("le-setup") - sequencer.high_ps)
        le_ps = max(1, least_ps("le-width"), least_ps("le-fall") - sequencer.high_ps - before_le_ps)
        instance.low_ps.value = sequencer.low_ps
        instance.high_ps.value = sequencer.high_ps
        instance.before_le_ps.value = before_le_ps
        instance.le_ps.value = le_ps
        self._latch_ps = before_le_ps + le_ps

    def wait_until_legal(self) -> None:
        """The frame's first edge comes one low time after `start`."""
        self._sequencer.wait_until(self._sequencer.next_edge() - self._sequencer.low_ps)

    def start(self, word: int) -> None:
        """The sequencer's time moves on to the end of the frame."""
        self._toggle ^= 1
        # An ordinary write would cost one more call from the simulator into Python.
        self._frame.set(Immediate(self._toggle << self._sequencer.width | word))
        self._sequencer.skip_frame(self._latch_ps, last_bit=word & 1)
