import numpy as np
import pytest
from scipy import stats

import jabbanb as jb
from jabbanb.analyses.diagnostics.whiteness import p_values


def known(data, truth, scenario, record):
    """A fit whose every draw is the truth."""
    names = ("K", "r", "psi", "m", "sigma_proc")
    sampled = {name: np.full(8, truth.parameters[name]) for name in names}
    sampled["rho"] = np.full(8, scenario.process_autocorrelation)
    sampled["B_K"] = np.tile(truth.trajectories["B_K"], (8, 1))
    sampled["q"] = np.tile(truth.q.bfill().iloc[0], (8, 1))
    sampled |= dict.fromkeys(("tau", "q_auxiliary", "tau_auxiliary"), np.zeros((8, 0)))
    return jb.Fit(data, scenario, 1, sampled, record)


def simulated(fitted, design=(), **settings):
    design = {"years": 300, "history": [0.8, 0.8], "index_years": (300, 300), **dict(design)}
    data, truth = jb.simulate(seed=3, indices=2, extra_error=0, process_error=0.08, **design)
    scenario = jb.Scenario(
        production="fox", catch_error="none", extra_variance=None, depletion_bounds=(0.001, 9)
    )
    return known(data, truth, scenario.replace(**settings), fitted.record)


def test_the_tests_give_the_known_p_values():
    series = [0.5, -1.2, 0.3, 1.8, 0.9, -0.4, -1.5, 0.2, 0.7, -0.1, 1.1, -0.8]
    found = p_values(np.array([series])).iloc[0, :3].tolist()
    assert found == pytest.approx([0.6654, 0.9922, 0.1630], abs=5e-5)
    assert p_values(np.array([series[:4]])).isna().all(axis=None)


def test_the_first_year_is_as_worked_by_hand(fitted):
    fit = simulated(fitted)
    rows, seen = jb.diagnose(fit).one_step_ahead(), fit.posterior.resolved.observations
    first = seen[seen["year"] == fit.years[0]]
    draws = fit.posterior.sampled
    misfit = np.log(first["value"] / (draws["q"][0] * draws["K"][0])).to_numpy()
    errors, prior = first["fixed_sd"].to_numpy() ** 2, 0.08**2
    gain = prior / (prior + errors[0])
    second = (misfit[1] - gain * misfit[0]) / np.sqrt(prior * (1 - gain) + errors[1])
    expected = [misfit[0] / np.sqrt(prior + errors[0]), second]
    assert rows["residual"][first.index].tolist() == pytest.approx(expected, abs=1e-4)
    assert list(rows.columns[:3]) == ["index", "year", "residual"]


INDICES = [jb.Index(name=name, timing=0.7) for name in ("Longline", "Purse seine")]
MEMORY = {"production_lag": 2, "process_autocorrelation": 0.6}


@pytest.mark.parametrize(
    ("design", "settings"),
    [
        ({}, {}),
        ({"timing": 0.7, "observation_df": 4}, {"indices": INDICES, "observation_df": 4}),
        (MEMORY, MEMORY),
    ],
)
def test_under_the_true_model_residuals_are_white_noise(fitted, design, settings):
    found = jb.diagnose(simulated(fitted, design, **settings))
    ahead = found.one_step_ahead().sort_values("year", kind="stable")["residual"].to_numpy()
    process = found.process_residuals().query("draw == 0")["residual"].to_numpy()
    for values in (ahead, process):
        assert stats.kstest(values, "norm").pvalue > 0.01
        assert values.std() == pytest.approx(1, abs=0.1)
        assert abs(np.corrcoef(values[1:], values[:-1])[0, 1]) < 0.15


def test_deviations_that_persist_unmodelled_are_caught(fitted):
    found = jb.diagnose(simulated(fitted, {"process_autocorrelation": 0.7}))
    assert not found.one_step_tests()["passed"].all()
    assert found.process_tests()["share_failing"]["autocorrelation"] == 1


def test_a_fit_without_autocorrelation_has_exactly_none(fitted):
    assert not fitted.posterior.stock.rho.any()


def test_a_sound_fit_seldom_fails_its_process_tests(fitted):
    assert jb.diagnose(fitted).process_tests()["share_failing"].between(0, 0.15).all()
