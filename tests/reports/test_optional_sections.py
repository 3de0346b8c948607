"""Sections that appear when they are asked for, when they apply, or when they show a problem."""

import jabbanb as jb
from benchmarks.life_history import BILLFISH
from jabbanb.analyses.information import catch_only
from jabbanb.fitting.executor import Fits
from jabbanb.session.cache import Entry
from tests.analyses.diagnostics.made_up import in_conflict, peels_of
from tests.reports.reading import started


def test_the_life_history_is_reported_only_for_scenarios_that_use_it(unfitted, tmp_path):
    def written():
        paper = started(unfitted, tmp_path, sections=["life_history"])
        return paper.methods("life_history")

    unfitted.life_history = BILLFISH
    assert not written()
    unfitted.update("Fox", **jb.priors_from_life_history(BILLFISH))
    unfitted.update("Schaefer", r=unfitted.scenarios["Fox"].r)
    unfitted.seed = 5
    assert "life history (scenario Fox)" in written()
    appendix = started(unfitted, tmp_path, sections=["life_history"]).appendices()
    assert "median 0.213" in appendix and "#fig-yield-curve" in appendix
    unfitted.update("Fox", **jb.priors_from_life_history(BILLFISH, seed=5))
    assert written()
    unfitted.life_history = BILLFISH.replace(M=0.25)
    assert not written()


def test_problems_are_reported_unasked_and_nothing_is_refitted(fitted, tmp_path, monkeypatch):
    session = jb.Session.from_fits({"Base case": fitted})

    def problems():
        return started(session, tmp_path, sections=["problems"]).results("problems")

    assert not problems() and session.cached("index_information") is None
    session._cache.put({session.key("hindcast"): Entry(peels_of(fitted, [2010, None]))})
    assert "1 of 2 for B/B~MSY~ ([@tbl-peel-coverage])" in problems()
    monkeypatch.setattr(catch_only, "refit", lambda *_: Fits({catch_only.ALONE: fitted}, {}))
    session.result("index_information")
    assert "the priors and the catch decide" in problems()
    session.set_data(in_conflict(fitted.data))
    assert "negative beyond chance for Longline with Survey" in problems()


def test_sections_that_are_asked_for_quote_the_results(assessed, tmp_path):
    keys = ["ices", "jabba_plots", "index_correlations"]
    paper = started(assessed, tmp_path, sections=keys)
    text = " ".join(map(paper.results, keys))
    assert f"is {round(assessed.projection().ices_advice(), -2):,.0f}" in text
    for name in ("tbl-ices-checklist", "fig-biplot", "fig-catch-risk", "fig-index-correlations"):
        assert f"@{name}" in text
