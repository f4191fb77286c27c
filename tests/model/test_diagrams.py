"""The manual's timing diagrams show legal sequences, and say of them what the datasheets say."""

import pytest

from ledsink.rules.table import RULES
from ledsink_dev.diagrams.drawing import changes, svg_of
from ledsink_dev.diagrams.sequences import DIAGRAMS, play
from support import ROOT


@pytest.mark.parametrize("name", DIAGRAMS)
def test_a_diagram_is_legal_current_and_shown(name):
    assert play(DIAGRAMS[name])[1] == []
    is_current = (ROOT / f"docs/{name}.svg").read_text() == svg_of(DIAGRAMS[name])
    assert is_current, "run `make diagrams`"
    assert any(f"]({name}.svg)" in page.read_text() for page in (ROOT / "docs").glob("*.md"))


@pytest.mark.parametrize(
    ("name", "key", "mode"),
    [
        ("st-entry", "entry key", "detection"),
        ("st-read-out", "exit key", "normal"),
        ("ti-entry", "entry key", "Special Mode"),
        ("ti-read-out", "exit key", "normal"),
    ],
)
def test_the_mode_changes_at_a_keys_fifth_edge(name, key, mode):
    steps, _ = play(DIAGRAMS[name])
    (change,) = [n for n in range(1, len(steps)) if steps[n].mode != steps[n - 1].mode]
    assert change in changes(steps, "CLK rises")
    assert (steps[change].phase, steps[change].edge, steps[change].mode) == (key, "5", mode)


@pytest.mark.parametrize(("name", "channels"), [("st-read-out", 16), ("ti-read-out", 8)])
def test_sdo_is_low_under_the_label_of_the_faulty_channel_alone(name, channels):
    for faulty in range(channels):
        steps, _ = play(DIAGRAMS[name], faulty)
        drawn = {(int(step.result), step.sdo) for step in steps if step.result}
        assert drawn == {(n, "0" if n == faulty else "1") for n in range(channels)}


def test_the_frame_lights_its_word_while_oe_is_low():
    steps, _ = play(DIAGRAMS["frame"])
    assert {(step.oe_n, step.leds) for step in steps} == {("1", "dark"), ("0", "A5C3")}


def test_each_arrow_ends_on_the_change_that_its_rule_judges():
    steps, _ = play(DIAGRAMS["limits"])
    arrows = [each for row in DIAGRAMS["limits"].rows if type(row) is dict for each in row.items()]
    assert len(arrows) == 10
    for rule, end in arrows:
        assert end in changes(steps, RULES[rule].intervals[0].end), rule
