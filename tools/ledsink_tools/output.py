"""Tables on the terminal and in Markdown, progress lines, and output files."""

import re
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ledsink.drafts import whole_file
from ledsink.errors import LedSinkError
from ledsink.parts.files import load_part

_PROGRESS_SECONDS = 2
_STYLES = {
    "pass": "green",
    "FAIL": "bold red",
    "undecided": "yellow",
    "warning": "yellow",
    "not simulated": "dim",
}


class Progress:
    def __init__(self) -> None:
        self._shown = time.monotonic()

    def __call__(self, text: str) -> None:
        if time.monotonic() - self._shown > _PROGRESS_SECONDS:
            self._shown = time.monotonic()
            print(text, file=sys.stderr)


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def print(self) -> None:
        # These are slow to load, and JSON does without them.
        from rich import box
        from rich.console import Console
        from rich.table import Table as RichTable
        from rich.text import Text

        table = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for heading in self.headings:
            table.add_column(Text(heading), overflow="fold")
        for row in self.rows:
            table.add_row(*(Text(cell, _STYLES.get(cell, "")) for cell in row))
        # A log has no width to fit.
        console = Console(width=None if sys.stdout.isatty() else 200)
        with console.capture() as capture:
            console.print(Text(self.title, "bold"), table)
        print(*(line.rstrip() for line in capture.get().splitlines()), *self.notes, "", sep="\n")

    def markdown(self) -> str:
        rows = [self.headings, ["---"] * len(self.headings), *self.rows]
        lines = [f"## {_plain(self.title)}", ""]
        lines += ["| " + " | ".join(map(_plain, row)) + " |" for row in rows]
        lines += ["", *(f"- {_plain(note)}" for note in self.notes)]
        return "\n".join(lines) + "\n"


def _plain(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&])", r"\\\1", text).replace("\n", " ")


def is_part_file(path: Path) -> bool:
    """Whether a file reads as a part. Its name cannot tell, since a part file may have any name."""
    try:
        return path.is_file() and bool(load_part(path))
    except LedSinkError:
        return False


def write_file(path: Path, text: str) -> None:
    with whole_file(path) as file:
        file.write(text)
