"""A design with one thing wrong in it."""

from typing import NamedTuple

from ledsink_tools.sim.plan import Job


class Mutant(NamedTuple):
    kind: str
    change: str  # for a core mutant, the Yosys command that makes it
    job: Job
    original: Job  # the same benches on the same design without the change
