"""`ledsink_monitor` against the reference model: the same rules break, in the same cycle."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import Any

from cocotb.triggers import FallingEdge

from ledsink.chip.reference import ReferenceModel
from ledsink.events import Level, Pins
from ledsink.parts.timing import timing_of
from ledsink.rules.checks import checks_of, with_skew
from ledsink.rules.findings import Finding
from ledsink.rules.monitored import MONITORED_RULES
from ledsink.rules.rows import RowCode
from ledsink_benches.grid_traffic import SECOND_PS, Script, Step, cycles_of, paced
from ledsink_benches.registry import bench
from ledsink_benches.rig import Rig
from ledsink_benches.setting import Setting

STEPS_FILE, OUTPUTS_FILE = "monitor_steps.txt", "monitor_outputs.txt"  # as in the harness
LEVELS: tuple[Level, Level] = ("0", "1")
RANDOM_TRIALS = 12


def has_monitors(setting: Setting) -> bool:
    return setting.monitor_hz > 0


class MonitorRig:
    """One of the harness's monitors. A trial is a list of steps, and starts with a reset."""

    def __init__(self, rig: Rig, harness: Any) -> None:
        self._rig, self._harness = rig, harness
        # Not the rig's: a repeat of one part runs in a configuration of another name.
        self.random = Random(f"{rig.setting.seed} {rig.part.id}")
        self._chips, self.clk_hz, skew_ps, self._lanes, self._row_lines = (
            int(harness[name].value)
            for name in ("CHIPS", "CLK_HZ", "SKEW_PS", "LANES", "ROW_LINES")
        )
        self._timing = with_skew(timing_of(rig.part, rig.setting.vdd), skew_ps).with_rows()
        self.frame_edges = rig.part.channels * self._chips
        checks = checks_of(self._timing, self._chips)
        self.limits = {check: cycles_of(check, self.clk_hz) for check in checks}

    def script(self) -> Script:
        return Script(self._timing, self.frame_edges, self._lanes, self.random)

    async def judge(self, trials: Sequence[Sequence[Step]]) -> list[set[str]]:
        """The rules that each trial breaks, on which monitor and model must agree at every step."""
        Path(STEPS_FILE).write_text("".join(line for t in trials for line in self._lines(t)))
        self._harness.playing.value = 1
        await FallingEdge(self._harness.playing)
        outputs = iter(Path(OUTPUTS_FILE).read_text().splitlines())
        verdicts = []
        for number, trial in enumerate(trials):
            for step, broken in zip(trial, self._expected(trial), strict=True):
                if (got := next(outputs)) != (expected := f"{broken != 0:b} {broken:08x}"):
                    what = f"in cycle {step.cycle} of trial {number} at {self.clk_hz} Hz"
                    self._rig.expect(f"{what}, `error` and `broken`", got, expected)
            verdicts.append({rule for bit, rule in enumerate(MONITORED_RULES) if broken >> bit & 1})
        return verdicts

    def _lines(self, trial: Sequence[Step]) -> Iterator[str]:
        ends = [*(step.cycle for step in trial[1:]), trial[-1].cycle + 1]
        for (cycle, pins), end in zip(trial, ends, strict=True):
            word = pins["ROW"] << self._lanes | pins["SDI"]
            word = word << 4 | pins["OE"] << 3 | pins["LE"] << 2 | pins["CLK"] << 1 | (cycle == 0)
            yield f"{end - cycle:x} {word:x}\n"

    def _expected(self, trial: Sequence[Step]) -> Iterator[int]:
        """`broken` after each step."""
        rows = RowCode(line_names=tuple(f"row{n}" for n in range(self._row_lines)))
        model = ReferenceModel(
            self._timing, self._chips, lanes=self._lanes, row_code=rows, delays=False
        )
        broken = 0
        for cycle, levels in trial:
            pins = Pins(
                clk=LEVELS[levels["CLK"]],
                sdi=f"{levels['SDI']:0{self._lanes}b}"[::-1],
                le=LEVELS[levels["LE"]],
                oe_n=LEVELS[levels["OE"]],
                rows=f"{levels['ROW']:0{self._row_lines}b}"[::-1],
            )
            for event in model.step(cycle * SECOND_PS // self.clk_hz, pins):
                if isinstance(event, Finding) and event.rule in MONITORED_RULES:
                    broken |= 1 << MONITORED_RULES.index(event.rule)
            yield broken


@bench(has_monitors, on_panel=None)
async def monitor_limits(rig: Rig) -> None:
    """Each interval at its limit, and one cycle short of it."""
    monitor = MonitorRig(rig, rig.dut.gen_monitors.fine)
    trials, expected = [], []
    for check, limit in monitor.limits.items():
        pins = check.interval.pins
        # A clock's grid has no interval of 0 cycles on one pin, or before an edge.
        least = pins[0] == pins[1] or check.interval.end == "CLK rises"
        if limit > least and not check.interval.is_certain:
            script = monitor.script()
            script.exercise(check)
            # Its rule's other intervals must pass, and a key's, of which only the first counts.
            others = {
                other: cycles
                for other, cycles in monitor.limits.items()
                if other.rule == check.rule or other.occasion == check.occasion == "key"
                if other.interval[:2] != check.interval[:2]
            }
            for cycles in (limit, limit - 1):
                trials.append(paced(script.moves, {**others, check: cycles}, gap=lambda: 0))
                expected.append((check.rule, cycles, cycles < limit))
    for (rule, cycles, is_short), broken in zip(expected, await monitor.judge(trials), strict=True):
        rig.expect(f"{rule} being broken by {cycles} cycles", rule in broken, is_short)


@bench(has_monitors, on_panel=None)
async def monitor_knows_what_is_lit(rig: Rig) -> None:
    """A single one is shifted nearly or just out of the chain, as a detection result if it can."""
    monitor = MonitorRig(rig, rig.dut.gen_monitors.coarse)
    window = {check: n for check, n in monitor.limits.items() if check.occasion == "window end"}
    trials = []
    # The keys and the window shift it by 5 to 10 places, and then these edges do.
    for sooner in range(5, 12) if rig.part.detection else (0, 1):
        script = monitor.script()
        script.edge(SDI=1)
        script.put(SDI=0)
        script.latch()
        if rig.part.detection:
            script.key(1)
            script.window()
            script.key(0)
        for _ in range(monitor.frame_edges - sooner):
            script.edge()
        script.latch()
        script.next_row()
        trials.append(paced(script.moves, window, gap=lambda: 0))
    lit = ["row-blanking" in broken for broken in await monitor.judge(trials)]
    rig.expect("light in the first and the last trial", (lit[0], lit[-1]), (False, True))


@bench(has_monitors, on_panel=None)
async def monitor_random_traffic(rig: Rig) -> None:
    """Legal traffic as fast as it may go, and any traffic with some limits a cycle short."""
    monitor = MonitorRig(rig, rig.dut.gen_monitors.coarse)
    legal, random = monitor.script(), monitor.random
    for _ in range(2 * rig.setting.effort):
        legal.legal_action()
    trials = [paced(legal.moves, monitor.limits, gap=lambda: 0)]
    for _ in range(RANDOM_TRIALS * rig.setting.effort):
        script = monitor.script()
        for _ in range(random.randint(2, 12)):
            script.any_action()
        waits = {
            check: limit - (random.random() < 0.2)
            for check, limit in monitor.limits.items()
            if random.random() < 0.7
        }
        trials.append(paced(script.moves, waits, gap=lambda: random.getrandbits(1)))
    verdicts = await monitor.judge(trials)
    rig.expect("what the legal traffic breaks", verdicts[0], set())
    rig.expect("the other traffic breaking any rule", any(verdicts), True)
