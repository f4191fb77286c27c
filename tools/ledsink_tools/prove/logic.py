"""The gates between a design's registers. Yosys optimises only these, where all is defined."""

import json
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from ledsink_tools.prove.aig import FALSE, TRUE, Aig
from ledsink_tools.prove.netlist import Cell, Nets
from ledsink_tools.prove.yosys import YosysError, yosys

_TO_GATES = [
    "read_json ledsink_logic.json",
    "opt -keepdc -fast",
    "wreduce -keepdc",
    "techmap",
    "opt -keepdc -fast",
    "aigmap",
    "opt_clean",
    "write_json ledsink_gates.json",
]


class Logic:
    def __init__(self, cells: list[Cell], wanted: Nets, folder: Path, deadline: float) -> None:
        driven = {net for cell in cells for nets in cell.outputs.values() for net in nets}
        read = {net for cell in cells for nets in cell.inputs.values() for net in nets}
        self.sources = sorted({*read, *wanted} - driven - {FALSE, TRUE})
        results = sorted(driven.intersection(wanted))
        ports = {"input": self.sources, "output": results}
        module = {
            "ports": {way: {"direction": way, "bits": nets} for way, nets in ports.items() if nets},
            "cells": {f"$cell{number}": _as_json(cell) for number, cell in enumerate(cells)},
        }
        (folder / "ledsink_logic.json").write_text(json.dumps({"modules": {"logic": module}}))
        yosys(_TO_GATES, folder, deadline)

        gates = json.loads((folder / "ledsink_gates.json").read_bytes())["modules"]["logic"]
        nodes = {way: port["bits"] for way, port in gates["ports"].items()}
        self._inputs = dict(zip(nodes.get("input", ()), self.sources, strict=True))
        self._outputs = dict(zip(results, nodes.get("output", ()), strict=True))
        operands = {}
        for gate in gates["cells"].values():
            if gate["type"] not in ("$_AND_", "$_NOT_"):
                raise YosysError(f"the proof has no model of Yosys's cell {gate['type']}")
            pins = gate["connections"]
            operands[pins["Y"][0]] = pins["A"] + pins.get("B", [])
        try:
            order = list(TopologicalSorter(operands).static_order())
        except CycleError:
            raise YosysError("the pins depend on a combinational loop") from None
        self._gates = [(node, operands[node]) for node in order if node in operands]
        if {*order, *self._outputs.values()} - {*operands, *self._inputs, "0", "1"}:
            raise YosysError("Yosys has left a net undefined")

    def evaluate(self, aig: Aig, values: dict[int, int]) -> None:
        """`values` has a literal of `aig` for each source, and gets one for each wanted net."""
        nodes = {"0": FALSE, "1": TRUE} | {node: values[net] for node, net in self._inputs.items()}
        for node, (a, *b) in self._gates:
            nodes[node] = aig.both(nodes[a], nodes[b[0]]) if b else nodes[a] ^ 1
        values |= {net: nodes[node] for net, node in self._outputs.items()}


def _as_json(cell: Cell) -> dict[str, object]:
    connections = {
        port: [str(net) if net in (FALSE, TRUE) else net for net in nets]
        for port, nets in (cell.inputs | cell.outputs).items()
    }
    return {"type": cell.kind, "parameters": cell.parameters, "connections": connections}
