"""The terms that JABBA lacks, from the data to the projection. They share one compiled program."""

from argparse import ArgumentParser

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import jabbanb as jb
from jabbanb.analyses.projection.dynamics import Start, run_forward, standard_deviates
from jabbanb.cli._model_options import add_model_arguments, read_scenarios
from jabbanb.rounding import MISSING
from jabbanb.scenario.resolved import resolve

TERMS = {"production_lag": 3, "observation_df": 4, "survey_after_catch": True}
SCENARIO = jb.Scenario(
    production="fox",
    r=jb.LogNormal(median=0.3, log_sd=0.3),
    catch_error="none",
    process_autocorrelation=0.5,
    indices=[jb.Index(name="Longline", timing=0.5, creep=0.02), "Purse seine"],
    **TERMS,
)


@pytest.fixture(scope="module")
def simulated():
    by_index = {"indices": 2, "timing": (0.5, 0), "creep": (0.02, 0)}
    return jb.simulate(years=35, process_autocorrelation=0.5, **by_index, **TERMS)


@pytest.fixture(scope="module")
def fit(simulated):
    return jb.fit(simulated.data, SCENARIO, sampling=jb.Sampling(draws=1000), warn=False)


def test_the_fit_finds_the_truth_and_runs_a_year_past_the_catch(simulated, fit):
    assert fit.converged and fit.years[-1] == 2023
    truth = simulated.truth.trajectories["B_Bmsy"]
    summary = fit.summary(0.99)
    for name, year in (("B_Bmsy", 2023), ("B_Bmsy[2024]", 2024)):
        assert summary.loc[name, "lower"] < truth[year] < summary.loc[name, "upper"]
    ends = fit.trajectories().groupby("quantity")["year"].max()
    assert (ends["B"], ends["F_Fmsy"], ends["catch"]) == (2024, 2023, 2023)
    last = jb.table(fit, "trajectory_table").cells.iloc[-1].tolist()
    assert last[0] == "2024" and MISSING not in last[:-2] and last[-2:] == [MISSING] * 2


def test_predictions_and_likelihood_follow_the_equations(fit):
    draws, rows = fit.posterior.sampled, fit.posterior.resolved.observations
    p, k, m = draws["B_K"].astype(float), draws["K"], draws["m"]
    at = rows.index[(rows["index"] == "Longline") & (rows["year"] == 2023)][0]
    surplus = draws["r"] / (m - 1) * p[:, -5] * (1 - p[:, -5] ** (m - 1))
    seen = k * (p[:, -2] + 0.5 * surplus) - 0.5 * fit.data.catch[2023]
    expected = np.log(draws["q"][:, 0] * seen * 1.02 ** (2023 - rows["year"][0]))
    scale = np.hypot(rows["fixed_sd"][at], draws["tau"][:, 0])
    density = stats.t.logpdf(np.log(rows["value"][at]), 4, expected, scale)
    assert fit.posterior.log_likelihood()[:, at] == pytest.approx(density, abs=1e-6)
    assert jb.diagnose(fit).predictive_check()["passed"].all()


def test_projections_start_from_the_surveyed_year_and_keep_the_lag(fit, fitted):
    settings, rows = jb.ProjectionSettings(deviations="none"), np.arange(5)
    start = Start.joined([Start.from_fit(each, settings, rows) for each in (fit, fitted)])
    paths = run_forward(start, [np.zeros_like] * 2, standard_deviates(start, 2, 1)).depletion
    p, stock = fit.posterior.sampled["B_K"][rows].astype(float), start.stock
    parents = np.concatenate([p[:, -4], paths[5:, 0]])
    surplus = stock.r / (stock.m - 1) * parents * (1 - parents ** (stock.m - 1))
    assert paths[:5, 0] == pytest.approx(p[:, -1])
    assert paths[:, 1] == pytest.approx(paths[:, 0] + surplus)


def test_a_peel_forecasts_the_late_survey(fit):
    hindcast = jb.hindcast(fit, peels=1, warn=False)
    assert hindcast.forecast_errors()[["index", "year"]].values.tolist() == [["Purse seine", 2024]]
    assert np.isfinite(hindcast.mohn_rho()).all()


def test_a_session_keeps_the_terms_and_the_late_values(fit, tmp_path):
    jb.Session.from_fits({"Terms": fit}).save(tmp_path / "terms.jabbanb")
    opened = jb.Session.load(tmp_path / "terms.jabbanb").cached("fit", "Terms")
    assert (opened.data, opened.scenario) == (fit.data, SCENARIO)
    pd.testing.assert_frame_equal(opened.residuals(), fit.residuals())


def test_a_late_value_is_fitted_only_on_request_and_if_timed_needs_the_catch(simulated):
    data = simulated.data
    assert data.indices.index[-1] == 2023 and "survey_after_catch=True" in data.notices[0]
    assert resolve(data, jb.Scenario()).observations["year"].max() == 2023
    with pytest.raises(jb.InputError, match="needs the catch of 2024"):
        resolve(data, SCENARIO.replace(indices=[jb.Index(name="Purse seine", timing=0.5)]))


def test_a_late_value_stays_with_its_series_until_that_changes(simulated):
    data = simulated.data
    late = data.through_next_year().loc[2024, "Purse seine"]
    assert data.replace(name=data.name) == data
    longer = data.replace(catch_table=data.catch_table.reindex(range(1989, 2025), fill_value=9))
    assert (longer.indices.loc[2024, "Purse seine"], longer.notices) == (late, ())
    assert longer.se.loc[2024, "Purse seine"] > 0
    rescaled = data.replace(indices=data.indices * 1000)
    assert rescaled.through_next_year().loc[2024].isna().all()


def test_flags_give_the_same_scenario_and_the_r_code_names_what_jabba_lacks(simulated):
    parser = ArgumentParser()
    add_model_arguments(parser)
    flags = (
        "--production fox --r 0.3 0.3 --catch-error none --process-autocorrelation 0.5 "
        "--production-lag 3 --observation-df 4 --survey-after-catch --timing-from-files "
        "--creep Longline=0.02"
    )
    [scenario] = read_scenarios(parser.parse_args(flags.split()), simulated.data).values()
    assert scenario.chosen_indices(simulated.data) == SCENARIO.chosen_indices(simulated.data)
    assert scenario.replace(indices=SCENARIO.indices) == SCENARIO
    code = SCENARIO.to_jabba(simulated.data)
    assert all(term in code for term in ("lag", "Student", "after the last", "timing", "creep"))
