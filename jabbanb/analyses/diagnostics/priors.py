"""Each prior against its posterior: how far the data moved it, and how much they narrowed it."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.diagnostics.memo import once_per_fit
from jabbanb.display.densities import log_density
from jabbanb.fitting.result import Fit
from jabbanb.scenario.distributions import stated_priors
from jabbanb.scenario.priors import Prior

_GRID_POINTS = 120
_WIDEST_VIEW = 3
"""A prior's tail is drawn no further than this multiple of the posterior's upper end."""


@lru_cache(maxsize=16)
def _distribution(prior: Prior) -> Any:
    """SciPy takes a millisecond to make one, and a drag moves only one prior."""
    return prior.of_parameter()


def _pairs(fit: Fit) -> Iterator[tuple[str, Any, np.ndarray]]:
    """The name, prior distribution and posterior draws of each quantity with a proper prior."""
    for name, prior in dict(stated_priors(fit.posterior.resolved, fit.scenario)).items():
        yield name, _distribution(prior), fit.posterior.named(name)


@lru_cache(maxsize=16)
def _mean_and_cv(prior: Any) -> tuple[float, float]:
    # SciPy gives finite numbers for moments that a vague inverse-gamma does not have.
    finite_below = 2 * prior.args[0] if prior.dist.name == "gengamma" else math.inf
    mean = float(prior.mean()) if finite_below > 1 else math.nan
    return mean, float(prior.std()) / mean if finite_below > 2 else math.nan


@once_per_fit
def prior_posterior(fit: Fit) -> pd.DataFrame:
    """A row per prior. PPMR is the ratio of means and PPVR of squared CVs, posterior over prior.

    Both are missing for a prior so vague that it has no mean or variance.
    """
    rows = [
        (name, *_mean_and_cv(prior), draws.mean(), draws.std(ddof=1) / draws.mean())
        for name, prior, draws in _pairs(fit)
    ]
    columns = ["parameter", "prior_mean", "prior_cv", "posterior_mean", "posterior_cv"]
    table = pd.DataFrame(rows, columns=columns).set_index("parameter").astype(float)
    return table.assign(
        ppmr=table["posterior_mean"] / table["prior_mean"],
        ppvr=(table["posterior_cv"] / table["prior_cv"]) ** 2,
        converged=fit.converged,
    )


@once_per_fit
def densities(fit: Fit) -> pd.DataFrame:
    """The `prior` and `posterior` density of each parameter over a grid of `value`."""
    tables = []
    for name, prior, draws in _pairs(fit):
        low, high = np.quantile(draws, [0.001, 0.999])
        with np.errstate(all="ignore"):
            prior_low, prior_high = prior.ppf([0.002, 0.98])
            view = np.fmin(low, prior_low), np.clip(prior_high, high, _WIDEST_VIEW * high)
            # Half of the points go to each, so that a narrow posterior is still drawn smoothly.
            grid = np.unique(np.linspace([view[0], low], [view[1], high], _GRID_POINTS // 2))
            density = prior.pdf(grid)
        posterior = log_density(draws, grid, prior.support()) / grid if np.ptp(draws) else np.nan
        columns = {"value": grid, "prior": density, "posterior": posterior}
        tables.append(pd.DataFrame({"parameter": name, **columns}))
    return pd.concat(tables, ignore_index=True).assign(converged=fit.converged)
