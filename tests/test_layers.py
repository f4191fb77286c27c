import re

import pytest

from conftest import ROOT


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("models", "cocotb|ledsink_benches|ledsink_tools"),
        ("tb/cocotbext", "ledsink_benches|ledsink_tools"),
        ("tb/ledsink_benches", "ledsink_tools"),
    ],
)
def test_imports_go_one_way(folder, forbidden):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    pattern = re.compile(rf"(?m)^\s*(from|import) ({forbidden})")
    assert [file.name for file in files if pattern.search(file.read_text())] == []
