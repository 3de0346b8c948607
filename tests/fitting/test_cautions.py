"""Each fault earns its caution, sound fits earn none, and the mark goes with the numbers."""

import io

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from benchmarks.reference_cases import load_case
from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.cli import main
from jabbanb.display.view import View
from jabbanb.fitting.cautions import BRIEFS, Caution
from jabbanb.fitting.result import Fit
from jabbanb.session.exhibits.drawing import draw
from jabbanb_reports.writing.cautions import briefs
from tests.reports.reading import started
from tests.shared_files import needs_shared


def kinds(fit):
    return [each.kind for each in fit.doubts]


def altered(fit, data=None, **settings):
    """The same draws, judged against other data or settings."""
    scenario = fit.scenario.replace(**settings)
    return Fit(data or fit.data, scenario, fit.seed, fit.posterior.sampled, fit.record)


def noise_like(index, sd):
    return index * 0 + np.random.default_rng(3).lognormal(0, sd, len(index))


@pytest.fixture(scope="module")
def doubted(fitted):
    indices = fitted.data.indices
    return altered(fitted, fitted.data.replace(indices=indices.assign(Survey=1 / indices.Survey)))


def test_the_default_example_is_quiet(fitted):
    assert (fitted.cautions, fitted.caveat) == ((), "")


def test_an_index_that_runs_against_the_fit_is_named(doubted):
    (caution,) = doubted.cautions
    assert "explains none of the variation in Survey. Check" in caution
    assert doubted.converged and doubted.caveat == "Caution"
    assert caution in doubted.messages and caution in repr(doubted)


def test_a_sole_index_of_noise_leaves_status_to_the_priors(stock, scenario):
    data = stock.replace(
        indices=stock.indices.assign(Longline=noise_like(stock.indices.Longline, 0.3))
    )
    fit = jb.fit(data, scenario.replace(indices=["Longline"]), warn=False)
    assert "none of the variation in Longline, so the status rests on the priors" in fit.cautions[0]


@pytest.mark.parametrize(("years", "sd", "named"), [(4, 0.6, False), (9, 0.6, True)])
def test_a_short_index_passes_beside_others_that_are_explained(fitted, years, sd, named):
    indices = fitted.data.indices
    survey = noise_like(indices.Survey.iloc[-years:], sd)
    fit = altered(fitted, fitted.data.replace(indices=indices.assign(Survey=survey)))
    assert kinds(fit) == ["unexplained"] * named


def test_a_prior_on_k_in_kilograms_mentions_units(stock, scenario):
    fit = jb.fit(stock, scenario.replace(K=jb.LogNormal(median=2.5e8, log_sd=0.2)), warn=False)
    assert kinds(fit)[0] == "scale"
    assert "fishing never mattered" in fit.cautions[0] and "units" in fit.cautions[0]


def test_such_a_prior_is_pointed_out_even_if_the_data_overrule_it(fitted):
    assert kinds(altered(fitted, K=jb.LogNormal(median=2.5e8, log_sd=2))) == ["scale"]


def test_fishing_that_never_mattered(fitted):
    sampled = {**fitted.posterior.sampled}
    sampled |= {"K": 30 * sampled["K"], "q": sampled["q"] / 30}
    assert "unfished" in kinds(Fit(fitted.data, fitted.scenario, 1, sampled, fitted.record))


def test_no_index_is_said_once(stock, scenario):
    fit = jb.fit(stock, scenario.replace(indices=[]), warn=False)
    assert kinds(fit) == ["no index"]
    assert sum("No index" in each for each in fit.messages) == 1


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"process_error_bound": 0.05}, "σ presses on its bound of 0.05"),
        ({"extra_error_bound": 0.05}, "presses on its bound of 0.05. Check the values"),
        ({"depletion_bounds": (0.2, 1.3)}, "lower bound of 0.2"),
        ({"depletion_bounds": (0.02, 0.8)}, "upper bound of 0.8"),
    ],
)
def test_each_soft_bound(fitted, setting, words):
    (caution,) = altered(fitted, **setting).cautions
    assert words in caution


def test_one_sided_deviations(scenario):
    fit = jb.fit(jb.example("retrospective"), scenario, warn=False)
    assert any("deviations were negative" in each for each in fit.cautions)


@needs_shared
def test_swordfish_is_quiet_and_white_marlin_is_not():
    swordfish, marlin = map(load_case, ("iotc-swordfish-s3", "iccat-white-marlin"))
    assert jb.fit(swordfish.data, swordfish.scenario).cautions == ()
    cautions = jb.fit(marlin.data, marlin.scenario, warn=False).cautions
    assert any("negative for 13 years" in each for each in cautions)


def test_what_rests_on_a_cautioned_fit_is_marked_and_still_converged(doubted):
    pooled = jb.ensemble({"A": doubted})
    for result in (pooled, jb.project(doubted, catch=[20000]), jb.project(pooled, catch=[20000])):
        assert result.caveat == "Caution" and result.converged
        assert doubted.cautions[0] in repr(result)
    assert jb.scorecard(doubted)["converged"].all()
    view = View(jb.Session.from_fits({"A": doubted}), "A", ("A",))
    assert draw(CATALOGUE["kobe"], view).chart.to_dict()["title"]["text"] == "Caution"
    table = draw(CATALOGUE["estimates"], view)
    assert table.caption.startswith("Caution: the fit explains none")
    saved = pd.read_csv(io.BytesIO(table.to_bytes()))
    assert set(saved["caveat"]) == {"Caution"}


def test_the_command_prints_and_saves_cautions_and_succeeds(doubted, tmp_path, capsys):
    path = jb.Session.from_fits({"A": doubted}).save(tmp_path / "a.jabbanb")
    assert main(["fit", str(path), "--out", str(tmp_path)]) == 0
    assert f"CAUTION: {doubted.cautions[0]}" in capsys.readouterr().out
    summary = pd.read_csv(tmp_path / "summary.csv")
    assert summary["converged"].all() and set(summary["cautions"]) == set(doubted.cautions)
    assert set(pd.read_csv(tmp_path / "kobe.csv")["caveat"]) == {"Caution"}


def test_the_paper_gives_cautions_in_each_language(doubted, tmp_path):
    session = jb.Session.from_fits({"A": doubted})
    paper = started(session, tmp_path, style="iccat", sections="-retrospective,-jackknife")
    summary = paper.front_matter()
    for words in ("explains none of the variation", "n’explique pas", "no explica"):
        assert words in summary
    assert "did not converge" not in summary
    finding, for_the_author = paper.results("status").split("To the author")
    assert "explains none of the variation in Survey" in finding and "Check" not in finding
    assert "check that it measures" in for_the_author
    assert "explains none of the variation" in paper.slides()


@pytest.mark.parametrize("language", ["fr", "es"])
def test_every_kind_is_translated(fitted, language):
    fit = altered(fitted)
    fit.doubts = tuple(Caution(kind, "English", f"*{at}") for at, kind in enumerate(BRIEFS))
    (translated,), (english,) = (briefs({"A": fit}, each).values() for each in (language, "en"))
    assert len(set(translated) - set(english)) == len(BRIEFS)
