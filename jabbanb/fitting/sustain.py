"""Whether a stock within the priors could have given the catch."""

import numpy as np

from jabbanb.errors import InputError
from jabbanb.fitting.prior_draws import draws_from
from jabbanb.production import LOWEST_DEPLETION, depletion_paths
from jabbanb.rounding import number
from jabbanb.scenario.priors import LogNormal, Uniform
from jabbanb.scenario.resolved import Prior, Resolved
from jabbanb.scenario.scenario import Scenario

_DRAWS = 400


def _largest(prior: Prior) -> float:
    if isinstance(prior, LogNormal):
        return prior.median * np.exp(4 * prior.sd_of_log)
    return prior.high if isinstance(prior, Uniform) else 1.0


def check_sustainable(resolved: Resolved, scenario: Scenario, unit: str) -> tuple[str, ...]:
    """Refuse priors under which the catch is impossible, and warn where it is barely possible."""
    catch, random = resolved.catch.to_numpy(), np.random.default_rng(0)
    draws = draws_from(resolved, scenario, _DRAWS, random)
    deviations = draws["sigma_proc"][:, None] * random.standard_normal((_DRAWS, len(catch)))
    paths = depletion_paths(draws, catch, scenario.p_lim, deviations)[:, :-1]
    if (paths.min(axis=1) > 2 * LOWEST_DEPLETION).any():
        return ()

    # The kindest case: the largest K and psi, the best r up to its largest, and a run of good luck.
    r = np.geomspace(min(draws["r"].min(), 0.1), _largest(resolved.priors["r"]), 40)
    kindest = {name: np.full(len(r), _largest(resolved.priors[name])) for name in ("K", "psi")}
    kindest |= {"r": r, "m": np.full(len(r), draws["m"].min())}
    luck = 3 * np.quantile(draws["sigma_proc"], 0.9) / np.sqrt(len(catch))
    paths = depletion_paths(kindest, catch, scenario.p_lim, luck)[:, :-1]
    empty = paths < 2 * LOWEST_DEPLETION
    msy = float(np.median(draws["MSY"]))
    advice = (
        f"The largest catch is {number(catch.max())} {unit}, and the priors put MSY near "
        f"{number(msy)} {unit}. Check that the prior on K is in "
        "the units of the catch, and allow a larger K or r."
    )
    if empty.any(axis=1).all():
        year = resolved.years[empty.argmax(axis=1).max()]
        raise InputError(
            "The priors cannot sustain the catch: even the largest and most productive stock "
            f"that they allow is gone by {year}. {advice}"
        )
    return (f"The priors can barely sustain the catch, so the fit lies in their tails. {advice}",)
