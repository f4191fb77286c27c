"""`ledsink_monitor` in a proof."""

import math
from pathlib import Path
from typing import NamedTuple

from ledsink.errors import LedSinkError
from ledsink_tools.check.options import Options
from ledsink_tools.check.wiring.pins import Wiring
from ledsink_tools.hdl.sources import MONITOR_FILES, bundle
from ledsink_tools.prove.aig import FALSE, TRUE, Aig, Word
from ledsink_tools.prove.machine import Machine
from ledsink_tools.prove.netlist import TOP, Netlist
from ledsink_tools.prove.state import State

_SLOWEST_HZ, _FASTEST_HZ = 1000, 2 * 10**9
_WATCHED = ("broken", "breaks", "was_lit", "latches", "detecting", "no_edges")


class Pins(NamedTuple):
    """As the monitor's ports."""

    led_clk: Word
    led_sdi: Word
    led_le: Word
    led_oe_n: Word
    led_rows: Word


class Observer:
    """It is shown the pins once or twice in each step."""

    def __init__(
        self,
        aig: Aig,
        options: Options,
        wiring: Wiring,
        hertz: float,
        folder: Path,
        deadline: float,
    ) -> None:
        if hertz > _FASTEST_HZ:
            raise LedSinkError("--prove takes clocks of up to 1 GHz")
        self._has_shift_rows = wiring.row_code.name == "shift"
        parameters = {
            "CHIPS": options.chips,
            "VDD_MV": options.timing.vdd_mv,
            "CLK_HZ": max(_SLOWEST_HZ, math.ceil(hertz)),  # a faster clock is the stricter
            "SKEW_PS": options.timing.skew_ps,
            "LANES": len(wiring.lanes),
            "ROW_LINES": 1 if self._has_shift_rows else len(wiring.rows),
        }
        values = ", ".join(f".{name}({value})" for name, value in parameters.items())
        top = f"module {TOP};\nledsink_monitor #({values}) dut ();\nendmodule\n"
        text = bundle(MONITOR_FILES, options.timing.part) + top
        (folder / "ledsink_monitor.v").write_text(text, encoding="utf-8")
        netlist = Netlist(["ledsink_monitor.v"], folder, deadline)
        self._aig, self._nets, self._state = aig, netlist.named, State(aig, starts_at_zero=True)
        netlist.cut(
            net for port in ("clk", "rst", *Pins.__annotations__) for net in self._nets[port]
        )
        watched = [net for name in _WATCHED for net in self._nets[name]]
        self._machine = Machine(netlist, watched, self._state, folder, deadline)
        self._first_rows = self._rows = self._state.bit(0), self._state.bit(0)

        anything = {net: aig.input() for net in self._machine.undriven}
        self._machine.drive(anything | {self._nets["clk"][0]: FALSE})
        breaks = self._machine[self._nets["breaks"]]
        self.idle_bits = {bit for bit, literal in enumerate(breaks) if literal == FALSE}
        self.frame = self.light = FALSE  # in this step

    @property
    def broken(self) -> Word:
        return self._machine[self._nets["broken"]]

    def sample(self, pins: Pins, reset: int) -> None:
        aig, nets, machine = self._aig, self._nets, self._machine
        if self._has_shift_rows:  # any rise of their clock is taken for a change of row
            clock, (was_high, row) = pins.led_rows[0], self._rows
            self._rows = clock, aig.choose(aig.both(clock, was_high ^ 1), row ^ 1, row)
            pins = pins._replace(led_rows=[self._rows[1]])
        levels = {nets["rst"][0]: reset}
        for port, word in pins._asdict().items():
            levels |= zip(nets[port], word or [FALSE], strict=True)
        machine.drive(levels)
        lit, latches, detecting, no_edges = (machine[nets[name]][0] for name in _WATCHED[2:])
        self.frame = aig.any([self.frame, aig.any([reset, latches ^ 1, detecting, no_edges]) ^ 1])
        self.light = aig.any([self.light, aig.both(lit, reset ^ 1)])
        for level in (TRUE, FALSE):
            machine.drive({nets["clk"][0]: level})

    def end_step(self) -> None:
        self._machine.end_step()
        for bits in zip(self._first_rows, self._rows, strict=True):
            self._state.carry(*bits)
