"""sigrok's .sr: a zip of INI metadata and raw samples."""

import re
from collections.abc import Iterator, Sequence
from zipfile import ZipFile

import numpy as np

from ledsink_tools.recordings.archives.session import SessionCapture
from ledsink_tools.recordings.capture import Codes, Signal, numbered

_BLOCK_BYTES = 1 << 18
_MAX_UNIT_BYTES = 128


class SigrokCapture(SessionCapture):
    FORMAT, DESCRIPTION, SECTION = "sigrok", "metadata", "device 1"

    def _describe(self, settings: dict[str, str], probes: dict[int, str], names: set[str]) -> None:
        stem = settings.get("capturefile", "logic-1")
        count = sum(bool(re.fullmatch(rf"{re.escape(stem)}-\d+", name)) for name in names)
        self._members = [stem] if stem in names else [f"{stem}-{n + 1}" for n in range(count)]
        if not self._members:
            raise self.refuse("the session holds no logic samples")
        if missing := sorted(set(self._members) - names):
            raise self.refuse(f"damaged: the samples in {missing[0]} are missing")
        self._unit = int(settings.get("unitsize", "0"))
        if not 1 <= self._unit <= _MAX_UNIT_BYTES:
            raise self.refuse(f"damaged: its metadata has no `unitsize` of 1 to {_MAX_UNIT_BYTES}")
        labels = numbered([probes.get(bit + 1, "") for bit in range(8 * self._unit)])
        self.signals = [
            Signal("", name, bit) for bit, name in enumerate(labels) if bit + 1 in probes
        ]

    def _blocks(self, archive: ZipFile, wanted: list[int]) -> Iterator[Sequence[Codes]]:
        rest = b""  # a sample may straddle members
        for name in self._members:
            with archive.open(name) as member:
                while data := member.read(_BLOCK_BYTES):
                    data = rest + data
                    whole = len(data) - len(data) % self._unit
                    rest = data[whole:]
                    if whole:
                        samples = np.frombuffer(data, np.uint8, whole).reshape(-1, self._unit)
                        yield [samples[:, byte] for byte in wanted]
        if rest:
            self.note("the recording is cut off within a sample; it is checked up to there")
