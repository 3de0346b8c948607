import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.cli import main
from tests.cmsy_input import CATCH, IDS
from tests.ss3_output import Output


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "catch.csv").write_text(CATCH, "utf-8")
    (tmp_path / "id.csv").write_text(IDS, "utf-8")
    Output().write(tmp_path / "grid/base", packed=True)
    Output(size=0.8).write(tmp_path / "grid/small")
    Output(catch=4000).write(tmp_path / "high")
    return tmp_path


def test_cmsy_runs_every_stock_and_saves_a_session_for_each(files, capsys):
    command = [
        "cmsy",
        "catch.csv",
        "id.csv",
        "--no-bsm",
        "--resilience",
        "Medium",
        "--end",
        "0.1",
        "0.5",
        "--out",
        "out",
    ]
    assert main(command) == 0
    assert "0.1–0.5 in 2009" in capsys.readouterr().out
    summary = pd.read_csv(files / "out/cmsy_summary.csv", keep_default_na=False)
    assert summary["stock"].unique().tolist() == ["NA", "south/2"]
    saved = jb.Session.load(files / "out/2-south_2.jabbanb").cached("cmsy").summary()
    assert summary["median"].iloc[-8:].tolist() == pytest.approx(saved["median"].tolist())
    assert main(command) != 0
    assert "--overwrite" in capsys.readouterr().err


def test_a_stock_that_fails_does_not_stop_the_others(files, capsys):
    (files / "id.csv").write_text(IDS.replace("0.2,0.7", "0.2,"), "utf-8")
    assert main(["cmsy", "catch.csv", "id.csv", "--r", "0.2", "0.8"]) not in (0, 3)
    printed = capsys.readouterr()
    assert "south/2" in printed.out and "endb.hi is empty" in printed.err


def test_cmsy_takes_any_stock_with_ranges(capsys):
    assert main(["cmsy", "--example", "--r", "0.15", "0.6", "--mid", "1990", "0.4", "0.95"]) == 0
    printed = capsys.readouterr().out
    assert "0.4–0.95 in 1990" in printed and "rule of thumb" in printed and "simulated" in printed


def test_mvln_pools_a_folder_of_runs(files, capsys):
    assert (
        main(
            [
                "mvln",
                "grid",
                "--weights",
                "3",
                "1",
                "--next-year-biomass",
                "--draws",
                "1000",
                "--out",
                "out",
            ]
        )
        == 0
    )
    assert "F in 2012 and spawning biomass (SSB) at the start of 2013" in capsys.readouterr().out
    grid = jb.Session.load(files / "out/session.jabbanb").ss3()
    assert grid.weights() == pytest.approx({"base": 0.75, "small": 0.25})
    status = pd.read_csv(files / "out/ss3_status.csv")
    assert status["green"].iloc[-1] == pytest.approx(grid.kobe()["green"])


def test_mvln_gives_matrices_and_marks_a_collapse(files, capsys):
    assert (
        main(["mvln", "--forecast", "1000=grid/base", "--forecast", "4000=high", "--out", "out"])
        == 3
    )
    assert "SSB >= SSBmsy (APPROXIMATION UNRELIABLE IN 2016" in capsys.readouterr().out
    matrix = pd.read_csv(files / "out/ss3_matrix_green.csv", index_col="catch")
    assert matrix.loc[1000, "2016"] > 0.9 > matrix.loc[4000, "2016"]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("cmsy --example", "--r or --resilience"),
        ("cmsy catch.csv id.csv --stock SA", "no stock 'SA'"),
        ("mvln", "Name the folder"),
        ("mvln absent", "no folder"),
        ("mvln grid --weights 1", "1 weights for 2 runs"),
        ("mvln --forecast high", "CATCH=FOLDER"),
        ("mvln high --year 1900", "no estimate for 1900"),
    ],
)
def test_mistakes_are_explained(files, capsys, command, cause):
    assert main(command.split()) not in (0, 3)
    assert cause in capsys.readouterr().err


def test_cmsy_takes_a_folder_and_refuses_options_that_it_would_ignore(tmp_path, capsys):
    (tmp_path / "Catch.csv").write_text(CATCH, encoding="utf-8")
    (tmp_path / "ID.csv").write_text(IDS, encoding="utf-8")
    assert main(["cmsy", str(tmp_path), "--catch-columns", "ct"]) == 1
    assert "Leave out --catch-columns" in capsys.readouterr().err


def test_mvln_expands_patterns_as_windows_shells_do_not(tmp_path, capsys):
    for name in ("h7", "h8"):
        Output().write(tmp_path / name)
    assert main(["mvln", str(tmp_path / "h*"), "--draws", "200"]) == 0
    assert {"h7", "h8"} <= set(capsys.readouterr().out.split())
