"""Modules that no file defines: a PLL that --clock bypasses is left out, and any other named."""

import re

from ledsink_tools.run.design import Design
from ledsink_tools.run.hookup import Hookup
from ledsink_tools.run.stimulus import reset_cycles
from ledsink_tools.run.verilog.bench import escaped
from ledsink_tools.run.verilog.elaboration import MissingModule

_MAKES_A_CLOCK = re.compile(r"(?i)pll|mmcm|dcm|osc|clk_?wiz|clkdiv")
_LOCK = re.compile(r"(?i)(?<![bc])lock(ed)?(_?(o|out))?$")
_CLOCK_OUT = re.compile(r"(?i)out|^c\d|^clk(o[ps]?\d?|[hl]f|fx|\d)$")
_VENDOR_CELL = re.compile(r"SB_|[IO]{1,2}(BUF|DDR)|BUF|RAMB|DP16|TRELLIS|alt|xpm_|[A-Z][A-Z\d_]+$")


def stand_ins(design: Design, missing: list[MissingModule], hookup: Hookup) -> str:
    """Empty modules for the clock sources. Their lock outputs rise as a reset would end."""
    forced = {clock.bit.net.name for clock in hookup.clocks if clock.bit.net.direction != "input"}
    by_name: dict[str, list[MissingModule]] = {}
    for instance in missing:
        by_name.setdefault(instance.name, []).append(instance)
    left_out = {
        instance.name
        for instance in missing
        if forced and (_MAKES_A_CLOCK.search(instance.name) or forced & {*instance.nets.values()})
    }
    if problems := [_problem(each[0]) for name, each in by_name.items() if name not in left_out]:
        raise design.refuse("\n".join(problems))

    lock_ps, lines = hookup.clocks[0].edge_ps(2 * reset_cycles(hookup)), []
    for name, instances in by_name.items():
        ports = dict.fromkeys(
            port or f"port{place}" for each in instances for place, port in enumerate(each.ports)
        )
        parameters = dict.fromkeys(p for each in instances for p in each.parameters)
        lines.append(f"module {escaped(name)}({', '.join(map(escaped, ports))});")
        lines += [f"parameter {escaped(parameter)} = 0;" for parameter in parameters]
        for port in ports:
            pin = escaped(port)
            lock = f"output reg {pin} = 0; initial #(64'd{lock_ps}) {pin} = 1;"
            lines.append(lock if _LOCK.search(port) else f"input {pin};")
        lines.append("endmodule")
        design.notes.append(
            f"{name} is left out, since no file defines it: --clock stands in for its output, and "
            "it reports a lock after the first few cycles"
        )
    return "".join(f"{line}\n" for line in lines)


def _problem(instance: MissingModule) -> str:
    problem = f"no file defines the module {instance.name}, which {instance.path} needs"
    if _MAKES_A_CLOCK.search(instance.name):
        outputs = [net for port, net in instance.nets.items() if _CLOCK_OUT.search(port)]
        return (
            f"{problem}. It seems to be a PLL or an oscillator: bypass it by giving --clock its "
            f"output and that output's rate, as in --clock {(outputs or ['NET'])[0]}=48MHz"
        )
    if _VENDOR_CELL.match(instance.name):
        return (
            f"{problem}. If it is a vendor's cell, add its simulation model to the files (Yosys "
            "has one in each family's cells_sim.v), or choose a --top that lies inside it"
        )
    return f"{problem}: add its file, or for a vendor's cell its simulation model"
