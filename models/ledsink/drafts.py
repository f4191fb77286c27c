"""Writes a file whole or not at all, through a draft beside it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from ledsink.errors import LedSinkError


@contextmanager
def whole_file(path: Path, make_folder: bool = True) -> Iterator[TextIO]:
    """A text file that replaces `path` only once it is complete."""
    with draft_of(path, make_folder) as draft, draft.open("w", encoding="utf-8") as file:
        yield file


@contextmanager
def draft_of(path: Path, make_folder: bool = True) -> Iterator[Path]:
    """A path to write to, which replaces `path` if the block ends without an error."""
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout, which must not be replaced
            yield path
            return
        target = path.resolve()
        if make_folder:
            target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            yield draft
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise LedSinkError(f"cannot write {path}: {error.strerror}") from None
