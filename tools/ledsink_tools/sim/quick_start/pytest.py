"""Stands in for pytest inside the benches' simulators, until cocotb really uses it.

cocotb imports pytest in each simulator, which would be a fifth of the time of `ledsink sim`.
"""

import gc
import importlib
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

gc.set_threshold(100_000)  # cocotb is still being imported, and imports leave little garbage
raises = SimpleNamespace(Exception=AssertionError)  # what cocotb counts as a failed test

# cocotb imports these to rewrite assertions, even when that is turned off.
_UNUSED: Any = SimpleNamespace(install_importhook=None, Config=None)
_STAND_INS = dict.fromkeys(("_pytest.assertion", "_pytest.config"), _UNUSED)
sys.modules.update(_STAND_INS)


def __getattr__(name: str) -> Any:
    if name.startswith(("Raises", "__")):  # cocotb asks whether these exist, and can do without
        raise AttributeError(name)
    if str(Path(__file__).parent) in sys.path:
        sys.path.remove(str(Path(__file__).parent))
        for stand_in in ("pytest", *_STAND_INS):
            del sys.modules[stand_in]
    return getattr(importlib.import_module("pytest"), name)
