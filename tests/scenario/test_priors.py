"""Every form of prior, held to SciPy's distribution."""

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.scenario.priors import Prior

PRIORS = [
    jb.LogNormal(median=2e5, cv=1),
    jb.LogNormal(median=0.3, log_sd=1e-6),
    jb.LogNormal(median=0.3, log_sd=10),
    jb.Uniform(low=1e-9, high=0.5),
    jb.Uniform(low=0.25, high=0.2501),
    jb.Beta(mean=0.8, cv=0.1),
    jb.Beta(mean=0.95, cv=0.1),
    jb.InverseGamma(shape=4, scale=0.01),
]
SHARES = np.array([0.001, 0.025, 0.2, 0.5, 0.8, 0.975, 0.99])


def test_every_form_is_tested():
    assert set(map(type, PRIORS)) == set(Prior.__subclasses__())


@pytest.mark.parametrize("prior", PRIORS, ids=repr)
def test_density_and_draws_are_those_of_scipy(prior):
    density, exact = prior.density(), prior.of_parameter()
    np.testing.assert_allclose(exact.cdf(density.quantiles(SHARES)), SHARES, atol=1e-4)
    logs = np.log(exact.ppf(SHARES))
    normalised = density.log_at(logs) - density.tabulated()[2]
    np.testing.assert_allclose(normalised, exact.logpdf(np.exp(logs)) + logs, atol=1e-3)


@pytest.mark.parametrize("prior", [PRIORS[0], PRIORS[3], PRIORS[-1]], ids=repr)
def test_a_change_of_units_keeps_the_prior(prior):
    in_thousands = prior.density().less(np.log(1000)).quantiles(SHARES)
    np.testing.assert_allclose(1000 * in_thousands, prior.density().quantiles(SHARES), rtol=1e-4)


def test_a_soft_bound_tames_a_vague_prior():
    vague = jb.InverseGamma(shape=0.001, scale=0.001).density().softly_within(None, 0.2)
    low, high = vague.quantiles(np.array([0.001, 0.999]))
    assert 0.01 < low < 0.2 < high < 0.22
