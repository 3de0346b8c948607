"""A chart as SVG, drawn by another process. This file is also that process's script.

vl-convert holds Python's global lock while it draws, which would freeze every slider.
"""

import os
import subprocess
import sys
from tempfile import TemporaryFile
from threading import Event

_POLL_SECONDS = 0.05
_UNOBTRUSIVE = sum(
    getattr(subprocess, flag, 0) for flag in ("CREATE_NO_WINDOW", "BELOW_NORMAL_PRIORITY_CLASS")
)


def svg_apart(spec: str, cancel: Event) -> bytes:
    """The SVG of a Vega-Lite specification, or nothing if it was cancelled or failed."""
    with TemporaryFile() as given, TemporaryFile() as drawn:
        given.write(spec.encode())
        given.seek(0)
        with subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=given,
            stdout=drawn,
            stderr=subprocess.DEVNULL,
            creationflags=_UNOBTRUSIVE,
        ) as process:
            while process.poll() is None:
                if cancel.wait(_POLL_SECONDS):
                    process.kill()
                    process.wait()
        drawn.seek(0)
        return b"" if process.returncode else drawn.read()


def _draw() -> None:
    if hasattr(os, "nice"):
        os.nice(5)
    import vl_convert

    svg = vl_convert.vegalite_to_svg(sys.stdin.buffer.read().decode(), allowed_base_urls=[])
    sys.stdout.buffer.write(svg.encode())


if __name__ == "__main__":
    _draw()
