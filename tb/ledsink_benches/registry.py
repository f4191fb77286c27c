"""The `bench` decorator, and the list of benches that the launcher chooses from."""

import atexit
import gc
import importlib
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

import cocotb

from cocotbext.ledsink.simtime import now_ps
from ledsink_benches.rig import Rig
from ledsink_benches.setting import Setting

# In running order. `power_up` must stay first: only the first test sees time zero.
MODULES = (
    "power",
    "truth_tables",
    "limits",
    "rules",
    "second_latch",
    "delays",
    "detection",
    "detection_rules",
    "special_mode",
    "dark_boards",
    "analog",
    "chains",
    "traffic",
    "panels",
    "controller",
    "monitor",
    "long_times",  # last, to keep the others' times short in the waves
)

Body = Callable[[Rig], Awaitable[None]]
Condition = Callable[[Setting], bool]


class Bench(NamedTuple):
    name: str
    module: str
    conditions: tuple[Condition, ...]
    on_chain: bool
    needs_unknowns: bool
    on_panel: bool | None = False

    @property
    def topic(self) -> str:
        return self.module.rpartition(".")[2]

    def applies(self, setting: Setting) -> bool:
        if self.on_panel not in (None, setting.is_panel):
            return False
        return all(condition(setting) for condition in self.conditions)


_BENCHES: list[Bench] = []


def bench(
    *conditions: Condition,
    on_chain: bool = False,
    needs_unknowns: bool = False,
    on_panel: bool | None = False,
) -> Callable[[Body], Any]:
    """Make a cocotb test of `body`, which runs on a freshly powered, scoreboarded model.

    A full run tries every bench on one chip, and those marked `on_chain` on a chain as well.
    One that `needs_unknowns` drives X or Z. One `on_panel` runs on `ledsink_panel` alone,
    and with None on either.
    """

    def register(body: Body) -> Any:
        async def test(dut: Any) -> None:
            if now_ps() == 0:
                gc.freeze()  # or each collection would walk all that was imported
                atexit.register(gc.freeze)  # and the exit, all that the benches leave
                gc.set_threshold(100_000)
            rig = await Rig.power_up(dut, Setting.from_environment(), body.__name__)
            try:
                await body(rig)
            except AssertionError as error:
                await rig.finish(error)
            await rig.finish()

        test.__name__ = test.__qualname__ = body.__name__
        test.__module__, test.__doc__ = body.__module__, body.__doc__
        _BENCHES.append(
            Bench(body.__name__, body.__module__, conditions, on_chain, needs_unknowns, on_panel)
        )
        return cocotb.test(test)

    return register


def all_benches() -> list[Bench]:
    modules = [importlib.import_module(f"ledsink_benches.{name}").__name__ for name in MODULES]
    return [entry for module in modules for entry in benches_of(module)]


def benches_of(module: str) -> list[Bench]:
    return [entry for entry in _BENCHES if entry.module == module]


def has_detection(setting: Setting) -> bool:
    return setting.part.detection is not None


def has_special_mode(setting: Setting) -> bool:
    return setting.part.special_mode is not None


def has_st_keys(setting: Setting) -> bool:
    return has_detection(setting) and not has_special_mode(setting)


def has_second_latch(setting: Setting) -> bool:
    return setting.part.features.second_latch


def has_plain_latch(setting: Setting) -> bool:
    return not has_second_latch(setting)


def has_limits(*rules: str) -> Condition:
    return lambda setting: all(rule in setting.timing.limits for rule in rules)


def is_chain(setting: Setting) -> bool:
    return setting.chips > 1
