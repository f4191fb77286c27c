"""One test's view of the harness: a host to drive it, and a scoreboard that watches it."""

import random
import re
from collections.abc import Awaitable, Callable, Iterable
from itertools import zip_longest
from pathlib import Path
from typing import Any

import cocotb
import msgspec
from cocotb.triggers import Timer

from cocotbext.ledsink.follower import Follower
from cocotbext.ledsink.outputs import OutputDriver
from cocotbext.ledsink.pins import Pin
from cocotbext.ledsink.sequencer import Sequencer
from cocotbext.ledsink.simtime import now_ps
from ledsink.bits import Bits
from ledsink.report.run import Run
from ledsink.rules.findings import nanoseconds
from ledsink.rules.table import RULES
from ledsink_benches.coverage import CoveringScoreboard, bin_of
from ledsink_benches.player import HarnessPlayer
from ledsink_benches.scoreboard import has_unknowns, last_before
from ledsink_benches.setting import (
    BIN_KEY,
    END_KEY,
    FAILURE_KEY,
    MEASUREMENTS_FILE,
    SIM_LOG,
    Measurement,
    Setting,
)
from ledsink_benches.trace import Reported

INPUTS = ("clk", "sdi", "le", "oe_n")
SWITCHES = ("wired", "running", "controlled", "board_brownout", "board_overtemp")
IDLE = {"clk": 0, "sdi": 0, "le": 0, "oe_n": 1, "overtemp": 0}
DARK_BOARD_RULES = (
    "shift-while-lit",
    "le-race",
    "le-ignored",
    "no-frame",
    "never-lit",
    "detect-open",
)
PYTHON_ONLY_LINES = ("ledsink: hint:", "ledsink: panel:")
SUMMARY_PS = 4  # longer than the Verilog's task takes
SUMMARY_LINE = re.compile(r"ledsink: (?:summary of|margin:|not exercised:) .*")


async def least_passing(
    passes: Callable[[int], Awaitable[bool]], low: int, high: int, likely: int | None = None
) -> int:
    """By bisection; `high` if nothing below it passes.

    For slow probes, the first two can lie on either side of the `likely` answer.
    """
    first_probes = [] if likely is None else [likely, likely - 1]
    while low < high:
        middle = first_probes.pop() if first_probes else (low + high) // 2
        if low <= middle < high:
            low, high = (low, middle) if await passes(middle) else (middle + 1, high)
    return low


def _record(measurements: Iterable[Measurement]) -> None:
    with Path(MEASUREMENTS_FILE).open("ab") as file:
        file.write(msgspec.json.Encoder().encode_lines(measurements))


class Rig:
    """Benches queue operations on `host`, then `await rig.run()` and look at the Verilog's pins."""

    def __init__(self, dut: Any, setting: Setting, test: str) -> None:
        self.dut = dut
        self.setting = setting
        self.part = setting.part
        self.timing = timing = setting.timing
        self.host = Sequencer(timing, setting.chips)
        self.width = self.host.width
        self.ones = (1 << self.width) - 1
        self.unknown = self.ones if has_unknowns() else 0  # the mask of a word that is all unknown
        # From the test's name too, so that a test repeats exactly when it is run alone.
        self.random = random.Random(f"{setting.seed} {setting.name} {test}")
        # Longer than any delay or pin limit.
        pin_limits = (limit.ps for rule, limit in timing.limits.items() if rule != "detect-time")
        self.gap = 2 * max(*timing.delays.values(), *pin_limits)

        self.instance = dut.gen_dut.leds
        self.path = "ledsink_harness.gen_dut.leds"
        # By the names that `host.put` takes. Lane 0 is "sdi", so that any traffic suits a panel.
        self.lanes = [f"sdi{n or ''}" for n in range(setting.lanes)]
        self.rows = [f"row{n}" for n in range(setting.row_lines)]
        self._player = HarnessPlayer(dut.player, self.host, self.lanes + self.rows)
        self._findings_seen = 0
        self.start_ps = 0
        self.scoreboard: CoveringScoreboard

    @classmethod
    async def power_up(cls, dut: Any, setting: Setting, test: str) -> "Rig":
        rig = cls(dut, setting, test)
        await rig._start()
        return rig

    async def _start(self) -> None:
        self.dut.led_fault.value = 0
        self.dut.start_run.value = 0
        self.host.now = now_ps()
        self.host.put(**IDLE | dict.fromkeys(self.lanes + self.rows, 0))
        if self.host.now:  # an earlier test has used the chips
            for switch in SWITCHES:
                self.dut[switch].value = 0
            self.host.put(brownout=1)
            self.host.wait(1 + 10**12 // self.setting.clk_hz)  # the controller's clock must stop
            await self.run()
            self.dut.start_run.value = 1
        self.start_ps = self.host.now
        self.host.put(brownout=0)
        await self._player.play()
        self.scoreboard = CoveringScoreboard(self.setting)
        if self.setting.waves and not self.setting.is_panel:
            self._show_expected()
        await self.run()

    def _show_expected(self) -> None:
        """From a reference model of its own, so that it changes no verdict."""
        dut, run = self.dut, Run(self.timing, self.setting.chips, two_state=not has_unknowns())
        outputs = OutputDriver(
            run.model, Pin(dut.expected_sdo), dut.expected_out_n, lambda: run.advance(now_ps())
        )
        pins = {name: Pin(dut[name]) for name in INPUTS}
        watcher = Follower(pins, run, lambda now, events: outputs.schedule(now)).watcher
        watcher.watch("brownout", dut.brownout, lambda: dut.brownout.value == 1)
        watcher.watch("overtemp", dut.overtemp, lambda: dut.overtemp.value == 1)
        watcher.watch("led_fault", dut.led_fault, lambda: Bits.parse(str(dut.led_fault.value)))
        cocotb.start_soon(watcher.sample())

    async def run(self, settle: bool = True) -> str:
        """Play what is queued and let the outputs settle. Returns the SDO samples."""
        self.host.wait_until(now_ps())
        self.host.wait(self.gap if settle else 0)
        if not (sampled_ps := await self._player.play()):
            return ""
        changes = self.scoreboard.sdo_changes
        return "".join(last_before(changes, time_ps).level for time_ps in sampled_ps)

    async def end_run(self) -> list[str]:
        """Play what is queued, and end the run in both models. Their summaries must agree."""
        await self.run()
        log = Path(SIM_LOG)
        logged = log.stat().st_size
        self.dut.end_run.value = 1
        await self.scoreboard.end_run()
        lines = self.scoreboard.run.summary(now_ps()).lines(self.path)
        expected = [line for line in lines if not line.startswith(PYTHON_ONLY_LINES)]
        await Timer(SUMMARY_PS, "ps")
        self.dut.end_run.value = 0
        await self.run()
        printed = SUMMARY_LINE.findall(log.read_bytes()[logged:].decode())
        for line, reference in zip_longest(printed, expected):
            self.expect("a line of the summary", line, reference)
        return printed

    async def show(self, word: int) -> None:
        self.host.write(word)
        self.host.set_oe(0)
        await self.run()

    async def brown_out(self, **levels_at_release: Any) -> None:
        self.host.put(brownout=1)
        self.host.wait(self.gap)
        self.host.put(**{**IDLE, **levels_at_release}, brownout=0)
        await self.run()

    def set_faults(self, faults: int | Bits) -> None:
        bits = Bits(faults) if isinstance(faults, int) else faults
        self.dut.led_fault.value = bits.binary(self.width)

    def word(self) -> int:
        """A random frame with the first and last channels on and their neighbours off."""
        ends = 1 << self.width - 1 | 1
        return self.random.getrandbits(self.width) & ~(1 << self.width - 2 | 2) | ends

    @property
    def lit(self) -> Bits:
        out_n = Bits.parse(str(self.instance.out_n.value))
        channels = (1 << self.width * self.setting.lanes) - 1
        return Bits(channels & ~out_n.ones & ~out_n.unknown, out_n.unknown)

    @property
    def sdo(self) -> str:
        return str(self.dut.sdo.value).lower()

    @property
    def detecting(self) -> bool:
        level = str(self.instance.detecting.value)
        self.expect("the mode being known", level in "01", True)
        return level == "1"

    def take_findings(self) -> list[Reported]:
        """What the Verilog has reported since the last call, except time zero's `cascade-hold`."""
        found = self.scoreboard.reported[self._findings_seen :]
        self._findings_seen += len(found)
        return [finding for finding in found if finding.rule != "cascade-hold"]

    def expect(self, what: str, got: object, expected: object) -> None:
        if got != expected:
            raise AssertionError(
                f"at {nanoseconds(now_ps() - self.start_ps)} into the test: "
                f"{what} is {self._shown(got)}, expected {self._shown(expected)}"
            )

    def expect_lit(self, ones: int, unknown: int = 0) -> None:
        self.expect("the set of lit channels", self.lit, Bits(ones, unknown))

    def expect_findings(self, *rules: str) -> None:
        self.expect("the findings", sorted(f.rule for f in self.take_findings()), sorted(rules))

    async def expect_no_false_alarm(self, but: tuple[str, ...] = ()) -> None:
        """End the run, which must have given none of the warnings on a board that stays dark."""
        await self.end_run()
        alarms = [f.rule for f in self.scoreboard.reported if f.rule in DARK_BOARD_RULES]
        self.expect("the false alarms", [rule for rule in alarms if rule not in but], [])

    def take_errors(self) -> list[str]:
        return sorted(f.rule for f in self.take_findings() if RULES[f.rule].severity == "error")

    def record(self, key: str, value: float | str) -> None:
        _record([Measurement(key, value)])

    def cover(self, group: str, *values: object) -> None:
        self.scoreboard.hits.add(bin_of(group, *values))

    async def finish(self, failure: AssertionError | None = None) -> None:
        """Raise the scoreboard's first mismatch, the bench's own failure, or both."""
        failed_ps = now_ps()
        await (Timer(self.gap, "ps") if failure else self.run())
        await self.scoreboard.flush()
        self.record(END_KEY, now_ps())
        mismatch = self.scoreboard.mismatch
        if mismatch or failure:
            self.record(FAILURE_KEY, self.scoreboard.mismatch_ps if mismatch else failed_ps)
        if mismatch:
            raise AssertionError(f"{mismatch}\n{failure or ''}".strip())
        if failure:
            raise failure
        # What a failed bench hit counts for nothing.
        _record(Measurement(BIN_KEY + name, 1) for name in self.scoreboard.hits)

    def _shown(self, value: object) -> str:
        return (
            value.hex(self.width * self.setting.lanes) if isinstance(value, Bits) else repr(value)
        )
