"""What the benches' simulators put off at their start is still there for a bench that wants it."""

import os
import subprocess
import sys

import pytest

from support import ROOT

QUICK_START = ROOT / "tools/ledsink_tools/sim/quick_start"
USES = {
    "cmd": "import pdb; assert callable(pdb.Pdb)",
    "asyncio.base_events": "import asyncio; assert asyncio.run(asyncio.sleep(0, 7)) == 7",
    "email": "import importlib.metadata as m; assert m.version('msgspec')",
    "_pytest.main": "import pytest; assert 0.1 + 0.2 == pytest.approx(0.3)",
}


@pytest.mark.parametrize("module", USES)
def test_a_module_is_loaded_only_when_it_is_used(module):
    script = f"""import sys
sys.path.insert(0, {str(QUICK_START)!r})
import cocotb.regression
assert cocotb.__version__ == "1.2.3"
assert {module!r} not in sys.modules
{USES[module]}
assert {module!r} in sys.modules
"""
    environment = os.environ | {"LEDSINK_COCOTB": "1.2.3"}
    ran = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert ran.returncode == 0, ran.stderr.decode()
