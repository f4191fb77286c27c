"""The start and the end of a cocotb test. All that the kit needs of cocotb's internals is here.

A test often ends on the very edge that breaks a rule, some delta cycles before the pins settle,
and cocotb has no hook between that and its verdict. So the verdict is held back until the
read-only phase of the same instant. The test's tasks are cancelled as usual, and no time passes.
"""

import logging
import sys
from asyncio import CancelledError
from collections.abc import Callable
from typing import Any, ClassVar

import cocotb
from cocotb.regression import SimFailure
from cocotb.task import Task
from cocotb.triggers import Event, ReadOnly, current_gpi_trigger

from cocotbext.ledsink.simtime import now_ps

_log = logging.getLogger("cocotb.ledsink")


class _Cocotb20:
    """The running test, as cocotb 2.0 keeps it."""

    COMPLETE, ABORT = "_test_complete_cb", "abort"

    def __init__(self) -> None:
        self.manager: Any = vars(cocotb)["_regression_manager"]
        self.test: Any = self.manager._running_test
        self.start = vars(cocotb)["_scheduler_inst"]._schedule_task
        self._outcome_of = sys.modules["cocotb._outcomes"].Error
        self._result = self.test.result

    def error(self) -> BaseException | None:
        return getattr(self._result(), "error", None)

    def fail(self, error: Exception) -> None:
        self.test.abort(self._outcome_of(error))


class _Cocotb21:
    """The running test, as cocotb 2.1 keeps it."""

    COMPLETE, ABORT = "_on_complete", "_abort"

    def __init__(self) -> None:
        self.test: Any = sys.modules["cocotb._test_manager"]._current_test
        self.manager: Any = vars(cocotb.regression).get("_manager_inst")
        self.start = vars(Task)["_start_soon"]
        self.error = self.test.exception
        self.fail = self.test._abort


def _internals() -> _Cocotb20 | _Cocotb21 | None:
    for version in (_Cocotb21, _Cocotb20):
        try:
            found = version()
        except (AttributeError, KeyError):
            continue
        hooks = hasattr(found.test, found.COMPLETE) and hasattr(found.test, found.ABORT)
        if hooks and hasattr(Task, "_add_done_callback"):
            return found
    return None


def _is_skip(error: BaseException | None) -> bool:
    """Whether `pytest.skip` or `pytest.xfail` has ended the test."""
    pytest = sys.modules.get("pytest")
    return pytest is not None and isinstance(error, (pytest.skip.Exception, pytest.xfail.Exception))


class Ending:
    """Calls `listeners` once, after a test's last instant. What they raise fails the test."""

    _current: ClassVar["Ending | None"] = None

    def __init__(self) -> None:
        self.listeners: list[Callable[[], None]] = []
        self.rule_broken = False  # a device has failed the test, so the others need not
        self.is_skipped = False
        self._held = False
        self._cocotb = internals = _internals()
        # Where cocotb does not tell, a test starts with its first device.
        self.started_ps = now_ps() if self._current else 0
        if started_ns := internals and getattr(internals.manager, "_start_sim_time", None):
            self.started_ps = round(1000 * started_ns)
        if internals:
            self._complete = getattr(internals.test, internals.COMPLETE)
            self._abort = getattr(internals.test, internals.ABORT)
            setattr(internals.test, internals.COMPLETE, self._hold_verdict)
        self._guard = cocotb.start_soon(self._end_without_internals())

    @classmethod
    def of_this_test(cls) -> "Ending":
        if cls._current is None or cls._current._guard.done():
            cls._current = cls()
        return cls._current

    async def _end_without_internals(self) -> None:
        try:
            await Event().wait()
        finally:
            if self._cocotb is None:
                _log.warning(
                    "ledsink: on cocotb %s, a violation in a test's last instant can go unseen: "
                    'end each test with `await Timer(1, "ps")`',
                    cocotb.__version__,
                )
                for listener in self.listeners:
                    listener()

    def _hold_verdict(self) -> None:
        assert self._cocotb
        self._held = True
        simulator_ended = isinstance(self._cocotb.error(), SimFailure | CancelledError)
        if simulator_ended or isinstance(current_gpi_trigger(), ReadOnly):
            self._release_verdict()
            return
        setattr(self._cocotb.test, self._cocotb.ABORT, self._abort_while_held)
        settling = Task(_settle())  # not one of the test's, which are over
        settling._add_done_callback(lambda task: self._release_verdict())
        self._cocotb.start(settling)

    def _abort_while_held(self, *outcome: object) -> None:
        """The simulator has ended, so the read-only phase will not come."""
        self._abort(*outcome)
        self._release_verdict()

    def _release_verdict(self) -> None:
        assert self._cocotb
        if not self._held:
            return
        self._held = False
        self.is_skipped = _is_skip(self._cocotb.error())
        for listener in self.listeners:
            try:
                listener()
            except Exception as error:
                # Two failures would make a group, which `expect_fail` does not take for one.
                if not isinstance(self._cocotb.error(), AssertionError):
                    self._cocotb.fail(error)
        self._complete()


async def _settle() -> None:
    await ReadOnly()
