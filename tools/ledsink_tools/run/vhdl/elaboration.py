"""The top's generics and ports, from what GHDL prints of the elaborated design."""

import re
from typing import NamedTuple

from ledsink.errors import QuotingError
from ledsink_tools.run.design import Direction
from ledsink_tools.run.vhdl.ghdl import Ghdl

_DIRECTIONS: dict[str, Direction] = {"in": "input", "out": "output", "buffer": "output"}
_RANGE = r"(-?\d+) (?:down)?to (-?\d+)"
LOGIC = "ieee.std_logic_1164.std_ulogic"


class Scalar(NamedTuple):
    """A type whose values are counted: an integer, or an enumeration such as `boolean`."""

    base: str  # its full name
    low: int = 0  # as 'pos counts
    high: int = 1

    @property
    def width(self) -> int:
        sign = self.low < 0
        return max(1, max(self.high, ~self.low).bit_length() + sign)


class Leaf(NamedTuple):
    """A port, or a field of one: a scalar, or a vector of one-bit scalars."""

    name: str
    scalar: Scalar
    indices: tuple[int, int] | None = None

    @property
    def bits(self) -> tuple[int, int] | None:
        return self.indices or ((self.scalar.width - 1, 0) if self.scalar.width > 1 else None)


class Elaboration:
    def __init__(self, ghdl: Ghdl, parameters: dict[str, str]) -> None:
        self._text = text = _dump(ghdl, parameters)
        self._types: dict[str, tuple[str, str]] = {}  # each one's package and definition
        for package, body in re.findall(r"(?m)^ghdl_rtik_package,.*: (\w+)\n((?: .*\n)*)", text):
            library = {"standard": "std", "std_logic_1164": "ieee"}.get(package, "work")
            declared = r"(?m)^ ghdl_rtik_(?:sub)?type\w*(?:, D=\d+)?: (\w+) is (.*(?:\n  .*)*)"
            for name, definition in re.findall(declared, body):
                self._types.setdefault(name, (f"{library}.{package}", definition))

        entity = "".join(re.findall(r"(?m)^ ghdl_rtik_entity.*\n((?:  .*\n)*)", text)[:1])
        objects = r"(?m)^  ghdl_rtik_{},.*?; (\S+): (.*?) := "
        self.generics = dict(re.findall(objects.format("generic"), entity))
        modes = dict(re.findall(r"(?m)^[+`]-(\S+) \[port (\w+)\]", text))
        self.ports = [
            (name, _DIRECTIONS.get(modes[name], "inout"), self.leaves(name, kind))
            for name, kind in re.findall(objects.format("port"), entity)
        ]
        self.objects: dict[str, set[tuple[str, str]]] = {}  # types and values, at any depth
        inner = r"(?m)^ +ghdl_rtik_(?:signal|port|variable),.*?; (\w+): (.*?) := (.*)"
        for name, kind, value in re.findall(inner, text):
            self.objects.setdefault(name, set()).add((kind, value))
        self._arrays = re.findall(r"ghdl_rtik_subtype_array: (\w+) is (.*)", text)

    def initial_values(self, path: str) -> set[str]:
        """The initial values of all objects with the same last name as this path."""
        return {value for _, value in self._named(path)}

    def leftmost(self, path: str) -> int | None:
        """The position at which an integer or an enumeration with no initial value starts."""
        value, *others = self.initial_values(path) or {""}
        if others or not re.fullmatch(r"-?\w+", value):
            return None
        return int(value) if re.fullmatch(r"-?\d+", value) else 0

    def indices_of(self, path: str, length: int) -> tuple[int, int] | None:
        """The declared ends of an array of this length, if its name leaves no doubt."""
        kinds = {kind for kind, _ in self._named(path)}
        kinds |= {definition for name, definition in self._arrays if name in kinds}
        ranges = filter(None, (re.match(rf"\w+ \({_RANGE}\)", kind) for kind in kinds))
        ends = {(int(each[1]), int(each[2])) for each in ranges}
        fitting = [(left, right) for left, right in ends if abs(left - right) + 1 == length]
        return fitting[0] if len(fitting) == 1 else None

    def _named(self, path: str) -> set[tuple[str, str]]:
        return self.objects.get(path.rpartition(".")[2], set())

    def unbound_components(self) -> list[str]:
        """The components with no entity, which GHDL would leave out with a warning at most."""
        alone = r"(?m)^( +)ghdl_rtik_component: (\w+)\n(?!(?:\1 .*\n)*?\1 +ghdl_rtik_architecture)"
        return sorted({name for _, name in re.findall(alone, self._text)})

    def base_of(self, kind: str) -> str | None:
        """The full name of a scalar type; None for an array."""
        name = kind.split()[0]
        package, definition = self._types.get(name, ("", "array"))
        if definition.startswith("array"):
            return None
        parent = definition.split()[0]
        return (
            self.base_of(parent) if parent in self._types.keys() - {name} else f"{package}.{name}"
        )

    def leaves(self, name: str, kind: str) -> list[Leaf] | None:
        """The scalars and vectors in a port, or None if its type is not made of bits."""
        mark, constraint = kind.split()[0], re.search(_RANGE, kind)
        if mark not in self._types or not re.fullmatch(r"[\w.]+", name):
            return None
        definition = self._types[mark][1]
        bounds = (int(constraint[1]), int(constraint[2])) if constraint else None
        if definition.startswith("record"):
            fields = re.findall(r"element: (\S+): (.*)", definition)
            parts = [self.leaves(f"{name}.{field}", its_kind) for field, its_kind in fields]
            return None if None in parts else [leaf for part in parts for leaf in part or ()]
        if array := re.fullmatch(r"array \([^,]*\) of (.*)", definition):
            element = next(iter(self.leaves(name, array[1]) or ()), None)
            if not (element and constraint and bounds) or element.bits or element.name != name:
                return None
            is_null = bounds[0] < bounds[1] if "downto" in constraint[0] else bounds[0] > bounds[1]
            return [] if is_null else [Leaf(name, element.scalar, bounds)]
        base = self.base_of(mark) or ""
        if base == LOGIC:
            return [Leaf(name, Scalar(base))]
        if definition.startswith("("):
            return [Leaf(name, Scalar(base, 0, definition.count(", ")))]
        if re.fullmatch(_RANGE, definition):
            low, high = sorted(bounds or map(int, definition.split()[::2]))
            return [Leaf(name, Scalar(base, low, high))] if high < 1 << 31 else None
        parent, _, rest = definition.partition(" ")
        if parent == mark:  # an array type that is declared with its bounds
            return None
        return self.leaves(name, f"{parent} {constraint[0] if constraint else rest}")


def _dump(ghdl: Ghdl, parameters: dict[str, str]) -> str:
    overrides = (f"-g{name}={value}" for name, value in parameters.items())
    options = ("--dump-rti", "--disp-tree=port", "--stop-time=0ns", "--ieee-asserts=disable")
    text = ghdl.call("-r", ghdl.top, *overrides, *options)[1]
    if "ghdl_rtik_top" in text:  # what fails later, with no inputs, does not matter
        return text
    # GHDL's command line sets no real or time. The bench does.
    unset = re.search(r"unhandled .*override .*['\"](\w+)['\"]", text.lower())
    if unset and unset[1] in parameters:
        return _dump(ghdl, {name: value for name, value in parameters.items() if name != unset[1]})
    is_unset = re.search(r"generic.*(value|array|overrid)", text)
    cure = "\nGive the generic a value with --param NAME=VALUE" if is_unset else ""
    raise QuotingError(f"{ghdl.top} cannot be elaborated. {ghdl.quoted(text)}{cure}")
