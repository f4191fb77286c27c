"""The Verilog that a job simulates."""

from ledsink.parts.part import Part
from ledsink_tools.hdl.sources import CONTROLLER_FILES, MODEL_FILES, MONITOR_FILES, bundle

TOP = "ledsink_harness"
_HOST_FILES = (
    *CONTROLLER_FILES,
    "sim/model/ledsink_prologue.vh",
    *(f"sim/harness/{TOP}{ending}.v" for ending in ("_host", "_monitor", "_player", "_trace", "")),
    "sim/model/ledsink_epilogue.vh",
)


def harness_source(
    part: Part, model_part: Part | None = None, monitor_part: Part | None = None
) -> str:
    """With `model_part` or `monitor_part`, that module alone takes its figures from it."""
    model = bundle(MODEL_FILES, model_part or part)
    return model + bundle(MONITOR_FILES, monitor_part or part) + bundle(_HOST_FILES, part)
