"""Finding and reading part files."""

import re
from functools import cache
from os import PathLike
from os.path import realpath
from pathlib import Path
from typing import get_args, get_type_hints

import msgspec

from ledsink.errors import LedSinkError
from ledsink.parts.electrical import Package
from ledsink.parts.extending import extend
from ledsink.parts.part import DELAY_PATHS, FORMATS, Features, Part
from ledsink.parts.unmodelled import why_unmodelled
from ledsink.text import encoding_of

# Tried in full by a plain `make sim`, and listed first where the order is public.
MAIN_PARTS = ("a6282", "stp16dp05", "stp16dp05-rev3", "stp16dpp05")
MAX_BYTES = 1 << 20
_TEXT_FORMS = {"id": "lower-case letters, digits, `-`, `_` and `.`", "symbol": "ASCII text"}


@cache
def builtin_parts() -> tuple[Part, ...]:
    return tuple(_built_in(path) for _, path in sorted(_files().items()))


def is_built_in(part: Part) -> bool:
    return part.id in _files() and load_part(part.id) == part


def load_part(part: str | PathLike[str] | Part) -> Part:
    """The part with this id or order code, in any case, or the one in this TOML file.

    Raises:
        LedSinkError: The part is unknown, or its file cannot be used.
    """
    if isinstance(part, Part):
        return part
    if isinstance(part, str):
        if path := _files().get(part):  # which spares reading them all
            return _built_in(path)
        for builtin in builtin_parts():
            codes = [code for each in builtin.electrical.packages for code in each.order_codes]
            if _bare(part) in map(_bare, [builtin.id, *codes]) and "/" not in part:
                return builtin
        if not _is_path(part):
            if why := why_unmodelled(_bare(part)):
                raise LedSinkError(f"the part {part!r} is not modelled: {why}")
            known = ", ".join(builtin.id for builtin in builtin_parts())
            raise LedSinkError(f"unknown part {part!r}: use one of {known}, or a .toml part file")
    return _read(Path(part))


def package_of(part: Part, name: str) -> Package | None:
    """The package with this name, alias or order code, whatever its case and punctuation."""
    for package in part.electrical.packages:
        if _bare(name) in map(_bare, (package.name, *package.aliases, *package.order_codes)):
            return package
    return None


def same_outline(one: Package, other: Package) -> bool:
    """Whether they share a name or an alias. Their pin-outs may still differ."""
    ours, theirs = ({*map(_bare, (each.name, *each.aliases))} for each in (one, other))
    return bool(ours & theirs)


@cache
def _files() -> dict[str, Path]:
    """The built-in part files, by id."""
    return {path.stem: path for path in Path(__file__).parent.glob("*.toml")}


@cache
def _built_in(path: Path) -> Part:
    return _read(path)


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


def _read(path: Path, extenders: tuple[str, ...] = ()) -> Part:
    """Read a part file.

    `extenders` are the real paths of the files that extend it, to catch loops.
    """
    hint = ""
    try:
        tables = msgspec.toml.decode(_text_of(path))
        if tables.get("format") not in FORMATS:
            raise LedSinkError(
                f"{path}: this ledsink reads `format = 1` or 2, "
                f"and the file has {repr(tables['format']) if 'format' in tables else 'none'}"
            )
        if "extends" in tables:
            if tables["format"] == 1:
                raise LedSinkError(f"{path}: `extends` needs `format = 2`")
            tables = extend(_base_of(path, tables.pop("extends"), extenders), tables)
            hint = "; with `extends`, a table that has a `source` is replaced whole"
        return msgspec.convert(tables, Part)
    except msgspec.ValidationError as error:
        hint = hint if re.search("missing required field .* - at", str(error)) else ""
        raise LedSinkError(f"{path}: {_in_toml_terms(str(error))}{hint}") from None
    except (msgspec.DecodeError, RecursionError) as error:
        raise LedSinkError(f"{path}: not valid TOML: {error}") from None


def _base_of(path: Path, name: object, extenders: tuple[str, ...]) -> Part:
    if realpath(path) in extenders:
        raise LedSinkError(f"{path}: this file extends itself")
    try:
        if not (isinstance(name, str) and name.isprintable()):
            raise LedSinkError("expected a part id or a path, in quotes")
        if _is_path(name):
            return _read(path.parent / name, (*extenders, realpath(path)))
        return load_part(name)
    except LedSinkError as error:
        raise LedSinkError(f"{path}: `extends`: {error}") from None


def _is_path(name: str) -> bool:
    return name.lower().endswith(".toml") or "/" in name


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
    name = re.sub(r"\[\d+\]|`", "", field).rpartition(".")[2]
    if "matching regex" in problem:
        problem = f"expected {_TEXT_FORMS.get(name, 'one line of text')}"
    elif name == "channels":
        problem = "expected 8 or 16"
    elif problem.startswith("Invalid enum value"):
        choices = DELAY_PATHS if name == "paths" else get_args(get_type_hints(Features)[name])
        problem = f"{problem.removeprefix('Invalid enum value ')} is none of {', '.join(choices)}"
    return f"`{field}: {problem}" if field else problem
