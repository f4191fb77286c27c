"""Panel chips that have no part file."""

from pathlib import Path

import pytest

from ledsink import LedSinkError, load_part
from ledsink.parts.unmodelled import UNMODELLED


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("FM6124EJ", "second latch.*icn2037 can stand in"),
        ("fm6126a", "command.*icn2037 can stand in"),
        ("ICN2038S-AP", "command.*icn2037 can stand in"),
        ("Mbi5153GP", "PWM.*no built-in part"),
        ("icn-2053", "PWM.*no built-in part"),
        ("FM6353C", "PWM.*no built-in part"),
    ],
)
def test_the_error_says_how_it_differs_and_what_can_stand_in(name, words):
    with pytest.raises(LedSinkError, match=f"{name}' is not modelled.*{words}"):
        load_part(name)


def test_the_manual_names_each():
    manual = (Path(__file__).parents[2] / "docs/pictures.md").read_text()
    assert [chip for family in UNMODELLED for chip in family.chips if chip not in manual] == []
