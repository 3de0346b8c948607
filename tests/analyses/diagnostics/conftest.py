"""Fits put together by hand, whose diagnostics can be worked out on paper."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.fitting import api
from jabbanb.fitting.settings import SamplerRecord
from jabbanb.scenario.resolved import resolve

YEARS = np.arange(2001, 2013)


def _data(**log_indices):
    """Twelve years of catch, and indices from their logs; each series ends in the last year."""
    indices = {
        name: pd.Series(np.exp(logs), index=YEARS[-len(logs) :])
        for name, logs in log_indices.items()
    }
    return jb.StockData(pd.DataFrame({"catch": 10.0}, index=YEARS), pd.DataFrame(indices))


def _fit(data, scenario=None, *, seed=1, sampling=None, depletion=0.5, problems=(), **draws):
    """K is 1000 and every q 0.002, so at half of K each index is predicted to be 1."""
    scenario = scenario or jb.Scenario(extra_variance=None, catch_error="none")
    resolved, count = resolve(data, scenario), len(next(iter(draws.values()), range(64)))
    scalars = {"K": 1000.0, "r": 0.2, "psi": 0.9, "m": 2.0, "sigma_proc": 0.05, "rho": 0.0}
    sampled = {name: np.full(count, value) for name, value in scalars.items()} | {
        "q": np.full((count, len(resolved.q_names)), 0.002),
        "tau": np.zeros((count, len(resolved.tau_names))),
        "q_auxiliary": np.ones((count, len(resolved.auxiliary_q_names))),
        "tau_auxiliary": np.zeros((count, len(resolved.auxiliary_tau_names))),
        "B_K": np.full((count, len(resolved.years)), depletion),
    }
    record = SamplerRecord(sampling=sampling or jb.Sampling(), problems=problems)
    return jb.Fit(data, scenario, seed, sampled | draws, record)


@pytest.fixture
def make_data():
    return _data


@pytest.fixture
def make_fit():
    return _fit


@pytest.fixture
def sampler(monkeypatch):
    """Put `behaviour(scenario, cancel)`, which returns settings for `make_fit`, in the sampler's
    place. Returns the list of scenarios that it is asked to fit."""

    def install(behaviour=lambda scenario, cancel: {}):
        asked = []

        def fit(data, scenario, *, seed, sampling, cancel, warn):
            asked.append(scenario)
            return _fit(data, scenario, seed=seed, sampling=sampling, **behaviour(scenario, cancel))

        monkeypatch.setattr(api, "fit", fit)
        return asked

    return install
