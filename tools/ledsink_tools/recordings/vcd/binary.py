"""FST, whose changes pywellen decodes. They are passed on as the lines of a VCD."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pywellen

from ledsink_tools.recordings.capture import Signal, Tap
from ledsink_tools.recordings.vcd.fst_header import Ranges, read_fst_header
from ledsink_tools.recordings.vcd.header import Header
from ledsink_tools.recordings.vcd.reader import VcdCapture
from ledsink_tools.recordings.vcd.worker import Send, in_worker

BLOCK_LINES = 1 << 14


class FstCapture(VcdCapture):
    def _read_header(self) -> Header:
        header, ranges = read_fst_header(self)
        ((header.tick_ps, found),) = in_worker(self, partial(send_header, self.path))
        for signal in found:
            header.widths[str(signal.key)] = signal.width
            header.declare(self, _as_declared(signal, ranges), str(signal.key))
        return header

    def _blocks(self, taps: Sequence[Tap]) -> Iterator[str]:
        keys = {int(name) for tap in taps for name in self._nets[tap.signal.key]}
        return in_worker(self, partial(self._send_changes, keys))

    def _send_changes(self, keys: set[int], send: Send) -> None:
        waves = pywellen.Waveform(str(self.path), stream_only=True)
        wanted = {key: var for key, var in keyed_vars(waves) if key in keys}
        names = {str(var.signal_ref): key for key, var in wanted.items()}
        lines: list[str] = []

        def change(at: int, net: Any, to: int | str) -> None:
            lines.append(f"#{at} b{digits_of(to)} {names[str(net)]}\n")
            if len(lines) == BLOCK_LINES:
                send("".join(lines))
                lines.clear()

        waves.stream_changes(change, list(wanted.values()))
        send("".join(lines))


def digits_of(value: int | str) -> str:
    return value if isinstance(value, str) else bin(value)[2:]


def send_header(path: Path, send: Send) -> None:
    """Send the length of a tick in ps, and the signals."""
    waves = pywellen.Waveform(str(path), stream_only=True)
    scale = waves.timescale
    exponent = scale.unit.to_exponent() if scale else None
    found = []
    for key, var in keyed_vars(waves):
        scope = var.full_name.removesuffix(var.name).removesuffix(".")
        bits = (var.bitwidth - 1, 0) if var.bitwidth > 1 else None
        found.append(Signal(scope, var.name, key, bits))
    send((None if exponent is None else scale.factor * 10.0 ** (exponent + 12), found))


def keyed_vars(waves: Any) -> Iterator[tuple[int, Any]]:
    keys: dict[str, int] = {}  # by text, since the library's ids never compare equal
    for var in waves.all_vars():
        if var.is_bit_vector:
            yield keys.setdefault(str(var.signal_ref), len(keys)), var


def _as_declared(signal: Signal, ranges: Ranges) -> Signal:
    """The library numbers each vector from 0, and joins one that was dumped bit by bit."""
    declared, pieces = ranges.get(signal.path, []), list[Signal]()
    while declared and sum(piece.width for piece in pieces) < signal.width:
        pieces.append(signal._replace(bits=declared.pop(0) or signal.bits))
    ends = [end for piece in pieces for end in piece.bits or ()]
    if len(pieces) > 1 and ends:
        pieces = [signal._replace(bits=(max(ends), min(ends)))]
    return pieces[0] if pieces and pieces[0].width == signal.width else signal
