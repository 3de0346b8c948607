"""Rendering with Quarto."""

import os
import shutil
import sys
from pathlib import Path
from threading import Event
from uuid import uuid4

import yaml

from jabbanb_reports.errors import RenderError
from jabbanb_reports.formats import Format
from jabbanb_reports.rendering.document import Document
from jabbanb_reports.rendering.pandoc import run_program

# Quarto would take the first Python it finds, and Jupyter the user's kernel: both may lack jabbanb.
_THIS_PYTHON = {"QUARTO_PYTHON": sys.executable, "JUPYTER_PREFER_ENV_PATH": "1"}
_SCRATCH = ".quarto"
_HOUSE_FILTER = "\n  - at: pre-ast\n    path: style/house.lua"
_OFFLINE_FILTER = "\n  - at: pre-quarto\n    path: style/offline.lua"


def find_quarto() -> str | None:
    """Quarto beside this Python, where pip puts it, or else on the PATH."""
    return shutil.which("quarto", path=Path(sys.executable).parent) or shutil.which("quarto")


def description(quarto: str) -> str:
    return f"Quarto {run_program([quarto, '--version']).decode().strip()}"


def _has_options_of_its_own(folder: Path) -> bool:
    """Whether the author's _quarto.yml has options for the paper, and leaves it in its place."""
    try:
        options = dict(yaml.safe_load((folder / "_quarto.yml").read_bytes()))
        project = dict(options.get("project") or {})
    except (OSError, yaml.YAMLError, TypeError, ValueError):
        return False
    moves_output = "output-dir" in project or project.get("type", "default") != "default"
    return bool(options.keys() - {"project", "filters"}) and not moves_output


def _kept_offline(text: str) -> str:
    """With the filter that the folder's _quarto.yml gives to a bare render."""
    return text.replace(_HOUSE_FILTER, _HOUSE_FILTER + _OFFLINE_FILTER, 1)


def convert(quarto: str, document: Document, wanted: Format, cancel: Event | None) -> bytes:
    """Render a copy under another name, so that a failure cannot touch the previous output."""
    folder = document.path.parent
    # With an underscore it is no part of any project, whose output-dir would move the result.
    stem = f"{'' if _has_options_of_its_own(folder) else '_'}rendering-{uuid4().hex[:8]}"
    had_scratch = (folder / _SCRATCH).exists()
    source, output = folder / f"{stem}.qmd", folder / f"{stem}{Path(wanted.file).suffix}"
    try:
        source.write_text(_kept_offline(document.text), encoding="utf-8", newline="\n")
        run_program(
            [quarto, "render", source.name, "--to", wanted.writer],
            folder,
            environment={**os.environ, **_THIS_PYTHON},
            cancel=cancel,
        )
        if not output.is_file():
            raise RenderError(
                f"Quarto wrote no {output.suffix} file beside {document.path.name}. Remove any "
                "output-file option, or use the built-in renderer."
            )
        return output.read_bytes()
    finally:
        for leftover in [*folder.glob(f"{stem}*"), *([] if had_scratch else folder.glob(_SCRATCH))]:
            if leftover.is_dir():
                shutil.rmtree(leftover, ignore_errors=True)
            else:
                leftover.unlink()
