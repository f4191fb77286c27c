"""All outcomes as one JUnit file, with a suite for each configuration and one for coverage."""

import re
from collections.abc import Callable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ledsink_tools.sim.outcome import Outcome, Result


def junit(
    outcomes: Sequence[Outcome],
    uncovered: Mapping[str, str],
    repeat: Callable[[Outcome, Result], str],
) -> str:
    root = Element("testsuites", name="ledsink")
    for outcome in outcomes:
        suite = SubElement(root, "testsuite", name=outcome.job.name, time=f"{outcome.seconds:.3f}")
        for result in outcome.results:
            case = _case(suite, result.bench.name, result.seconds)
            if result.status != "passed":
                problem = SubElement(case, result.status, message=result.message)
                if result in outcome.failed:
                    problem.text = f"{result.message}\nRepeat with: {repeat(outcome, result)}"
    if uncovered:
        suite = SubElement(root, "testsuite", name="coverage")
        for part, message in uncovered.items():
            case = _case(suite, part, 0)
            if message:
                SubElement(case, "failure", message=message)

    tags = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}
    for element in (root, *root):
        for count, tag in tags.items():
            element.set(count, str(len(list(element.iter(tag)))))
    indent(root)
    # XML cannot hold control characters, even escaped.
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "?", tostring(root, encoding="unicode")) + "\n"


def _case(suite: Element, name: str, seconds: float) -> Element:
    classname = suite.attrib["name"]
    return SubElement(suite, "testcase", name=name, classname=classname, time=f"{seconds:.3f}")
