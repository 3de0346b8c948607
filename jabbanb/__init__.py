"""Bayesian surplus production stock assessment.

Names are imported on first use, so that reading a file does not wait for JAX or Altair to load.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "InputError": "errors",
    "ConvergenceWarning": "errors",
    "StockData": "data.stock",
    "read_stock": "data.reading",
    "simulate": "data.simulation",
    "example": "data.examples",
    "examples": "data.examples",
    "example_truth": "data.examples",
    "public_stock": "data.public",
    "public_stocks": "data.public",
    "public_files": "data.public",
    "Scenario": "scenario.scenario",
    "LogNormal": "scenario.priors",
    "Range": "scenario.priors",
    "Uniform": "scenario.priors",
    "Resilience": "scenario.priors",
    "Beta": "scenario.priors",
    "InverseGamma": "scenario.priors",
    "Index": "scenario.parts",
    "StatusPrior": "scenario.parts",
    "DepletionRange": "scenario.parts",
    "Auxiliary": "scenario.parts",
    "shape_from_bmsy_k": "scenario.conversions",
    "bmsy_k_from_shape": "scenario.conversions",
    "r_from_fmsy": "scenario.conversions",
    "fmsy_from_r": "scenario.conversions",
    "priors_from_reference_points": "scenario.conversions",
    "fit": "fitting.api",
    "Fit": "fitting.result",
    "Sampling": "fitting.settings",
    "fit_many": "fitting.executor",
    "diagnose": "diagnostics.api",
    "hindcast": "diagnostics.hindcast",
    "jackknife": "diagnostics.jackknife",
    "scorecard": "diagnostics.scorecard",
    "Thresholds": "diagnostics.scorecard",
    "average_indices": "diagnostics.averaging",
    "project": "advice.projection",
    "ProjectionSettings": "advice.settings",
    "HarvestRule": "advice.settings",
    "ensemble": "advice.ensemble",
    "grid": "advice.grid",
    "differences": "advice.differences",
    "compare": "advice.management",
    "PreviousAssessment": "advice.previous",
    "figure": "exhibits.scripts",
    "table": "exhibits.scripts",
    "catalogue": "exhibits.scripts",
    "cmsy": "methods.cmsy",
    "CmsySettings": "methods.cmsy_settings",
    "read_cmsy": "methods.cmsy_files",
    "read_ss3": "data.ss3_reading",
    "mvln": "methods.mvln",
    "MvlnSettings": "methods.mvln",
    "Session": "session.session",
    "PaperDetails": "session.paper",
    "Author": "session.paper",
    "Autosave": "session.autosave",
    "recoverable": "session.autosave",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'jabbanb' has no attribute {name!r}")
    return getattr(import_module(f"jabbanb.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
