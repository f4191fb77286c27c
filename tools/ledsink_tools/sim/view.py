"""The GTKWave view that goes with a run's waves."""

import os
import re
from collections.abc import Sequence
from importlib.resources import files
from string import Template

from ledsink_benches.setting import END_KEY, FAILURE_KEY
from ledsink_tools.gtkwave import zoom_for
from ledsink_tools.output import write_file
from ledsink_tools.sim.outcome import Outcome

VIEW_FILE = "view.gtkw"
LONGEST_SPAN_PS = 100_000_000  # beyond this, pulses merge into a blur
FAILURE_SPAN_PS = 1_000_000


def write_view(outcome: Outcome) -> None:
    """On the first failure if there is one, or else on the run from its start."""
    marker = int(outcome.measured.get(FAILURE_KEY, -1))
    if marker >= 0:
        span, start = FAILURE_SPAN_PS, max(0, marker - FAILURE_SPAN_PS * 2 // 3)
    else:
        span, start = min(int(outcome.measured.get(END_KEY, LONGEST_SPAN_PS)), LONGEST_SPAN_PS), 0
    setting = outcome.job.setting
    text = (files("ledsink_benches") / VIEW_FILE).read_text(encoding="utf-8")
    kept, dropped = ("panel", "chain") if setting.is_panel else ("chain", "panel")
    view = Template(re.sub(rf"(?m)^{kept}: |^{dropped}: .*\n", "", text)).substitute(
        start=start,
        zoom=f"{zoom_for(span):.6f}",
        marker=marker,
        last_lane=setting.lanes - 1,
        last_row=setting.row_lines - 1,
        msb=setting.part.channels * setting.chips * setting.lanes - 1,
    )
    write_file(outcome.folder / VIEW_FILE, view)


def outcome_to_show(outcomes: Sequence[Outcome]) -> Outcome:
    return next((outcome for outcome in outcomes if outcome.failed), outcomes[0])


def viewer_command(outcome: Outcome) -> list[str]:
    return ["gtkwave", os.path.relpath(outcome.waves), os.path.relpath(outcome.folder / VIEW_FILE)]
