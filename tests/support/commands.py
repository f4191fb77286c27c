"""Running the commands, and reading what they leave."""

from typing import NamedTuple
from xml.etree import ElementTree

ONE = ("sim", "--part", "stp16dp05", "--vdd", "5", "--corner", "typ", "--chips", "1")
CORE, MODEL = "rtl/ledsink_core.v", "sim/model/ledsink_model.v"


def junit_counts():
    root = ElementTree.parse("build/sim/results.xml").getroot()
    assert int(root.get("tests")) == len(list(root.iter("testcase")))
    return tuple(int(root.get(name)) for name in ("tests", "failures", "errors"))


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    def refused(self, *words):
        """Exit 2 with one line, which holds every one of `words`."""
        assert self.status == 2, self
        assert len(self.err.splitlines()) == 1, self.err
        assert all(word in self.err for word in words), self.err
        return True
