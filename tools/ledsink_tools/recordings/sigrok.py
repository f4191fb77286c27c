"""sigrok's .sr: a zip of INI metadata and raw samples."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ledsink_tools.recordings.archive import archive_of, ini_section
from ledsink_tools.recordings.capture import (
    Capture,
    Chunk,
    Signal,
    Tap,
    as_codes,
    numbered,
    stated_rate,
)

_BLOCK_SAMPLES = 1 << 20
_MAX_UNIT_BYTES = 128


class SigrokCapture(Capture):
    def __init__(self, path: Path, sample_rate: float | None) -> None:
        super().__init__(path, sample_rate, "sigrok")
        with archive_of(self) as archive:
            device = ini_section(self, archive, "metadata", "device 1")
            self._members = self._sample_members(archive, device.get("capturefile", "logic-1"))
            self._unit = int(device.get("unitsize", "0"))
        if not 1 <= self._unit <= _MAX_UNIT_BYTES:
            raise self.refuse(f"damaged: its metadata has no `unitsize` of 1 to {_MAX_UNIT_BYTES}")
        probes = {
            int(key[5:]) - 1: name
            for key, name in device.items()
            if re.fullmatch(r"probe[1-9]\d{0,3}", key) and int(key[5:]) <= 8 * self._unit
        }
        names = numbered([probes.get(bit, "") for bit in range(8 * self._unit)])
        self.signals = [Signal("", names[bit], bit) for bit in sorted(probes)]
        self.use_rate(stated_rate(device.get("samplerate", "")), "the session has no sample rate")

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        bytes_, bits = np.divmod([tap.signal.key for tap in taps], 8)
        done, last = 0, None
        for block in self._blocks():
            samples = as_codes(block, self._unit)
            moved = np.zeros(len(samples), bool)
            for byte in set(bytes_):
                column = samples[:, byte] & np.uint8(
                    np.bitwise_or.reduce(1 << bits[bytes_ == byte])
                )
                moved[1:] |= column[1:] != column[:-1]
            first, final = (samples[[0, -1]][:, bytes_] >> bits & 1).tolist()
            moved[0] = first != last
            rows = np.flatnonzero(moved)
            levels = (samples[rows][:, bytes_] >> bits.astype(np.uint8) & 1).astype(np.uint8)
            yield Chunk(self.to_ps(rows + done, self.period_ps), levels)
            done, last = done + len(samples), final
            self.progress(f"read {done:,} samples")
        self.end_ps = round(max(done - 1, 0) * self.period_ps)

    def _blocks(self) -> Iterator[bytes]:
        """Whole samples, which may straddle members."""
        rest = b""
        with archive_of(self) as archive:
            for name in self._members:
                with archive.open(name) as member:
                    while data := member.read(_BLOCK_SAMPLES):
                        data = rest + data
                        whole = len(data) - len(data) % self._unit
                        rest = data[whole:]
                        if whole:
                            yield data[:whole]
        if rest:
            self.notes.append("the recording is cut off within a sample; it is checked up to there")

    def _sample_members(self, archive: zipfile.ZipFile, stem: str) -> list[str]:
        names = archive.namelist()
        if stem in names:
            return [stem]
        count = sum(bool(re.fullmatch(rf"{re.escape(stem)}-\d+", name)) for name in names)
        members = [f"{stem}-{number}" for number in range(1, count + 1)]
        if not members:
            raise self.refuse("the session holds no logic samples")
        if missing := sorted(set(members) - set(names)):
            raise self.refuse(f"damaged: the samples in {missing[0]} are missing")
        return members
