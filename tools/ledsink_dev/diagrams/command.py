"""`make diagrams`."""

import argparse
from pathlib import Path

from ledsink_dev.diagrams.drawing import svg_of
from ledsink_dev.diagrams.sequences import DIAGRAMS
from ledsink_tools.output import write_file

DOCS = Path(__file__).parents[3] / "docs"


def run(args: argparse.Namespace) -> int:
    for name, diagram in DIAGRAMS.items():
        write_file(DOCS / f"{name}.svg", svg_of(diagram))
    return 0
