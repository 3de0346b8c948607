from pathlib import Path

import pytest

import jabbanb as jb
from jabbanb.display.view import View
from jabbanb.fitting import api
from jabbanb_reports.folder import Folder
from jabbanb_reports.sections.registry import SECTIONS
from jabbanb_reports.writing.draft import Draft
from tests.session.stand_ins import manifest_of


@pytest.fixture
def session(fitted, monkeypatch):
    monkeypatch.setattr(api, "fit", lambda *_, **__: fitted)
    session = jb.Session.from_fits({"Base case": fitted})
    session.seed = 1
    session.closed_loop_settings = jb.ClosedLoopSettings(
        procedures={
            "*Steady*": jb.ConstantCatch(catch=20000),
            "Index": jb.IndexRule(index="Survey", target=1),
        },
        trials={"Creep": jb.Trial(creep=0.02)},
        runs=30,
        years=6,
    )
    session.self_test_settings = jb.SelfTestSettings(replicates=7)
    return session


def text_of(session, key):
    section = SECTIONS[key]
    draft = Draft(View(session, "Base case", ("Base case",)), [section], Folder(Path()))
    return " ".join([*section.methods(draft), *section.results(draft)])


def test_results_are_kept_in_the_file(session):
    loop, test = session.result("closed_loop"), session.result("self_test")
    opened = jb.Session.from_bytes(session.to_bytes())
    assert opened.cached("closed_loop").runs().equals(loop.runs())
    assert opened.cached("self_test").summary().equals(test.summary())
    assert manifest_of(session.to_bytes())["closed_loop_settings"]["runs"] == 30


def test_a_session_takes_no_function():
    with pytest.raises(jb.InputError, match="cannot keep a Python function"):
        jb.ClosedLoopSettings(procedures={"Own": lambda data: 1})


def test_the_truth_is_the_ensemble_once_there_are_weights(session):
    session.copy()
    assert session.result("closed_loop").details.members == 1
    session.weights = dict.fromkeys(session.scenarios, 1)
    assert session.result("closed_loop").details.members == 2


def test_every_exhibit_draws_and_says_what_the_truth_is(session):
    keys = jb.catalogue(session).query("topic in ('closed_loop', 'self_test')")["kind"]
    made = {key: getattr(jb, kind)(session, key) for key, kind in keys.items()}
    assert len(made) == 8
    for key in ("loop_performance", "loop_paths", "loop_trade_offs", "loop_kobe"):
        assert "does not replace an age-structured evaluation" in made[key].caption
    for each in made.values():
        assert each.to_bytes("svg" if hasattr(each, "chart") else "csv")
    table = made["loop_performance"]
    best = table.values.query("trial == 'Reference'")["mean_catch"].idxmax()
    assert table.shading.loc[best, "Mean catch (t)"] == "#9CC2DE"


def test_the_paper_gives_the_numbers(session):
    green = session.result("closed_loop").performance()["p_green"]["*Steady*", "Reference"]
    text = text_of(session, "closed_loop")
    assert rf"Under \*Steady\* the stock was green in {100 * green:.0f}\%" in text
    assert "screens rules" in text and "hardest trial, Creep" in text
    assert "Over seven refits" in text_of(session, "self_test")


def test_the_scorecard_has_a_row_once_the_self_test_has_run(session, fitted):
    assert "Self-test" not in jb.table(session, "scorecard").cells
    test = session.result("self_test")
    assert "Self-test" in jb.table(session, "scorecard").cells
    worst = test.summary()["coverage"][["B_Bmsy", "F_Fmsy", "MSY"]].min()
    for least, verdict in ((worst - 0.01, "caution"), (min(worst + 0.01, 0.99), "fail")):
        card = jb.scorecard(fitted, thresholds=jb.Thresholds(coverage=least), self_tests=test)
        assert card.iloc[-1]["verdict"] == verdict and "too few" in card.iloc[-1]["sentence"]
