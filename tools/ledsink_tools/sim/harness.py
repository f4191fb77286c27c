"""The Verilog that a job simulates."""

from ledsink.parts.part import Part
from ledsink_tools.hdl.sources import CONTROLLER_FILES, MODEL_FILES, bundle

TOP = "ledsink_harness"


def harness_source(part: Part, model_part: Part | None = None) -> str:
    """With `model_part`, the model alone takes its figures from that."""
    host_files = (*CONTROLLER_FILES, f"sim/{TOP}_host.v", f"sim/{TOP}_trace.v", f"sim/{TOP}.v")
    return bundle(MODEL_FILES, model_part or part) + bundle(host_files, part)
