"""A gzipped file of any format is unpacked to a copy, which lasts as long as its capture."""

import gzip
import weakref
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import NamedTemporaryFile

from ledsink_tools.recordings.capture import GZIP_MARK, LONG_LINE, MAX_LINE_BYTES, Capture

_START_BYTES = 4 * MAX_LINE_BYTES  # more than the longest line, in any encoding


def open_if_own(
    file: Capture, open_copy: Callable[[Capture], Capture], is_text: Callable[[Capture], bool]
) -> Capture | None:
    """`is_text` sees the start of a long file, and may refuse it before the rest is unpacked."""
    if not file.head.startswith(GZIP_MARK):
        return None
    copy = NamedTemporaryFile(prefix="ledsink-")  # noqa: SIM115 (closing it deletes it)
    unpacked = replace(file, path=Path(copy.name), packed_path=file.path)
    has_lines, line_start = None, 0
    try:
        with gzip.open(file.path) as packed:
            while block := packed.read1(1 << 20):
                copy.write(block)
                file.require_unpackable(size := copy.tell())
                if b"\n" in block or b"\r" in block:
                    line_start = size
                if has_lines is None and size > _START_BYTES:
                    copy.flush()
                    has_lines = is_text(replace(unpacked, notes=[]))
                if has_lines and size - line_start > _START_BYTES:
                    raise file.refuse(LONG_LINE)
    except EOFError:
        file.note("the gzip file is cut off; it is checked up to there")
    except (gzip.BadGzipFile, zlib.error) as error:
        raise file.refuse(f"damaged gzip file: {error}") from None
    copy.flush()
    capture = open_copy(unpacked)
    weakref.finalize(capture, copy.close)
    return capture
