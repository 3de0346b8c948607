"""What a scenario says before any index is fitted."""

from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.specification.differences import in_words
from jabbanb.data.stock import StockData
from jabbanb.fitting.prior_draws import prior_draws
from jabbanb.fitting.status import quantiles
from jabbanb.model.equations import surplus
from jabbanb.model.priors import stock_priors
from jabbanb.scenario.distributions import stated_priors
from jabbanb.scenario.priors import InverseGamma, LogNormal, Range, Resilience
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.wording import when

DRAWS = 2000
COLLAPSED = 0.01
"""Below this B/K, a path could not have yielded the catch that followed."""
_NOTABLE_SHARE = 0.005
_LIMITS = ["median", "lower", "upper"]


def _as_fitted(resolved: Resolved, scenario: Scenario) -> tuple[dict[str, Any], bool]:
    """The priors, and whether σ's is shaped by its soft bound, as a vague one wholly is."""
    priors = {name: prior.of_parameter() for name, prior in stated_priors(resolved, scenario)}
    sigma = priors.get("sigma_proc")
    if sigma is None or sigma.sf(scenario.process_error_bound) < _NOTABLE_SHARE:
        return priors, False
    from scipy.stats import rv_histogram

    logs, below, _ = stock_priors(resolved, scenario)["sigma_proc"].tabulated()
    bounded = rv_histogram((np.diff(below), np.exp(logs)), density=False)
    return priors | {"sigma_proc": bounded}, True


def prior_ranges(data: StockData, scenario: Scenario, interval: float = 0.95) -> pd.DataFrame:
    """A row per parameter: its prior in words, with median and interval where it has them."""
    resolved, tail = resolve(data, scenario), (1 - interval) / 2
    words = {name: in_words(name, prior) for name, prior in stated_priors(resolved, scenario)}
    for name in ("r", "K", "psi"):
        given, prior = getattr(scenario, name), resolved.priors[name]
        if isinstance(given, Range | Resilience) and isinstance(prior, LogNormal):
            words[name] = f"lognormal from {in_words(name, given)}, log-sd {prior.sd_of_log:.2g}"
    sigma = scenario.process_error
    on_variance = " on σ²" if isinstance(sigma, InverseGamma) else ""
    priors, is_bounded = _as_fitted(resolved, scenario)
    bound = when(is_bounded, f", held softly below {scenario.process_error_bound:g}")
    words["sigma_proc"] = in_words("process_error", sigma) + on_variance + bound

    rows = {
        name: (words[name], *prior.ppf([0.5, tail, 1 - tail])) for name, prior in priors.items()
    }
    unknown = (np.nan, np.nan, np.nan)
    rows.setdefault("m", ("fixed", resolved.shape, np.nan, np.nan))
    rows.setdefault("sigma_proc", ("fixed", sigma, np.nan, np.nan))
    for each in scenario.depletion_ranges:
        limits = f"soft limits, {each.low:g} to {each.high:g}"
        rows.setdefault(f"B_K[{each.year}]", (limits, *unknown))
    if len(resolved.q_names) > (scenario.first_q is not None):
        bounds = f", {in_words('q_bounds', scenario.q_bounds)}" if scenario.q_bounds else ""
        rows["q"] = (scenario.q_prior + bounds, *unknown)
    if resolved.tau_names:
        rows["tau"] = (f"{in_words('', scenario.extra_variance)} on τ²", *unknown)
    index = pd.Index(list(rows), name="parameter")
    return pd.DataFrame(list(rows.values()), index=index, columns=["prior", *_LIMITS])


def prior_densities(data: StockData, scenario: Scenario, points: int = 90) -> pd.DataFrame:
    """Columns parameter, value and density, over all but the far tails of each proper prior."""
    frames = []
    for name, prior in _as_fitted(resolve(data, scenario), scenario)[0].items():
        # Even steps of probability follow a sharp peak; even steps of value, a long tail.
        by_share = prior.ppf(np.r_[np.linspace(0.0005, 0.99, points // 2), 0.025, 0.975])
        grid = np.union1d(by_share, np.linspace(by_share.min(), by_share.max(), points // 2))
        frames.append(pd.DataFrame({"parameter": name, "value": grid, "density": prior.pdf(grid)}))
    return pd.concat(frames, ignore_index=True)


def prior_production(data: StockData, scenario: Scenario, interval: float = 0.95) -> pd.DataFrame:
    """Surplus production in catch units by B/K: its median and interval under the priors."""
    stocks = prior_draws(data, scenario, DRAWS)[0].by_year()
    depletion = np.linspace(1e-6, 1, 61)
    production = stocks.K * surplus(stocks, depletion)
    return pd.DataFrame({"depletion": depletion, **quantiles(production, interval)})


def implied_draws(data: StockData, scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """Draws of MSY, and of B/K by year, from the priors and the catch alone."""
    stocks, depletion = prior_draws(data, scenario, DRAWS)
    return stocks.msy, depletion
