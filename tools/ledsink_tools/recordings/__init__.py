"""Opens a recording, whose format is told from its content."""

import re
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.text import encoding_of
from ledsink_tools.recordings.capture import Capture
from ledsink_tools.recordings.csv_file import CsvCapture
from ledsink_tools.recordings.sigrok import SigrokCapture
from ledsink_tools.recordings.waveform import WaveformCapture

_FST_HEADER = b"\x00" + (329).to_bytes(8, "big")
_VCD_KEYWORD = r"(?m)^\s*\$(date|version|timescale|comment|scope|var|enddefinitions)\b"


def open_capture(path: Path, sample_rate: float | None) -> Capture:
    if path.exists() and not path.is_file():
        raise LedSinkError(f"{path}: not an ordinary file: save the recording to one")
    with path.open("rb") as file:
        head = file.read(4096)
    text = head.decode(encoding_of(head), errors="replace")
    if head.startswith(b"PK"):
        return SigrokCapture(path, sample_rate)
    if head.startswith(_FST_HEADER) or (head[:1] == b"\xfe" and head[17:19] == b"\x1f\x8b"):
        return WaveformCapture(path, sample_rate, format="FST")
    if re.search(_VCD_KEYWORD, text):
        return WaveformCapture(path, sample_rate, format="VCD")
    if not text.strip():
        raise LedSinkError(f"{path}: the file is empty")
    if head.startswith(b"\x1f\x8b"):
        raise LedSinkError(f"{path}: the file is compressed with gzip: unpack it first")
    if "\0" in text.rstrip("\0"):
        raise LedSinkError(f"{path}: not a VCD, FST, sigrok .sr or CSV file: export it as one")
    return CsvCapture(path, sample_rate)
