"""Whether a stock within the priors could have given the catch."""

import numpy as np

from jabbanb.errors import InputError
from jabbanb.model.equations import LOWEST_DEPLETION, depletion_paths
from jabbanb.model.priors import random_stocks
from jabbanb.rounding import number
from jabbanb.scenario.resolved import Resolved
from jabbanb.scenario.scenario import Scenario

_DRAWS = 400
_FOUR_SDS = 1 - 3.2e-5


def check_sustainable(resolved: Resolved, scenario: Scenario, unit: str) -> tuple[str, ...]:
    """Refuse priors under which the catch is impossible, and warn where it is barely possible."""
    catch, random = resolved.catch.to_numpy(), np.random.default_rng(0)
    # Noise that grows as the stock falls would only bounce an empty one off the floor.
    draws = random_stocks(resolved, scenario, _DRAWS, random)._replace(process_error_by_biomass=0)
    deviations = draws.sigma_proc[:, None] * random.standard_normal((_DRAWS, len(catch)))
    paths = depletion_paths(draws, catch, deviations)
    if (paths.min(axis=1) > 2 * LOWEST_DEPLETION).any():
        return ()

    # The kindest case: the largest K and psi, the best r up to its largest, and a run of good luck.
    k, r, psi = (resolved.priors[name].density().quantiles(_FOUR_SDS) for name in ("K", "r", "psi"))
    rates = np.geomspace(min(draws.r.min(), 0.1), r, 40)
    kindest = draws._replace(K=k, r=rates, psi=np.full(len(rates), psi), m=draws.m.min())
    luck = 3 * np.quantile(draws.sigma_proc, 0.9) / np.sqrt(len(catch))
    empty = depletion_paths(kindest, catch, luck) < 2 * LOWEST_DEPLETION
    msy = float(np.median(draws.msy))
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
