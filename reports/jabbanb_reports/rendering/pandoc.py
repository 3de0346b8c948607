"""Running Pandoc, or Quarto, which wraps it."""

import re
import subprocess
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from functools import cache
from pathlib import Path
from threading import Event

from jabbanb_reports.errors import RenderError

# These only warn, and would leave a paper with a hole in it.
_HOLES = re.compile(
    r"citation \S+ not found|Unable to resolve crossref|Could not fetch resource"
    r"|Could not convert (?:TeX math|image)"
)
_DOWNLOAD = re.compile(
    r"(?:Could not fetch(?: resource)?|Unable to fetch)\s+https?:|failed to download", re.I
)
_OFFLINE = (
    "Something in the paper had to be downloaded, and the network could not be reached. The usual "
    "causes are a picture given by its web address, a cell that displays an interactive chart or "
    "widget, and a callout with a label. Connect, or use a saved picture or a plain callout."
)
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
# Quarto follows the reason with its own stack, which would crowd the reason out.
_STACK = re.compile(r"\s*(?:Stack trace:|at .*(?:file://|ext:|<anonymous>).*)")
_LINES_SHOWN = 15


def run_program(
    command: Sequence[str],
    folder: Path | None = None,
    *,
    text: str = "",
    environment: Mapping[str, str] | None = None,
    cancel: Event | None = None,
) -> bytes:
    """What the program writes to its output, or a `RenderError` with what it said went wrong."""
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdin=pipe, stdout=pipe, stderr=pipe
        )
    except OSError as error:
        raise RenderError(f"{command[0]} could not be started: {error}.") from None
    with process:
        try:
            output, errors = _finish(process, text.encode(), cancel)
        except BaseException:
            process.kill()
            raise
    said = _COLOURS.sub("", errors.decode("utf-8", "replace"))
    lines = [line for line in said.splitlines() if line.strip() and not _STACK.fullmatch(line)]
    cause = [_OFFLINE] if _DOWNLOAD.search(said) else []
    if process.returncode:
        reason = "\n".join([*cause, *lines[-_LINES_SHOWN:]])
        raise RenderError(reason or f"{command[0]} stopped unexpectedly.")
    if holes := [line.strip() for line in lines if _HOLES.search(line)]:
        raise RenderError("\n".join([*cause, *dict.fromkeys(holes)]))
    return output


def _finish(
    process: subprocess.Popen[bytes], given: bytes, cancel: Event | None
) -> tuple[bytes, bytes]:
    if given:
        # Pandoc is quick, and a wait that is cut short would not go on sending its input.
        return process.communicate(given)
    while True:
        try:
            return process.communicate(timeout=0.2)
        except subprocess.TimeoutExpired:
            if cancel is not None and cancel.is_set():
                raise CancelledError from None


@cache
def pandoc() -> str:
    """The Pandoc that was installed with jabbanb, whatever other versions the computer has."""
    import pypandoc

    bundled = sorted((Path(pypandoc.__file__).parent / "files").glob("pandoc*"))
    return str(bundled[0]) if bundled else pypandoc.get_pandoc_path()


@cache
def default_file(name: str) -> bytes:
    return run_program([pandoc(), "--print-default-data-file", name])
