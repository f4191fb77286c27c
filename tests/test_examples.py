import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from conftest import ROOT


@pytest.mark.parametrize(
    ("command", "passes", "printed"),
    [
        ((sys.executable, "chaser_cocotb.py"), True, "PASS=1 FAIL=0"),
        (("sh", "chaser_verilog.sh"), True, "PASS: the light"),
        (("sh", "timing_bug.sh"), False, "error: sdi-hold at 2630.000 ns in chaser_tb.leds"),
    ],
)
def test_example(tmp_path, command, passes, printed):
    environment = {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    program, example = command
    done = subprocess.run(
        [program, ROOT / "examples" / example],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == passes, done
    assert printed in done.stdout
    assert "ledsink: warning" not in done.stdout


def test_the_fusesoc_core_lists_all_that_the_model_needs():
    listed = re.findall(r"(?:hdl|examples)/[\w/]+\.vh?", (ROOT / "ledsink.core").read_text())
    assert all((ROOT / name).exists() for name in listed)
    assert {str(path.relative_to(ROOT)) for path in ROOT.glob("hdl/*/*.vh")} <= set(listed)
