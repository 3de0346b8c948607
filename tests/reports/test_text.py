"""The text follows the results, for any session."""

import re

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.comparison.previous import PreviousAssessment
from jabbanb.analyses.diagnostics.residuals import runs_tests
from jabbanb.analyses.projection.settings import HarvestRule, ProjectionSettings
from jabbanb.fitting.status import StatusDraws
from jabbanb.rounding import number, percent
from jabbanb_reports import export
from jabbanb_reports.parameters import checked_names, view_of
from jabbanb_reports.sections.comparison import agreement
from jabbanb_reports.writing.wording import amount, chance, named, not_converged, status_sentence
from tests.reports.reading import prose, started, text_of


@pytest.mark.parametrize(
    ("share", "english", "french", "spanish"),
    [
        (0.41, "was not overfished (41", "n’était pas surexploité (", "no estaba sobrepescado ("),
        (
            0.59,
            "stock was overfished (59",
            "stock était surexploité (",
            "stock estaba sobrepescado",
        ),
    ],
)
def test_status_is_stated_by_the_median_and_then_its_probability(share, english, french, spanish):
    biomass = np.where(np.arange(100) < round(100 * share), 0.9, 1.04)[:, None]
    status = StatusDraws(np.array([2020]), biomass, np.full((100, 1), 2.0))
    for language, words in (("en", english), ("fr", french), ("es", spanish)):
        assert words in status_sentence(status, language)
        assert not re.search(
            "likely|possibl|probablement|peut-être|posible", status_sentence(status, language)
        )
    assert f"{'and' if share > 0.5 else 'but'} was subject to overfishing" in status_sentence(
        status
    )


def test_numbers_are_written_as_each_language_does():
    assert [amount(29312.4, "t", each) for each in ("en", "fr")] == ["29,300\xa0t", "29.300\xa0t"]
    assert amount(1.052, language="es") == "1,05"


@pytest.mark.parametrize("base", ["Fox", "007"])
def test_numbers_are_those_of_the_base_case_and_interval(assessed, tmp_path, base):
    paper = started(assessed, tmp_path, base_case=base, interval=0.8, sections="status,projections")
    fit, text = assessed.fit(base), prose(paper)
    median, lower, upper = map(number, fit.summary(0.8).loc["MSY", ["median", "lower", "upper"]])
    assert f"MSY was estimated at {median} t (80% CI {lower}–{upper})" in text
    assert f"{percent(fit.kobe()['green'])} green" in text
    assert (paper.estimate("MSY"), paper.probability("red")) == (median, percent(fit.kobe()["red"]))
    stated = float(re.search(r"quadrant in 2033 is ([\d,]+) t", text)[1].replace(",", ""))
    assert 0 <= assessed.projection(base).largest_catch() - stated < 100


def test_methods_describe_only_the_options_used(unfitted, scenario, tmp_path):
    options = (
        "autoregressive",
        "under-reported",
        "impaired",
        "new catchability",
        "shared",
        "was fixed at",
        "lagged biomass by two years",
        "4 degrees of freedom",
        "was 0.5 for Longline",
        "a year from 1978 for Longline",
        "lognormal prior was placed",
    )
    plain = prose(started(unfitted, tmp_path, sections="model,priors", scenarios="Fox"))
    assert "Soft limits of 0.02 and 1.3 applied to B/K in every year." in plain
    assert "with a soft upper bound of 0.2" in plain
    assert not any(option in plain for option in (*options, "Schaefer", "catch-only"))
    unfitted.add(
        "Odd",
        scenario.replace(
            process_autocorrelation=0.4,
            catch_error="under",
            p_lim=0.25,
            production_lag=2,
            observation_df=4,
            process_error=0.07,
            indices=[jb.Index(name="Longline", breaks=[2000], timing=0.5, creep=0.02), "Survey"],
            variance_sets=[1, 1],
            status_priors=[jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)],
        ),
    )
    text = prose(started(unfitted, tmp_path, sections="model,priors"))
    assert all(option in text for option in options)
    assert "correlation of 0.4 (scenario Odd)." in text


def test_extreme_probabilities_are_words_in_french_and_spanish():
    status = StatusDraws(np.array([2020]), np.full((9, 1), 0.5), np.full((9, 1), 0.5))
    assert re.search("supérieure à 99.*inférieure à 1", status_sentence(status, "fr"))
    assert re.search("superior al 99.*inferior al 1", status_sentence(status, "es"))
    assert chance(0.005) == chance(0) == r"\<1\%"


def test_names_with_commas_are_listed_with_semicolons():
    assert named(["Fox, Low", "Fox, High"]) == r"Fox\, Low; and Fox\, High"
    assert named(["A", "B", "C"]) == "A, B and C"


def test_projections_are_quoted_by_the_catches_that_head_the_matrix(assessed, tmp_path):
    assessed.projection_settings = ProjectionSettings(catch=(0, 3, 4), catch_basis="recent")
    text = prose(started(assessed, tmp_path, style="iccat", sections="projections"))
    largest = jb.table(assessed, "matrix_green").cells.iloc[-1, 0]
    assert f"with no catch to less than 1% at a catch of {largest} t (400% of recent" in text


def test_an_ensemble_of_equal_weights_gives_its_advice_in_the_summary(assessed, tmp_path):
    assessed.weights = {"Fox": 1, "007": 1}
    paper = started(assessed, tmp_path, sections="ensemble,projections")
    summary, body = prose(paper).split("Keywords")
    assert "an ensemble of two scenarios" in summary and "largest constant catch" in summary
    assert "with equal weights from every scenario" in body
    assert "m" not in jb.table(assessed, "ensemble_estimates").values.index


def test_the_methods_give_the_rule_and_points_of_weights_that_follow_the_scorecard(
    assessed, tmp_path
):
    assessed.weights, assessed.scorecard_weights = {"Fox": 2, "007": 1}, True
    text, points = (
        prose(started(assessed, tmp_path, sections="ensemble")),
        assessed.ensemble().points,
    )
    assert "a weight set beforehand: Fox (2) and 007 (1)" in text
    assert "0 if it failed, did not apply or could not be run" in text
    assert f"out of 6, were: Fox ({points['Fox']:g}) and 007 ({points['007']:g})" in text


@pytest.mark.parametrize(
    ("given", "width"),
    [
        ({"style": "iotc"}, 0.8),
        ({"style": "iccat"}, 0.9),
        ({"style": "iccat", "status_interval": 0.5}, 0.5),
    ],
)
def test_the_interval_of_management_quantities(unfitted, given, width):
    assert view_of(unfitted, checked_names({"interval": 0.9, **given})).management_interval == width


def test_a_scenario_called_base_case_reads_as_words(fitted, tmp_path):
    paper = started(jb.Session.from_fits({"Base case": fitted}), tmp_path, sections="status")
    paper.results("status")
    assert "for the base case" in paper.tables()
    assert "Base case" not in paper.tables()
    assert "pour le cas de base" in not_converged(["Base case"], "fr")


def test_runs_tests_that_are_borderline_or_fail_elsewhere_are_stated(
    assessed, tmp_path, monkeypatch
):
    base = assessed.fit("Fox")

    def verdicts(fit):
        tests = runs_tests(fit)
        is_survey = tests.index == "Survey"
        return tests.assign(passed=(fit is base) | ~is_survey, borderline=is_survey)

    monkeypatch.setattr("jabbanb_reports.sections.fit.runs_tests", verdicts)
    summary, body = prose(started(assessed, tmp_path, sections="fit")).split("Keywords")
    assert "failed the runs test in one alternative scenario" in summary
    assert "The verdict on Survey is borderline" in body
    assert "The runs test failed for Survey in 007" in body


def test_failed_diagnostics_are_stated_in_the_summary_and_the_results(stock, scenario, tmp_path):
    indices = stock.indices
    indices.loc[2014:, "Longline"] *= np.geomspace(0.9, 0.1, 10)
    session = jb.Session(stock.replace(indices=indices))
    session.add("Conflict", scenario)
    session.peels = 2
    summary, results = prose(started(session, tmp_path, sections="fit,retrospective")).split(
        "Keywords"
    )
    assert not session.fit().runs_test()["passed"]["Longline"]
    assert session.hindcast().mase()["mase"]["Longline"] > 1
    assert re.search(r"Longline[^.]* failed the runs test", summary)
    assert re.search(r"worse than a naive forecast for Longline", summary)
    assert re.search(r"With a MASE above 1, the model predicted Longline", results)


def test_a_retrospective_pattern_is_stated(assessed, tmp_path, monkeypatch):
    hindcast = assessed.hindcast()
    assert "retrospective pattern" not in prose(
        started(assessed, tmp_path, sections="retrospective")
    )
    biased = hindcast.mohn_rho().mask(lambda rho: rho.index == "B_Bmsy", 0.31)
    monkeypatch.setattr(type(hindcast), "mohn_rho", lambda self: biased)
    monkeypatch.setattr(type(hindcast), "forecast_rho", lambda self: biased)
    text = prose(started(assessed, tmp_path, sections="retrospective"))
    assert "One year ahead, rho was outside that range for B/BMSY (0.31;" in text
    assert "In the base case, there is a retrospective pattern in B/BMSY." in text
    assert "0.31 for B/BMSY" in text
    assert "the peels overestimated B/BMSY" in text


def test_an_unconverged_fit_says_so_wherever_its_numbers_are(unfitted, tmp_path):
    unfitted.sampling = jb.Sampling(ess=64, rhat=1.00001, draws=64, max_iterations=64)
    unfitted.projection_settings = ProjectionSettings()
    paper = started(unfitted, tmp_path, style="iccat", sections="-retrospective,-jackknife")
    summary = paper.front_matter()
    assert all(
        words in summary for words in ("did not converge", "n’a pas convergé", "no convergió")
    )
    for key in ("convergence", "fit", "status", "comparison", "projections"):
        assert "did not converge" in paper.results(key), key
    assert "within 64 iterations" in paper.results("convergence")
    assert "Raise max" not in paper.results("convergence")
    assert "Not converged" in paper.tables()
    assert paper.estimate("MSY").endswith("(not converged)")


def test_a_catch_only_paper_leaves_out_what_needs_an_index(stock, scenario, tmp_path):
    session = jb.Session(
        stock.replace(indices=None, se=None, notices=["Zero was read as *missing*."])
    )
    belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)
    session.add("Catch only", scenario.replace(status_priors=[belief]))
    text = text_of(export(session, tmp_path, formats="html").files["html"])
    assert all(
        part in text
        for part in ("fitted to catch alone", "rests on the priors", "Zero was read as *missing*.")
    )
    assert not any(
        part in text
        for part in ("runs test", "Retrospective", "Projections", "Sensitivity", "catchabilit")
    )


def test_data_alone_make_a_paper_without_results(stock, tmp_path):
    text = text_of(export(jb.Session(stock), tmp_path, formats="html").files["html"])
    assert "2.1 Data" in text
    assert "3. Discussion" in text
    assert stock.fingerprint in text


def test_the_optional_sections_and_an_ensemble(assessed, tmp_path):
    assessed.weights = {"Fox": 3, "007": 1}
    assessed.previous_assessment = PreviousAssessment(name="2019", year=2018, MSY=10000, B_Bmsy=1.2)
    assessed.projection_settings = ProjectionSettings(f=(0.2,), rules=(HarvestRule(),))
    paper = started(assessed, tmp_path, sections="all")
    text = prose(paper)
    for part in (
        "Fox (75%) and 007 (25%)",
        f"were {percent(assessed.ensemble().kobe()['green'])} green",
        "The ensemble was projected",
        "one constant harvest rate, and one hockey-stick harvest rule",
        "against 10,000 t before",
        "outside the new 95% interval for MSY",
        "Summary of diagnostics",
        "Sensitivity to the priors",
    ):
        assert part in text


def test_scenarios_that_fail_the_same_checks_share_a_sentence(assessed, tmp_path, monkeypatch):
    card = pd.DataFrame({"scenario": ["Fox", "007"], "check": "mase", "verdict": "fail"})
    monkeypatch.setattr("jabbanb_reports.sections.scorecard.scorecard", lambda *given: card)
    assert "Fox and 007 failed on MASE." in prose(started(assessed, tmp_path, sections="scorecard"))


def test_the_authors_own_summaries_replace_the_generated_ones(assessed, tmp_path):
    assessed.paper = jb.PaperDetails(summary="Ours.", french_summary="Le nôtre.", style="iccat")
    front = prose(started(assessed, tmp_path, sections="status")).split("KEYWORDS")[0]
    assert "SUMMARY Ours. RÉSUMÉ Le nôtre. RESUMEN Los datos son simulados" in front
    assert "Por verificar" in front
    assert "À vérifier" not in front


def test_scenarios_are_given_a_state_by_their_medians():
    assert agreement({"A": "green", "Base case": "orange"}) == (
        "The scenarios disagree: by the medians, the stock was neither overfished nor subject to "
        "overfishing in A; and subject to overfishing but not overfished in the base case."
    )
    assert agreement({"A": "red", "B": "red"}).endswith("to overfishing in every scenario.")
