"""Finding and reading part files."""

import re
from functools import cache
from os import PathLike
from pathlib import Path

import msgspec

from ledsink.errors import LedSinkError
from ledsink.part import FORMAT, Part
from ledsink.text import encoding_of

MAX_BYTES = 1 << 20


@cache
def builtin_parts() -> tuple[Part, ...]:
    files = (Path(__file__).parent / "parts").glob("*.toml")
    return tuple(sorted(map(_read, files), key=lambda part: part.id))


def load_part(part: str | PathLike[str] | Part) -> Part:
    """The part with this id, in any case, or the one in this TOML file."""
    if isinstance(part, Part):
        return part
    if isinstance(part, str):
        for builtin in builtin_parts():
            if part.strip().lower() == builtin.id:
                return builtin
        if not part.lower().endswith(".toml") and "/" not in part:
            known = ", ".join(builtin.id for builtin in builtin_parts())
            raise LedSinkError(f"unknown part {part!r}: use one of {known}, or a .toml part file")
    return _read(Path(part))


def _read(path: Path) -> Part:
    try:
        tables = msgspec.toml.decode(_text_of(path))
        if tables.get("format") != FORMAT:
            raise LedSinkError(
                f"{path}: this ledsink reads `format = {FORMAT}`, "
                f"and the file has {tables.get('format', 'no `format`')}"
            )
        return msgspec.convert(tables, Part)
    except msgspec.ValidationError as error:
        raise LedSinkError(f"{path}: {_in_toml_terms(str(error))}") from None
    except (msgspec.DecodeError, RecursionError) as error:
        raise LedSinkError(f"{path}: not valid TOML: {error}") from None


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise LedSinkError(f"{path}: cannot read the part file: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise LedSinkError(f"{path}: over {MAX_BYTES >> 20} MiB, so not a part file")
    try:
        return re.sub(r"\r+\n?", "\n", data.decode(encoding_of(data)))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise LedSinkError(f"{path}: line {line} is not UTF-8 or UTF-16: save as UTF-8") from None


def _in_toml_terms(message: str) -> str:
    """Turn msgspec's "Object ... - at `$.a.b`" into "`a.b`: ..."."""
    problem, _, field = message.partition(" - at `$.")
    problem = problem.replace("Object contains ", "").replace("Object ", "").replace(" | null", "")
    problem = problem.replace("`object`", "a table").replace("\n", " ")
    return f"`{field}: {problem}" if field else problem
