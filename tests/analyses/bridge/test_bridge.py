"""The bridge goes from last year's run to this year's, one change at a time."""

import re
from concurrent.futures import CancelledError
from threading import Event

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.bridge import result
from jabbanb.analyses.bridge.steps import stages
from jabbanb.cli._dispatch import main
from jabbanb.scenario.resolved import resolve
from jabbanb_reports import export

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def cut(data, years=2, catch=1.0):
    return data.replace(catch_table=catch * data.catch_table.iloc[:-years])


def changes(*ends):
    return [stage.change for stage in stages(*ends)][1:]


def test_each_step_makes_one_change_and_keeps_those_before(stock, scenario):
    belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)
    before = scenario.replace(status_priors=[belief])
    old = cut(stock, catch=0.9).replace(indices=stock.indices.iloc[:, :2] ** 1.1)
    after = before.replace(production="pella", bmsy_k=0.3, p_lim=0.2)
    planned = stages(old, before, stock, after)
    assert [stage.change for stage in planned] == [
        "Previous run", "Revised catch", "Revised indices", "New years", "Series added",
        "Production function", "Recruitment limit (B/K)", "Prior on K", "Status priors",
    ]  # fmt: skip
    models = [resolve(stage.data, stage.scenario) for stage in planned]
    assert models[1].observations.equals(models[0].observations)
    assert models[1].catch.equals(stock.catch.iloc[:-2]) and models[2].catch.equals(models[1].catch)
    assert {each.priors["K"] for each in models[:7]} == {models[0].priors["K"]}
    assert planned[7].scenario.status_priors[0].year == old.catch.index[-1]
    assert (planned[-1].data, planned[-1].scenario) == (stock, after)


def test_changes_that_do_not_reach_the_model_are_left_out(stock, scenario):
    survey = scenario.replace(indices=["Survey"])
    other = stock.replace(indices=stock.indices.assign(**{stock.indices.columns[0]: 2.0}))
    assert changes(stock, survey, other, survey.replace(bmsy_k=0.3, catch_log_sd=0.2)) == []
    assert (
        changes(stock, scenario, stock, scenario.with_indices(stock, stock.indices.columns)) == []
    )
    ended = scenario.replace(last_year=2000)
    assert changes(cut(stock), ended, stock, ended) == []


def test_a_change_that_cannot_stand_alone_waits_or_joins_the_next(stock, scenario):
    last = int(stock.catch.index[-1])
    belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2, year=last)
    before, after = scenario.replace(last_year=last - 1), scenario.replace(status_priors=[belief])
    assert changes(stock, before, stock, after) == ["Last year", "Status priors"]
    split = scenario.replace(indices=[jb.Index(name="Survey", breaks=[last - 6])])
    shorter = stock.replace(indices=stock.indices.loc[last - 6 :])
    (joined,) = changes(stock, split, shorter, scenario.replace(indices=["Survey"]))
    assert joined.startswith("Revised indices") and joined.endswith("and indices")


@pytest.fixture(scope="module")
def updated(stock, scenario, fitted):
    """The bundled stock, come to from two years fewer and less catch."""
    session = jb.Session.from_fits({"Base case": fitted})
    session.set_data(cut(stock, catch=0.9))
    previous = session.fit()
    session.add_years(stock)
    session.bridge()
    return session, previous


def test_the_ends_are_exactly_the_two_runs_and_are_saved(updated, fitted):
    session, previous = updated
    table = session.bridge().summary()
    assert table["change"].tolist() == ["Previous run", "Revised catch", "New years", "Prior on K"]
    for at, fit in ((0, previous), (3, fitted)):
        for name in ("MSY", "B_Bmsy", "F_Fmsy"):
            assert table.loc[at, name] == pytest.approx(
                fit.summary().loc[name, "median"], rel=1e-12
            )
        then = fit.status(previous.years[-1])["B_Bmsy"].median()
        assert table.loc[at, "B_Bmsy_then"] == pytest.approx(then, rel=1e-12)
    assert table.loc[1, "MSY"] / table.loc[0, "MSY"] == pytest.approx(1 / 0.9, rel=0.03)
    opened = jb.Session.from_bytes(session.to_bytes())
    pd.testing.assert_frame_equal(opened.cached("bridge").summary(), table)


def test_steps_that_fail_or_do_not_converge_are_marked(updated, fitted, monkeypatch):
    doubtful = jb.Fit(
        fitted.data, fitted.scenario, 1, fitted.posterior.sampled,
        fitted.record.replace(problems=["R-hat is 1.2."]),
    )  # fmt: skip

    def fit(data, scenario, **options):
        if len(data.catch) < len(fitted.years):
            raise jb.InputError("No mode.")
        return doubtful

    monkeypatch.setattr(result.api, "fit", fit)
    session = jb.Session.from_fits({"Base case": fitted})
    session.bridge_start = updated[0].bridge_start
    assert session.bridge().caveat == "Not converged: step 2; Failed: step 1"
    table = jb.table(session, "bridge_table")
    assert "1. Revised catch (failed)" in table.cells["Step"].tolist()
    assert "No mode" in table.caption
    for key in ("bridge", "bridge_changes"):
        assert jb.figure(session, key).caption.startswith("Not converged: step 2.")


def test_no_axis_of_years_starts_at_zero(updated):
    drawn = jb.figure(updated[0], "bridge").to_bytes("svg").decode()
    labels = set(re.findall(r">(\d+)</text>", drawn))
    assert "2020" in labels and not labels & {"500", "1000", "1500"}


def test_it_can_be_cancelled(updated, fitted):
    session, cancel = jb.Session.from_fits({"Base case": fitted}), Event()
    session.bridge_start = updated[0].bridge_start
    with pytest.raises(CancelledError):
        session.bridge(progress=lambda *_: cancel.set(), cancel=cancel)
    assert session.cached("bridge") is None


def test_the_paper_tells_the_revisions_and_the_bridge(updated, tmp_path):
    export(updated[0], tmp_path, formats="html", renderer="builtin", sections="bridge")
    paper = " ".join((tmp_path / "paper.html").read_text("utf-8").split())
    assert "by up to 11.1%" in paper and "moved most at step 1 (revised catch)" in paper


def test_the_command_leaves_last_years_file_and_writes_this_years(fitted, tmp_path, capsys):
    before = jb.Session.from_fits({"Base case": fitted}).save(tmp_path / "last.jabbanb")
    content, year = before.read_bytes(), fitted.years[-1] + 1
    fitted.data.catch_table.iloc[-1:].set_axis([year]).rename_axis("year").to_csv(
        tmp_path / "new.csv"
    )
    assert (
        main(["update", str(before), str(tmp_path / "new.csv"), "--out", str(tmp_path / "out")])
        == 0
    )
    assert f"1. New years: {year}" in capsys.readouterr().out and before.read_bytes() == content
    assert pd.read_csv(tmp_path / "out" / "bridge.csv")["last_year"].tolist() == [year - 1, year]
    assert jb.Session.load(tmp_path / "out" / "session.jabbanb").cached("bridge") is not None
