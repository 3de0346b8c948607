"""The Workbench and its panels.

Names are imported on first use, so that the `jabbanb` command does not wait for ipywidgets.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Workbench": "workbench",
    "DataPanel": "panels.data",
    "IndicesPanel": "panels.model",
    "ProductionPanel": "panels.model",
    "PriorsPanel": "panels.model",
    "DiagnosticsPanel": "panels.diagnostics",
    "StatusPanel": "panels.status",
    "ScenariosPanel": "panels.scenarios",
    "CmsyPanel": "panels.cmsy",
    "Ss3Panel": "panels.ss3",
    "PaperPanel": "panels.paper",
    "SessionPanel": "panels.session",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jabbanb_widgets' has no attribute {name!r}")
    return getattr(import_module(f"jabbanb_widgets.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
