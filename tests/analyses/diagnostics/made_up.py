"""Results with known faults, made without sampling."""

import pandas as pd

import jabbanb as jb
from jabbanb.analyses.refits.hindcast import Hindcast


def with_draws(fit, record=(), **draws):
    sampled = {**fit.posterior.sampled, **draws}
    return jb.Fit(fit.data, fit.scenario, fit.seed, sampled, fit.record.replace(**dict(record)))


def in_conflict(stock):
    return stock.replace(indices=stock.indices.assign(Survey=1 / stock.indices["Survey"]))


def peels_of(fit, strays_in):
    """Peels that repeat the fit, except that B/Bmsy leaves its interval in one year of each."""
    full, runs, paths = fit.trajectories(quantities=["B_Bmsy", "F_Fmsy"]), [], []
    for peel, year in enumerate([None, *strays_in]):
        strays = (full["year"] == year) & (full["quantity"] == "B_Bmsy")
        paths.append(full.assign(peel=peel, median=full["median"].mask(strays, 9.0)))
        runs.append((peel, fit.years[-1] - peel, 1.0, True, ""))
    return Hindcast({"runs": runs, "trajectories": pd.concat(paths), "predictions": []})
