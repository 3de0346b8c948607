"""What a run's header says, and that it reaches every place that shows the run."""

import re

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.analyses.ss3.timing import spawning_time
from jabbanb.cli import main
from tests.analyses.methods.fault_files import FAULTS


def files(*changes, folder="ss3-joint-lag"):
    """The invented run, which ends in 2023, with patterns in its report replaced."""
    report = (FAULTS / folder / "Report.sso").read_text()
    for pattern, replacement in changes:
        report, count = re.subn(pattern, replacement, report)
        assert count
    covar = (FAULTS / folder / "covar.sso.gz").read_bytes()
    return {"Report.sso": report.encode(), "covar.sso.gz": covar}


def session_of(run, data=None, **settings):
    session = jb.Session(data)
    session.add_ss3("Base", run)
    if run.years[-1] > run.last_year:
        session.add_ss3("TAC", run, catch=28_000)
    session.mvln_settings = jb.MvlnSettings(draws=1000, **settings)
    return session


RETRO = ("End_year: 2023", "End_year: 2023\nRetro_year: 2020")
UNLISTED = (r"(SSB|F|Bratio)_202[1-6] .*\n", "")
NO_ERRORS = (r"((SSB|F|Bratio)_202[1-6] \S+) .*", r"\1 0")


def test_an_ordinary_run_has_nothing_to_say():
    run = jb.read_ss3(files(("End_year: 2023", "End_year: 2023\nRetro_year: 2023")))
    assert (run.caveat, run.notices, run.last_year) == ("", (), 2023)


def test_an_f_that_version_3_30_16_averaged_is_refused():
    with pytest.raises(jb.InputError, match="average over 3 years"):
        jb.read_ss3(FAULTS / "ss3-averaged-f")


@pytest.mark.parametrize(
    ("basis", "words"),
    [
        ("find_Fmey_to_maximize_profits", "maximum economic yield"),
        ("find_Fmsy_to_maximize_retained_catch", "retained catch"),
        ("set_Fmsy_using_Fmult=1.0", "given to the run"),
        ("set_Fmsy=Fspr", "SPR target, so MSY is a proxy"),
        ("something_new", "'something_new'"),
    ],
)
def test_a_reference_that_is_not_msy_is_named(basis, words):
    run = jb.read_ss3(files(("find_Fmey_to_maximize_profits", basis), folder="ss3-mey"))
    assert words in repr(jb.mvln(run, draws=100)) and len(run.notices) == 1


def test_captions_give_the_month_of_spawning():
    session = session_of(jb.read_ss3(FAULTS / "ss3-spawn-month"))
    for key in ("ss3_status", "ss3_matrix_green"):
        assert "(SSB) in July of the same year" in jb.table(session, key).caption
    assert spawning_time(7, 2023, "es") == "en julio de 2023"
    seasonal = jb.read_ss3(files(("Spawn_month: 1", "N_seasons 4")))
    assert session_of(seasonal).ss3().spawning_time(2023) == "at spawning time in 2023"


def test_quarters_that_are_run_as_years_are_named():
    run = jb.read_ss3(files(("Spawn_month", "Season_Durations:  0.25\nSpawn_month")))
    assert "lasts 3 months" in run.notices[0]


@pytest.mark.parametrize(
    ("change", "words"),
    [(RETRO, "Retrospective"), (UNLISTED, "stop early"), (NO_ERRORS, "stop early")],
)
def test_a_run_that_ends_early_is_marked_wherever_its_numbers_are(change, words, tmp_path, capsys):
    run = jb.read_ss3(files(change))
    with pytest.warns(UserWarning, match=words):
        result = jb.mvln(run, draws=100)
    assert run.last_year == 2020 and words in result.summary()["caveat"].iloc[0]
    session = jb.Session.load(session_of(run).save(tmp_path / "run.jabbanb"))
    session.add_ss3("Current", jb.read_ss3(files()))
    grid = session.ss3()
    shown = [grid.status_draws(), grid.whole_series, *grid.year_pairs().values()]
    shown += [jb.table(session, f"ss3_{key}") for key in ("benchmarks", "estimates", "run_list")]
    assert all(words in each.caveat for each in [*shown, *grid.forecasts.values()])
    for name, content in files(change).items():
        (tmp_path / name).write_bytes(content)
    assert main(["mvln", str(tmp_path), "--draws", "100"]) == 3
    assert "NOT CURRENT STATUS" in capsys.readouterr().out


def test_an_old_version_shows_its_last_year_in_its_time_series():
    series = "TIME_SERIES\n1 2022 TIME 1\n1 2023 TIME 1\n1 2024 FORE 1\n\nEXPLOITATION"
    old = [("End_year.*\n", ""), ("ForeCatch.*\n", ""), ("EXPLOITATION", series)]
    assert jb.read_ss3(files(*old)).last_year == 2023
    assert "stop early" in jb.read_ss3(files(*old, UNLISTED)).caveat


@pytest.mark.parametrize("values", ["7.6e-15 2.6e34", "7.6e-15 3e20", "nan nan", "0.001 -1.#IND"])
def test_a_crashed_forecast_year_is_left_out_and_the_rest_kept(values):
    crash = [("Bratio_2026 .*", f"Bratio_2026 {values}"), ("SSB_2026 .*", "SSB_2026 3.8e-11 1e38")]
    run, whole = jb.read_ss3(files(*crash)), jb.read_ss3(files())
    assert run.years[-1] == 2025 and "crashed in 2026" in run.notices[0] and not run.caveat
    assert run.quantities().equals(whole.quantities().drop(["Bratio_2026", "F_2026"]))


@pytest.fixture(scope="module")
def fox():
    return jb.fit(jb.example(), jb.Scenario(production="fox"), seed=1)


def test_both_halves_of_a_joint_ensemble_take_the_next_biomass(fox):
    run = jb.read_ss3(files())
    grid = session_of(run, biomass_lag=1, production_share=0.5, year=2022).ss3()
    ours = grid.mixed_with(fox).members["Production model"]
    assert ours.status(2022)["B_Bmsy"].tolist() == fox.status(2023)["B_Bmsy"].tolist()
    assert ours.status(2022)["F_Fmsy"].tolist() == fox.status(2022)["F_Fmsy"].tolist()

    settings = jb.ProjectionSettings(catch=[28_000], years=3)
    (projected,) = jb.project(fox, settings, seed=grid.seed).statuses.values()
    last = int(fox.years[-1])
    np.testing.assert_allclose(ours.status(last)["B_Bmsy"], projected.status(last + 1)["B_Bmsy"])
    pooled = grid.mixed_forecasts(fox, settings.replace(years=2))[28_000].status(2025)
    half = pooled.iloc[len(pooled) // 2 :].mean()
    assert half["B_Bmsy"] == pytest.approx(projected.status(2026)["B_Bmsy"].mean(), rel=0.01)
    assert half["F_Fmsy"] == pytest.approx(projected.status(2025)["F_Fmsy"].mean(), rel=0.01)
