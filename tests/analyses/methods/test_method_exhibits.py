import json

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.display.exhibit import Figure
from jabbanb.display.view import View
from jabbanb.session.exhibits.drawing import draw
from tests.ss3_output import LAST, Output, session_with_runs

KEYS = [key for key, exhibit in CATALOGUE.items() if exhibit.family.topic in ("cmsy", "ss3")]


@pytest.fixture(scope="module")
def view(stock):
    # Cut to end with the Stock Synthesis runs, so that their forecasts can be pooled.
    data = jb.StockData(stock.catch_table, stock.indices)
    shift = data.catch.index[-1] - LAST
    data = jb.StockData(*(t.rename(lambda y: y - shift) for t in (data.catch_table, data.indices)))
    session = session_with_runs(data)
    session.sampling = jb.Sampling(draws=800, ess=100, rhat=1.1)
    session.add("Base", jb.Scenario(production="fox", catch_error="none"))
    session.cmsy_settings = jb.CmsySettings(r=(0.15, 0.6), end=(0.2, 0.7), index="Longline")
    session.mvln_settings = session.mvln_settings.replace(production_share=0.25)
    session.projection_settings = jb.ProjectionSettings(years=4)
    return View(session, "Base", ("Base",))


@pytest.mark.parametrize("key", KEYS)
def test_every_exhibit_says_what_it_rests_on(view, key):
    shown = draw(CATALOGUE[key], view)
    if key.startswith("cmsy") and key != "cmsy_assumptions":
        assert "0.5–0.9 in 1947 (a default) and 0.2–0.7 in 2012" in shown.caption
    if key.startswith("ss3") and key[4:] not in ("run_list", "estimates", "correlations"):
        assert "spawning biomass" in shown.caption
    if isinstance(shown, Figure):
        spec = shown.chart.to_dict(validate=False)
        assert 0 < max(map(len, spec["datasets"].values())) < 5000
        assert '"tooltip"' in json.dumps(spec, allow_nan=False)
    else:
        assert not shown.cells.empty


@pytest.mark.parametrize("key", [key for key in KEYS if key.split("_")[1] in (
    "pairs", "densities", "depletion", "index", "catch", "trajectories", "forecasts",
)])  # fmt: skip
def test_charts_of_their_own_are_valid_vega_lite(view, key):
    assert draw(CATALOGUE[key], view).chart.to_dict()["vconcat"]


def test_the_kobe_plot_compares_all_three_methods(view):
    rows = draw(CATALOGUE["cmsy_compared_kobe"], view).chart.to_dict(validate=False)["datasets"]
    names = {row["name"] for each in rows.values() for row in each if "name" in row}
    assert names == {"CMSY", "CMSY.BSM", "Full model (Base)"}


def test_the_joint_matrix_weights_both_forecasts(view):
    ours, joint = (
        draw(CATALOGUE[f"ss3_{k}_green"], view).values for k in ("matrix", "mixed_matrix")
    )
    theirs = jb.project(view.fit, catch=[0, 1000, 4000], years=4).strategy_matrix()
    pd.testing.assert_frame_equal(joint, 0.75 * ours + 0.25 * theirs, atol=0.02)


def test_both_methods_survive_the_session_file(view):
    result = view.session.cmsy()
    loaded = jb.Session.from_bytes(view.session.to_bytes())
    assert loaded.cached("cmsy").comparison().equals(result.comparison())
    assert loaded.ss3().strategy_matrix().equals(view.session.ss3().strategy_matrix())


@pytest.mark.parametrize("settings", [{"year": LAST + 4}, {"year": LAST + 2, "biomass_lag": 1}])
@pytest.mark.parametrize("catch", [0, 4000])
def test_a_closed_or_collapsed_forecast_year_can_be_shown(catch, settings):
    session = jb.Session()
    session.add_ss3("Only", Output(catch=catch).read(), catch=catch)
    session.mvln_settings = jb.MvlnSettings(draws=500, **settings)
    shown = {key: draw(CATALOGUE[key], View(session)) for key in KEYS}
    assert shown["cmsy_pairs"] is shown["ss3_mcmc"] is shown["ss3_mixed"] is None
    for key in ("ss3_trajectories", "ss3_kobe", "ss3_status", "ss3_matrix_green"):
        assert shown[key].caption.startswith("Approximation unreliable in 2016") == bool(catch)
