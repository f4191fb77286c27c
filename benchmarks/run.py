"""`make bench`: each target as a ratio of two measurements from this one run."""

import sys

import checking
import firmware
import make_sim
import measure
import proving
import running
import simulation

measure.WORK.mkdir(parents=True, exist_ok=True)
print(f"{'comparison':52} {'measured':32} {'ratio':>6}  target")
simulation.compare()
checking.compare()
running.compare()
firmware.compare()
proving.compare()
make_sim.compare()
sys.exit(bool(measure.missed))
