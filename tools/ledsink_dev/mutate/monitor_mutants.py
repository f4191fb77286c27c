"""`ledsink_monitor` with one limit off by a cycle."""

from collections.abc import Iterator
from dataclasses import replace

from ledsink.parts.files import load_part
from ledsink_benches.setting import Setting
from ledsink_dev.mutate.mutant import Mutant
from ledsink_dev.mutate.wrong_parts import STEPS, limits_moved_by
from ledsink_tools.sim.harness import harness_source
from ledsink_tools.sim.plan import Job, full_job, with_monitors

PARTS = ("stp16dp05", "a6282", "tlc5916", "icn2037")  # between them, they have every limit
CYCLE_PS = 5000  # of the harness's fine monitor


def monitor_mutants() -> Iterator[Mutant]:
    for part in map(load_part, PARTS):
        setting = with_monitors(Setting(part, 5.0, "max", 1, seed=1, waves=False, fail_fast=True))
        benches = tuple(b for b in full_job(setting).benches if b.name == "monitor_limits")
        original = Job(setting, benches, variant="monitor")
        for step in STEPS:
            for limit, wrong in limits_moved_by(part, step * CYCLE_PS):
                verilog = harness_source(part, monitor_part=wrong)
                job = replace(original, verilog=verilog, variant=f"monitor-{limit}{step:+}")
                yield Mutant("monitor", f"{original.name}: {limit} {step:+} cycle", job, original)
