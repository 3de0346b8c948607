"""The Workbench and its panels.

Names are imported on first use, so that the `jabbanb` command does not wait for ipywidgets.
"""

from jabbanb.lazy import lazy_names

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
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
