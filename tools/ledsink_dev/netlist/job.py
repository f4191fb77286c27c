"""The benches on a netlist of the core."""

from pathlib import Path

from ledsink_benches.setting import Setting
from ledsink_tools.sim.harness import harness_source
from ledsink_tools.sim.plan import Job, full_job

NETLIST_MODULE = "ledsink_netlist"
_ADAPTER = Path(__file__).with_name("ledsink_netlist_core.v")


def core_parameters(setting: Setting) -> dict[str, int]:
    """What ledsink_model gives its core."""
    detection = setting.part.detection
    return {
        "CHIPS": setting.chips,
        "DETECTION": int(detection is not None),
        "HOLDING_EDGE": int(detection is not None and detection.holding_edge),
        "AUTO_SHUTDOWN": int(setting.part.features.auto_shutdown),
        "CHANNELS": setting.part.channels,
        "SPECIAL_MODE": int(setting.part.special_mode is not None),
        "SECOND_LATCH": int(setting.part.features.second_latch),
    }


def core_job(setting: Setting, netlist: str, variant: str = "") -> Job:
    """`netlist` holds NETLIST_MODULE, which knows no unknown input and fits no single chip."""
    benches = tuple(
        entry
        for entry in full_job(setting).benches
        if not entry.needs_unknowns and "hand_wired" not in entry.name
    )
    # The adapter comes first, because it defines the macros that put it in the core's place.
    files = (_ADAPTER.read_text(), harness_source(setting.part), "`timescale 1ps / 1ps", netlist)
    return Job(setting, benches, "\n".join(files), variant, {"HAND_WIRED": 0})
