"""Working papers and slides from a session, as parameterised Quarto documents.

Names are imported on first use, so that `jabbanb --help` does not wait for Altair to load.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "export": "exporting",
    "render": "exporting",
    "Exported": "exporting",
    "Paper": "paper",
    "RenderError": "errors",
    "PaperWarning": "errors",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jabbanb_reports' has no attribute {name!r}")
    return getattr(import_module(f"jabbanb_reports.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
