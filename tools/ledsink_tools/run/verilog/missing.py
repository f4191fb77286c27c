"""Handles modules with no source: stubs a PLL that --clock bypasses, and refuses any other."""

import re

from ledsink_tools.run.design import Design
from ledsink_tools.run.hookup import Hookup
from ledsink_tools.run.verilog.bench import escaped, lock_ps
from ledsink_tools.run.verilog.elaboration import MissingModule

_MAKES_A_CLOCK = re.compile(r"(?i)pll|mmcm|dcm|osc|clk_?wiz|clkdiv")
_LOCK = re.compile(r"(?i)(?<![bc])lock(ed)?(_?(o|out))?$")
_CLOCK_OUT = re.compile(
    r"(?i)(pll|clk|clock)_?out|out_?(clk|clock)|^(o|c\d|clk(o[ps]?\d?|[hl]f|fx|\d))$"
)
_VENDOR_CELL = re.compile(r"SB_|[IO]{1,2}(BUF|DDR)|BUF|RAMB|DP16|TRELLIS|alt|xpm_|[A-Z][A-Z\d_]+$")


def stand_ins(
    design: Design, missing: list[MissingModule], hookup: Hookup, is_timed: bool = True
) -> tuple[str, list[str]]:
    """Empty modules for the clock sources, and the paths of the lock outputs left to drive.

    With `is_timed`, these modules drive their own.
    """
    forced = {clock.bit.net.name for clock in hookup.clocks if clock.bit.net.direction != "input"}
    by_name: dict[str, list[MissingModule]] = {}
    problems, locks = {}, []
    for each in missing:
        outputs, is_source = _clock_outputs(each), _MAKES_A_CLOCK.search(each.name)
        if (forced and is_source) or forced.intersection(outputs):
            note = f"{each.name} has no model, so --clock stands in for it"
            if own_locks := [port for port in each.ports if _LOCK.search(port)]:
                note += ", and it reports a lock after the first few cycles"
            else:
                note += ". If the design reads a lock or a reset from it, hold that net with --set"
            if len(outputs) > len(forced):
                note += f". Of {', '.join(outputs)}, only those that --clock names run"
            if each.is_declared or not is_timed:
                locks += [f"{each.path}.{escaped(port)}" for port in own_locks]
            if not each.is_declared:
                by_name.setdefault(each.name, []).append(each)
        elif each.is_declared and not is_source:
            note = f"the module {each.name} is empty, so its outputs are unknown"
        else:
            problems[each.name] = _problem(each)
            continue
        if note not in design.notes:
            design.notes.append(note)
    if problems:
        raise design.refuse("\n".join(problems.values()))

    lines = []
    for name, instances in by_name.items():
        ports = dict.fromkeys(
            port or f"port{place}" for each in instances for place, port in enumerate(each.ports)
        )
        parameters = dict.fromkeys(p for each in instances for p in each.parameters)
        lines.append(f"module {escaped(name)}({', '.join(map(escaped, ports))});")
        lines += [f"parameter {escaped(parameter)} = 0;" for parameter in parameters]
        for port in ports:
            pin = escaped(port)
            lock = f"output reg {pin} = 0; initial #(64'd{lock_ps(hookup)}) {pin} = 1;"
            lock = lock if is_timed else f"output {pin};"
            lines.append(lock if _LOCK.search(port) else f"input {pin};")
        lines.append("endmodule")
    return "".join(f"{line}\n" for line in lines), locks


def _clock_outputs(instance: MissingModule) -> list[str]:
    return [net for port, net in instance.nets.items() if _CLOCK_OUT.search(port)]


def _problem(instance: MissingModule) -> str:
    lack = "there is nothing inside" if instance.is_declared else "no file defines"
    problem = f"{lack} the module {instance.name}, which {instance.path} needs"
    if _MAKES_A_CLOCK.search(instance.name):
        output = (_clock_outputs(instance) or ["NET"])[0]
        return (
            f"{problem}. It seems to be a PLL or an oscillator: bypass it by giving --clock its "
            f"output and that output's rate, as in --clock {output}=48MHz"
        )
    if _VENDOR_CELL.match(instance.name):
        return (
            f"{problem}. If it is a vendor's cell, add its simulation model to the files (Yosys "
            "has one in each family's cells_sim.v), or choose a --top that lies inside it"
        )
    return f"{problem}: add its file, or for a vendor's cell its simulation model"
