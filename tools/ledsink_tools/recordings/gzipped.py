"""A gzipped file of any format is unpacked to a copy, which lasts as long as its capture."""

import gzip
import weakref
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import NamedTemporaryFile

from ledsink_tools.recordings.capture import GZIP_MARK, Capture


def open_if_own(file: Capture, open_copy: Callable[[Capture], Capture]) -> Capture | None:
    if not file.head.startswith(GZIP_MARK):
        return None
    copy = NamedTemporaryFile(prefix="ledsink-")  # noqa: SIM115 (closing it deletes it)
    try:
        with gzip.open(file.path) as packed:
            while block := packed.read1(1 << 20):
                copy.write(block)
                file.require_unpackable(copy.tell())
    except EOFError:
        file.note("the gzip file is cut off; it is checked up to there")
    except (gzip.BadGzipFile, zlib.error) as error:
        raise file.refuse(f"damaged gzip file: {error}") from None
    copy.flush()
    capture = open_copy(replace(file, path=Path(copy.name), packed_path=file.path))
    weakref.finalize(capture, copy.close)
    return capture
