"""The timed model with one figure off by the least step, or one rule switched off."""

import re
from collections.abc import Iterator

from ledsink.parts.files import builtin_parts
from ledsink.parts.part import CORNERS, Part
from ledsink.rules.findings import RULES
from ledsink_benches.setting import Setting
from ledsink_dev.mutate.mutant import Mutant
from ledsink_tools.sim.harness import harness_source
from ledsink_tools.sim.plan import CHAIN_CHIPS, Job, full_job

_CASCADE = "CASCADE_PERIOD_PS = longer(SDO_SLOWEST_PS + SDI_SETUP_PS, CASCADE_CLOCK_PS)"


def model_mutants() -> list[Mutant]:
    mutants: list[Mutant] = []
    for kind, change, setting, verilog in (*_wrong_figures(), *_rules_off()):
        original = full_job(setting)
        job = Job(setting, original.benches, verilog, f"model{len(mutants)}")
        mutants.append(Mutant(kind, change, job, original))
    return mutants


def _setting(part: Part, vdd: float = 5.0, corner: str = "max", chips: int = 1) -> Setting:
    return Setting(part, vdd, corner, chips, seed=1, waves=False, fail_fast=True)


def _wrong_figures() -> Iterator[tuple[str, str, Setting, str]]:
    for row, part in enumerate(builtin_parts()):
        text = harness_source(_setting(part))
        model = text[: text.index("module ledsink_controller")]  # which has the table too
        # Each entry of the part table has one line for each part.
        for entry in re.finditer(r"(\w+(_PS|_EDGES|_ROW)) =\n((?: {4}.*\n)+)", model):
            name, is_delay = entry[1], entry[2] == "_ROW"
            # The stated cascade clock only feeds the limit that is moved below.
            if "PART_INDEX" not in entry[3] or name == "CASCADE_CLOCK_PS":
                continue
            line = list(re.finditer(r"(?:\? | {4}(?!PART))(.+?)(?: :|;)\n", entry[3]))[row]
            numbers = list(re.finditer(r"(?<=32'd)\d+|^\d+$", line[1]))
            for place, number in enumerate(numbers, 6 - len(numbers)):
                # A delay's six places are min, typ and max at 3.3 V, then at 5 V.
                setting = _setting(part, 3.3 if place < 3 else 5.0, CORNERS[place % 3])
                start = entry.start(3) + line.start(1) + number.start()
                for step in (-1, 1) if int(number[0]) else ():
                    wrong = (
                        text[:start] + str(int(number[0]) + step) + text[start + len(number[0]) :]
                    )
                    kind = "delay" if is_delay else "limit"
                    yield kind, f"{setting.name}: {name} {step:+}", setting, wrong
        for vdd in (3.3, 5.0):
            setting = _setting(part, vdd, chips=CHAIN_CHIPS)
            for step in (-1, 1):
                wrong = _replaced(text, _CASCADE, f"{_CASCADE} {step:+}")
                yield "limit", f"{setting.name}: CASCADE_PERIOD_PS {step:+}", setting, wrong


def _rules_off() -> Iterator[tuple[str, str, Setting, str]]:
    chains = [_setting(part, chips=CHAIN_CHIPS) for part in builtin_parts()]
    for rule in RULES:
        setting = next(chain for chain in chains if rule in chain.rules)
        wrong = _replaced(harness_source(setting), 'WAIVE         = ""', f'WAIVE = "{rule}"')
        yield "rule", f"{setting.name}: {rule} off", setting, wrong


def _replaced(text: str, old: str, new: str) -> str:
    assert old in text, f"the Verilog no longer holds `{old}`"
    return text.replace(old, new, 1)
