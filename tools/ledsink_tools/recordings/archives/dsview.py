"""DSView's .dsl: a zip of an INI header and, for each probe, blocks with a bit for each sample."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from zipfile import ZipFile

import numpy as np

from ledsink_tools.recordings.archives.session import SessionCapture
from ledsink_tools.recordings.capture import Codes, Signal, numbered

_PIECE_BYTES = 1 << 15


class DsviewCapture(SessionCapture):
    """Once unpacked, a sample has a byte for each probe."""

    FORMAT, DESCRIPTION, SECTION = "DSView", "header", "header"

    def _describe(self, settings: dict[str, str], probes: dict[int, str], names: set[str]) -> None:
        self._samples, self._members = int(settings.get("total samples", "0")), names
        self._block_count = int(settings.get("total blocks", "0"))
        saved = [probe for probe in probes if f"L-{probe}/0" in names]
        if not saved or self._samples < 1:
            raise self.refuse("the session holds no logic samples: export it from DSView as CSV")
        labels = numbered([probes[probe] for probe in saved])
        self.signals = [Signal("", name, 8 * n) for n, name in zip(saved, labels, strict=True)]

    def _blocks(self, archive: ZipFile, wanted: list[int]) -> Iterator[Sequence[Codes]]:
        done = 0
        for packed in self._pieces(archive, wanted):
            piece = np.unpackbits(packed, axis=1, bitorder="little")
            yield list(piece[:, : self._samples - done])
            if (done := done + piece.shape[1]) >= self._samples:
                return
        # With a range between cursors, DSView states the whole count and the range's blocks.
        sizes = {self._saved_bytes(archive, probe) for probe in wanted}
        if not done or sizes != {done // 8}:
            raise self.refuse(f"damaged: it has {done:,} of its {self._samples:,} samples")
        self.note(
            f"only {done:,} of its {self._samples:,} samples were saved, as for a range between "
            "cursors: times count from the first of them"
        )

    def _saved_bytes(self, archive: ZipFile, probe: int) -> int:
        """The size of a probe's data, or 0 unless its blocks are those that the header states."""
        names = [
            name for name in self._members if name.startswith(f"L-{probe}/") and name[-1] != "/"
        ]
        is_whole = len(names) == self._block_count
        return sum(archive.getinfo(name).file_size for name in names) if is_whole else 0

    def _pieces(self, archive: ZipFile, probes: list[int]) -> Iterator[Codes]:
        """A row of bytes for each probe, for as long as every probe has them."""
        for block in range(len(self._members)):
            names = [f"L-{probe}/{block}" for probe in probes]
            if not self._members.issuperset(names):
                return
            with ExitStack() as stack:
                members = [stack.enter_context(archive.open(name)) for name in names]
                while any(pieces := [member.read(_PIECE_BYTES) for member in members]):
                    if len(set(map(len, pieces))) > 1:
                        return
                    yield np.frombuffer(b"".join(pieces), np.uint8).reshape(len(probes), -1)
