"""Runs the FST and GHW library in a process of its own.

On a damaged file it may panic, abort, or print a warning and skip data. Here none of that reaches
the user raw, and it decodes while the checker works.
"""

import multiprocessing
import os
import re
from collections.abc import Callable, Iterator
from tempfile import TemporaryFile
from typing import Any

from ledsink_tools.recordings.capture import Capture

GHW_CURE = "run GHDL with --vcd in place of --wave"
Send = Callable[[Any], None]


def in_worker(capture: Capture, work: Callable[[Send], None]) -> Iterator[Any]:
    """Yields whatever `work` sends."""
    fork, damaged = multiprocessing.get_context("fork"), f"damaged {capture.format}"
    ours, theirs = fork.Pipe(duplex=False)
    with TemporaryFile() as log:
        process = fork.Process(target=_run, args=(work, theirs.send, log.fileno()))
        process.start()
        theirs.close()
        try:
            while (message := ours.recv()) is not None:
                if isinstance(message, Exception):
                    raise capture.refuse(_cause(capture.format, str(message)))
                yield message
        except EOFError:
            raise capture.refuse(f"{damaged}: the library crashed on it") from None
        finally:
            process.kill()
            process.join()
        log.seek(0)
        if skipped := re.search(rb"time decreased from \d+ to \d+", log.read()):
            raise capture.refuse(f"{damaged}: {skipped[0].decode()}")


def _cause(format: str, message: str) -> str:
    """Words a failure of the library, which also fails on some sound files without saying so."""
    if format != "GHW":
        return f"damaged or unfinished {format}: {message}"
    if lacking := re.match(r"not (?:yet )?implemented: (?:support )?(.+?)!?$", message):
        return f"the GHW library does not read what this file holds ({lacking[1]}): {GHW_CURE}"
    return f"it is damaged or unfinished, or beyond the GHW library ({message}): {GHW_CURE}"


def _run(work: Callable[[Send], None], send: Send, log: int) -> None:
    os.dup2(log, 1)
    os.dup2(log, 2)
    os.environ["RUST_BACKTRACE"] = "0"
    try:
        work(send)
        send(None)
    except BaseException as error:  # a Rust panic is no Exception
        send(Exception(" ".join(str(error).split())[:160] or type(error).__name__))
