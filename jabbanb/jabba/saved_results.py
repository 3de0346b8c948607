"""From the object that `fit_jabba` returns to its estimates and their Monte Carlo error."""

from typing import Any

import numpy as np
import pandas as pd

from jabbanb.analyses.reproduction.results import Estimate, JabbaResult, Trajectory
from jabbanb.fitting.status import quadrant_shares
from jabbanb.jabba.chain_order import in_order
from jabbanb.jabba.members import Members
from jabbanb.sampler.generic.mixing import bulk_ess_and_rhat

ITERATIONS_PER_EFFECTIVE_DRAW = 400
"""About the median for K over the reference runs of JABBA, which range from 150 to 6,000."""
_DEFAULT_DRAWS, _DEFAULT_THINNING, _DEFAULT_CHAINS = 10_000, 5, 2
_QUANTILES = (0.5, 0.025, 0.975)
_PATHS = {"B": "B", "F": "F", "BB0": "B_K", "BBmsy": "B_Bmsy", "FFmsy": "F_Fmsy"}
_ROUNDED_ROWS = {"MSY": "MSY", "Bmsy": "SBmsy", "Fmsy": "Hmsy"}
_ROUNDING = 0.0006


def read_result(fit: Members, years: pd.Index, notices: list[str]) -> JabbaResult:
    settings, paths, draws = fit.within("settings"), _paths(fit, len(years)), _draws(fit)
    mcmc = settings.within("mcmc")
    saved = len(draws.get("K", ()))
    # Users thin the draws to save space, and quickmcmc leaves `nsaved` as it would have been.
    ni, nb, nt, nc = (mcmc.first(name) for name in ("ni", "nb", "nt", "nc"))
    if None in (ni, nb, nt, nc):
        count, nt, nc = saved or _DEFAULT_DRAWS, _DEFAULT_THINNING, _DEFAULT_CHAINS
        notices.append(f"JABBA did not store nt and nc. Its defaults, {nt} and {nc}, are assumed.")
    else:
        count = max(saved, int((ni - nb) // nt * nc))
    parameters = int(settings.first("nq", 1) + settings.first("nvar", 1))
    ess, rhat = _mixing(draws, int(nc), parameters)
    judged = float(np.clip(count * nt / ITERATIONS_PER_EFFECTIVE_DRAW, 1, count))
    estimates = []
    for name, (median, lower, upper) in _quantiles(fit, paths, draws).items():
        if name in draws:
            log_sd = np.log(draws[name]).std()
        else:
            log_sd = np.log(upper / lower) / 3.92 if lower > 0 else 0.0
        size = ess.get(name, min(ess.values(), default=judged))
        estimates.append(
            Estimate(
                quantity=name, median=median, lower=lower, upper=upper, log_sd=log_sd, ess=size
            )
        )
    status = [fit.within("kobe").numbers(name) for name in ("stock", "harvest")]
    shares = {} if status[0] is None or status[1] is None else quadrant_shares(status[0], status[1])
    return JabbaResult(
        years=tuple(years.tolist()),
        estimates=tuple(estimates),
        trajectories=tuple(_trajectory(name, *path.T.tolist()) for name, path in paths.items()),
        kobe=tuple((colour, float(share)) for colour, share in shares.items()),
        draws=count,
        ess_from="draws" if ess else "iterations",
        rhat=rhat,
        f_from_reported_catch="CV.C" in settings and _is_reported(paths, settings["TC"]),
    )


def _trajectory(quantity: Any, median: Any, lower: Any, upper: Any) -> Trajectory:
    return Trajectory(quantity=quantity, median=median, lower=lower, upper=upper)


def _paths(fit: Members, years: int) -> dict[str, np.ndarray]:
    """Each as years × (median, lower, upper)."""
    series = fit["timeseries"][:years]
    named = {name: series[:, :3, at] for at, name in enumerate(fit.labels("timeseries", 2))}
    return {ours: named[theirs] for theirs, ours in _PATHS.items() if theirs in named}


def _draws(fit: Members) -> dict[str, np.ndarray]:
    saved = fit.within("pars_posterior", "kobe")
    names = {"K": "K", "r": "r", "psi": "psi", "m": "m", "sigma2": "sigma_proc"}
    names |= {"stock": "B_Bmsy", "harvest": "F_Fmsy"}
    found: dict[str, Any] = {ours: saved.numbers(theirs) for theirs, ours in names.items()}
    if any(each is None or each.shape != found["K"].shape for each in found.values()):
        return {}
    peak = found["m"] ** (-1 / (found["m"] - 1))
    found["sigma_proc"] = np.sqrt(found["sigma_proc"])
    found |= {"Bmsy": peak * found["K"], "Fmsy": found["r"] / found["m"]}
    found |= {"MSY": found["Bmsy"] * found["Fmsy"], "B_K": found["B_Bmsy"] * peak}
    return {name: each for name, each in found.items() if each.size and each.min() > 0}


def _quantiles(
    fit: Members, paths: dict[str, np.ndarray], draws: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    parameters, table = rows_of(fit, "pars"), rows_of(fit, "estimates")
    found = {name: parameters[name] for name in ("K", "r", "psi")}
    found |= {"sigma_proc": np.sqrt(parameters["sigma2"]), "m": parameters["m"]}
    for ours, theirs in _ROUNDED_ROWS.items():
        # JABBA rounds these to three decimals, which is too few for a shark's Fmsy.
        exact = np.quantile(draws[ours], _QUANTILES) if ours in draws else table[theirs]
        found[ours] = exact if np.allclose(exact, table[theirs], atol=_ROUNDING) else table[theirs]
    return found | {name: paths[name][-1] for name in ("B_K", "B_Bmsy", "F_Fmsy") if name in paths}


def rows_of(fit: Members, name: str) -> dict[str, np.ndarray]:
    """The median, lower and upper limit in each row of one of JABBA's tables."""
    table = fit.table(name)
    return {} if table is None else dict(zip(table.index, table.to_numpy()[:, :3], strict=True))


def _mixing(
    draws: dict[str, np.ndarray], chains: int, parameters: int
) -> tuple[dict[str, float], float | None]:
    order = None
    for slow in ("K", "psi", "B_K"):
        if order is None and slow in draws:
            order = in_order(draws[slow], chains, parameters)
    if order is None:
        return {}, None
    by_chain = np.array([each[order] for each in draws.values()]).reshape(len(draws), chains, -1)
    ess, rhat = bulk_ess_and_rhat(by_chain)
    sizes = np.clip(np.nan_to_num(ess, nan=len(order)), 1, len(order))
    worst = min(float(np.nanmax(rhat)), 100.0)
    return dict(zip(draws, sizes.tolist(), strict=True)), worst


def _is_reported(paths: dict[str, np.ndarray], catch: np.ndarray) -> bool:
    """Only then is the lower limit of F exactly the catch over the upper limit of biomass."""
    if not paths.keys() >= {"B", "F"}:
        return False
    implied = paths["F"][:, 1] * paths["B"][:, 2]
    return bool(np.isclose(implied, catch, rtol=1e-3, atol=0).mean() > 0.5)
