"""The density that is sampled is the textbook model's, whatever the options."""

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from numpyro.infer.util import log_density

import jabbanb as jb
from jabbanb.fitting import model, parameters, starts
from jabbanb.sampler.stock.guide import guide_through
from jabbanb.fitting.plain_model import plain_model
from jabbanb.sampler.stock.problem import pose
from jabbanb.sampler.stock.transport import log_posterior
from jabbanb.scenario.resolved import resolve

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
        [jb.Index(name="C", fixed_error=0.3), "A", "B"],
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
    return jb.StockData(catch, indices, indices / 30, table(["X", "Y"], 0.3))


def textbook_values(problem, resolved, scenario, logs, log_p, catch_error):
    """The plain model's sites, worked out afresh from the sampled model's values."""
    values, years = jnp.exp(logs + problem.log_units), problem.years
    k, r, psi, m, sigma, half_rho = values[:6]
    free = problem.inputs.priors.free
    sites = {"K": k, "r": r, "psi": psi}
    sites |= {"m": m} if free[parameters.M] else {}
    sites |= {"half_rho": half_rho} if free[parameters.RHO] else {}
    if isinstance(scenario.process_error, jb.InverseGamma):
        sites["sigma_proc²"] = sigma**2
    elif free[parameters.SIGMA]:
        sites["sigma_proc"] = sigma
    for name, places in problem.places.items():
        for at, value in enumerate(values[places]):
            is_tau = name.startswith("tau")
            sites[f"{name} {at}" + "²" * is_tau] = value**2 if is_tau else value
    sd = resolved.catch_log_sd.to_numpy()
    if scenario.catch_error != "none":
        sites["catch_error"] = jnp.where(sd > 0, catch_error[:years], 1.0)
    p = jnp.exp(log_p[:years])
    growth = r / (m - 1) * p * (1 - p ** (m - 1)) * jnp.minimum(p / max(scenario.p_lim, 1e-9), 1)
    left = p + growth - resolved.catch.to_numpy() * jnp.exp(sd * catch_error[:years]) / k
    deviation = jnp.log(p / jnp.append(psi, jnp.maximum(left[:-1], 0.001)))
    noise = deviation / jnp.where(resolved.quiet_years, 0.01, sigma)
    if scenario.process_error_by_biomass:
        b = p[:-1] / m ** (-1 / (m - 1))
        noise *= jnp.append(1.0, jnp.sqrt(b / (1 + b / 100)))
    rho = 2 * half_rho - 1
    sites["process"] = jnp.append(noise[0], (noise[1:] - rho * noise[:-1]) / jnp.sqrt(1 - rho**2))
    return sites


def test_the_cases_cover_every_setting():
    assert set(OPTIONS) == set(jb.Scenario.model_fields) - {"catch"}


@pytest.mark.parametrize("case", range(CASES))
def test_sampled_density_is_the_plain_density_times_the_jacobian(small_stock, case):
    scenario = jb.Scenario(**options_of(case))
    resolved = resolve(small_stock, scenario)
    problem = pose(small_stock, scenario, resolved)
    start = starts.dispersed(problem)[1]
    guide = guide_through(jax.tree.map(lambda leaf: leaf[None], start), problem.inputs)
    free = parameters.unconstrain(problem.inputs.priors, start.logs)
    centre = np.concatenate([free, np.zeros(problem.structure.innovations)])
    moving = np.flatnonzero(problem.free)
    sds = np.where(np.arange(len(centre)) < len(free), 0.1, 1.0) * problem.free
    positions = centre + sds * np.random.default_rng(case).standard_normal((3, len(centre)))

    def evaluated(position):
        fast, point = log_posterior(position, guide, problem.inputs, problem.structure)
        sites = textbook_values(
            problem, resolved, scenario, point.logs, point.log_p, point.catch_error
        )
        plain, _ = log_density(plain_model, (resolved, scenario), {}, sites)
        return fast, plain, jnp.concatenate([jnp.ravel(site) for site in sites.values()])

    with jax.enable_x64(True):
        compiled = (
            jax.jit(evaluated)
            .lower(centre)
            .compile({"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False})
        )
        gaps = []
        for position in positions:
            fast, plain, _ = compiled(position)
            nudges = 1e-5 * np.eye(len(centre))[moving]
            jacobian = np.array(
                [np.subtract(compiled(position + n)[2], compiled(position - n)[2]) for n in nudges]
            )
            # A year whose catch has no error has a site that does not move.
            jacobian = jacobian[:, jacobian.any(axis=0)] / 2e-5
            gaps.append(float(fast) - float(plain) - np.linalg.slogdet(jacobian)[1])
    assert np.isfinite(gaps).all()
    assert np.ptp(gaps) < 1e-4


def test_production_is_smooth_through_fox():
    with jax.enable_x64(True):
        left = [
            float(model.Stock(0.0, 0.3, jnp.float64(m), 0.0, 0.1, 0.0, 0.0).left(np.log(0.4), 0.0))
            for m in (1 - 1e-7, 1.0, 1 + 1e-12, 1 + 1e-7)
        ]
    assert left == pytest.approx([0.4 - 0.3 * 0.4 * np.log(0.4)] * 4, abs=1e-7)
