"""sigrok's .sr: a zip of INI metadata and raw samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ledsink.errors import LedSinkError
from ledsink_tools.recordings.capture import (
    MAX_LINE_BYTES,
    MAX_UNPACKED_BYTES,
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
        with self._archive() as archive:
            if "metadata" not in archive.namelist():
                raise self.refuse("a zip file, but no sigrok session: export it as CSV, VCD or .sr")
            if archive.getinfo("metadata").file_size > MAX_LINE_BYTES:
                raise self.refuse(f"its metadata is over the limit of {MAX_LINE_BYTES >> 20} MiB")
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise self.refuse(f"it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB")
            device = _device_section(archive.read("metadata").decode(errors="replace"))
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
        with self._archive() as archive:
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

    @contextmanager
    def _archive(self) -> Iterator[zipfile.ZipFile]:
        damage = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except (*damage, configparser.Error) as error:
            if isinstance(error, LedSinkError):
                raise
            raise self.refuse(f"damaged sigrok session: {' '.join(str(error).split())}") from None


def _device_section(metadata: str) -> Mapping[str, str]:
    parser = configparser.ConfigParser(interpolation=None, strict=False, delimiters="=")
    # Old versions indent some keys, which would make them part of the value above.
    parser.read_string(re.sub(r"(?m)^[ \t]+", "", metadata))
    return dict(parser["device 1"]) if parser.has_section("device 1") else {}
