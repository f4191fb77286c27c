"""Dumps of value changes: VCD, and its binary relatives FST and GHW."""

import re

from ledsink_tools.recordings.capture import GZIP_MARK, Capture
from ledsink_tools.recordings.vcd.reader import VcdCapture

_FST_MARK = b"\x00" + (329).to_bytes(8, "big")
_KEYWORD = r"(?m)^\s*\$(date|version|timescale|comment|scope|var|enddefinitions)\b"


def open_if_own(file: Capture) -> Capture | None:
    head = file.head
    is_fst = head.startswith(_FST_MARK) or (head[:1] == b"\xfe" and head[17:19] == GZIP_MARK)
    if is_fst or head.startswith(b"GHDLwave"):
        from ledsink_tools.recordings.vcd.binary import BinaryDumpCapture

        return BinaryDumpCapture(file, "FST" if is_fst else "GHW")
    return VcdCapture(file, "VCD") if re.search(_KEYWORD, file.head_text) else None
