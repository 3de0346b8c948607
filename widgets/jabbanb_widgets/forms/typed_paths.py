"""Paths as people type or paste them into boxes."""

from pathlib import Path

from jabbanb.errors import InputError


def read_path(label: str, text: str) -> Path:
    # Windows's "Copy as path" adds quotation marks.
    bare = text.strip().strip('"')
    if not bare:
        raise InputError(f"{label} is empty. Give a name or a path.")
    return Path(bare).expanduser()


def read_paths(label: str, text: str) -> list[Path]:
    return [read_path(label, part) for part in text.split(";") if part.strip()]
