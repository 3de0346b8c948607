"""A scenario can start or end in a chosen year."""

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.scenario.resolved import resolve

YEARS = range(2000, 2020)
DATA = jb.StockData(
    pd.DataFrame({"catch": range(100, 120)}, index=YEARS),
    pd.DataFrame({"Early": [1.0] * 5 + [np.nan] * 15, "Long": np.linspace(2, 1, 20)}, index=YEARS),
)


def test_it_is_the_model_of_the_data_cut_to_those_years():
    errors = tuple(np.linspace(0.3, 0.1, 20).tolist())
    chosen = resolve(DATA, jb.Scenario(first_year=2003, last_year=2015, catch_log_sd=errors))
    shorter = DATA.replace(catch_table=DATA.catch_table.loc[2003:2015])
    cut = resolve(shorter, jb.Scenario(catch_log_sd=errors[3:16]))
    assert chosen.observations.equals(cut.observations) and chosen.priors == cut.priors
    assert chosen.catch.equals(cut.catch) and chosen.catch_log_sd.equals(cut.catch_log_sd)
    assert chosen.held_out.empty and "prior on psi" in chosen.notices[0]


def test_an_index_or_a_break_outside_the_years_is_left_out_with_its_prior():
    indices = ["Early", jb.Index(name="Long", breaks=[2004, 2012])]
    first_q = jb.LogNormal(median=1, log_sd=0.1)
    resolved = resolve(DATA, jb.Scenario(first_year=2006, indices=indices, first_q=first_q))
    assert resolved.q_names == ["Long 2006–2011", "Long 2012–2019"]
    assert "q" not in resolved.priors and "Early has no values" in resolved.notices[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"first_year": 1990}, "first year is 1990, but the catch runs from 2000 to 2019"),
        ({"first_year": 2010, "last_year": 2005}, "first year is after the last"),
        ({"first_year": 2017}, "covers 3 years"),
        (
            {
                "last_year": 2010,
                "depletion_ranges": [jb.DepletionRange(year=2015, low=0.1, high=1)],
            },
            "the model runs from 2000 to 2010",
        ),
    ],
)
def test_years_that_cannot_be_fitted_are_refused(settings, message):
    with pytest.raises(jb.InputError, match=message):
        resolve(DATA, jb.Scenario(**settings))


def test_the_r_code_cuts_its_tables_to_those_years():
    indices = ["Early", jb.Index(name="Long", breaks=[2004, 2012])]
    scenario = jb.Scenario(first_year=2006, last_year=2015, indices=indices)
    code = scenario.to_jabba(DATA)
    assert all(f"{t} <- {t}[{t}[[1]] %in% 2006:2015, ]" in code for t in ("catch", "cpue"))
    assert "Long from 2012" in code and "2004" not in code and "Early" not in code
    assert "cannot" not in code and "%in% 2006:2015" in scenario.to_jabba()


def test_a_survey_after_the_catch_follows_the_chosen_last_year():
    resolved = resolve(DATA, jb.Scenario(last_year=2015, survey_after_catch=True))
    assert (resolved.years[-1], resolved.observations["year"].max()) == (2015, 2016)
