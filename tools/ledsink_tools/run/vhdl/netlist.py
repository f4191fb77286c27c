"""A VHDL design as Verilog, written from the gates that GHDL synthesises.

GHDL's own Verilog is not used: that of version 2.0 loses `others` branches, signs and initial
values. Inner names are in capitals, which no Verilog keyword is. The top's ports keep theirs.
"""

import re
from collections.abc import Iterator, Mapping
from textwrap import wrap

from ledsink_tools.run.design import Net
from ledsink_tools.run.verilog.bench import escaped
from ledsink_tools.run.vhdl.cells import UNGATED, Cell, Module, Wire, modules_of
from ledsink_tools.run.vhdl.elaboration import Elaboration, Leaf

_A, _B = "$signed({0})", "$signed({1})"
_ORDERS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_PLAIN = {"and": "&", "or": "|", "xor": "^", "add": "+", "sub": "-", "eq": "==", "ne": "!="}
_PLAIN |= {"umul": "*", "udiv": "/", "umod": "%", "lsl": "<<", "lsr": ">>"}
_PLAIN |= {f"u{name}": sign for name, sign in _ORDERS.items()}
_SIGNED = {"smul": "*", "sdiv": "/", "srem": "%"} | {f"s{name}": s for name, s in _ORDERS.items()}
_COPIES = "output ioutput port nop utrunc strunc uextend"
_EXPRESSIONS = {
    **{name: f"{{0}} {sign} {{1}}" for name, sign in _PLAIN.items()},
    **{name: f"{_A} {sign} {_B}" for name, sign in _SIGNED.items()},
    **{f"n{name}": f"~({{0}} {_PLAIN[name]} {{1}})" for name in ("and", "or")},
    **{f"red_{name}": f"{_PLAIN[name]}{{0}}" for name in ("and", "or", "xor")},
    **dict.fromkeys(_COPIES.split(), "{0}"),
    "xnor": "{0} ~^ {1}",
    "not": "~{0}",
    "neg": "-{0}",
    "abs": f"{_A} < 0 ? -{{0}} : {{0}}",
    "sextend": _A,
    "asr": f"{_A} >>> {{1}}",
    "rol": "{0} << {1} % {width} | {0} >> {width} - {1} % {width}",
    "ror": "{0} >> {1} % {width} | {0} << {width} - {1} % {width}",
    "smod": f"{_A} % {_B} + ({_A} % {_B} != 0 && {_A} < 0 != {_B} < 0 ? {_B} : 0)",
    "umin": "{0} < {1} ? {0} : {1}",
    "umax": "{0} > {1} ? {0} : {1}",
    "smin": f"{_A} < {_B} ? {{0}} : {{1}}",
    "smax": f"{_A} > {_B} ? {{0}} : {{1}}",
    "mux2": "{0} ? {2} : {1}",
    "mux4": "{0}[1] ? ({0}[0] ? {4} : {3}) : ({0}[0] ? {2} : {1})",
    "tri": "{0} ? {1} : {width}'bz",
    "extract": "{0} >> {parameters[0]}",
}
_SIGNALS = ("$signal", "$isignal")
_REGISTERS = ("$dff", "$idff", "$adff", "$iadff")
_WRITTEN_ELSEWHERE = ("$posedge", "$negedge", "$mem_rd", "$mem_rd_sync", "$mem_wr_sync")
# To Icarus, a clock's first level is an edge. To VHDL it is none.
_PRELUDE = """`ifdef __ICARUS__
`define LEDSINK_STARTED ($realtime != 0)
`else
`define LEDSINK_STARTED 1
`endif
"""


class Untranslatable(Exception):
    """Names a construct in the design that cannot be written as Verilog."""


def verilog_of(raw: str, ports: Mapping[Net, Leaf], source: Elaboration, loses_words: bool) -> str:
    """`loses_words`: this GHDL makes 0 of a constant whose only ones are in its first 32 bits."""
    try:
        top, *others = modules_of(raw)
    except (ValueError, IndexError) as error:
        raise Untranslatable(f"a netlist in a form that is not known here ({error})") from None
    writers = [_Writer(top, source, ports)]
    writers += [_Writer(module, source, {}) for module in others if module.outputs or module.cells]
    for writer in writers if loses_words else ():
        writer.require_sure_zeros()
    return _PRELUDE + "".join(f"{line}\n" for writer in writers for line in writer.lines())


def _inner(name: str) -> str:
    return re.sub(r"\W", "_", name.upper(), flags=re.ASCII)


def _literal(bits: str) -> str:
    pieces = [f"{len(piece)}'b{piece}" for piece in wrap(bits, 1024)]  # Icarus takes no longer word
    return pieces[0] if len(pieces) == 1 else "{" + ", ".join(pieces) + "}"


class _Writer:
    def __init__(self, module: Module, source: Elaboration, ports: Mapping[Net, Leaf]) -> None:
        self._module, self._source = module, source
        self._ports = {net.name: (net, leaf) for net, leaf in ports.items()}  # of the top only
        self._declared: dict[Wire, str] = {}
        self._names = {name.upper() for name in module.ports}
        self._aliases: set[Wire] = set()  # outputs of instances that drive a name directly
        signals = (cell for cell in module.cells if cell.kind in _SIGNALS)
        self._signals = {cell.inputs[0]: cell.outputs[0] for cell in signals}
        self._next_ports = {c.inputs[0]: c for c in module.cells if c.kind.startswith("$mem")}

    def require_sure_zeros(self) -> None:
        """Refuse a zero that GHDL may have made by mistake, unless the source confirms it."""
        sure = set()
        for cell in self._module.cells:
            if cell.kind in ("$isignal", "$memory_init"):
                values = self._source.initial_values(cell.outputs[0].owner)
                if values and all(re.fullmatch(r"[0(\"', )]*", value) for value in values):
                    sure.add(cell.inputs[1])
        for wire, cell in self._module.drivers.items():
            is_zero = (cell.kind, cell.parameters) == ("$literal", ["0"])
            if is_zero and wire.width > 32 and wire.width % 32 == 0 and wire not in sure:
                raise Untranslatable(
                    f"a constant of {wire.width} bits, which this GHDL may wrongly synthesise as "
                    "0. GHDL 5 does not: install that"
                )

    def lines(self) -> Iterator[str]:
        cells = sorted(self._module.cells, key=lambda cell: not cell.kind.startswith("$memory"))
        body = [line for cell in cells if cell.kind not in _SIGNALS for line in self._cell(cell)]
        body += [line for cell in cells if cell.kind in _SIGNALS for line in self._signal(cell)]
        body += [
            f"assign {self._port(name)} = {self._read(wire)};"
            for name, wire in self._module.outputs.items()
            if wire.width
        ]
        ports = ", ".join(self._port_declarations())
        name = escaped(self._module.name) if self._ports else _inner(self._module.name)
        yield f"module {name}({ports});"
        for name in self._module.outputs.keys() - self._ports.keys() if self._ports else ():
            yield f"wire {self._port(name)};"  # of a type that is no pin
        yield from (*self._declared.values(), *body, "endmodule")

    def _port(self, name: str) -> str:
        return escaped(name) if self._ports else _inner(name)

    def _port_declarations(self) -> Iterator[str]:
        for name, (net, _) in self._ports.items():
            if self._module.ports.get(name, ("", 0))[1] != net.width:
                raise Untranslatable(f"the port {name}, whose bits GHDL lays out another way")
            bits = "[{}:{}]".format(*net.signal.bits) if net.signal.bits else ""
            yield f"{net.direction} {bits} {escaped(name)}"
        for name, (direction, width) in () if self._ports else self._module.ports.items():
            if width:
                yield f"{direction} {self._range(name, width)} {_inner(name)}"

    def _range(self, name: str, width: int) -> str:
        bits = self._source.indices_of(name, width)
        return "[{}:{}]".format(*bits or (width - 1, 0)) if bits or width > 1 else ""

    def _declare(self, wire: Wire, kind: str = "wire", value: str | None = None) -> str:
        declaration = f"{kind} [{wire.width - 1}:0] _{wire.number}"
        self._declared[wire] = f"{declaration} = {value};" if value else f"{declaration};"
        return f"_{wire.number}"

    def _read(self, wire: Wire) -> str:
        if not wire.width:
            return "1'b0"
        if wire in self._declared:
            return f"_{wire.number}"
        if not wire.owner:
            return self._declare(wire, value=self._input(wire))
        is_literal = self._module.drivers[wire].kind.startswith(("$const", "$literal"))
        bits = self._module.constant(wire) if is_literal else None
        return self._declare(wire, value=bits and _literal(bits))

    def _input(self, wire: Wire) -> str:
        """A number outside the port's range counts as the nearer end, as in the VHDL bench."""
        port, leaf = self._port(wire.pin), self._ports.get(wire.pin, (None, None))[1]
        if not leaf or leaf.scalar.high - leaf.scalar.low + 1 == 1 << leaf.scalar.width:
            return port
        _, low, high = leaf.scalar
        value = f"$signed({port})" if low < 0 else port
        return f"{value} < {low} ? {low} : {value} > {high} ? {high} : {port}"

    def _cell(self, cell: Cell) -> Iterator[str]:
        if cell.kind in _WRITTEN_ELSEWHERE or cell.kind.startswith(("$const", "$literal")):
            return
        if cell.kind[0] != "$":
            yield self._instance(cell)
        elif cell.kind in ("$memory", "$memory_init"):
            yield from self._memory(cell)
        elif cell.kind in _REGISTERS:
            yield self._register(cell)
        elif cell.kind in ("$inout", "$iinout") and self._ports:
            seen, driven = cell.outputs
            port = next(name for name, wire in self._module.outputs.items() if wire == driven)
            yield f"assign {self._read(driven)} = {self._read(cell.inputs[0])};"
            yield f"assign {self._read(seen)} = {self._port(port)};"
        elif not cell.outputs or cell.outputs[0].width:
            expression = self._expression(cell)
            yield f"assign {self._read(cell.outputs[0])} = {expression};"

    def _expression(self, cell: Cell) -> str:
        if cell.parameters == [UNGATED]:
            return " & ".join("1'b1" if self._edge(w) else self._read(w) for w in cell.inputs)
        if any(self._edge(wire) for wire in cell.inputs):
            raise Untranslatable("a clock's edge that clocks no register")
        inputs = [
            self._read(wire) for wire in cell.inputs if wire.width or "concat" not in cell.kind
        ]
        if cell.kind.startswith("$concat"):
            return "{" + ", ".join(inputs) + "}"
        if cell.kind == "$pmux":
            select, others, *cases = inputs
            return "".join(f"{select}[{n}] ? {c} : " for n, c in enumerate(cases)) + others
        if not (template := _EXPRESSIONS.get(cell.kind[1:])):
            raise Untranslatable(f"a gate that GHDL calls {cell.kind[1:]}")
        return template.format(*inputs, width=cell.outputs[0].width, parameters=cell.parameters)

    def _signal(self, cell: Cell) -> Iterator[str]:
        """A signal's Verilog. Its readers go through its name, so that it can be forced."""
        (wire,), source = cell.outputs, cell.inputs[0]
        name = _inner(wire.owner)
        is_unread_table = wire not in self._declared and self._module.constant(wire)
        if not wire.width or (is_unread_table and name in self._names):
            return
        if source in self._aliases and self._signals[source] == wire:
            yield f"assign {self._read(wire)} = {name};"
        elif self._claim(name):
            yield f"wire {self._range(wire.owner, wire.width)} {name} = {self._read(source)};"
            yield f"assign {self._read(wire)} = {name};"
        else:
            yield f"assign {self._read(wire)} = {self._read(source)};"

    def _claim(self, name: str) -> bool:
        is_free = name[0] != "_" and name not in self._names
        self._names.add(name)
        return is_free

    def _instance(self, cell: Cell) -> str:
        """An instance's Verilog.

        Its outputs drive their signals directly, so a PLL's can be named.
        """
        pins = [
            (pin, self._read(wire))
            for pin, wire in zip(cell.pins, cell.inputs, strict=True)
            if wire.width
        ]
        declarations = ""
        for wire in (wire for wire in cell.outputs if wire.width):
            net, signal = self._read(wire), self._signals.get(wire)
            if signal and self._claim(name := _inner(signal.owner)):
                declarations += f"wire {self._range(signal.owner, wire.width)} {name}; "
                declarations += f"assign {net} = {name}; "
                net = name
                self._aliases.add(wire)
            pins.append((wire.pin, net))
        if not cell.outputs:
            return ""
        connections = ", ".join(f".{_inner(pin)}({net})" for pin, net in pins)
        return f"{declarations}{_inner(cell.kind)} {_inner(cell.outputs[0].owner)}({connections});"

    def _edge(self, wire: Wire) -> str | None:
        if not self._module.is_edge(wire):
            return None
        cell = self._module.drivers[wire]
        return f"{cell.kind[1:]} {self._read(cell.inputs[0])}"

    def _clock(self, wire: Wire) -> str:
        if not (edge := self._edge(wire)):
            raise Untranslatable("a register whose clock is not a plain edge")
        return edge

    def _register(self, cell: Cell) -> str:
        (wire,), (clock, data, *others) = cell.outputs, cell.inputs
        if not wire.width:
            return ""
        start: str | None
        if cell.kind.startswith("$i"):
            start = self._constant(others.pop(), "an initial value")
        else:  # an integer or an enumeration starts at its leftmost value
            left = self._source.leftmost(self._signals.get(wire, wire).owner)
            start = None if left is None else f"{left % (1 << wire.width):0{wire.width}b}"
        name = self._declare(wire, "reg", _literal(start) if start and start.strip("x") else None)
        load = f"if (`LEDSINK_STARTED) {name} <= {self._read(data)};"
        if not others:
            return f"always @({self._clock(clock)}) {load}"
        reset, value = self._read(others[0]), self._constant(others[1], "an asynchronous reset")
        events = f"{self._clock(clock)} or posedge {reset}"
        return f"always @({events}) if ({reset}) {name} <= {_literal(value)}; else {load}"

    def _constant(self, wire: Wire, what: str) -> str:
        if (bits := self._module.constant(wire)) is None:
            raise Untranslatable(f"{what} that is not a constant")
        return bits

    def _memory(self, cell: Cell) -> Iterator[str]:
        (whole,), ports = cell.outputs, [self._next_ports[cell.outputs[0]]]
        while (port := self._next_ports[ports[-1].outputs[0]]) is not cell:
            ports.append(port)
        width, *others = {(port.outputs[1:] or port.inputs)[-1].width for port in ports}
        if others:
            raise Untranslatable("a memory whose ports differ in width")
        depth = whole.width // width
        owner = next((w.owner for w in (whole, *cell.inputs[1:]) if w.owner[0] != "%"), "%")
        indices = self._source.indices_of(owner, depth)
        is_named = indices and min(indices) >= 0 and self._claim(_inner(owner))
        name = _inner(owner) if is_named else f"_memory{whole.number}"
        left, right = indices if indices and is_named else (depth - 1, 0)
        # GHDL counts words from the right. It may drop that subtraction from every address.
        subtractions = (self._module.drivers.get(port.inputs[1]) for port in ports)
        is_reversed = left < right and all(
            each and each.kind == "$sub" and self._module.constant(each.inputs[0])
            for each in subtractions
        )
        word = f"{name}[{right} - {{}}]" if is_reversed else f"{name}[{min(left, right)} + {{}}]"
        yield f"reg [{width - 1}:0] {name} [{left}:{right}];"
        if cell.kind == "$memory_init":
            bits = self._constant(cell.inputs[1], "a memory's first contents")
            yield "initial begin"
            for address in range(depth):
                if (value := bits[(depth - 1 - address) * width : (depth - address) * width]).strip(
                    "x"
                ):
                    yield f"  {word.format(address)} = {_literal(value)};"
            yield "end"
        yield from self._memory_ports(ports, word)

    def _memory_ports(self, ports: list[Cell], word: str) -> Iterator[str]:
        """A memory's ports, in order: a read sees earlier writes, and the last write wins."""
        writes: dict[str, list[tuple[str, str, str]]] = {}  # by edge
        statements: dict[str, list[str]] = {}
        for port in ports:
            address = self._read(port.inputs[1])
            edge = self._clock(port.inputs[2]) if port.inputs[2:] else ""
            enable, data, *_ = (*map(self._read, port.inputs[3:]), "", "")
            target = value = word.format(address)
            if port.kind == "$mem_wr_sync":
                writes.setdefault(edge, []).append((enable, address, data))
                value = data
            else:
                for its_edge, earlier in writes.items():
                    for when, where, what in earlier if edge in ("", its_edge) else ():
                        value = f"{when} && {where} == {address} ? {what} : {value}"
                target = self._declare(port.outputs[1], "reg" if edge else "wire")
            if edge:
                statements.setdefault(edge, []).append(f"if ({enable}) {target} <= {value};")
            else:
                yield f"assign {target} = {value};"
        for edge, own in statements.items():
            yield f"always @({edge}) if (`LEDSINK_STARTED) begin {' '.join(own)} end"
