import json
from pathlib import Path

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.cli import main
from jabbanb.fitting import api
from tests.session.stand_ins import made_up_fit, variant

SESSION = "jabbanb-fit/session.jabbanb"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fitted_scenarios(monkeypatch):
    """Replaces the sampler, and lists what it was asked to fit."""
    asked = []

    def fit(data, scenario, *, seed, sampling, **options):
        asked.append(scenario)
        return made_up_fit(data, scenario, seed, sampling)

    monkeypatch.setattr(api, "fit", fit)
    return asked


def test_files_are_fitted_as_a_script_would_fit_them(stock, fitted, capsys):
    stock.to_csv("data")
    line = "fit data/*.csv --production Fox --r 0.3 0.3 --catch-error none"
    assert main(line.split()) == 0
    shown = capsys.readouterr().out
    assert all(part in shown for part in ("B_Bmsy", "Kobe quadrants in 2023", "Converged"))
    summary = pd.read_csv("jabbanb-fit/summary.csv", index_col="quantity")
    assert summary["median"].to_dict() == pytest.approx(fitted.summary()["median"].to_dict())
    assert jb.Session.load(SESSION).cached("fit").kobe() == fitted.kobe()


def test_flags_override_a_file_of_jabba_settings(fitted_scenarios):
    settings = [{"model.type": "Fox", "r.prior": [0.42, 0.4], "scenario": "=Fox"}, {}]
    Path("jabba.json").write_text(json.dumps(settings), encoding="utf-8-sig")
    line = "fit --example --settings jabba.json --k-range 1e5 9e5 --indices Survey --seed 4"
    assert main([*line.split(), "--depletion", "0.4", "0.2"]) == 0
    session = jb.Session.load(SESSION)
    assert (list(session.scenarios), session.seed) == (["=Fox", "S2"], 4)
    assert session.scenarios["=Fox"] == jb.Scenario.from_jabba(settings[0]).replace(
        K=jb.Range(low=1e5, high=9e5),
        indices=["Survey"],
        status_priors=[jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)],
    )
    assert set(pd.read_csv("jabbanb-fit/kobe.csv")["scenario"]) == {"'=Fox", "S2"}


def test_a_catch_only_fit_needs_no_index(fitted_scenarios):
    assert main(["fit", "--example", "shark", "--catch-only", "--depletion", "0.3", "0.3"]) == 0
    assert fitted_scenarios[0].indices == ()


def test_an_unconverged_fit_says_so_everywhere(fitted_scenarios, capsys):
    assert main(["fit", "--example", "--max-iterations", "64"]) == 3
    assert "NOT CONVERGED: do not rely on these numbers. Too few draws." in capsys.readouterr().out
    tables = [pd.read_csv(file) for file in Path("jabbanb-fit").glob("*.csv")]
    assert len(tables) == 5 and not any(table["converged"].any() for table in tables)


def test_earlier_results_are_replaced_only_on_request(fitted_scenarios, capsys):
    assert main(["fit", "--example"]) == main(["fit", "--example", "--seed", "2"]) == 0
    again = ["fit", "--example", "--seed", "3", "--out", "jabbanb-fit"]
    assert main(again) == 1 and "--overwrite" in capsys.readouterr().err
    assert jb.Session.load(SESSION).seed == 1
    assert main([*again, "--overwrite"]) == 0
    assert jb.Session.load(SESSION).seed == 3
    assert jb.Session.load("jabbanb-fit-2/session.jabbanb").seed == 2


def test_a_session_is_fitted_from_where_it_stopped(stock, fitted_scenarios):
    session = jb.Session(stock)
    session.add_all({"Done": variant(1), "Left": variant(2)})
    session.fit("Done")
    session.save("grid.jabbanb")
    assert main(["fit", "grid.jabbanb"]) == 0
    assert fitted_scenarios == [variant(1), variant(2)]
    assert jb.Session.load("grid.jabbanb").cached("fit", "Left")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "Name a catch file"),
        ("absent.csv", "absent.csv"),
        ("catch.csv", "catch.csv, column 'catch', 2001"),
        ("catch.csv --example", "either files or --example"),
        ("catch.csv --column catch", "no equals sign"),
        ("stocks.csv", "give --stock A"),
        ("--example bilfish", "Did you mean 'billfish'"),
        ("--example --indices Survy", "Did you mean 'Survey'"),
        ("--example --r -1 0.3", "--r: "),
        ("--example --bmsy-k 0.3", "only with --production pella"),
        ("--example --settings absent.json", "absent.json"),
        ("--example --settings catch.csv", "catch.csv is not valid JSON"),
        ("--example --settings typo.json", "r.prior"),
        ("--example --out catch.csv", "could not be written"),
        ("some.jabbanb --seed 2", "Leave out --seed"),
    ],
)
def test_bad_input_is_explained_before_any_fit(fitted_scenarios, capsys, line, message):
    Path("catch.csv").write_text("year,catch\n2000,5\n2001,-3\n2002,4\n")
    Path("stocks.csv").write_text("stock,year,catch\nA,2000,5\nA,2001,6\nB,2000,3\nB,2001,4\n")
    Path("typo.json").write_text('{"r.priors": [0.3, 0.3]}')
    assert main(["fit", *line.split()]) == 1
    assert message in capsys.readouterr().err
    assert not fitted_scenarios and not Path("jabbanb-fit").exists()
