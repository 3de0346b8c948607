"""A drop zone that sends files in pieces, since ipywidgets' own fails silently above 10 MiB."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any

import anywidget
import traitlets

from jabbanb.data.limits import MOST_FILE_BYTES
from jabbanb_widgets.forms.markup import static

LARGEST_UPLOAD = 500 * 2**20
_PREFIX = "jabbanb-upload-"


def held_upload(path: Path) -> tuple[str, bytes]:
    """A data file's name and content, which outlast the drop zone that it came through."""
    with path.open("rb") as stream:
        return path.name, stream.read(MOST_FILE_BYTES + 1)


class DropZone(anywidget.AnyWidget):
    """One with no label shows only while a file is over its panel, and takes what misses a box."""

    _esm = static("upload.js")
    label = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(LARGEST_UPLOAD).tag(sync=True)

    def __init__(self, label: str, receive: Callable[[list[Path]], None]) -> None:
        super().__init__(label=label)
        self._receive = receive
        self._folder: Path | None = None
        self._paths: dict[int, Path] = {}
        self.on_msg(self._handle)

    def _handle(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        if message["type"] == "begin":
            self._folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
            # Panels may read the files later, on another thread.
            weakref.finalize(self._receive, shutil.rmtree, self._folder, ignore_errors=True)
            self._paths = {}
        elif message["type"] == "piece" and self._folder is not None:
            if message["file"] not in self._paths:
                self._paths[message["file"]] = _free_path(self._folder, message["name"])
            with self._paths[message["file"]].open("ab") as file:
                file.writelines(buffers)
        elif message["type"] == "end":
            self._receive(list(self._paths.values()))
        self.send({"type": "received"})


def _free_path(folder: Path, name: str) -> Path:
    safe = re.sub(r'[<>:"|?*\x00-\x1f]', "_", PureWindowsPath(name).name).strip(". ") or "upload"
    while (folder / safe).exists():
        folder /= "again"
        folder.mkdir(exist_ok=True)
    return folder / safe
