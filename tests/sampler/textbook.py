"""docs/model.md written out afresh, year by year and with SciPy's densities, to test against."""

from functools import partial

import numpy as np
from scipy import stats

import jabbanb as jb


def soft(x, low, high, precision=1000):
    return -precision / 2 * np.sum(np.log(x / np.clip(x, low, high)) ** 2)


def sd_prior(sd, prior, bound=np.inf):
    if isinstance(prior, jb.InverseGamma):
        return prior.distribution().logpdf(sd**2) + np.log(sd) + soft(sd, 1e-300, bound)
    return prior.distribution().logpdf(sd) + soft(sd, 1e-300, bound)


def textbook_density(sites, resolved, scenario):
    """The log density of the NumPyro model's sample sites, up to a constant."""
    k, r, p, m = sites["K"], sites["r"], sites["B_K"], sites.get("m", resolved.shape)
    priors = {name: prior for name, prior in resolved.priors.items() if name != "q"}
    total = sum(prior.distribution().logpdf(sites[name]) for name, prior in priors.items())
    total += soft(k, *scenario.k_bounds) if scenario.k_bounds else 0
    sigma, rho = scenario.process_error, scenario.process_autocorrelation
    if "sigma_proc" in sites:
        sigma = sites["sigma_proc"]
        total += sd_prior(sigma, scenario.process_error, scenario.process_error_bound)
    if rho == "estimated":
        rho = 2 * sites["half_rho"] - 1
        total += stats.beta(2, 2).logpdf(sites["half_rho"])
    errors = sites.get("catch_error", 0.0)
    total -= np.sum(errors**2) / 2
    catch = resolved.catch.to_numpy() * np.exp(resolved.catch_log_sd.to_numpy() * errors)
    last = len(catch) - 1
    catch = np.append(catch, [np.nan] * (len(p) - len(catch)))
    peak, fmsy, f = m ** (-1 / (m - 1)), r / m, catch / (p * k)

    expected, precision_factor, shock, correlation = sites["psi"], 1.0, 0.0, 0.0
    parents, changes = [sites["psi"]] * scenario.production_lag + list(p), []
    for now, parent, taken, quiet in zip(
        p, parents, catch, [*resolved.quiet_years, False], strict=False
    ):
        sd = (0.01 if quiet else sigma) / np.sqrt(precision_factor)
        median = expected * np.exp(sd * correlation * shock)
        total += stats.lognorm.logpdf(now, sd * np.sqrt(1 - correlation**2), scale=median)
        shock, correlation = np.log(now / expected) / sd, rho
        surplus = r / (m - 1) * parent * (1 - parent ** (m - 1))
        surplus *= parent / scenario.p_lim if parent <= scenario.p_lim else 1
        changes.append(surplus - taken / k)
        expected = max(now + surplus - taken / k, 0.001)
        if scenario.process_error_by_biomass:
            b = max(now, 0.001) / peak
            precision_factor = b / (1 + b / 100)

    first, ratios = resolved.years[0], {"B_K": p, "B_Bmsy": p / peak, "F_Fmsy": f / fmsy}
    total += soft(p, *scenario.depletion_bounds)
    for span in scenario.depletion_ranges:
        total += soft(p[span.year - first], span.low, span.high, precision=100)
    for belief in scenario.status_priors:
        value = ratios[belief.quantity][belief.year - first if belief.year else last]
        total += stats.norm.logpdf(np.log(value), np.log(belief.median), belief.log_sd)

    def sets(name):
        return [sites[f"{name}[{label}]"] for label in resolved.set_names[name]]

    def flat(q):
        return -np.log(q) if scenario.q_prior == "log-uniform" else 0.0

    def seen_biomass(row):
        given = (each for each in scenario.indices or () if isinstance(each, jb.Index))
        index = next((each for each in given if each.name == row.index), jb.Index(name=row.index))
        at, rows = row.year - first, resolved.observations
        level = max(p[at] + index.timing * changes[at], 0.001) if index.timing else p[at]
        return (
            k
            * level
            * (1 + index.creep) ** (row.year - rows["year"][rows["index"] == row.index].min())
        )

    def observed(rows, signal, q, tau, df=None):
        return sum(
            (partial(stats.t.logpdf, df=df) if df else stats.norm.logpdf)(
                np.log(row.value),
                loc=np.log(q[row.q] * signal(row)),
                scale=np.hypot(row.fixed_sd, tau[row.tau] if tau else 0),
            )
            for row in rows.itertuples()
        )

    for at, q in enumerate(sets("q")):
        own = resolved.priors.get("q") if at == 0 else None
        total += own.distribution().logpdf(q) if own else flat(q)
    for tau in sets("tau"):
        total += sd_prior(tau, scenario.extra_variance, scenario.extra_error_bound)
    total += observed(
        resolved.observations, seen_biomass, sets("q"), sets("tau"), scenario.observation_df
    )
    if not len(resolved.auxiliary):
        return total

    kind, lag = scenario.auxiliary.type, scenario.auxiliary.lag
    x = {
        "effort": f,
        "f": -np.log(1 - np.minimum(f, 0.99)),
        "z": np.maximum(1 - (1 - fmsy) * (1 - f), 0.001),
        "ffmsy": f / fmsy,
        "bbmsy": p / peak,
        "bk": p,
    }[kind]
    if lag:
        x = [x[t - lag : t].mean() if t >= lag else x[0] for t in range(len(x))]
    for q in sets("q_auxiliary"):
        total += (
            flat(q) if kind == "effort" else stats.lognorm.logpdf(q, scenario.auxiliary.q_log_sd)
        )
    for tau in sets("tau_auxiliary"):
        total += sd_prior(tau, jb.InverseGamma(shape=0.001, scale=0.001))
    return total + observed(
        resolved.auxiliary,
        lambda row: x[row.year - first],
        sets("q_auxiliary"),
        sets("tau_auxiliary"),
    )
