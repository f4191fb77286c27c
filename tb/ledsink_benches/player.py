"""Hands a sequencer's steps to ledsink_harness_player."""

import os
from collections.abc import Sequence
from functools import cache
from typing import Any

from cocotb.handle import Immediate

from cocotbext.ledsink.sequencer import SAMPLE_SDO, Sequencer
from cocotbext.ledsink.simtime import now_ps
from ledsink_benches.setting import STEPS_FILE

_CONTROLS = ("overtemp", "brownout", "oe_n", "le", "clk")  # the harness's order, from bit 0
_NO_PIN = "ff"
_LONGEST_PS = 2**52


@cache
def _steps_file() -> int:
    """Open for as long as the simulator runs."""
    return os.open(STEPS_FILE, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)


class HarnessPlayer:
    def __init__(self, instance: Any, sequencer: Sequencer, other_pins: Sequence[str]) -> None:
        """`other_pins` names the lanes, then the row lines."""
        self._sequencer = sequencer
        self._queued, self._played = instance.queued, instance.played.value_change
        self._count = int(instance.queued.value) if now_ps() else 0
        self._numbers = {name: f"{n:02x}" for n, name in enumerate((*_CONTROLS, *other_pins))}
        self._numbers[SAMPLE_SDO] = _NO_PIN

    async def play(self) -> list[int]:
        """Returns the times at which SDO is to be sampled."""
        sequencer, numbers = self._sequencer, self._numbers
        steps, sequencer.steps = sequencer.steps, []
        lines, last_ps = [], now_ps()
        assert sequencer.now - last_ps < _LONGEST_PS, "a step's delay has too few bits for this"
        for time_ps, pin, level in steps:
            lines.append(f"{time_ps - last_ps:x}{numbers[pin]}{level}\n")
            last_ps = time_ps
        lines.append(f"{sequencer.now - last_ps:x}{_NO_PIN}0\n")
        os.write(_steps_file(), "".join(lines).encode())
        self._count += len(lines)
        self._queued.set(Immediate(self._count))
        await self._played
        return [time_ps for time_ps, pin, _ in steps if pin == SAMPLE_SDO]
