"""Runs the VCD and FST library in a process of its own.

On a damaged file it may panic, abort, or print a warning and skip data. Here none of that reaches
the user raw, and it decodes while the checker works.
"""

import multiprocessing
import os
import re
from array import array
from collections.abc import Callable, Iterator, Mapping
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pywellen

from ledsink.bits import Bits
from ledsink_tools.recordings.capture import CODES, FAULT_SHIFT, SHIFT, Capture, Tap

_BATCH = 1 << 16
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


def send_changes(path: Path, taps: Mapping[str, Tap], send: Send) -> None:
    """Sends batches of (stamps, states, new fault vectors)."""
    waves = pywellen.Waveform(str(path), stream_only=True)
    nets: dict[str, Any] = {}
    for var in waves.all_vars():
        if var.is_bit_vector:
            nets.setdefault(_net_of(var), var)
    by_key = list(nets.values())
    wanted = {tap.signal.key: by_key[tap.signal.key] for tap in taps.values()}
    collector = _Collector(taps, send)
    keys = {_net_of(var): key for key, var in wanted.items()}
    change = collector.change
    waves.stream_changes(lambda at, net, to: change(at, keys[str(net)], to), list(wanted.values()))
    collector.finish()


class _Collector:
    """Folds single changes into one state for each instant."""

    def __init__(self, taps: Mapping[str, Tap], send: Send) -> None:
        self._send = send
        self._fault_key = taps["led_fault"].signal.key if "led_fault" in taps else None
        self._faults: list[Bits] = []
        self._fault_count = 0
        self._bits: dict[int, list[tuple[int, int]]] = {tap.signal.key: [] for tap in taps.values()}
        for role in SHIFT.keys() & taps.keys():
            self._bits[taps[role].signal.key].append((taps[role].from_right, SHIFT[role]))
        self._state = sum(CODES["x"] << SHIFT[role] for role in SHIFT.keys() & taps.keys())
        self._stamps, self._states = array("q"), array("q")
        self._now = -1

    def change(self, at: int, key: int, to: int | str) -> None:
        if at != self._now:
            if at < self._now:
                raise ValueError(f"time decreased from {self._now} to {at}")
            self._close_instant()
            self._now = at
        state = self._state
        for bit, shift in self._bits[key]:
            code = to >> bit & 1 if isinstance(to, int) else CODES[to[-1 - bit].lower()]
            state = state & ~(3 << shift) | code << shift
        if key == self._fault_key:
            self._faults.append(
                Bits(to) if isinstance(to, int) else Bits.parse(to.replace("z", "0"))
            )
            self._fault_count += 1
            state = state & (1 << FAULT_SHIFT) - 1 | self._fault_count << FAULT_SHIFT
        self._state = state

    def _close_instant(self) -> None:
        if self._now >= 0:
            self._stamps.append(self._now)
            self._states.append(self._state)
            if len(self._stamps) == _BATCH:
                self._flush()

    def _flush(self) -> None:
        self._send((self._stamps, self._states, self._faults))
        self._stamps, self._states, self._faults = array("q"), array("q"), []

    def finish(self) -> None:
        self._close_instant()
        self._flush()
