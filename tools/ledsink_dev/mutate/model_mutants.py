"""The timed model with one figure off by the least step, or one feature or rule switched off."""

from collections.abc import Iterator
from dataclasses import replace

from ledsink.parts.files import builtin_parts
from ledsink.parts.part import Part
from ledsink.rules.table import RULES
from ledsink_benches.setting import Setting
from ledsink_dev.mutate.mutant import Mutant
from ledsink_dev.mutate.wrong_parts import WrongPart, wrong_delays, wrong_features, wrong_limits
from ledsink_tools.hdl.part_table import verilog_string
from ledsink_tools.sim.harness import harness_source
from ledsink_tools.sim.plan import CHAIN_CHIPS, Job, as_panel, full_job


def model_mutants() -> list[Mutant]:
    return [*_wrong_figures(), *_features_off(), *_rules_off()]


def _setting(part: Part, vdd: float = 5.0, corner: str = "max", chips: int = 1) -> Setting:
    return Setting(part, vdd, corner, chips, seed=1, waves=False, fail_fast=True)


def _wrong_figures() -> Iterator[Mutant]:
    for part in builtin_parts():
        for kind, wrong_parts in (("limit", wrong_limits(part)), ("delay", wrong_delays(part))):
            for wrong in wrong_parts:
                original = _job_for(part, wrong)
                verilog = harness_source(part, model_part=wrong.part)
                job = replace(original, verilog=verilog, variant=f"{wrong.figure}{wrong.step:+}")
                change = f"{original.name}: {wrong.figure} {wrong.step:+}"
                yield Mutant(kind, change, job, original)


def _features_off() -> Iterator[Mutant]:
    for part in builtin_parts():
        original = full_job(_setting(part))
        for change, wrong in wrong_features(part):
            job = replace(original, verilog=harness_source(part, model_part=wrong), variant=change)
            yield Mutant("feature", f"{original.name}: {change}", job, original)


def _job_for(part: Part, wrong: WrongPart) -> Job:
    if wrong.figure != "cascade-period":
        return full_job(_setting(part, wrong.vdd, wrong.corner))
    # The bench must keep SDI still, or else a moved setup time could be what fails it.
    job = full_job(_setting(part, wrong.vdd, wrong.corner, CHAIN_CHIPS))
    benches = tuple(entry for entry in job.benches if entry.name == "limit_cascade_period")
    return replace(job, benches=benches, variant="cascade")


def _rules_off() -> Iterator[Mutant]:
    chains = [_setting(part, chips=CHAIN_CHIPS) for part in builtin_parts()]
    settings = [*chains, as_panel(chains[0])]
    for rule in RULES:
        original = full_job(next(setting for setting in settings if rule in setting.rules))
        job = replace(original, variant=f"{rule}-off", parameters={"WAIVE": verilog_string(rule)})
        yield Mutant("rule", f"{original.name}: {rule} off", job, original)
