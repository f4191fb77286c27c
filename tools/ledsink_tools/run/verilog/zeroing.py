"""`--init zero` under Icarus, which numbers unnamed generate blocks in a way of its own."""

import re
from collections.abc import Iterator

from ledsink_tools.run.design import Memory
from ledsink_tools.run.hookup import StartValues
from ledsink_tools.run.verilog.bench import escaped

_DECLARATION = re.compile(
    r'(?m)^(\w+) \.(?:scope (\w+),|var|var/[si]|array|array/[si]) "((?:[^"\\]|\\.)*)"'
    r"(?:.*, (S_\w+);$)?"
)


def zeroing(storage: list[Memory], assembly: str, values: StartValues) -> Iterator[str]:
    """Statements that give what is unknown its value, or 0.

    `assembly` is the bench as Icarus compiled it.
    """
    shapes = {_plain(f"dut.{each.path}"): each for each in storage}
    by_path: dict[str, dict[int | None, int]] = {}
    for (path, index), value in values.items():
        by_path.setdefault(_plain(f"dut.{path}"), {})[index] = value
    for number, path in enumerate(_variables(assembly)):
        if not (shape := shapes.get(_plain(path))):
            continue
        indices = [f"i{depth}" for depth in range(len(shape.ranges))]
        loops = (
            f"for ({i} = {r.start}; {i} < {r.stop}; {i} = {i} + 1) "
            for i, r in zip(indices, shape.ranges, strict=True)
        )
        word = path + "".join(f"[{index}]" for index in indices)
        # Beside a spare bit, an enum needs no cast.
        variables = "reg spare; " + "".join(f"integer {index}; " for index in indices)
        clearing = f"if (^{word} === 1'bx) {{spare, {word}}} = 0;"
        setting = ""
        for index, value in by_path.get(_plain(path), {}).items():
            if len(indices) == (index is not None):
                word = path if index is None else f"{path}[{index}]"
                setting += f"if (^{word} === 1'bx) {{spare, {word}}} = {shape.width}'h{value:x}; "
        yield f"begin : zero{number} {variables}{setting}{''.join(loops)}{clearing} end"


def _variables(assembly: str) -> Iterator[str]:
    """Each variable's path from the bench, except for those that live only during a call."""
    prefixes: dict[str, str | None] = {}
    prefix: str | None = None
    for label, kind, quoted, parent in _DECLARATION.findall(assembly):
        name = re.sub(r"\\(.)", r"\1", quoted)
        if not kind:
            if prefix is not None:
                yield prefix + escaped(name)
            continue
        outer = prefixes.get(parent)
        scope = name if re.fullmatch(r"\w+\[-?\d+\]", name) else escaped(name)
        prefix = None if outer is None or kind.startswith("auto") else f"{outer}{scope}."
        prefixes[label] = prefix = prefix if parent else ""


def _plain(path: str) -> str:
    return re.sub(r"genblk\d+(\[-?\d+\])?\.", "", re.sub(r"[\\ ]", "", path))
