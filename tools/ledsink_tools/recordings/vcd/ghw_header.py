"""What the library leaves out of a GHW: each signal's declared range, and its scalars."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import BinaryIO, Literal, NamedTuple

from ledsink_tools.recordings.capture import Capture

# GHDL's numbers for the kinds of type, and of entry in the hierarchy.
_ENUMS, _NUMBERS, _FLOAT, _PHYSICALS = (22, 23), (25, 26), 27, (28, 29)
_ARRAY, _RECORD, _SUB_SCALAR, _BOUNDED, _UNBOUNDED = 31, 32, 34, (35, 38), (37, 39)
_FOR_GENERATE, _PROCESS, _END_OF_SCOPE, _FIRST_SIGNAL = 5, 13, 15, 16

Bits = tuple[int, int] | None


class Declaration(NamedTuple):
    bits: Bits  # of a vector of bits
    scalars: tuple[str, ...]  # their numbers in the file, from the left
    is_first: bool  # no signal before it has any of them


Declared = dict[str, deque[Declaration]]  # by `unindexed` full name, in the file's order


def unindexed(path: str) -> str:
    """The elements of an array, and the turns of a generate loop, are looked up as one."""
    return re.sub(r"\.?\[[^\]]*\]|\([^)]*\)", "", path)


def read_declarations(capture: Capture) -> Declared:
    """Each signal's declaration, or nothing if the header holds something that we cannot read."""
    with capture.path.open("rb") as file:
        try:
            return _Reader(file).declarations()
        except (IndexError, ValueError, RecursionError):
            return {}


@dataclass(frozen=True)
class _Type:
    kind: int
    is_bit: bool = False
    element: "_Type | None" = None
    bits: Bits = None  # of an array, once it is bounded
    length: int = 0
    fields: dict[str, "_Type"] = field(default_factory=dict)

    @property
    def is_bounded(self) -> bool:
        return bool(self.bits) if self.element else all(f.is_bounded for f in self.fields.values())

    def leaves(self, path: str) -> Iterator[tuple[str, Bits, int]]:
        """Each vector of bits and each other scalar in it, with its count of scalars."""
        if not self.element and self.kind != _RECORD:
            yield path, None, 1
        elif self.element and not self.element.is_bit:
            for _ in range(self.length):
                yield from self.element.leaves(path)
        elif self.length:
            yield path, self.bits, self.length
        for name, member in self.fields.items():
            yield from member.leaves(f"{path}.{name}")


class _Reader:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._names, self._types = file, [""], list[_Type]()
        self._order: Literal["little", "big"] = "little" if file.read(16)[12] == 1 else "big"

    def declarations(self) -> Declared:
        self._read_names(self._section(b"STR", 2))
        for _ in range(self._section(b"TYP", 1)):
            self._types.append(self._new_type(self._byte()))
        self._byte()
        self._section(b"WKT", 0)
        while self._byte():
            self._number()
        self._section(b"HIE", 3)
        declared, scopes, seen = Declared(), list[str](), set[str]()
        while kind := self._byte():
            if kind == _END_OF_SCOPE:
                scopes.pop()
            elif kind >= _FIRST_SIGNAL:
                path = ".".join([*scopes, self._name()])
                for name, bits, count in self._type().leaves(path):
                    scalars = tuple(str(self._number()) for _ in range(count))
                    declaration = Declaration(bits, scalars, seen.isdisjoint(scalars))
                    declared.setdefault(unindexed(name), deque()).append(declaration)
                    seen.update(scalars)
            elif kind == _PROCESS:
                self._name()
            else:
                scopes.append(self._name())
                if kind == _FOR_GENERATE:
                    self._value(self._type().kind)
        return declared

    def _section(self, mark: bytes, counts: int) -> int:
        """Read a section's header, and return the first of its counts."""
        if self._file.read(8) != mark.ljust(8, b"\0"):
            raise ValueError(mark)
        return int.from_bytes(self._file.read(4 * counts)[:4], self._order)

    def _read_names(self, count: int) -> None:
        """Read the names.

        Each ends with the number of its letters that the next one starts with.
        """
        shared = 0
        for _ in range(count):
            name = self._names[-1][:shared]
            while (byte := self._byte()) & 0x60:
                name += chr(byte)
            shared, shift = byte & 0x1F, 5
            while byte & 0x80:
                byte = self._byte()
                shared, shift = shared | (byte & 0x1F) << shift, shift + 5
            self._names.append(name)
        self._file.read(4)

    def _new_type(self, kind: int) -> _Type:
        name = self._name()
        if kind in _ENUMS or kind in _PHYSICALS:  # literals, or units with their worth
            for _ in range(self._number() * (1 if kind in _ENUMS else 2)):
                self._number()
        elif kind == _ARRAY:
            element, dimensions, _ = self._type(), self._number(), self._type()
            if dimensions > 1:
                raise ValueError("the library reads no such array")
            return _Type(kind, element=element)
        elif kind == _RECORD:
            return _Type(kind, fields={self._name(): self._type() for _ in range(self._number())})
        elif kind == _SUB_SCALAR:
            base = self._type()
            self._range()
            return base
        elif kind in _BOUNDED:
            return self._bounded(self._type())
        elif kind in _UNBOUNDED:
            return self._type()
        elif kind not in (*_NUMBERS, _FLOAT):
            raise ValueError(kind)
        return _Type(kind, is_bit=name in ("bit", "std_ulogic"))

    def _bounded(self, base: _Type) -> _Type:
        def bounded(member: _Type) -> _Type:
            return member if member.is_bounded else self._bounded(member)

        if not base.element:
            return replace(base, fields={name: bounded(f) for name, f in base.fields.items()})
        left, right, length = self._range()
        return replace(base, element=bounded(base.element), bits=(left, right), length=length)

    def _range(self) -> tuple[int, int, int]:
        """Its left end, its right end and its length."""
        is_downto, kind = divmod(self._byte(), 0x80)
        left, right = self._value(kind), self._value(kind)
        return left, right, max(0, (left - right if is_downto else right - left) + 1)

    def _value(self, kind: int) -> int:
        if kind == _FLOAT:  # which is never an index
            self._file.read(8)
            return 0
        return self._byte() if kind in _ENUMS else self._number(signed=True)

    def _name(self) -> str:
        return self._names[self._number()]

    def _type(self) -> _Type:
        return self._types[self._number() - 1]

    def _number(self, signed: bool = False) -> int:
        value, shift, byte = 0, 0, 0x80
        while byte & 0x80:
            byte = self._byte()
            value, shift = value | (byte & 0x7F) << shift, shift + 7
        return value - (1 << shift) if signed and byte & 0x40 else value

    def _byte(self) -> int:
        return self._file.read(1)[0]
