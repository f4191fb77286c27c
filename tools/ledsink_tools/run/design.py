"""What `run` needs to know of a user's design, whatever its language."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from ledsink.errors import LedSinkError, QuotingError
from ledsink_tools.recordings.capture import Signal

if TYPE_CHECKING:
    from ledsink_tools.run.hookup import Hookup
    from ledsink_tools.run.verilog.design import VerilogDesign

Direction = Literal["input", "output", "inout", "inner"]


@dataclass(frozen=True)
class Sources:
    files: list[Path]
    top: str | None
    parameters: dict[str, str]
    include_folders: list[Path]
    defines: list[str]


class Net(NamedTuple):
    signal: Signal  # its name is its path from the top
    direction: Direction

    @property
    def name(self) -> str:
        return self.signal.name

    @property
    def width(self) -> int:
        return self.signal.width


class Memory(NamedTuple):
    path: str
    width: int
    ranges: tuple[range, ...]  # of each index, from the lowest


class Program(NamedTuple):
    """A compiled bench, which uses the pipes that `process.py` describes."""

    simulator: str
    command: list[str]
    folder: Path  # its working directory
    has_unknowns: bool = True
    dumps_pins: bool = False  # it reports them as a `PinDump`, and not as `PinLines`


@dataclass
class Design(ABC):
    top: str
    ports: list[Net]
    notes: list[str] = field(default_factory=list)
    empty_memories: list[str] = field(default_factory=list)  # that nothing fills at the start

    def net(self, name: str) -> Net | None:
        """A port, or an inner net by its path, which may start with the top's name."""
        for path in (name, name.removeprefix(f"{self.top}.")):
            ports = (port for port in self.ports if port.name == path)
            if net := next(ports, None) or self.inner_net(path):
                return net
        return None

    @abstractmethod
    def inner_net(self, path: str) -> Net | None: ...

    @abstractmethod
    def memory(self, path: str) -> Memory:
        """The memory with this path. Raises LedSinkError if there is none."""

    @abstractmethod
    def as_verilog(self) -> "VerilogDesign": ...

    @abstractmethod
    def build(self, hookup: "Hookup", simulator: str | None) -> Program:
        """Compile the design with its bench. `simulator` is the user's choice, if any."""

    @abstractmethod
    def with_waves(self, program: Program, until_ps: int) -> Program:
        """The same run, which ends at that time and leaves a VCD in its folder.

        The design's own signals are in a scope called `dut`.
        """

    def in_users_words(self, text: str) -> str:
        """A tool's output, with the paths that the user gave."""
        return text

    def refuse(self, problem: str) -> LedSinkError:
        return QuotingError(f"{self.top}: {problem}")
