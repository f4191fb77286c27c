"""GHDL's synthesised netlist, read from its `--out=raw` form."""

import re
from collections import deque
from collections.abc import Generator
from dataclasses import dataclass, field
from typing import NamedTuple

_TOKEN = re.compile(
    r"(?P<net>[^\s(),]+)\{n(?P<id>\d+)w(?P<width>\d+)\}"
    r"|(?P<cell>\S+)\{i\d+\}(?: #\((?P<parameters>[^)]*)\))?"
    r"|\.(?P<pin>\S+)\{p\d+\}:"
    r"|\d+'u(?P<radix>[hb])(?P<digits>\w+)"
    r"|\[(?:\d+:)?(?P<offset>\d+)\]"
    r"|:=|[(),]|[^\s(),]+"
)
UNGATED = "ungated"  # marks an AND gate whose edge now clocks a register
_SPARE_NUMBERS = 10**9


class Wire(NamedTuple):
    number: int
    width: int
    owner: str  # the name of the cell that drives it; none for an input of the module
    pin: str


@dataclass
class Cell:
    kind: str  # a gate's starts with $; any other is a module's name
    outputs: list[Wire]
    parameters: list[str] = field(default_factory=list)
    inputs: list[Wire] = field(default_factory=list)
    pins: list[str] = field(default_factory=list)  # of the inputs that have names


class Module:
    def __init__(self, name: str, text: str) -> None:
        self.name, self.cells = plain(name), list[Cell]()
        port = r"(?m)^    (input|output|inout) (\S+?)(?:\[(-?\d+):0\])?;$"
        self.ports = {
            plain(name): (direction, int(left or 0) + 1)
            for direction, name, left in re.findall(port, text)
        }
        self.outputs: dict[str, Wire] = {}
        body = re.sub(rf"{port}|^    parameter .*", "", text)
        self._tokens = deque(_TOKEN.finditer(f"{body} end"))
        while len(self._tokens) > 1:
            # A long chain of gates is nested deeper than Python lets calls go.
            stack = [self._statement()]
            while stack:
                if inner := next(stack[-1], None):
                    stack.append(self._definition(inner))
                else:
                    stack.pop()
        self.drivers = {wire: cell for cell in self.cells for wire in cell.outputs}
        for signal in [cell for cell in self.cells if cell.kind in ("$signal", "$isignal")]:
            self._restore_register(signal)

    def constant(self, wire: Wire) -> str | None:
        """A wire's bits from the left, if it is constant."""
        cell, width = self.drivers.get(wire), wire.width
        match cell:
            case Cell("$literal", _, [bits]):
                return bits.zfill(width)[-width:]
            case Cell("$const_X" | "$const_Z" | "$const_0"):
                return cell.kind[-1].lower() * width
            case Cell("$const_SB32", _, [value]):
                signed = (int(value) + (1 << 31)) % (1 << 32) - (1 << 31)
                return f"{signed % (1 << width):0{width}b}"
            case Cell("$const_bit", _, words):
                return "".join(f"{int(word):032b}" for word in reversed(words))[-width:]
            case Cell("$const_log", _, words):
                values, marks = (
                    "".join(f"{int(w):032b}" for w in words[n::2][::-1]) for n in (0, 1)
                )
                return "".join("01zx"[int(m + v, 2)] for v, m in zip(values, marks, strict=True))[
                    -width:
                ]
            case Cell("$isignal" | "$signal", _, _, [source, *_]):
                return self.constant(source)
        return None

    def _restore_register(self, signal: Cell) -> None:
        """GHDL 2.0 makes none for `v(n) <= x`: it gates a loop of multiplexers with the edge."""
        (wire,), (data, *start) = signal.outputs, signal.inputs
        gates, pending, seen = list[Cell](), [data], {wire}
        while pending:
            if (source := pending.pop()) in seen:
                continue
            seen.add(source)
            match self.drivers.get(source):
                case Cell("$concat2" | "$concat3" | "$concat4" | "$concatn" | "$extract") as cell:
                    pending += cell.inputs
                case Cell("$mux2", _, _, [select, held, _]) if found := self._gates_of(select):
                    gates += found
                    pending.append(held)
                case _:
                    return
        edges = {source for gate in gates for source in gate.inputs if self.is_edge(source)}
        if len(edges) != 1:
            return
        for gate in gates:
            gate.parameters = [UNGATED]
        signal.inputs[0] = held = Wire(wire.number + _SPARE_NUMBERS, wire.width, "%", "$q")
        self.drivers[held] = Cell("$idff" if start else "$dff", [held], [], [*edges, data, *start])
        self.cells.append(self.drivers[held])

    def _gates_of(self, select: Wire) -> list[Cell]:
        """The AND gates through which an edge enables it."""
        if not (cell := self.drivers.get(select)) or cell.kind != "$and":
            return []
        own = [cell] if any(map(self.is_edge, cell.inputs)) else []
        return own + [gate for source in cell.inputs for gate in self._gates_of(source)]

    def is_edge(self, wire: Wire) -> bool:
        return wire in self.drivers and self.drivers[wire].kind in ("$posedge", "$negedge")

    def _statement(self) -> Generator[Wire, None, None]:
        token = self._tokens[0]
        if token["net"]:
            yield self._wire()
        elif token["cell"]:
            yield from self._cell([])
        elif self._skip("("):
            outputs = [self._wire()]
            while self._skip(","):
                outputs.append(self._wire())
            self._skip(")")
            self._skip(":=")
            yield from self._cell(outputs)
        else:
            self._tokens.popleft()
            if not self._skip(":="):
                raise ValueError(token[0])
            self.outputs[plain(token[0])] = wire = self._wire()
            yield wire

    def _definition(self, wire: Wire) -> Generator[Wire, None, None]:
        """Parse a wire's driver, if one follows. The caller parses each yielded wire likewise."""
        if not self._skip(":="):
            return
        token = self._tokens[0]
        if token["cell"]:
            yield from self._cell([wire])
        elif token["net"]:
            yield (source := self._wire())
            offset = int(self._tokens.popleft()["offset"] or "no range")
            self.cells.append(Cell("$extract", [wire], [str(offset)], [source]))
        elif digits := self._tokens.popleft()["digits"]:
            bits = f"{int(digits, 16):b}" if token["radix"] == "h" else digits.lower()
            self.cells.append(Cell("$literal", [wire], [bits]))
        else:
            raise ValueError(token[0])

    def _cell(self, outputs: list[Wire]) -> Generator[Wire, None, None]:
        token = self._tokens.popleft()
        kind = token["cell"] if token["cell"][0] == "$" else plain(token["cell"])
        values = re.findall(r"(?:^|[ =])(\d+)", token["parameters"] or "")
        self.cells.append(cell := Cell(kind, outputs, values))
        # The outputs of the next statement also start with a bracket, but on a new line.
        if self._tokens[0].start() != token.end() + 1 or not self._skip("("):
            return
        while not self._skip(")"):
            if self._tokens[0]["pin"]:
                cell.pins.append(plain(self._tokens.popleft()["pin"]))
            cell.inputs.append(wire := self._wire())
            yield wire
            self._skip(",")

    def _wire(self) -> Wire:
        token = self._tokens.popleft()
        if not token["net"]:
            raise ValueError(token[0])
        owner, _, pin = token["net"].rpartition(":")
        return Wire(int(token["id"]), int(token["width"]), plain(owner), plain(pin))

    def _skip(self, text: str) -> bool:
        return self._tokens[0][0] == text and bool(self._tokens.popleft())


def plain(name: str) -> str:
    return name.replace("\\", "").lower()


def modules_of(text: str) -> list[Module]:
    """Parse the netlist's modules, the top first. Raises ValueError at what it cannot read."""
    parts = re.split(r"(?m)^  module \{m\d+\} (\S+)$", text)[1:]
    return [Module(name, body) for name, body in zip(parts[::2], parts[1::2], strict=True)]
