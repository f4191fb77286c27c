"""plan.toml leaves nothing out, and names nothing that does not exist."""

import re

import msgspec

from ledsink.parts.files import builtin_parts
from ledsink.rules.table import RULES
from ledsink_benches.registry import all_benches
from support import ROOT

ITEMS = msgspec.toml.decode((ROOT / "tests/plan.toml").read_bytes())["item"]
ANCHOR = re.compile(r"<!-- ([a-z0-9-]+) -->")


def planned(key):
    return {name for item in ITEMS for name in item.get(key, ())}


def statements():
    """The paragraphs, list items and table rows between the page's two markers."""
    text = (ROOT / "docs/behaviour.md").read_text()
    text = re.search(r"(?s)<!-- STATEMENTS.*?-->(.*)<!-- END OF STATEMENTS", text)[1]
    text = re.sub(r"(?m)^(.+\n\n)?!\[.*$", "", text)  # a diagram, and the line that introduces it
    text = re.sub(r"(?m)^(#.*|\|.*\n\|---.*)$", "", text)
    return [" ".join(part.split()) for part in re.split(r"\n(?=[\n|]|- )", text) if part.strip()]


def test_each_item_has_checks_or_a_reason():
    for item in ITEMS:
        assert bool(item.get("benches") or item.get("tests")) != bool(item.get("omitted")), item
        assert item.keys() <= {"rows", "tables", "anchors", "rules", "benches", "tests", "omitted"}


def test_rows_are_those_of_the_part_files():
    rows = set()
    for part in builtin_parts():
        limits = filter(None, msgspec.structs.astuple(part.limits))
        rows |= {row.symbol for row in (*limits, *part.delays, *part.slopes)}
        rows |= {name for name, table in msgspec.structs.asdict(part.electrical).items() if table}
    assert planned("rows") == rows


def test_rules_and_benches_are_all_there():
    assert planned("rules") == set(RULES)
    assert planned("benches") == {entry.name for entry in all_benches()}


def test_named_tests_exist():
    code = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    assert planned("tests") - set(re.findall(r"def (test_\w+)", code)) == set()


def test_statements_and_plan_match():
    stated = statements()
    assert len(stated) > 40
    assert [text for text in stated if not ANCHOR.search(text)] == []
    assert sorted(ANCHOR.findall(" ".join(stated))) == sorted(planned("anchors"))
