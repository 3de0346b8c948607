import pytest

import jabbanb as jb
from jabbanb_widgets import IndicesPanel, PriorsPanel, ProductionPanel
from jabbanb_widgets.forms.controls import Input
from tests.widgets.driver import fields_in

# For each setting: the panel, what the user does there, and the value that results.
ROUTES = {
    "production": (ProductionPanel, [("Production", "Fox")], "fox"),
    "bmsy_k": (ProductionPanel, [("Production", "pella"), ("Bmsy/K", 0.3)], 0.3),
    "shape_log_sd": (ProductionPanel, [("Production", "estimated"), ("Log-sd", 0.2)], 0.2),
    "p_lim": (ProductionPanel, [("Limit B/K", 0.25)], 0.25),
    "production_lag": (ProductionPanel, [("Production lag > Lag in years", 3)], 3),
    "observation_df": (IndicesPanel, [("Observation error > Student-t df", 4)], 4),
    "survey_after_catch": (IndicesPanel, [("Fit values after the last catch", True)], True),
    "r": (PriorsPanel, [("Growth rate r > Median", 0.42)], jb.LogNormal(median=0.42, log_sd=0.5)),
    "K": (PriorsPanel, [("Capacity K > Median", 2e5)], jb.LogNormal(median=2e5, cv=1)),
    "psi": (
        PriorsPanel,
        [("Initial B/K", "Beta"), ("Initial B/K > CV", 0.1), ("Initial B/K > Mean", 0.8)],
        jb.Beta(mean=0.8, cv=0.1),
    ),
    "status_priors": (
        PriorsPanel,
        [
            "Status priors > Add status prior",
            ("Status prior 1 > Ratio", "F/Fmsy"),
            ("Status prior 1 > Year", 2000),
            ("Status prior 1 > Median", 1.2),
            ("Status prior 1 > Log-sd", 0.1),
        ],
        (jb.StatusPrior(quantity="F_Fmsy", year=2000, median=1.2, log_sd=0.1),),
    ),
    "depletion_ranges": (
        PriorsPanel,
        [
            "Depletion ranges > Add range",
            "Add range",
            ("Range 2 > Year", 1990),
            ("Range 2 > Low", 0.3),
            ("Range 2 > High", 0.6),
            "Range 1 > Remove",
        ],
        (jb.DepletionRange(year=1990, low=0.3, high=0.6),),
    ),
    "process_error": (PriorsPanel, [("Process error > Process σ", "Fixed"), ("Value", 0.07)], 0.07),
    "process_error_before_indices": (
        PriorsPanel,
        [("Process error > Before the indices start", False)],
        False,
    ),
    "process_error_by_biomass": (
        PriorsPanel,
        [("Process error > Larger when depleted", True)],
        True,
    ),
    "process_autocorrelation": (
        PriorsPanel,
        [("Process error > Autocorrelation", 0.4), ("Estimate autocorrelation", True)],
        "estimated",
    ),
    "catch": (
        IndicesPanel,
        [("Catch series > Choose for this scenario", True), ("Catch series > doubled", True)],
        ("catch", "doubled"),
    ),
    "catch_error": (PriorsPanel, [("Catch error > Catch error", "Under-reported")], "under"),
    "catch_log_sd": (
        PriorsPanel,
        [("Catch error > Log-sd", 0.2), ("Size given", "Year by year")],
        (0.2,) * 66,
    ),
    "indices": (
        IndicesPanel,
        [
            ("Purse seine", False),
            ("Longline > From", 1985),
            ("Longline > To", 2020),
            ("Longline > Catchability breaks", "1995, 2005"),
            ("Longline > Fixed error", 0.2),
            ("Longline > Time of year", 0.5),
            ("Longline > Creep a year", 0.02),
        ],
        (
            jb.Index(
                name="Longline",
                first_year=1985,
                last_year=2020,
                breaks=(1995, 2005),
                fixed_error=0.2,
                timing=0.5,
                creep=0.02,
            ),
            "Survey",
        ),
    ),
    "first_year": (IndicesPanel, [("Start in", 1970)], 1970),
    "last_year": (IndicesPanel, [("End in", 2020)], 2020),
    "last_index_year": (IndicesPanel, [("Last index year", 2018)], 2018),
    "use_se": (IndicesPanel, [("Observation error > Use the indices' SEs", False)], False),
    "missing_se": (IndicesPanel, [("Observation error > SE where missing", 0.09)], 0.09),
    "fixed_error": (PriorsPanel, [("Observation error > Fixed error", 0.25)], 0.25),
    "extra_variance": (IndicesPanel, [("Observation error > Extra variance", "None")], None),
    "variance_sets": (IndicesPanel, [("Survey > Variance group", 1)], (1, 2, 1)),
    "q_sets": (IndicesPanel, [("Purse seine > Catchability group", 1)], (1, 1, 3)),
    "q_prior": (IndicesPanel, [("Catchability > Prior on q", "Flat on log q")], "log-uniform"),
    "q_bounds": (IndicesPanel, [("Catchability > Limits on q", "1e-9 1")], (1e-9, 1)),
    "first_q": (
        IndicesPanel,
        [("Catchability > First index's q", "Uniform"), ("High", 2), ("Low", 0.5)],
        jb.Uniform(low=0.5, high=2),
    ),
    "auxiliary": (
        IndicesPanel,
        [
            ("Auxiliary series > Measure", "Effort"),
            ("Lag", 0),
            ("Auxiliary series > Fixed error", 0.3),
            ("Estimate extra variance", False),
            ("Variance groups", 1),
            ("Log-sd of scale", 0.2),
            ("Limits on effort/F", "1 1000"),
        ],
        jb.Auxiliary(
            type="effort",
            lag=0,
            fixed_error=0.3,
            estimate_variance=False,
            variance_sets=(1,),
            q_log_sd=0.2,
            q_bounds=(1, 1000),
        ),
    ),
    "depletion_bounds": (PriorsPanel, [("Soft limits > Limits on B/K", "0.05 1.1")], (0.05, 1.1)),
    "k_bounds": (PriorsPanel, [("Soft limits > Limits on K", "1e5; 1e6")], (1e5, 1e6)),
    "process_error_bound": (PriorsPanel, [("Soft limits > Largest σ", 0.3)], 0.3),
    "extra_error_bound": (PriorsPanel, [("Soft limits > Largest τ", 0.5)], 0.5),
}


@pytest.fixture
def unfitted(stock):
    indices = stock.indices
    indices.loc[2024, "Survey"] = 1.0
    data = stock.replace(
        indices=indices,
        timing={"Survey": 0.25},
        catch_table=stock.catch_table.assign(doubled=2 * stock.catch),
        auxiliary=(stock.catch / stock.indices["Longline"]).to_frame("effort"),
    )
    session = jb.Session(data)
    session.add("Base case")
    return session


def test_the_files_timing_is_offered_and_used_only_when_accepted(drive, unfitted):
    driver = drive(IndicesPanel, unfitted)
    assert unfitted.scenarios["Base case"].indices is None
    driver.press("Use the files' timing")
    assert unfitted.scenarios["Base case"].indices[-1] == jb.Index(name="Survey", timing=0.25)


def test_no_setting_lacks_a_route():
    assert set(ROUTES) == set(jb.Scenario.model_fields)
    for name in ("status_priors", "depletion_ranges", "indices", "auxiliary"):
        expected = ROUTES[name][2]
        part = expected[0] if isinstance(expected, tuple) else expected
        assert set(part.changed_settings()) == set(type(part).model_fields)


@pytest.mark.parametrize("name", ROUTES)
def test_every_setting_can_be_reached_and_has_help(name, drive, unfitted):
    kind, steps, expected = ROUTES[name]
    driver = drive(kind, unfitted)
    for step in steps:
        driver.press(step) if isinstance(step, str) else driver.set(*step)
        assert not driver.error
    assert getattr(unfitted.scenarios["Base case"], name) == expected
    fields = [field.control for field in fields_in(driver.panel.forms)]
    explained = {each.label for each in fields if getattr(each, "help", "")}
    names = {*unfitted.data.indices, *unfitted.data.catch_table}
    assert {each.label for each in fields if isinstance(each, Input)} <= explained | names


@pytest.mark.parametrize("prior", ["Growth rate r", "Capacity K", "Initial B/K"])
def test_every_form_of_a_prior_can_follow_any_other(prior, drive, unfitted):
    driver = drive(PriorsPanel, unfitted)
    forms = list(driver.field(prior).control.options.values())
    for form in [*forms, *reversed(forms)]:
        driver.set(prior, form)
        assert (driver.error, driver.get(prior)) == ("", form)


def test_a_new_form_starts_from_the_same_range(drive, unfitted):
    driver = drive(PriorsPanel, unfitted)
    assert "95% between 0.0751 and 0.533" in driver.text
    driver.set("Growth rate r", "Range")
    assert unfitted.scenarios["Base case"].r == jb.Range(low=0.0751, high=0.533)


def test_a_drag_is_one_undo_step_and_the_box_follows_it(drive, unfitted, monkeypatch):
    monkeypatch.setattr("jabbanb_widgets.shell.workspace.monotonic", lambda: 0.0)
    driver = drive(PriorsPanel, unfitted)
    slider = driver.field("Growth rate r > Median").slider
    start = slider.value
    for position in (150, 180, 200):
        slider.value = position
    assert (unfitted.scenarios["Base case"].r.median, driver.get("Median")) == (2, "2")
    driver.press("Undo")
    assert (unfitted.scenarios["Base case"], slider.value) == (jb.Scenario(), start)


def test_the_box_takes_a_value_beyond_the_slider(drive, unfitted):
    drive(PriorsPanel, unfitted).set("Growth rate r > Median", 0.004)
    assert unfitted.scenarios["Base case"].r.median == 0.004


@pytest.mark.parametrize(
    ("path", "typed", "message"),
    [
        ("Growth rate r > Median", "-1", "Median cannot be -1: it should be greater than 0"),
        ("Growth rate r > Log-sd", "50", "Log-sd: a log-sd above 10"),
        ("Soft limits > Largest σ", "-0.5", "Largest σ cannot be -0.5:"),
        ("Growth rate r > Median", "fast", "needs a number, not 'fast'"),
        ("Growth rate r > Median", "nan", "needs a number"),
        ("Growth rate r > Median", "", "needs a number"),
        ("Capacity K > Median", "250,000", "can be read two ways"),
        ("Soft limits > Limits on K", "100,000 900,000", "can be read two ways"),
        ("Soft limits > Limits on K", "5", "takes 2 numbers"),
        ("Catch error > Size given", "By the catch file", "no catch CV"),
    ],
)
def test_a_bad_value_is_explained_and_put_back(path, typed, message, drive, unfitted):
    driver = drive(PriorsPanel, unfitted)
    before = driver.get(path)
    driver.set(path, typed)
    assert message in driver.text
    assert (driver.get(path), unfitted.scenarios["Base case"]) == (before, jb.Scenario())
    driver.set("Initial B/K > Median", 0.8)
    assert message not in driver.text


def test_a_large_capacity_is_shown_without_decimals(drive, unfitted):
    unfitted.update(None, K=jb.LogNormal(median=1079485.2, cv=1))
    assert drive(PriorsPanel, unfitted).get("Capacity K > Median") == "1079485"
    assert unfitted.scenarios["Base case"].K.median == 1079485.2


def test_many_indices_are_ticked_and_unticked_at_once(drive):
    data = jb.simulate(seed=1, indices=8).data
    session = jb.Session(data)
    session.add("Base case")
    driver = drive(IndicesPanel, session)
    driver.press("Untick all")
    assert session.scenarios["Base case"].chosen_indices(data) == ()
    driver.page("Fit to the indices")
    assert "needs an abundance index" in driver.text
    driver.press("Tick all")
    assert len(session.scenarios["Base case"].chosen_indices(data)) == 8


def test_a_scenario_broken_by_new_data_can_be_mended(drive, unfitted):
    unfitted.update("Base case", indices=["Survey"], catch=["doubled"])
    driver = drive(IndicesPanel, unfitted)
    data = jb.example()
    unfitted.set_data(data.replace(indices=data.indices[["Longline"]], se=None))
    assert "no index 'Survey'" in driver.text
    driver.press("Fit every index in the data")
    driver.set("Catch series > Choose for this scenario", False)
    assert not unfitted.problems()
