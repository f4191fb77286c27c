"""The user's side of ledsink_controller: its streams, with random pauses."""

from typing import Any

from cocotb.triggers import SimTimeoutError, Timer, with_timeout

from ledsink.bits import Bits
from ledsink_benches.rig import Rig


class ControllerPort:
    """It acts on the system clock's falling edges, and every method ends on one."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.host = rig.dut.host
        self.cycle_ps = -(-(10**12) // rig.setting.clk_hz)
        # Far longer than any pass over the chain.
        self._patience_ps = 100 * rig.width * (rig.gap + 4 * self.cycle_ps)

    @classmethod
    async def start(cls, rig: Rig, brightness: int = 255) -> "ControllerPort":
        port = cls(rig)
        host = port.host
        host.in_valid.value = host.detect.value = host.fault_ready.value = 0
        host.brightness.value = brightness
        skew = rig.random.choice((-1, 1)) * rig.setting.skew_ps
        host.lag_ps.value = int(host.ONE_WAY_PS.value) + skew
        host.rst.value = rig.dut.running.value = 1
        await port.pause(rig.gap)  # an earlier test's levels must leave the wires first
        rig.dut.controlled.value = 1
        await port.reset()
        return port

    async def cycle(self) -> None:
        await self.host.clk.falling_edge

    async def pause(self, ps: int) -> None:
        await Timer(ps + 1, "ps")
        await self.cycle()

    async def reset(self) -> None:
        await self._pulse(self.host.rst)

    async def request_detection(self) -> None:
        await self._pulse(self.host.detect)

    async def send(self, frame: int, stalls: bool = True) -> None:
        host, rng, channels = self.host, self.rig.random, self.rig.part.channels
        for chip in reversed(range(self.rig.setting.chips)):
            if stalls and rng.random() < 0.5:
                await self.pause(rng.randrange(4 * self.rig.gap))
            host.in_data.value = frame >> channels * chip & (1 << channels) - 1
            host.in_last.value = chip == 0 and rng.random() < 0.5  # the count ends a frame too
            host.in_valid.value = 1
            await self._until(host.in_ready)
            await self.cycle()
            host.in_valid.value = 0
            host.in_data.value = rng.getrandbits(channels)

    async def receive_faults(self) -> Bits:
        host, digits = self.host, ""
        for chip in reversed(range(self.rig.setting.chips)):
            await self._until(host.fault_valid)
            if self.rig.random.random() < 0.5:
                await self.pause(self.rig.random.randrange(4 * self.rig.gap))
            self.rig.expect("fault_last", int(host.fault_last.value), int(chip == 0))
            digits += str(host.fault_data.value)
            await self._pulse(host.fault_ready)
        return Bits.parse(digits)

    async def until_idle(self) -> None:
        """Until the controller wants a word, and the last one has reached the LEDs."""
        await self._until(self.host.in_ready)
        await self.pause(2 * self.rig.gap + 8 * self.cycle_ps)

    async def _pulse(self, signal: Any) -> None:
        signal.value = 1
        await self.cycle()
        signal.value = 0
        await self.cycle()

    async def _until(self, signal: Any) -> None:
        while signal.value != 1:
            try:
                await with_timeout(signal.rising_edge, self._patience_ps, "ps")
            except SimTimeoutError:
                raise AssertionError(f"the controller never raised {signal._name}") from None
            await self.cycle()
