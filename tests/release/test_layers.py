"""Imports go one way, and no package reaches into another's private members."""

import ast
import re

import pytest

from support import ROOT

ABOVE_THE_KIT = "ledsink_benches|ledsink_tools|ledsink_dev"
# Documented parts of cocotb's handles and of named tuples, despite the underscore.
NOT_PRIVATE = {"_path", "_name", "_def_name", "_log", "_items", "_replace", "_asdict"}
# cocotb has no public hook between the end of a test and its verdict.
USES_COCOTB_INTERNALS = ROOT / "tb/cocotbext/ledsink/ending.py"


def sources(folder):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    return files


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("tests", r"conftest|test_\w+|kit_\w+"),
        ("models", f"cocotb|{ABOVE_THE_KIT}"),
        ("models/ledsink/parts", r"ledsink\.(chip|rules|report|analog)"),
        ("models/ledsink/rules", r"ledsink\.(chip|report|analog)"),
        ("models/ledsink/chip", r"ledsink\.(report|analog)"),
        ("models/ledsink/report", r"ledsink\.analog"),
        ("tb/cocotbext", ABOVE_THE_KIT),
        ("tb/ledsink_benches", "ledsink_tools|ledsink_dev"),
        ("tools/ledsink_tools", "ledsink_dev"),
        (
            "tools/ledsink_tools/recordings",
            r"ledsink\.(parts|chip|rules|report)|ledsink_tools\.check",
        ),
    ],
)
def test_imports_go_one_way(folder, forbidden):
    pattern = re.compile(rf"(?m)^\s*(from|import) ({forbidden})")
    assert [file.name for file in sources(folder) if pattern.search(file.read_text())] == []


@pytest.mark.parametrize("folder", ["models", "tb", "tools"])
def test_private_members_are_used_only_where_they_are_defined(folder):
    reaches = []
    for file in sorted(set(sources(folder)) - {USES_COCOTB_INTERNALS}):
        tree = list(ast.walk(ast.parse(file.read_text())))
        nodes = [n for n in tree if isinstance(n, ast.Attribute)]
        own = {n.attr for n in nodes if ast.unparse(n.value) in ("self", "super()")}
        own |= {n.name for n in tree if isinstance(n, ast.FunctionDef | ast.AsyncFunctionDef)}
        private = {n.attr for n in nodes if re.match("_[a-z]", n.attr)}
        reaches += [f"{file.name}: {name}" for name in private - own - NOT_PRIVATE]
    assert reaches == []
