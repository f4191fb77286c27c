"""DSView's .dsl: a zip of an INI header and, for each probe, blocks with a bit for each sample."""

import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ledsink_tools.recordings.archive import archive_of, ini_section
from ledsink_tools.recordings.capture import (
    Capture,
    Chunk,
    Codes,
    Signal,
    Tap,
    changed_rows,
    numbered,
    stated_rate,
)

_PIECE_BYTES = 1 << 15


class DsviewCapture(Capture):
    def __init__(self, path: Path, sample_rate: float | None) -> None:
        super().__init__(path, sample_rate, "DSView")
        with archive_of(self) as archive:
            header = ini_section(self, archive, "header", "header")
            self._samples = int(header.get("total samples", "0"))
            self._members = set(archive.namelist())
        probes = {
            int(key[5:]): name
            for key, name in header.items()
            if re.fullmatch(r"probe\d{1,4}", key) and f"L-{int(key[5:])}/0" in self._members
        }
        if not probes or self._samples < 1:
            raise self.refuse("the session holds no logic samples: export it from DSView as CSV")
        names = numbered(list(probes.values()))
        self.signals = [Signal("", name, probe) for probe, name in zip(probes, names, strict=True)]
        self.use_rate(stated_rate(header.get("samplerate", "")), "the session has no sample rate")

    def read(self, taps: Sequence[Tap]) -> Iterator[Chunk]:
        done, last = 0, None
        with archive_of(self) as archive:
            for piece in self._pieces(archive, [tap.signal.key for tap in taps]):
                levels = piece[: self._samples - done]
                rows = changed_rows(levels)[int(levels[0].tolist() == last) :]
                yield Chunk(self.to_ps(rows + done, self.period_ps), levels[rows])
                done, last = done + len(levels), levels[-1].tolist()
                self.progress(f"read {done:,} samples")
                if done == self._samples:
                    break
        if done < self._samples:
            raise self.refuse(f"damaged: it has {done:,} of its {self._samples:,} samples")
        self.end_ps = round((done - 1) * self.period_ps)

    def _pieces(self, archive: zipfile.ZipFile, probes: list[int]) -> Iterator[Codes]:
        """A row for each sample, for as long as every probe has them."""
        for block in range(len(self._members)):
            names = [f"L-{probe}/{block}" for probe in probes]
            if not self._members.issuperset(names):
                return
            with ExitStack() as stack:
                members = [stack.enter_context(archive.open(name)) for name in names]
                while any(pieces := [member.read(_PIECE_BYTES) for member in members]):
                    if len(set(map(len, pieces))) > 1:
                        return
                    packed = np.frombuffer(b"".join(pieces), np.uint8).reshape(len(probes), -1)
                    yield np.unpackbits(packed, axis=1, bitorder="little").T
