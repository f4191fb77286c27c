"""A design's files as GHDL compiles them, in the first VHDL standard that takes them."""

import re

from ledsink.errors import LedSinkError, QuotingError
from ledsink_tools.run.programs import first_lines, output_of, require
from ledsink_tools.run.workspace import Workspace

_STANDARDS = {"VHDL-2008": "--std=08", "VHDL-93": "--std=93c"}
_LENIENT = ("-fsynopsys", "-fexplicit", "-frelaxed", "--mb-comments", "-Wno-hide", "-Wno-shared")
_SECONDS = 120
_NO_LIBRARY = re.compile(r'cannot find resource library "(\w+)"')
_NO_UNIT = re.compile(r'unit "(\w+)" not found in library "(\w+)"')
_PROBE = """entity ledsink_probe is port (o : out bit_vector(63 downto 0)); end;
architecture a of ledsink_probe is begin o <= x"8000000000000000"; end;
"""


class Ghdl:
    def __init__(self, workspace: Workspace, top: str | None) -> None:
        require("ghdl", "GHDL, which simulates VHDL,")
        self._workspace, self._library = workspace, "work"
        up = "../" * len(workspace.run_folder.relative_to(workspace.root).parts)
        self._files = [up + file for file in workspace.files]
        errors: dict[str, str] = {}
        for standard, self._standard in _STANDARDS.items():
            text = self._make(top)
            if self._library == "work" and (named := _NO_LIBRARY.search(text)):
                self._library = named[1]  # `work` then means this library too
                text = self._make(top)
            if not text:
                return
            errors.setdefault(text, standard)
        said = [f"As {name}, {self.quoted(text)}" for text, name in errors.items()]
        raise QuotingError("\n".join(["the design does not compile", *said, *_cures(errors)]))

    def command(self, verb: str, *arguments: str) -> list[str]:
        return ["ghdl", verb, self._standard, f"--work={self._library}", *_LENIENT, *arguments]

    def call(self, verb: str, *arguments: str) -> tuple[int, str]:
        return output_of(self.command(verb, *arguments), self._workspace.run_folder, _SECONDS)

    def errors_of(self, verb: str, *arguments: str) -> str:
        status, text = self.call(verb, *arguments)
        return (text or f"it stopped with status {status}") if status else ""

    def quoted(self, text: str) -> str:
        errors = re.sub(r"(?m)^\S+:(warning|note):.*\n(.*\n *\^\n)?", "", text)
        return f"GHDL says:\n{first_lines(self._workspace.in_users_words(errors or text))}"

    def loses_words(self) -> bool:
        """Whether its synthesis drops the first word of a wide constant, as GHDL 2.0's does."""
        (self._workspace.run_folder / "ledsink_probe.vhd").write_text(_PROBE)
        return "$const_bit" not in self.call("--synth", "--out=raw", "ledsink_probe.vhd", "-e")[1]

    def _make(self, top: str | None) -> str:
        """Compile the top, and return GHDL's errors, if any."""
        self.call("--remove")
        if errors := self.errors_of("-i", *self._files):
            return errors
        entities = re.findall(r"(?m)^entity (\w+)", self.call("-f", *self._files)[1])
        if not entities:
            raise LedSinkError("the files hold no entity")
        names = ", ".join(sorted(entities)[:24])
        if top and top.lower() not in entities:
            raise LedSinkError(f"--top {top} names no entity: choose from {names}")
        tops = [top.lower()] if top else entities
        for entity in tops:
            if errors := self.errors_of("-m", entity):
                return errors
        self.top = tops[0] if len(tops) == 1 else self.call("--find-top")[1].strip()
        if self.top not in entities:
            raise LedSinkError(f"the files have no single top: choose with --top from {names}")
        return ""


def _cures(errors: dict[str, str]) -> list[str]:
    text = "\n".join(errors)
    if named := _NO_LIBRARY.search(text):
        return [
            f"All the files go into one library, so there is no {named[1]}: write `work` for it, "
            "or remove its clauses if nothing in it is used"
        ]
    if not (unit := _NO_UNIT.search(text)):
        return []
    if unit[2] in ("work", "ieee"):
        return [f"No file defines {unit[1]}: add its file"]
    return [
        f"No file defines {unit[2]}.{unit[1]}: add its file. If {unit[2]} is a vendor's library, "
        "remove its clauses if no cell is used, or add its package of components and the cells' "
        "simulation models, or choose a --top that lies inside them"
    ]
