"""Runs the VCD and FST library in a process of its own.

On a damaged file it may panic, abort, or print a warning and skip data. Here none of that reaches
the user raw, and it decodes while the checker works.
"""

import heapq
import multiprocessing
import os
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection
from operator import itemgetter
from pathlib import Path
from typing import Any

import pywellen

from ledsink_tools.recordings.capture import CODES, Capture, Tap, chunk_rows

Send = Callable[[Any], None]


def in_worker(capture: Capture, log: Path, work: Callable[[Send], None]) -> Iterator[Any]:
    """Yields whatever `work` sends."""
    fork = multiprocessing.get_context("fork")
    ours, theirs = fork.Pipe(duplex=False)
    process = fork.Process(target=_run, args=(theirs, log, work))
    process.start()
    theirs.close()
    try:
        while (message := ours.recv()) is not None:
            if isinstance(message, str):
                raise capture.refuse(f"damaged or unfinished {capture.format}: {message}")
            yield message
    except EOFError:
        raise capture.refuse(f"damaged {capture.format}: the library crashed on it") from None
    finally:
        process.kill()
        process.join()
    if skipped := re.search(r"time decreased from \d+ to \d+", log.read_text(errors="replace")):
        raise capture.refuse(f"damaged {capture.format}: {skipped[0]}")


def _run(connection: Connection, log: Path, work: Callable[[Send], None]) -> None:
    noise = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(noise, 1)
    os.dup2(noise, 2)
    os.environ["RUST_BACKTRACE"] = "0"
    try:
        work(connection.send)
        connection.send(None)
    except BaseException as error:  # a Rust panic is no Exception
        connection.send(" ".join(str(error).split())[:160] or type(error).__name__)


def send_header(path: Path, send: Send) -> None:
    """Sends (tick in ps or None, [(scope, name, width, net)])."""
    waves = pywellen.Waveform(str(path), stream_only=True)
    scale = waves.timescale
    exponent = scale.unit.to_exponent() if scale else None
    nets: dict[str, int] = {}
    found = [
        (
            var.full_name.removesuffix(var.name).removesuffix("."),
            var.name,
            var.bitwidth,
            nets.setdefault(_net_of(var), len(nets)),
        )
        for var in waves.all_vars()
        if var.is_bit_vector
    ]
    send((None if exponent is None else scale.factor * 10.0 ** (exponent + 12), found))


def _net_of(var: Any) -> str:
    return str(var.signal_ref)  # the ids themselves never compare equal


def send_changes(path: Path, taps: Sequence[Tap], send: Send) -> None:
    """Sends batches of (stamps, rows of levels)."""
    with path.open("rb") as file:
        can_stream = file.read(4) != b"GHDL"
    waves = pywellen.Waveform(str(path), stream_only=can_stream)
    nets: dict[str, Any] = {}
    for var in waves.all_vars():
        if var.is_bit_vector:
            nets.setdefault(_net_of(var), var)
    by_key = list(nets.values())
    wanted = {tap.signal.key: by_key[tap.signal.key] for tap in taps}
    collector = _Collector(taps, send)
    keys = {_net_of(var): key for key, var in wanted.items()}
    change = collector.change
    if can_stream:
        waves.stream_changes(
            lambda at, net, to: change(at, keys[str(net)], to), list(wanted.values())
        )
    else:
        for at, key, to in heapq.merge(*map(_changes_of, wanted.items()), key=itemgetter(0)):
            change(at, key, to)
    collector.finish()


def _changes_of(keyed: tuple[int, Any]) -> Iterator[tuple[int, int, int | str]]:
    key, var = keyed
    return ((at, key, to) for at, to in var.signal)


class _Collector:
    """Folds single changes into one row of levels for each instant."""

    def __init__(self, taps: Sequence[Tap], send: Send) -> None:
        self._send = send
        self._batch = chunk_rows(len(taps))
        self._bits: dict[int, list[tuple[int, int]]] = {}  # by net: (bit, column)
        for column, tap in enumerate(taps):
            self._bits.setdefault(tap.signal.key, []).append((tap.from_right, column))
        self._row = bytearray(CODES["x"] for _ in taps)
        self._stamps, self._rows = array("q"), bytearray()
        self._now = -1

    def change(self, at: int, key: int, to: int | str) -> None:
        if at != self._now:
            if at < self._now:
                raise ValueError(f"time decreased from {self._now} to {at}")
            self._close_instant()
            self._now = at
        for bit, column in self._bits[key]:
            self._row[column] = (
                to >> bit & 1 if isinstance(to, int) else CODES[to[-1 - bit].lower()]
            )

    def _close_instant(self) -> None:
        if self._now >= 0:
            self._stamps.append(self._now)
            self._rows += self._row
            if len(self._stamps) == self._batch:
                self._flush()

    def _flush(self) -> None:
        self._send((self._stamps, self._rows))
        self._stamps, self._rows = array("q"), bytearray()

    def finish(self) -> None:
        self._close_instant()
        self._flush()
