"""Notes on how a run was set up, and the likely causes when its pins do nothing."""

import re
import shlex
from collections.abc import Iterator

from ledsink.quantities import hertz, moment
from ledsink.rules.table import ALL_RULES, WRONG_PICTURE
from ledsink.text import first_few
from ledsink_tools.check.result import Result
from ledsink_tools.run.design import Design
from ledsink_tools.run.hookup import CLOCK_NAME, Hookup
from ledsink_tools.run.stimulus import Stimulus, moved_before

_NAMES_SHOWN = 12


def set_up_notes(hookup: Hookup, seed: int | None) -> Iterator[str]:
    clocks = (f"{clock.name} runs at {hertz(clock.hertz)}" for clock in hookup.clocks)
    resets = [f"{reset.name} is the reset" for reset in hookup.resets] or ["there is no reset"]
    yield ", ".join([*clocks, *resets])
    if names := [each.name for each in hookup.free]:
        how = "held at 0" if seed is None else f"driven at random, from seed {seed}"
        yield f"inputs {how}: {', '.join(names)}"
    for each in hookup.free:
        if len(each.bits) == 1 and CLOCK_NAME.search(each.name):
            yield f"if {each.name} is a clock that the design needs, give it with --clock"


def repeat_note(argv: list[str], seed: int | None) -> str:
    has_seed = seed is None or any(word.partition("=")[0] == "--seed" for word in argv)
    words = ["ledsink", *argv, *([] if has_seed else ["--seed", str(seed)])]
    return f"to repeat this run: {shlex.join(words)}"


def failure_notes(result: Result, hookup: Hookup, stimulus: Stimulus) -> Iterator[str]:
    records = [r for r in result.report.records if r.broken and r.first]
    if result.traffic.unknown_sdi_edges:  # which have a note of their own
        records = [record for record in records if record.rule != "unknown-output"]
    if result.comparison and result.comparison.verdict != "pass":
        yield "random inputs may change the picture: hold them with --inputs zero, or with --set"
    records = [record for record in records if record.rule != WRONG_PICTURE]
    if not records:
        return
    record = min(records, key=lambda r: (r.severity != "error", r.first_times_ps[0]))
    time_ps = record.first_times_ps[0]
    where = f"the first {record.rule}, at {moment(time_ps)}"
    if ALL_RULES[record.rule].occasion == "end":
        yield (
            f"{record.rule} may only mean that the random inputs never asked for more: hold those "
            "that start the design, or set its brightness, with --set NAME=VALUE"
        )
    elif moved := moved_before(hookup, stimulus, time_ps):
        yield (
            f"{first_few(moved, _NAMES_SHOWN)} moved just before {where}. If an input cannot move "
            "like that on your board, hold it at its true value with --set "
            f"{shlex.quote(f'{moved[0]}=VALUE')}"
        )
    else:
        yield (
            f"no input moved just before {where}, but an earlier value may be the cause. If an "
            "input cannot take every value on your board, hold it with --set NAME=VALUE"
        )


def why_unknown(design: Design, hookup: Hookup, printed: str, is_data: bool) -> str:
    """The likely causes of unknown pins, each with its cure. `printed` is by the simulator."""
    loaded = {memory.path for memory in hookup.contents}
    causes = []
    if unread := re.findall(r"(?im)^.*\$readmem.*(?:open|not found|not enough).*$", printed):
        causes.append(f"A memory's file was not read whole ({unread[0].strip()})")
    taken = {bit.net.signal for bit in hookup.held} | {tap.signal for tap in hookup.taps}
    if floating := [
        p.name for p in design.ports if p.direction == "inout" and p.signal not in taken
    ]:
        causes.append(
            f"Nothing outside drives the inout {first_few(floating, _NAMES_SHOWN)}: if the design "
            f"reads one, hold it with --set {shlex.quote(f'{floating[0]}=VALUE')}"
        )
    if not hookup.starts_at_zero:
        if is_data and (empty := [path for path in design.empty_memories if path not in loaded]):
            causes.append(
                f"The memory {first_few(empty, _NAMES_SHOWN)} starts with no contents: fill it "
                f"with --load {shlex.quote(f'{empty[0]}=FILE')}, or start it at 0 with --init zero"
            )
        else:
            causes.append(
                "A register with no initial value or reset stays unknown: --init zero starts "
                "those at 0, as an FPGA does"
            )
    if not hookup.resets:
        causes.append("No reset was pulsed: name one with --reset NAME, or '~NAME' if active low")
    return ". ".join(causes or ["An output may be undriven, or driven from two places"])


def why_silent(hookup: Hookup, seed: int | None, end_ps: int) -> str:
    """The likely causes of a CLK that is known, and never rises."""
    causes = []
    for reset in hookup.resets:
        other = reset.name[1:] if reset.name.startswith("~") else f"~{reset.name}"
        level = "low" if reset.level else "high"
        causes.append(f"If the reset is active {level}, give --reset {shlex.quote(other)}")
    if names := [each.name for each in hookup.free]:
        how = "are held at 0" if seed is None else "move at random"
        causes.append(
            f"The inputs {first_few(names, _NAMES_SHOWN)} {how}: if one is an enable, hold it with "
            "--set NAME=1; if it is a reset or a clock, name it with --reset or --clock"
        )
    causes.append(
        f"If the design waits longer than {moment(end_ps)}, use --for, or shorten the wait with "
        "--param. If a PLL makes its clock, give --clock that PLL's output"
    )
    return ". ".join(causes)
