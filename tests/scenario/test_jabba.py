import math

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.scenario.to_jabba import jabba_arguments

EVERYTHING = {
    "model.type": "Pella_m", "BmsyK": 0.35, "shape.CV": 0.2, "Plim": 0.25,
    "r.dist": "range", "r.prior": "Low", "K.dist": "range", "K.prior": [1e4, 1e6],
    "psi.dist": "beta", "psi.prior": [0.8, 0.1], "b.prior": [0.5, 0.2, 2010, "bbmsy"],
    "catch.error": "under", "catch.cv": 0.2, "igamma": [0.001, 0.001],
    "proc.dev.all": False, "proc.dyn": True, "sigma.est": False, "fixed.obsE": 0.2,
    "sets.q": [1, 1, 2], "sets.var": [1, 2, 2], "q1.prior": [0.1, 2], "q_bounds": [1e-6, 10],
    "K_bounds": [100, 1e7], "P_bound": [0.01, 1.1], "sigmaproc_bound": 0.3, "sigmaobs_bound": 2,
    "auxiliary.type": "effort", "auxiliary.lag": 0, "auxiliary.obsE": 0.2,
    "auxiliary.sigma": False, "sets.varA": [1, 1], "qA.cv": 0.2, "qA_bounds": [0.1, 10],
}  # fmt: skip
OTHERS = {
    "model.type": "Fox", "r.prior": [0.4, 0.3], "K.prior": [2e5, 0.5], "psi.prior": [1, 0.1],
    "sigma.proc": 0.07, "add.catch.CV": False, "q1.dist": "lnorm", "q1.prior": [2, 0.5],
}  # fmt: skip


def test_the_defaults_are_jabbas():
    spelt_out = {"q_bounds": [1e-30, 1000], "K_bounds": [0.01, 1e10], "b.prior": [False, 0.3]}
    assert jb.Scenario.from_jabba({"scenario": "S1", "verbose": False}) == jb.Scenario()
    assert jb.Scenario.from_jabba(spelt_out) == jb.Scenario()


def test_the_second_number_is_a_log_sd_for_r_and_a_cv_for_the_others():
    scenario = jb.Scenario.from_jabba(OTHERS)
    assert scenario.r.sd_of_log == 0.3
    assert scenario.K.sd_of_log == pytest.approx(math.sqrt(math.log(1.25)))
    assert scenario.first_q.distribution().mean() == pytest.approx(2)


@pytest.mark.parametrize("arguments", [EVERYTHING, OTHERS])
def test_the_inverse_gives_the_arguments_back(arguments):
    written = jabba_arguments(jb.Scenario.from_jabba(arguments))
    assert written.keys() == arguments.keys()
    for name, value in arguments.items():
        assert written[name] == pytest.approx(value), name


def test_catch_error_can_be_a_table_by_year():
    table = pd.DataFrame({"year": [2000, 2001], "cv": [0.3, 0.1]})
    scenario = jb.Scenario.from_jabba({"catch.cv": table})
    assert "catch.cv = data.frame(year = catch[[1]], cv = c(0.3, 0.1))" in scenario.to_jabba()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"r_prior": [0.2, 0.5]}, "Did you mean 'r.prior'"),
        ({"model.type": "fox"}, "Did you mean 'Fox'"),
        ({"r.prior": [0.2]}, "In r.prior: give two numbers"),
        ({"K.prior": [-5, 1]}, "In K.prior"),
        ({"psi.dist": "beta", "psi.prior": [1, 0.1]}, "In psi.prior"),
        ({"P_bound": [1, 0.1]}, "P_bound"),
        ({"sigma.proc": False}, "True to estimate"),
        ({"cpue": []}, "read_stock"),
    ],
)
def test_mistakes_name_the_argument(arguments, message):
    with pytest.raises(jb.InputError, match=message):
        jb.Scenario.from_jabba(arguments)


def test_the_r_call_prepares_the_indices_and_names_what_jabba_lacks(stock):
    code = jb.Scenario(
        indices=["Survey", jb.Index(name="Longline", breaks=[2010])],
        process_autocorrelation=0.5,
        catch_error="none",
    ).to_jabba(stock)
    assert 'se <- se[, c(1, match(c("Survey", "Longline"), names(se)))]' in code
    assert 'cpue[cpue[[1]] >= 2010, "Longline"] <- NA' in code
    assert "add.catch.CV = FALSE,\n  sets.q = c(1, 2, 3),\n  sets.var = c(1, 2, 2)\n)" in code
    assert "# JABBA cannot do this part of the scenario: autocorrelated" in code
