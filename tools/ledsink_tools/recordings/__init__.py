"""Opens a recording, whose format is told from its content."""

import gzip
import re
import shutil
import tempfile
import weakref
import zlib
from itertools import islice
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.text import encoding_of
from ledsink_tools.recordings.archive import archive_of
from ledsink_tools.recordings.capture import MAX_UNPACKED_BYTES, Capture
from ledsink_tools.recordings.csv_file import CsvCapture
from ledsink_tools.recordings.dsview import DsviewCapture
from ledsink_tools.recordings.instrument import InstrumentCapture
from ledsink_tools.recordings.instrument_layout import find_instrument_layout
from ledsink_tools.recordings.sigrok import SigrokCapture
from ledsink_tools.recordings.waveform import WaveformCapture

_FST_HEADER = b"\x00" + (329).to_bytes(8, "big")
_GZIP_HEADER = b"\x1f\x8b"
_VCD_KEYWORD = r"(?m)^\s*\$(date|version|timescale|comment|scope|var|enddefinitions)\b"
_HEAD_LINES = 20_000  # a table of volts may start with a long rest at 0
_FROM_SALEAE = "In Logic, export the digital channels' raw data as CSV"


def open_capture(path: Path, sample_rate: float | None) -> Capture:
    if path.exists() and not path.is_file():
        raise LedSinkError(f"{path}: not an ordinary file: save the recording to one")
    with path.open("rb") as file:
        is_packed = file.read(2) == _GZIP_HEADER
    return _open_gzip(path, sample_rate) if is_packed else _open(path, sample_rate)


def _open(path: Path, sample_rate: float | None) -> Capture:
    with path.open("rb") as file:
        head = file.read(4096)
    text, unread = head.decode(encoding_of(head), errors="replace"), Capture(path, None, "zipped")
    if head.startswith(b"PK"):
        return _open_zip(unread, sample_rate)
    if head.startswith(_FST_HEADER) or (head[:1] == b"\xfe" and head[17:19] == _GZIP_HEADER):
        return WaveformCapture(path, sample_rate, format="FST")
    if head.startswith(b"GHDLwave"):
        return WaveformCapture(path, sample_rate, format="GHW")
    if head.startswith(b"<SALEAE>"):
        raise unread.refuse(f"this is a Saleae binary export, which is not read. {_FROM_SALEAE}")
    if re.search(_VCD_KEYWORD, text):
        return WaveformCapture(path, sample_rate, format="VCD")
    if not text.strip():
        raise unread.refuse("the file is empty")
    is_binary = "\0" in text.rstrip("\0")
    if b"Data save" in head[:32] or (is_binary and path.suffix.lower() == ".logicdata"):
        raise unread.refuse(f"a Saleae .logicdata session is undocumented. {_FROM_SALEAE}")
    if is_binary:
        raise unread.refuse("not a VCD, FST, GHW, .sr, .dsl or CSV file: export it as one")
    if layout := find_instrument_layout(list(islice(unread.text_lines(), _HEAD_LINES))):
        return InstrumentCapture(path, sample_rate, layout)
    return CsvCapture(path, sample_rate)


def _open_zip(unread: Capture, sample_rate: float | None) -> Capture:
    with archive_of(unread) as archive:
        members = archive.namelist()
    if "metadata" in members:
        return SigrokCapture(unread.path, sample_rate)
    if "header" in members:
        return DsviewCapture(unread.path, sample_rate)
    if "meta.json" in members:
        raise unread.refuse(f"a Saleae .sal session is undocumented. {_FROM_SALEAE}")
    raise unread.refuse("a zip file, but no sigrok or DSView session: export it as CSV, VCD or .sr")


def _open_gzip(path: Path, sample_rate: float | None) -> Capture:
    folder = tempfile.mkdtemp(prefix="ledsink-")
    copy = Path(folder) / "unpacked"
    try:
        is_whole = _unpack(path, copy)
        capture = _open(copy, sample_rate)
    except BaseException as error:
        shutil.rmtree(folder)
        if isinstance(error, LedSinkError):
            raise LedSinkError(str(error).replace(str(copy), str(path))) from None
        raise
    weakref.finalize(capture, shutil.rmtree, folder, ignore_errors=True)
    capture.packed_path = path
    if not is_whole:
        capture.notes.append("the gzip file is cut off; it is checked up to there")
    return capture


def _unpack(path: Path, copy: Path) -> bool:
    """False if the file is cut off."""
    try:
        with gzip.open(path) as packed, copy.open("wb") as unpacked:
            while block := packed.read1(1 << 20):
                unpacked.write(block)
                if unpacked.tell() > MAX_UNPACKED_BYTES:
                    raise LedSinkError(
                        f"{path}: it unpacks to over the limit of {MAX_UNPACKED_BYTES >> 30} GiB"
                    )
    except EOFError:
        return False
    except (gzip.BadGzipFile, zlib.error) as error:
        raise LedSinkError(f"{path}: damaged gzip file: {error}") from None
    return True
