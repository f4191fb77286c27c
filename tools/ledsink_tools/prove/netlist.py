"""A design as Yosys reads it, before anything is optimised. Each bit of a net is a number."""

import json
import shutil
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from ledsink_tools.prove.yosys import YosysError, yosys

TOP = "ledsink_proof"  # holds the design as `dut`, with nothing connected
Nets = list[int]  # 0 and 1 are the constants

_READ = (
    f"read_slang --top {TOP} -Wnone --single-unit --timescale 1ns/1ps --threads 1 "
    "--unroll-limit 300000 --ignore-assertions --allow-use-before-declare "
    "--relax-enum-conversions --relax-string-conversions --allow-merging-ansi-ports "
    "--allow-genblk-reference "
    # The same text as the simulator sees.
    "--no-synthesis-define --no-default-translate-off-format"
)
# The buffers keep a net apart from its driver, so that a flag can take the driver's place.
_LOWER = [
    "setattr -mod -unset keep_hierarchy",
    "setattr -unset keep_hierarchy",
    "insbuf",
    "flatten -noscopeinfo",
    "memory_collect",
    "techmap -max_iter 1 -map ledsink_undefined.v",
    "insbuf",
    "write_json ledsink_netlist.json",
]


class Cell(NamedTuple):
    kind: str
    parameters: dict[str, str]
    inputs: dict[str, Nets]
    outputs: dict[str, Nets]

    def number(self, parameter: str) -> int:
        return int(self.parameters[parameter], 2)


class Netlist:
    """A net with no driver is free. So is each X or Z, and each net with several drivers."""

    def __init__(self, arguments: list[str], folder: Path, deadline: float) -> None:
        """`arguments` name files and folders, from `folder`."""
        shutil.copyfile(Path(__file__).with_name("undefined.v"), folder / "ledsink_undefined.v")
        self.has_delays = False
        try:
            yosys([" ".join([_READ, *arguments]), *_LOWER], folder, deadline)
        except YosysError as error:
            if "--ignore-timing" not in str(error):
                raise
            self.has_delays = True
            yosys([" ".join([_READ, "--ignore-timing", *arguments]), *_LOWER], folder, deadline)
        module = json.loads((folder / "ledsink_netlist.json").read_bytes())["modules"][TOP]
        nets = module["netnames"]
        numbers = (bit for net in nets.values() for bit in net["bits"] if isinstance(bit, int))
        self._unused = count(max(numbers, default=1) + 1)
        self.named = {
            name.removeprefix("dut."): self._nets(net["bits"])
            for name, net in nets.items()
            if name.startswith("dut.")
        }
        self.initial = {
            net["bits"][place]: int(level)
            for net in nets.values()
            for place, level in enumerate(reversed(net["attributes"].get("init", "")))
            if level in "01"
        }
        cells = module["cells"].values()
        self.cells = [self._cell(cell) for cell in cells if cell["type"].startswith("$")]
        drivers = Counter(net for cell in self.cells for net in _joined(cell.outputs))
        self.cut(net for net, number in drivers.items() if number > 1)

    def new_nets(self, width: int) -> Nets:
        return [next(self._unused) for _ in range(width)]

    def cut(self, nets: Iterable[int]) -> None:
        """Takes their drivers away."""
        gone = set(nets)
        for cell in self.cells:
            for port in cell.outputs.values():
                port[:] = [next(self._unused) if net in gone else net for net in port]

    def cone(self, roots: Nets) -> list[Cell]:
        """The cells that can affect these nets."""
        driver = {net: n for n, cell in enumerate(self.cells) for net in _joined(cell.outputs)}
        found, unread = set(), list(roots)
        while unread:
            if (number := driver.get(unread.pop())) is not None and number not in found:
                found.add(number)
                unread += _joined(self.cells[number].inputs)
        return [self.cells[number] for number in sorted(found)]

    def _nets(self, bits: list[int | str]) -> Nets:
        return [next(self._unused) if bit in ("x", "z") else int(bit) for bit in bits]

    def _cell(self, cell: dict[str, Any]) -> Cell:
        made = Cell(cell["type"], cell["parameters"], {}, {})
        for port, bits in cell["connections"].items():
            is_input = cell["port_directions"][port] == "input"
            (made.inputs if is_input else made.outputs)[port] = self._nets(bits)
        return made


def _joined(ports: dict[str, Nets]) -> Iterator[int]:
    return (net for nets in ports.values() for net in nets)
