"""All outcomes as one JUnit file, with a suite for each configuration."""

import re
from collections.abc import Callable, Sequence
from xml.etree import ElementTree

from ledsink_tools.sim.outcome import Outcome, Result


def junit(outcomes: Sequence[Outcome], repeat: Callable[[Outcome, Result], str]) -> str:
    everything = [result for outcome in outcomes for result in outcome.results]
    root = ElementTree.Element("testsuites", _counts(everything), name="ledsink")
    for outcome in outcomes:
        name = outcome.job.name
        suite = ElementTree.SubElement(
            root, "testsuite", _counts(outcome.results), name=name, time=f"{outcome.seconds:.3f}"
        )
        for result in outcome.results:
            case = ElementTree.SubElement(
                suite,
                "testcase",
                name=result.bench.name,
                classname=name,
                time=f"{result.seconds:.3f}",
            )
            if result.status != "passed":
                problem = ElementTree.SubElement(case, result.status, message=result.message)
                if result in outcome.failed:
                    problem.text = f"{result.message}\nRepeat with: {repeat(outcome, result)}"
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    # XML cannot hold control characters, even escaped.
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", "?", text) + "\n"


def _counts(results: Sequence[Result]) -> dict[str, str]:
    statuses = [result.status for result in results]
    return {
        "tests": str(len(statuses)),
        "failures": str(statuses.count("failure")),
        "errors": str(statuses.count("error")),
        "skipped": str(statuses.count("skipped")),
    }
