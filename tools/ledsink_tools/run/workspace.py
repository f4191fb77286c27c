"""A folder in which the user's files have plain names, and which takes whatever a design writes."""

import re
import shutil
from codecs import BOM_UTF8
from contextlib import suppress
from pathlib import Path

from ledsink.errors import LedSinkError
from ledsink.text import encoding_of
from ledsink_tools.run.design import Sources

_DEPTH = 6  # of the folder that the bench runs in, so that it may read ../../data.hex
_MOST_COPIED_BYTES = 256 << 20
# A design's own dump would take the place of ours. Comments and strings are passed over.
_DUMP_CALL = re.compile(r'(?s)//[^\n]*|/\*.*?\*/|"[^"\n]*"|(\$dump\w+\s*(?:\([^;`]*\))?\s*;)')


class Workspace:
    """Gives the user's files plain names, as compilers pass paths through shells and make."""

    def __init__(self, sources: Sources, scratch: Path) -> None:
        self.root, self.run_folder = scratch, scratch.joinpath(*["run"] * _DEPTH)
        self.run_folder.mkdir(parents=True)
        self._originals: dict[str, Path] = {}
        for folder in sources.include_folders:
            if not folder.is_dir():
                raise LedSinkError(f"-I {folder}: no such folder")
        folders = [*sources.include_folders, *(file.parent for file in sources.files), Path()]
        self._folders = list(dict.fromkeys(folders))
        self.include_folders = [self._name("folder", "", folder) for folder in self._folders]
        for name, folder in zip(self.include_folders, self._folders, strict=True):
            (scratch / name).symlink_to(folder.resolve())

        texts = {file: _text_of(file) for file in sources.files}
        self.files = []
        # A package must be compiled before its users, wherever a shell's wildcard put it.
        for file in sorted(
            texts, key=lambda file: not re.search(r"(?m)^\s*package\s", texts[file])
        ):
            self.files.append(name := self._name("source", ".v", file))
            (scratch / name).write_text(_DUMP_CALL.sub(_undone, texts[file]), encoding="utf-8")
        self._add_included(texts)
        self.text = "\n".join([*texts.values(), *sources.defines])
        quoted = re.findall(r'"([^"\n\0]{1,200})"', self.text)
        for name in {*quoted, *(value.strip('"') for value in sources.parameters.values())}:
            self._bring_data(name)

    def in_users_words(self, text: str) -> str:
        def original(name: re.Match[str]) -> str:
            return str(self._originals.get(name[1], name[1]))

        return re.sub(r"(?:[\w./-]*/)?(ledsink_(?:folder|source)\d+(?:\.v)?)", original, text)

    def _name(self, kind: str, suffix: str, original: Path) -> str:
        name = f"ledsink_{kind}{len(self._originals)}{suffix}"
        self._originals[name] = original
        return name

    def _add_included(self, texts: dict[Path, str]) -> None:
        unread = list(texts)
        while unread:
            including = unread.pop()
            for name in re.findall(r'(?m)^\s*`include\s*"([^"\n]{1,200})"', texts[including]):
                found = (folder / name for folder in (including.parent, *self._folders))
                if (
                    file := next(filter(Path.is_file, found), None)
                ) and file.resolve() not in texts:
                    texts[file.resolve()] = _text_of(file)
                    unread.append(file.resolve())
                    # Icarus stops at a byte order mark, and finds a copy here first.
                    copy = (self.root / name).resolve()
                    if file.read_bytes()[:3] == BOM_UTF8 and copy.is_relative_to(
                        self.root.resolve()
                    ):
                        copy.parent.mkdir(parents=True, exist_ok=True)
                        copy.write_text(texts[file.resolve()], encoding="utf-8")

    def _bring_data(self, name: str) -> None:
        """Any string may name a file for $readmemh, beside the user or beside a source."""
        copy = (self.run_folder / name).resolve()
        if not copy.is_relative_to(self.root.resolve()) or copy.suffix == ".vcd":
            return
        for folder in reversed(self._folders):
            found = folder / name
            # Only the start of a name may be written out, as in {"images/", NAME}.
            files = list(found.glob("*")) if name.endswith("/") and name.strip("./") else [found]
            for file in files:
                target = copy if file is found else copy / file.name
                with suppress(OSError):  # most strings are no name of a file
                    is_data = file.is_file() and file.stat().st_size <= _MOST_COPIED_BYTES
                    if is_data and not target.exists():
                        target.parent.mkdir(parents=True, exist_ok=True)
                        shutil.copyfile(file, target)


def _undone(call: re.Match[str]) -> str:
    return "begin end" + "\n" * call[0].count("\n") if call[1] else call[0]


def _text_of(file: Path) -> str:
    data = file.read_bytes()
    text = data.decode(encoding_of(data), errors="replace").rstrip("\x1a")
    if "\0" in text:
        raise LedSinkError(f"{file}: not Verilog, SystemVerilog or VHDL source")
    return re.sub(r"\r\n?", "\n", text) + "\n"
