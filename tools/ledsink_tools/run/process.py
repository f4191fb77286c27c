"""A running bench, and the three named pipes through which it speaks.

`stimulus` gives it lines of a count of cycles and a word in hex. It applies the first word at 1 ps,
and each later one just after a rising edge of the first clock, as a register would.

`pins` takes each change of a tap, in a form of `pin_text.py`. Every `BEAT_CYCLES` the bench adds a
record and flushes it. If SDO is fed back, the bench also writes a line marked `?` 1 ps after each
change of CLK, flushes it, and reads a line from `answers`: a delay in ps, and the level that SDO
takes after it, as 0, 1 or x.
"""

import fcntl
import os
import select
import signal
import subprocess
import threading
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ledsink_tools.run.design import Program
from ledsink_tools.run.stimulus import Stimulus

STIMULUS, PINS, ANSWERS = "ledsink.stimulus", "ledsink.pins", "ledsink.answers"
BEAT_CYCLES = 512
_POLL_SECONDS = 0.05
_PIPE_BYTES, READ_BYTES = 1 << 20, 1 << 16


def stimulus_width(bits: int) -> int:
    """The stimulus word's width, rounded up to whole hex digits, and never 0."""
    return 4 * (bits // 4 + 1)


class Process:
    def __init__(self, program: Program, stimulus: Stimulus, bits: int) -> None:
        self.log = program.folder / "ledsink.log"
        pipes = (_new_pipe(program.folder / name) for name in (STIMULUS, PINS, ANSWERS))
        self._stimulus, self._pins, self._answers = pipes
        with suppress(AttributeError, OSError):  # only Linux can
            # The simulator then has room to go on while a slice is being judged.
            fcntl.fcntl(self._pins, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        with self.log.open("wb") as log:
            self._child = subprocess.Popen(
                program.command,
                cwd=program.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._stopped = threading.Event()
        digits = stimulus_width(bits) // 4
        lines = (b"%d %0*x\n" % (cycles, digits, word) for cycles, word in stimulus())
        self._feeder = threading.Thread(target=self._feed, args=(lines,), daemon=True)
        self._feeder.start()

    @property
    def status(self) -> int | None:
        return self._child.poll()

    def read(self) -> bytes | None:
        """New text from `pins`, after a short wait at most; None once the bench has ended."""
        has_ended = self.status is not None
        if select.select([self._pins], [], [], 0 if has_ended else _POLL_SECONDS)[0]:
            return os.read(self._pins, READ_BYTES)
        return None if has_ended else b""

    def answer(self, delay_ps: int, level: str) -> None:
        os.write(self._answers, f"{delay_ps} {level}\n".encode())

    def stop(self) -> None:
        self._stopped.set()
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._child.pid, signal.SIGKILL)
        self._child.wait()
        self._feeder.join()
        for pipe in (self._stimulus, self._pins, self._answers):
            os.close(pipe)

    def _feed(self, lines: Iterator[bytes]) -> None:
        unsent = b""
        while not self._stopped.is_set():
            unsent = unsent or b"".join(islice(lines, 2048))
            if select.select([], [self._stimulus], [], _POLL_SECONDS)[1]:
                with suppress(BlockingIOError):
                    unsent = unsent[os.write(self._stimulus, unsent) :]


def _new_pipe(path: Path) -> int:
    """Open at both ends, so that neither side waits for the other to open it."""
    path.unlink(missing_ok=True)
    os.mkfifo(path)
    return os.open(path, os.O_RDWR | os.O_NONBLOCK)
