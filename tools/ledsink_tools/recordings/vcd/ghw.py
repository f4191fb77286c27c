"""GHDL's own format.

The library numbers each vector from 0, and gives the wrong bits for a port that is mapped to part
of one. So each scalar is an identifier here, and is read from the signal that first declares it.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from operator import itemgetter

import pywellen

from ledsink_tools.recordings.capture import Tap
from ledsink_tools.recordings.vcd.binary import BLOCK_LINES, digits_of, keyed_vars, send_header
from ledsink_tools.recordings.vcd.ghw_header import read_declarations, unindexed
from ledsink_tools.recordings.vcd.header import Header
from ledsink_tools.recordings.vcd.reader import VcdCapture
from ledsink_tools.recordings.vcd.worker import GHW_CURE, Send, in_worker


class GhwCapture(VcdCapture):
    def _read_header(self) -> Header:
        header = Header()
        ((header.tick_ps, found),) = in_worker(self, partial(send_header, self.path))
        declarations = read_declarations(self)
        self._sources: dict[str, tuple[int, slice]] = {}  # the library's key, and which digits
        for signal in found:
            waiting = declarations.get(unindexed(signal.path))
            bits, scalars, is_first = waiting.popleft() if waiting else (None, (), False)
            if not scalars or (bits and len(scalars) != signal.width):
                bits, scalars, is_first = None, (f"?{signal.key}",), False
            width = signal.width // len(scalars)  # a number is one scalar
            for at, scalar in enumerate(scalars):
                header.widths[scalar] = width
                if is_first:
                    self._sources[scalar] = signal.key, slice(at * width, (at + 1) * width)
            header.variables.append((signal._replace(bits=bits or signal.bits), scalars[::-1]))
        return header

    def _blocks(self, taps: Sequence[Tap]) -> Iterator[str]:
        scalars = {self._bit(tap)[0]: tap for tap in taps}
        for scalar in scalars.keys() - self._sources.keys():
            raise self.refuse(f"cannot tell which bits are {scalars[scalar].signal}: {GHW_CURE}")
        return in_worker(self, partial(self._send_changes, list(scalars)))

    def _send_changes(self, scalars: list[str], send: Send) -> None:
        waves = pywellen.Waveform(str(self.path))  # which cannot be streamed
        variables = dict(list(keyed_vars(waves))[::-1])

        def changes(scalar: str) -> Iterator[tuple[int, str]]:
            key, digits = self._sources[scalar]
            width, last = variables[key].bitwidth, None
            for at, value in variables[key].signal:
                if (level := digits_of(value).zfill(width)[digits]) != last:
                    yield at, f"#{at} b{level} {scalar}\n"
                    last = level

        lines = map(itemgetter(1), heapq.merge(*map(changes, scalars), key=itemgetter(0)))
        while block := "".join(islice(lines, BLOCK_LINES)):
            send(block)
