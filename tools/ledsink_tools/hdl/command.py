"""`ledsink hdl`"""

from argparse import Namespace
from collections.abc import Sequence

from ledsink.errors import LedSinkError
from ledsink.parts.files import builtin_parts, load_part
from ledsink.parts.part import Part
from ledsink_tools.hdl.sources import CONTROLLER_FILES, MODEL_FILES, MONITOR_FILES, bundle
from ledsink_tools.output import is_part_file, write_file

MODULES = {
    "model": MODEL_FILES,
    "controller": CONTROLLER_FILES,
    "monitor": MONITOR_FILES,
    "shifter": ("sim/harness/ledsink_shifter.v",),
}
_HEADER = """\
// ledsink_{module} and all that it needs, written by `ledsink hdl`.
// SPDX-License-Identifier: MIT

// This file may have any name, and may hold several modules.
// verilator lint_save
// verilator lint_off DECLFILENAME

"""
_FOOTER = """
// verilator lint_restore

// For what follows, if it sets none of its own: the default, seconds, would meet every limit.
`timescale 1ns / 1ps
"""


def run(args: Namespace) -> int:
    if args.output.suffix.lower() == ".toml" or is_part_file(args.output):
        raise LedSinkError(f"-o {args.output} would overwrite a part file: name a .v file")
    write_file(args.output, export(args.module, _load_parts(args.part)))
    return 0


def export(module: str, parts: Sequence[Part] = ()) -> str:
    """One of MODULES as a self-contained file."""
    return _HEADER.format(module=module) + bundle(MODULES[module], *parts) + _FOOTER


def _load_parts(names: Sequence[str]) -> list[Part]:
    parts = [load_part(name) for name in names]
    first_with_id: dict[str, tuple[str, Part]] = {}
    for name, part in zip(names, parts, strict=True):
        if _is_from_a_file(part):
            first_name, first = first_with_id.setdefault(part.id, (name, part))
            if part != first:
                raise LedSinkError(
                    f"{first_name} and {name} differ, and both have the id {part.id!r}: "
                    "change `id` in one"
                )
    return parts


def _is_from_a_file(part: Part) -> bool:
    """Whether a part is a user's. This goes by identity, as a file may equal a built-in part."""
    return all(part is not builtin for builtin in builtin_parts())
