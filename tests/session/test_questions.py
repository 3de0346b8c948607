"""The usual questions of a working party, and weights that follow the scorecard."""

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.ensemble.scored import ScoredEnsemble
from jabbanb.analyses.scorecard.points import points
from jabbanb.analyses.scorecard.tables import CHECKS
from tests.session.stand_ins import made_up_fit


@pytest.mark.parametrize(
    ("question", "names"),
    [
        ("r", ["Low r", "High r"]),
        ("production", ["Schaefer", "Pella-Tomlinson", "Estimated shape"]),
        ("leave_out", ["Without Longline", "Without Purse seine", "Without Survey"]),
        ("alone", ["Longline alone", "Purse seine alone", "Survey alone"]),
    ],
)
def test_a_question_is_one_undo_step_and_is_answered_once(session, question, names):
    assert session.add_sensitivities(question) == names
    session.rename(names[0], "Mine")
    assert session.add_sensitivities(question) == []
    session.undo()
    assert list(session.scenarios) == ["Base", *names]
    session.undo()
    assert list(session.scenarios) == ["Base"]


@pytest.mark.parametrize(
    ("prior", "low", "high"),
    [
        (jb.LogNormal(median=0.3, cv=0.4), {"median": 0.2}, {"median": 0.45}),
        (jb.Uniform(low=0.3, high=0.6), {"low": 0.2, "high": 0.4}, {"low": 0.45, "high": 0.9}),
    ],
)
def test_low_and_high_r_move_the_whole_prior_and_nothing_else(session, prior, low, high):
    session.update("Base", r=prior)
    session.add_sensitivities("r")
    base, *moved = session.scenarios.values()
    assert moved == [base.replace(r=prior.replace(**each)) for each in (low, high)]


def test_variants_never_replace_a_scenario_and_name_their_origin(session):
    session.add_sensitivities("r")
    session.update("Base", r=jb.Resilience(level="Medium"))
    assert session.add_sensitivities("r") == ["Low r (2)", "High r (2)"]
    assert session.scenarios["High r (2)"].r == jb.Range(low=0.3, high=1.2)
    assert session.add_sensitivities("alone", "Low r")[0] == "Low r: Longline alone"


def test_indices_keep_their_trims_and_two_are_needed(session):
    trimmed = jb.Index(name="Longline", first_year=2000)
    session.update("Base", indices=[trimmed, "Survey"], q_sets=(1, 2))
    assert session.add_sensitivities("leave_out") == ["Without Longline", "Without Survey"]
    assert session.scenarios["Without Survey"].indices == (trimmed,)
    assert session.add_sensitivities("alone") == []
    with pytest.raises(jb.InputError, match="needs two indices"):
        session.add_sensitivities("alone", "Without Survey")


def card(**verdicts):
    rows = [(n, *pair) for n, each in verdicts.items() for pair in zip(CHECKS, each, strict=True)]
    return pd.DataFrame(rows, columns=["scenario", "check", "verdict"])


def test_only_checks_that_were_passed_score_and_convergence_comes_first():
    mixed = ["caution", "pass", "caution", "not run", "not applicable", "fail", "pass"]
    # The last check is the self-test, which few scenarios have, and so counts for none.
    scores = card(
        sound=["pass"] * 8, mixed=[*mixed, "pass"], unconverged=["fail", *["caution"] * 7]
    )
    assert points(scores) == {"sound": 6, "mixed": 2.5, "unconverged": 0}


def test_a_fit_that_did_not_converge_is_left_out_with_a_notice(fitted, stock, scenario):
    hurried = made_up_fit(stock, scenario, 1, jb.Sampling(draws=80, max_iterations=80))
    pool = ScoredEnsemble({"A": fitted, "B": hurried}, {"A": 1, "B": 9}, {})
    assert pool.weights == {"A": 1}
    assert pool.notices == ("No weight goes to B, for want of convergence.",)
    with pytest.raises(jb.InputError, match="No scenario has a point"):
        ScoredEnsemble({"B": hurried}, {"B": 1}, {})


def test_weights_follow_the_scorecard_through_changes_and_a_file(fitted):
    session = jb.Session.from_fits({"A": fitted})
    session.add("B", fitted.scenario.replace(process_error=0.05))
    session.peels, session.weights, session.scorecard_weights = 1, {"A": 1, "B": 2}, True
    pool = session.ensemble()
    hindcasts = {name: session.cached("hindcast", name) for name in "AB"}
    scores = jb.scorecard(session.fit_all(warn=False), hindcasts)
    assert "not run" not in set(scores["verdict"])
    a, b = points(scores).values()
    assert pool.weights == pytest.approx({"A": a / (a + 2 * b), "B": 2 * b / (a + 2 * b)})
    assert jb.Session.from_bytes(session.to_bytes()).ensemble().weights == pool.weights
    session.peels = 2
    assert session.cached("ensemble") is None
    session.scorecard_weights = False
    assert session.ensemble().weights == pytest.approx({"A": 1 / 3, "B": 2 / 3})
