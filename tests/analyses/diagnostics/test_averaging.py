import numpy as np
import pytest
from scipy import stats

import jabbanb as jb

TREND = -0.05 * np.arange(12)


def test_indices_that_differ_only_in_scale_align_on_the_earliest(make_data):
    average = jb.average_indices(make_data(Late=TREND[4:] + np.log(300), Early=TREND))
    q = average.aligned.groupby("index")["q"].first()
    assert q.to_dict() == pytest.approx({"Early": 1, "Late": 300}, rel=1e-4)
    np.testing.assert_allclose(np.log(average.trend["median"]), TREND, atol=1e-4)


def test_the_posterior_matches_brute_force_integration(make_data):
    rng = np.random.default_rng(3)
    walk = np.cumsum(rng.normal(0, 0.15, 12))
    a, b = walk + rng.normal(0, 0.2, 12), walk[5:] + 2 + rng.normal(0, 0.2, 7)
    last = jb.average_indices(make_data(A=a, B=b)).trend.iloc[-1]

    # The same model in covariance form, with wide normal priors for level, drift and log q.
    time, y = np.r_[0:12, 5:12], np.r_[a, b]
    is_b = np.arange(19) >= 12
    means, variances, masses = [], [], []
    for sigma in np.geomspace(0.008, 2, 30):
        states = 1e3 + 1e3 * np.outer(time, time) + sigma**2 * np.minimum.outer(time, time)
        for tau in np.geomspace(0.008, 2, 30):
            total = states + 1e3 * np.outer(is_b, is_b) + (0.01 + tau**2) * np.eye(19)
            gain = np.linalg.solve(total, states[11])
            means.append(gain @ y)
            variances.append(states[11, 11] - gain @ states[11])
            prior = (sigma * tau) ** -0.002 * np.exp(-0.001 / sigma**2 - 0.001 / tau**2)
            masses.append(
                prior * np.exp(-y @ np.linalg.solve(total, y) / 2) / np.linalg.det(total) ** 0.5
            )
    for column, share in (("lower", 0.025), ("median", 0.5), ("upper", 0.975)):
        below = stats.norm.cdf(np.log(last[column]), means, np.sqrt(variances))
        assert np.average(below, weights=masses) == pytest.approx(share, abs=0.003)


def test_the_average_is_an_input_only_where_there_were_values(make_data):
    data = make_data(A=[0.1, 0.2, 0.1, *[np.nan] * 5], B=[1.0, 1.2, 1.1])
    average = jb.average_indices(data)
    assert average.notices[0].startswith("No index spans 2007 to 2010")
    single = average.as_data()
    assert single.indices["Average"].dropna().index.tolist() == [2005, 2006, 2007, 2010, 2011, 2012]
    assert single.se["Average"][2012] > single.se["Average"][2006] > 0
    assert single.catch.equals(data.catch)


def test_a_scenario_chooses_and_splits_the_indices(make_data):
    data = make_data(A=TREND, B=TREND + (np.arange(12) >= 6), C=-TREND)
    scenario = jb.Scenario(indices=["A", jb.Index(name="B", breaks=(2007,))])
    q = jb.average_indices(data, scenario).aligned.groupby("index")["q"].first()
    assert q.to_dict() == pytest.approx({"A": 1, "B 2001–2006": 1, "B 2007–2012": np.e}, rel=1e-4)


def test_single_values_cannot_be_averaged(make_data):
    with pytest.raises(jb.InputError, match="two years"):
        jb.average_indices(make_data(A=[0.1], B=[0.2, np.nan]))
