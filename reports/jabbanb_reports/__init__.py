"""Working papers and slides from a session, as parameterised Quarto documents.

Names are imported on first use, so that `jabbanb --help` does not wait for Altair to load.
"""

from jabbanb.lazy import lazy_names

_HOMES = {
    "export": "exporting",
    "render": "exporting",
    "Exported": "exporting",
    "Paper": "paper",
    "RenderError": "errors",
    "PaperWarning": "errors",
}
__all__ = list(_HOMES)
__getattr__, __dir__ = lazy_names(__name__, _HOMES)
