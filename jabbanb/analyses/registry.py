"""The analyses, in the order of the catalogue and of the workbench's pages."""

from importlib import import_module
from importlib.util import find_spec

from jabbanb.analyses.analysis import Analysis, Page

FOLDERS = (
    "inputs",
    "specification",
    "life_history",
    "diagnostics",
    "refits",
    "information",
    "status",
    "comparison",
    "bridge",
    "ensemble",
    "projection",
    "closed_loop",
    "scorecard",
    "reproduction",
    "cmsy",
    "ss3",
)

_MODULES = [f"jabbanb.analyses.{folder}.analysis" for folder in FOLDERS]
ANALYSES: list[Analysis] = [import_module(each).ANALYSIS for each in _MODULES if find_spec(each)]


def pages_of(tab: str) -> tuple[Page, ...]:
    return tuple(page for analysis in ANALYSES for page in analysis.pages.get(tab, ()))
