"""The densities of both samplers are the textbook model's, whatever the options."""

import jax
import numpy as np
import pandas as pd
import pytest
from numpyro.infer.util import log_density

import jabbanb as jb
from jabbanb.sampler.generic.program import TUNED_FOR
from jabbanb.sampler.stock import starts
from jabbanb.sampler.stock.problem import pose
from jabbanb.sampler.stock.transport import log_posterior
from jabbanb.scenario.resolved import resolve
from tests.sampler.textbook import textbook_density

YEARS = np.arange(2001, 2013)
OPTIONS = {
    "production": ["schaefer", "fox", "pella", "estimated"],
    "bmsy_k": [0.4, 0.3],
    "p_lim": [0.0, 0.9],
    "r": [
        jb.LogNormal(median=0.3, cv=0.4),
        jb.Range(low=0.1, high=0.6),
        jb.Resilience(level="Medium"),
        jb.Uniform(low=0.05, high=0.8),
    ],
    "K": [None, jb.Range(low=2000, high=20000), jb.Uniform(low=1000, high=90000)],
    "psi": [
        jb.LogNormal(median=0.9, cv=0.2),
        jb.Beta(mean=0.8, cv=0.1),
        jb.Uniform(low=0.5, high=1.1),
    ],
    "status_priors": [
        (),
        [jb.StatusPrior(quantity="B_K", median=0.5, log_sd=0.2)],
        [
            jb.StatusPrior(quantity="B_Bmsy", median=1.2, log_sd=0.3, year=2008),
            jb.StatusPrior(quantity="B_Bmsy", median=1.0, log_sd=0.5, year=2008),
            jb.StatusPrior(quantity="F_Fmsy", median=0.8, log_sd=0.3, year=2010),
        ],
    ],
    "depletion_ranges": [(), [jb.DepletionRange(year=2006, low=0.1, high=0.3)]],
    "process_error": [
        jb.InverseGamma(shape=4, scale=0.01),
        0.07,
        jb.LogNormal(median=0.08, log_sd=0.3),
        jb.InverseGamma(shape=0.001, scale=0.001),
    ],
    "process_error_before_indices": [True, False],
    "process_error_by_biomass": [False, True],
    "process_autocorrelation": [0.0, 0.6, "estimated"],
    "catch_error": ["none", "random", "under"],
    "catch_log_sd": [0.1, np.linspace(0, 0.3, len(YEARS)).tolist()],
    "indices": [
        None,
        ["B", jb.Index(name="A", breaks=[2008], first_year=2005), "C"],
        [jb.Index(name="C", fixed_error=0.3, timing=0.4), "A", jb.Index(name="B", creep=0.03)],
        [
            jb.Index(
                name="A", breaks=[2008], first_year=2006, last_year=2012, timing=1, creep=-0.05
            ),
            "B",
            "C",
        ],
    ],
    "last_index_year": [None, 2009, 2002],
    "use_se": [True, False],
    "fixed_error": [None, 0.2],
    "extra_variance": [
        jb.InverseGamma(shape=0.001, scale=0.001),
        None,
        jb.InverseGamma(shape=2, scale=0.01),
    ],
    "variance_sets": [None, (2, 1, 2)],
    "q_sets": [None, (1, 1, 2)],
    "q_prior": ["uniform", "log-uniform"],
    "q_bounds": [None, (1e-6, 0.1)],
    "first_q": [None, jb.LogNormal(median=0.002, cv=0.5), jb.Uniform(low=1e-4, high=0.01)],
    "auxiliary": [
        None,
        jb.Auxiliary(type="effort", lag=0, q_bounds=(0.01, 100)),
        jb.Auxiliary(type="z", lag=1, variance_sets=(1, 1)),
        jb.Auxiliary(type="f", lag=3, estimate_variance=False),
        jb.Auxiliary(type="ffmsy", lag=2, q_log_sd=0.3),
        jb.Auxiliary(type="bbmsy", lag=0, fixed_error=0.3),
        jb.Auxiliary(type="bk", lag=1),
        jb.Auxiliary(type="effort", lag=2),
    ],
    "depletion_bounds": [(0.02, 1.3), (0.7, 0.8)],
    "k_bounds": [None, (100, 1500)],
    "process_error_bound": [0.2, 0.04],
    "extra_error_bound": [1.0, 0.15],
    "shape_log_sd": [0.3, 0.6],
    "missing_se": [0.3, 0.09],
    "production_lag": [0, 1, 0, 4],
    "observation_df": [None, 3.5],
    "survey_after_catch": [True, False, True],
}
CASES = 12


def options_of(case):
    """Each option's values in equal shares, shuffled apart from the other options'."""
    random = np.random.default_rng(0)
    return {
        name: values[random.permutation(CASES)[case] % len(values)]
        for name, values in OPTIONS.items()
    }


@pytest.fixture(scope="module")
def small_stock():
    random = np.random.default_rng(1)

    def table(names, level):
        values = level * random.lognormal(0, 0.2, (len(YEARS), len(names)))
        frame = pd.DataFrame(values, index=YEARS, columns=names)
        return frame.mask((YEARS < 2004)[:, None] | (random.random(frame.shape) < 0.15))

    catch = pd.DataFrame({"catch": random.uniform(200, 500, len(YEARS))}, index=YEARS)
    indices = table(list("ABC"), 5)
    indices.loc[YEARS[-1] + 1] = [4.0, 6.0, np.nan]
    return jb.StockData(catch, indices, indices / 30, table(["X", "Y"], 0.3))


def sites_of(problem, resolved, scenario, point):
    """The NumPyro model's sample sites at one of the sampler's points."""
    values = np.exp(point.logs + problem.log_units)
    names = ("K", "r", "psi", "m", "sigma_proc", "half_rho")
    sites = {name: values[at] for at, name in enumerate(names) if problem.free[at]}
    for name, places in problem.places.items():
        labels = (f"{name}[{label}]" for label in resolved.set_names[name])
        sites |= dict(zip(labels, values[places], strict=True))
    if scenario.catch_error != "none":
        sites["catch_error"] = np.where(
            resolved.catch_log_sd > 0, point.catch_error[: len(YEARS)], 1.0
        )
    return sites | {"B_K": np.exp(point.log_p[: problem.states])}


def quickly_compiled(function, example):
    options = {"xla_backend_optimization_level": 0}
    if jax.__version__.startswith(TUNED_FOR):
        options["xla_cpu_use_fusion_emitters"] = False
    return jax.jit(function).lower(example).compile(options)


def test_the_cases_cover_every_setting(small_stock):
    late = [
        resolve(small_stock, jb.Scenario(**options_of(case))).observations["year"].max()
        for case in range(CASES)
    ]
    assert YEARS[-1] + 1 in late
    only_choose_the_data = {"catch", "first_year", "last_year"}
    assert set(OPTIONS) == set(jb.Scenario.model_fields) - only_choose_the_data


@pytest.mark.parametrize("case", range(CASES))
def test_sampled_density_is_the_textbook_density_times_the_jacobian(small_stock, case):
    scenario = jb.Scenario(**options_of(case))
    resolved = resolve(small_stock, scenario)
    problem = pose(small_stock, scenario, resolved)
    centre, guide = starts.dispersed(problem)[1]
    moving = np.flatnonzero(problem.free)
    sds = np.where(np.arange(len(centre)) < problem.structure.parameters, 0.1, 1.0) * problem.free
    positions = centre + sds * np.random.default_rng(case).standard_normal((3, len(centre)))

    def sampled(position):
        return log_posterior(position, guide, problem.inputs, problem.structure)

    def flat_sites(position):
        point = jax.tree.map(np.asarray, fast(position)[1])
        return np.hstack(list(sites_of(problem, resolved, scenario, point).values()))

    def plain_density(sites):
        return log_density(jb.numpyro_model(small_stock, scenario), (), {}, sites)[0]

    with jax.enable_x64(True):
        fast, plain, gaps = quickly_compiled(sampled, centre), None, []
        for position in positions:
            density, point = jax.tree.map(np.asarray, fast(position))
            sites = sites_of(problem, resolved, scenario, point)
            plain = plain or quickly_compiled(plain_density, sites)
            nudges = 1e-5 * np.eye(len(centre))[moving]
            jacobian = np.array(
                [flat_sites(position + n) - flat_sites(position - n) for n in nudges]
            )
            # A year whose catch has no error has a site that does not move.
            log_volume = np.linalg.slogdet(jacobian[:, jacobian.any(axis=0)] / 2e-5)[1]
            textbook = textbook_density(sites, resolved, scenario)
            gaps.append((density - log_volume - textbook, float(plain(sites)) - textbook))
    assert np.isfinite(gaps).all()
    assert np.ptp(gaps, axis=0).max() < 1e-4
