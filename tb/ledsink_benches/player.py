"""Hands a sequencer's steps to ledsink_harness_player."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cocotbext.ledsink.sequencer import SAMPLE_SDO, Sequencer
from cocotbext.ledsink.simtime import now_ps

STEPS_FILE = Path("steps.txt")
_CONTROLS = ("overtemp", "brownout", "oe_n", "le", "clk")  # the harness's order, from bit 0
_NO_PIN = 999


class HarnessPlayer:
    def __init__(self, instance: Any, sequencer: Sequencer, other_pins: Sequence[str]) -> None:
        """`other_pins` names the lanes, then the row lines."""
        self._sequencer = sequencer
        self._queued, self._played = instance.queued, instance.played.value_change
        self._count = int(instance.queued.value) if now_ps() else 0
        self._numbers = {name: n for n, name in enumerate((*_CONTROLS, *other_pins))}
        self._numbers[SAMPLE_SDO] = _NO_PIN

    async def play(self) -> list[int]:
        """Returns the times at which SDO is to be sampled."""
        sequencer, numbers = self._sequencer, self._numbers
        steps, sequencer.steps = sequencer.steps, []
        lines, last_ps = [], now_ps()
        for time_ps, pin, level in steps:
            lines.append(f"{time_ps - last_ps} {numbers[pin]} {level}\n")
            last_ps = time_ps
        lines.append(f"{sequencer.now - last_ps} {_NO_PIN} 0\n")
        with STEPS_FILE.open("ab", buffering=0) as file:
            file.write("".join(lines).encode())
        self._count += len(lines)
        self._queued.value = self._count
        await self._played
        return [time_ps for time_ps, pin, _ in steps if pin == SAMPLE_SDO]
