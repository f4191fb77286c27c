"""The Verilog that a job simulates."""

from ledsink.parts.part import Part
from ledsink_tools.hdl.sources import CONTROLLER_FILES, MODEL_FILES, bundle

TOP = "ledsink_harness"
_ENDINGS = ("_host", "_player", "_trace", "")


def harness_source(part: Part, model_part: Part | None = None) -> str:
    """With `model_part`, the model alone takes its figures from that."""
    host_files = (*CONTROLLER_FILES, *(f"sim/harness/{TOP}{ending}.v" for ending in _ENDINGS))
    return bundle(MODEL_FILES, model_part or part) + bundle(host_files, part)
