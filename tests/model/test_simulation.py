import numpy as np
import pandas as pd
import pytest

import jabbanb as jb


def test_biomass_follows_the_production_equation():
    _, truth = jb.simulate(production="schaefer", r=0.4, K=1000, psi=0.8, seed=3)
    path = truth.trajectories
    biomass = path["B"].to_numpy()
    expected = biomass + 0.4 * biomass * (1 - biomass / 1000) - path["catch"].to_numpy()
    deviations = np.log(biomass / np.r_[800, expected[:-1]])
    np.testing.assert_allclose(deviations, path["process_deviation"], atol=1e-12)
    assert truth.parameters[["MSY", "Bmsy", "Fmsy"]].tolist() == pytest.approx([100, 500, 0.2])


def test_fishing_at_fmsy_without_noise_settles_at_bmsy():
    data, truth = jb.simulate(history=[1], process_error=0, fishing_noise=0, years=200)
    assert truth.parameters["B_K"] == pytest.approx(1 / np.e, rel=1e-3)
    assert data.catch.iloc[-1] == pytest.approx(truth.parameters["MSY"], rel=1e-3)


def test_errors_have_the_stated_sizes():
    data, truth = jb.simulate(years=1000, catch_error=0.2, fleets=3, indices=1, extra_error=0.15)
    path = truth.trajectories
    residuals = np.log(data.indices / truth.q.mul(path["B"], axis=0)) / np.hypot(data.se, 0.15)
    assert residuals.std().item() == pytest.approx(1, abs=0.1)
    assert np.log(data.catch / path["catch"]).std() == pytest.approx(0.2, rel=0.1)
    assert path["process_deviation"].std() == pytest.approx(0.05, rel=0.1)


def test_catchability_drifts_only_where_asked():
    _, truth = jb.simulate(indices=2, q_drift=(0, 0.05), q_drift_years=4)
    steps = np.log(truth.q).diff().tail(6)
    np.testing.assert_allclose(steps, [[0, 0]] * 2 + [[0, 0.05]] * 4, atol=1e-12)


def test_the_seed_decides_the_stock_and_the_indices_do_not():
    assert jb.simulate(seed=4).data == jb.simulate(seed=4).data != jb.simulate(seed=5).data
    catch_only = jb.simulate(seed=4, indices=0).data
    assert catch_only.indices.empty
    pd.testing.assert_series_equal(catch_only.catch, jb.simulate(seed=4).data.catch)


@pytest.mark.parametrize(
    "design",
    [
        {"r": -1},
        {"history": "boom"},
        {"q_drift": (0, 0)},
        {"seed": -1},
        {"year": 5},
        {"indices": 1, "index_years": (99,)},
    ],
)
def test_bad_designs_are_refused(design):
    with pytest.raises(jb.InputError):
        jb.simulate(**design)


@pytest.mark.parametrize("name", jb.examples().index)
def test_examples_are_labelled_and_share_a_size(name):
    data = jb.example(name)
    assert data.simulated and "Simulated" in data.name
    assert 61 <= len(data.catch) <= 72 and data.indices.count().sum() < 128
    np.testing.assert_allclose(data.catch, jb.example_truth(name).trajectories["catch"], rtol=1e-4)


def test_the_default_example_ends_near_bmsy():
    assert jb.example_truth().parameters["B_Bmsy"] == pytest.approx(1, abs=0.1)
    with pytest.raises(jb.InputError, match="Did you mean 'recovery'"):
        jb.example("recover")
