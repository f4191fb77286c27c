"""`ledsink waves`"""

import os
import shlex
import shutil
import subprocess
import sys
from argparse import Namespace

from ledsink_tools.sim.command import run_benches
from ledsink_tools.sim.view import outcome_to_show, viewer_command


def run(args: Namespace) -> int:
    args.waves = True
    status, outcomes = run_benches(args)
    command = viewer_command(outcome_to_show(outcomes))
    if not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY") or sys.platform == "darwin"
    ):
        print(f"There is no display. Where there is one, run: {shlex.join(command)}")
    elif not shutil.which("gtkwave"):
        print(f"GTKWave is not on PATH. Install it, and run: {shlex.join(command)}")
    else:
        sys.stdout.flush()
        subprocess.run(command, check=False)
    return status
