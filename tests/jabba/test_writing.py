import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from benchmarks.way_back import awkward_session
from jabbanb.scenario.resolved import resolve

# It keeps what JABBA would be given. benchmarks.way_back runs JABBA itself.
STAND_IN = """
library <- function(...) NULL
build_jabba <- function(...) { given <<- list(...); stop("built") }
try(source(commandArgs(TRUE)[1]), silent = TRUE)
for (name in names(given)) write.csv(given[[name]], paste0(name, ".out"), row.names = FALSE)
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_r_builds_the_model_that_is_fitted_here(tmp_path):
    session = awkward_session()
    scripts = dict(zip(session.scenarios, jb.write_jabba(session, tmp_path / "a b"), strict=True))
    (tmp_path / "run.R").write_text(STAND_IN)
    subprocess.run(["Rscript", "run.R", scripts["Splits"]], cwd=tmp_path, check=True, timeout=60)
    given = {path.stem: pd.read_csv(path).to_numpy() for path in tmp_path.glob("*.out")}
    scenario = session.scenarios["Splits"]
    ours = resolve(session.data, scenario)
    assert given["catch"][:, 1] == pytest.approx(ours.catch, abs=0.001)
    assert given["catch"][:, 1].min() > 0
    assert given["K_bounds"][:, 0] * ours.catch.mean() == pytest.approx(scenario.k_bounds)
    rows, columns = np.nonzero(~np.isnan(given["cpue"][:, 1:]))
    error = np.hypot(given["se"][rows, columns + 1], given["fixed.obsE"][0, 0])
    theirs = np.column_stack([given["cpue"][rows, 0], given["cpue"][rows, columns + 1], error])
    expected = ours.observations[["year", "value", "fixed_sd"]].to_numpy()
    assert np.allclose(sorted(theirs.tolist()), sorted(expected.tolist()))
    assert sorted(np.bincount(given["sets.q"][columns, 0])[1:]) == sorted(
        ours.observations["q"].value_counts()
    )


def test_code_for_a_users_own_tables_copes_with_spaces_and_no_se(stock):
    data = stock.replace(
        indices=stock.indices.iloc[:, :1].set_axis(["Purse seine"], axis=1), se=None
    )
    code = jb.Scenario(q_bounds=(1e-7, 1e-4)).to_jabba(data)
    assert 'names(cpue)[names(cpue) == make.names("Purse seine")] <- "Purse seine"' in code
    assert "fixed.obsE = 0.1" in code
    assert "q_bounds = c(1e-07, 0.0001) * mean_catch" in code


def test_names_stay_text_and_nothing_is_overwritten(stock, tmp_path):
    session = jb.Session(stock)
    session.add_all({'../a"\nquit()': jb.Scenario(q_prior="log-uniform"), "A quit": jb.Scenario()})
    first, second = jb.write_jabba(session, tmp_path)
    assert (first.name, second.name) == ("fit-a-quit.R", "fit-a-quit-2.R")
    assert r'scenario = "../a\"\u000aquit()"' in first.read_text()
    assert "JABBA cannot do this part of the scenario: a flat prior on log q" in first.read_text()
    with pytest.raises(jb.InputError, match="exists"):
        jb.write_jabba(session, tmp_path)
