"""The export folder, and the record that tells its generated files from the author's work."""

import hashlib
import io
import json
import shutil
import zipfile
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path

from jabbanb_reports.errors import RenderError
from jabbanb_reports.formats import FORMATS

RECORD = "export.json"
KEPT = "kept"
_DOCUMENTS = [each.file for each in FORMATS.values()]
_QUARTO_RAN = "quarto ran"
_TYPST_START = b"\n%\x80\x80\x80\x80\n\n"
_PANDOC_ZIP_FLAGS = 0x802
_ZIP_END = b"PK\x05\x06"


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder:
    """Writes generated files, and never loses one that the author changed or put there.

    Attributes
    ----------
    files
        The hash of each file as it was generated, by its path inside the folder.
    notes
        Whatever else must be remembered until the next export.
    notices
        What was done about the author's files, in sentences.
    """

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.notices: list[str] = []
        self.used: set[str] = set()
        self.reload()

    def reload(self) -> None:
        self.files: dict[str, str] = {}
        self.notes: dict[str, str] = {}
        try:
            record = json.loads((self.path / RECORD).read_bytes())
            self.files, self.notes = dict(record["files"]), dict(record["notes"])
        except FileNotFoundError:
            pass
        except (ValueError, KeyError, TypeError):
            # Without a record every file counts as the author's, which loses nothing.
            self.keep_copy(RECORD, "is not a record of an export")

    def save_record(self) -> None:
        record = {"files": self.files, "notes": self.notes}
        self.put(RECORD, json.dumps(record, indent=1, sort_keys=True).encode())

    def edited(self, name: str) -> bool:
        file = self.path / name
        return file.is_file() and digest(file.read_bytes()) != self.files.get(name)

    def intact(self, name: str) -> bool:
        return (self.path / name).is_file() and not self.edited(name)

    def write(self, name: str, content: bytes) -> None:
        """Write a result. If the author changed the last one, a copy of theirs is kept."""
        file = self.path / name
        self.used.add(name)
        if not (file.is_file() and file.read_bytes() == content):
            if self.edited(name):
                self.keep_copy(name)
            self.put(name, content)
        self.files[name] = digest(content)

    def adopt(self, name: str) -> None:
        """Record as generated a file that was written by other means."""
        self.files[name] = digest((self.path / name).read_bytes())

    def protect_documents(self) -> None:
        """Keep a copy of each edited document: Quarto, run on its own, is about to write."""
        self.adopt_rendered()
        for name in filter(self.edited, _DOCUMENTS):
            self.keep_copy(name, "was changed since it was rendered")
        self.notes.setdefault(_QUARTO_RAN, "on its own")
        self.save_record()

    def adopt_rendered(self) -> None:
        """Quarto writes after the last cell has run, so its documents are recorded next time."""
        for name in filter(self.edited, _DOCUMENTS) if _QUARTO_RAN in self.notes else ():
            if _is_as_rendered((self.path / name).read_bytes()):
                self.adopt(name)

    def offer(self, name: str, content: bytes) -> None:
        """Write a file that the author may adapt. If they have, theirs stays in use."""
        if not self.edited(name) or (self.path / name).read_bytes() == content:
            self.write(name, content)

    def keep_copy(self, name: str, reason: str = "was changed outside the export") -> None:
        copy = kept_copy(self.path / name, self.path / KEPT)
        notice = f"{name} {reason}, so that version is kept as {KEPT}/{copy.name}."
        hint = " To update it and keep its edits, refresh it." if copy.suffix == ".docx" else ""
        self.notices.append(notice + hint)

    def put(self, name: str, content: bytes) -> None:
        """Write a file whole or not at all."""
        file = self.path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        part = file.with_name(f"{file.name}.part")
        try:
            part.write_bytes(content)
            part.replace(file)
        except PermissionError:
            raise RenderError(_locked(name)) from None
        finally:
            part.unlink(missing_ok=True)

    def check_closed(self, names: Iterable[str]) -> None:
        """Refuse to go on while one of these files is open in another program."""
        for name in names:
            check_closed(self.path / name)

    def publish(self, documents: Mapping[str, bytes]) -> None:
        """Replace all of the documents, or none, so that they never disagree."""
        self.check_closed(documents)
        record = dict(self.files)
        previous = {
            name: (self.path / name).read_bytes()
            for name in documents
            if (self.path / name).exists()
        }
        done = []
        try:
            for name, content in documents.items():
                self.write(name, content)
                done.append(name)
        except (RenderError, OSError):
            for name in done:
                if name in previous:
                    self.put(name, previous[name])
                else:
                    (self.path / name).unlink()
            self.files = record
            raise

    def remove_unused(self, subfolders: Iterable[str], wanted: str) -> None:
        """Remove generated files that are out of date, unless the text `wanted` names them."""
        for subfolder in subfolders:
            for file in sorted((self.path / subfolder).glob("*")):
                name = f"{subfolder}/{file.name}"
                named = f"{subfolder}/{file.stem}" in wanted
                if name not in self.used and not named and self.intact(name):
                    file.unlink()
                    del self.files[name]


def kept_copy(file: Path, folder: Path) -> Path:
    """Copy a file into a folder, under a name that tells its versions apart."""
    stamp = f"{datetime.fromtimestamp(file.stat().st_mtime):%Y-%m-%d-%H%M%S}"
    copy = folder / f"{file.stem}-{stamp}-{digest(file.read_bytes())[:6]}{file.suffix}"
    folder.mkdir(exist_ok=True)
    shutil.copy2(file, copy)
    return copy


def check_closed(file: Path) -> None:
    name = file.name
    if not file.exists():
        return
    # Only Windows stops the write itself. Elsewhere Word and LibreOffice leave a mark.
    for mark in (f"~${name}", f"~${name[1:]}", f"~${name[2:]}", f".~lock.{name}#"):
        if file.with_name(mark).exists():
            raise RenderError(f"{_locked(name)} If it is closed, delete the file {mark}.")
    try:
        file.open("r+b").close()
    except OSError:
        raise RenderError(_locked(name)) from None


def _is_as_rendered(content: bytes) -> bool:
    """Whether Pandoc or Typst was the last to write this: editors pack a file in their own way.

    A web page bears no such mark, so it always counts as edited.
    """
    if content.startswith(b"%PDF"):
        # An annotation is either appended, with an end mark of its own, or the file is rewritten.
        is_whole = content.count(b"%%EOF") == 1 and content.endswith(b"%%EOF")
        return is_whole and content[8:].startswith(_TYPST_START)
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    is_pandocs = {each.flag_bits for each in members} == {_PANDOC_ZIP_FLAGS}
    return is_pandocs and members[0].create_version == 0 and content[-22:].startswith(_ZIP_END)


def _locked(name: str) -> str:
    return (
        f"{name} is open in another program, such as Word, or is read-only, so it was left as "
        "it is. Close it and try again."
    )
