"""Fits whose every draw is set by hand, so that results can be worked out on paper."""

import numpy as np
import pandas as pd

import jabbanb as jb
from jabbanb.fitting.settings import SamplerRecord
from jabbanb.fitting.status import StatusDraws

YEARS = range(2001, 2021)


def known_fit(
    *, depletion=0.5, catch=100.0, sigma=0.1, draws=8, years=YEARS, problems=(), rho=0.0, **settings
):
    """A Schaefer stock with K 1,000 and r 0.4: MSY 100, Bmsy 500 and Fmsy 0.2.

    `depletion` is broadcast to draws by years. The defaults are the equilibrium at MSY.
    """
    data = jb.StockData(pd.DataFrame({"catch": catch}, index=list(years)))
    constants = {"K": 1000.0, "r": 0.4, "m": 2.0, "psi": 0.5, "sigma_proc": sigma, "rho": rho}
    sampled = {name: np.full(draws, value) for name, value in constants.items()}
    sampled |= {name: np.ones((draws, 0)) for name in ("q", "tau", "q_auxiliary", "tau_auxiliary")}
    sampled["B_K"] = np.broadcast_to(depletion, (draws, len(years))).astype(float)
    scenario = jb.Scenario(catch_error="none", process_autocorrelation=rho, **settings)
    return jb.Fit(data, scenario, 1, sampled, SamplerRecord(problems=problems))


def known_status(b_bmsy, f_fmsy, years=(2020,), **labels):
    """Draws that are the same in every year."""
    ratios = (np.tile(np.array(each, float)[:, None], len(years)) for each in (b_bmsy, f_fmsy))
    return StatusDraws(np.array(years), *ratios, **labels)
