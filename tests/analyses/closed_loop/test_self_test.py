import numpy as np
import pytest

import jabbanb as jb
from jabbanb.fitting import api


@pytest.fixture
def refits(monkeypatch, fitted):
    """Every refit is the original fit, and what each was asked to fit is kept."""
    asked = []

    def fit(data, scenario, **options):
        asked.append((data, scenario))
        return fitted

    monkeypatch.setattr(api, "fit", fit)
    return asked


def test_a_refit_recovers_the_truth(fitted):
    test = jb.self_test(fitted, replicates=3, seed=1)
    summary = test.summary()
    assert list(summary.index) == list(fitted.summary().index[: len(summary)])
    assert abs(summary.loc["MSY", "median_error"]) < 0.1 and summary["coverage"].mean() > 0.7
    assert summary.loc["m", ["median_error", "coverage"]].tolist() == [0, 1]
    assert jb.table(test, "self_test_table").caption.endswith("Simulated data.")


def test_data_are_redrawn_in_the_same_years_with_the_fitted_errors(fitted, stock, refits):
    jb.self_test(fitted, replicates=40, seed=2)
    assert all(data.indices.isna().equals(stock.indices.isna()) for data, _ in refits)
    assert all(data.catch.equals(stock.catch) for data, _ in refits)
    fitted_rows = fitted.residuals().query("index == 'Survey'")
    logs = np.log([data.indices["Survey"].dropna() for data, _ in refits])
    scores = (logs - np.log(fitted_rows["predicted"].to_numpy())) / fitted_rows["error"].to_numpy()
    assert abs(scores.mean()) < 0.15 and 0.95 < scores.std() < 1.35


def test_bias_coverage_and_the_wrong_quadrant_follow_from_the_replicates(fitted, refits):
    test = jb.self_test(fitted, replicates=100, seed=3)
    truths, estimate = fitted.draws().iloc[::40], fitted.summary()["median"]
    errors = estimate["K"] / truths["K"] - 1
    assert test.summary().loc["K", "median_error"] == pytest.approx(errors.median())
    assert test.summary().loc["K", "coverage"] == pytest.approx(0.95, abs=0.05)
    same_b = (truths["B_Bmsy"] < 1) == (estimate["B_Bmsy"] < 1)
    same_f = (truths["F_Fmsy"] > 1) == (estimate["F_Fmsy"] > 1)
    assert 0 < test.wrong_quadrant == pytest.approx(1 - (same_b & same_f).mean())


def test_new_process_deviations_change_the_true_status_and_not_the_parameters(fitted, refits):
    kept, redrawn = (
        jb.self_test(fitted, 5, seed=4, process_error=new)
        .replicates()
        .set_index("quantity")["truth"]
        for new in (False, True)
    )
    assert kept["K"].equals(redrawn["K"]) and (kept["B_K"] != redrawn["B_K"]).all()


def test_a_cross_test_refits_the_other_scenario(fitted, scenario, refits):
    other = scenario.replace(production="schaefer", indices=["Survey"])
    assert "Cross-test" in repr(jb.self_test(fitted, 2, scenario=other))
    assert [each for _, each in refits] == [other, other]
    narrow = jb.Fit(fitted.data, other, 1, fitted.posterior.sampled, fitted.record)
    with pytest.raises(jb.InputError, match="Longline and Purse seine that the truth does not fit"):
        jb.self_test(narrow, 2, scenario=scenario)


def test_a_refit_that_fails_is_named_and_left_out(fitted, monkeypatch):
    outcomes = [fitted, None]

    def fit(data, scenario, **options):
        if outcomes.pop() is None:
            raise jb.InputError("No luck.")
        return fitted

    monkeypatch.setattr(api, "fit", fit)
    with pytest.warns(jb.ConvergenceWarning, match=r"Replicate \d failed. No luck"):
        assert jb.self_test(fitted, 2, seed=5).count == 1
