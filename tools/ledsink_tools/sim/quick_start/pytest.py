"""Shortens the start of the benches' simulators, in which cocotb imports this in place of pytest.

cocotb imports much that these benches never use, which would be a quarter of the time of
`ledsink sim`. Each such module is loaded only if it turns out to be needed.
"""

import gc
import importlib.util
import os
import sys
from pathlib import Path
from types import SimpleNamespace
from typing import Any

gc.set_threshold(100_000)  # cocotb is still being imported, and imports leave little garbage


def _put_off(name: str, light_part: str | None = None) -> Any:
    """Import a module, but run it only when it is asked for something that it lacks."""
    if name in sys.modules:
        return sys.modules[name]
    spec: Any = importlib.util.find_spec(name)
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    names = vars(module)
    if light_part:
        part = importlib.import_module(f"{name}.{light_part}")
        names.update({each: getattr(part, each) for each in part.__all__})

    def run(wanted: str) -> Any:
        if light_part and importlib.util.find_spec(f"{name}.{wanted}"):
            raise AttributeError(wanted)  # another part, which Python then imports by itself
        del names["__getattr__"]
        spec.loader.exec_module(module)
        return getattr(module, wanted)

    names["__getattr__"] = run
    return module


for _debugging_aid in ("pdb", "cProfile", "pstats"):
    _put_off(_debugging_aid)
_put_off("asyncio", light_part="exceptions")
if "importlib.metadata" not in sys.modules:  # cocotb asks it for its own version
    _metadata = vars(importlib)["metadata"] = _put_off("importlib.metadata")
    _metadata.version = lambda name: (
        os.environ["LEDSINK_COCOTB"] if name == "cocotb" else _metadata.distribution(name).version
    )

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
