"""The Verilog that a job simulates."""

import re

from ledsink_benches.setting import Setting
from ledsink_tools.hdl.sources import CONTROLLER_FILES, MODEL_FILES, bundle, source

TOP = "ledsink_harness"


def harness_source(setting: Setting) -> str:
    files = (*MODEL_FILES, *CONTROLLER_FILES, f"sim/{TOP}_host.v", f"sim/{TOP}.v")
    return bundle(files, setting.part)


def core_parameters(setting: Setting) -> dict[str, int]:
    """What ledsink_model gives its core."""
    detection = setting.part.detection
    return {
        "CHIPS": setting.chips,
        "DETECTION": int(detection is not None),
        "HOLDING_EDGE": int(detection is not None and detection.holding_edge),
        "AUTO_SHUTDOWN": int(setting.part.features.auto_shutdown),
    }


def harness_around(netlist: str, setting: Setting) -> str:
    """With a netlist of ledsink_core in the core's place. The hand-wired chips do not fit it."""
    text = harness_source(setting).replace("  ledsink_core #(", "  ledsink_netlist_core #(")
    text = re.sub(r"\bcore\.(?=\w)", "core.rtl.", text).replace(
        "if (CHIPS > 1) begin : gen_wired", "if (0) begin"
    )
    netlist = netlist.replace("module ledsink_core", "module ledsink_netlist")
    return text + source("sim/ledsink_netlist_core.v") + "`timescale 1ps / 1ps\n" + netlist
