"""Every exhibit, with names chosen to break Vega expressions, HTML and spreadsheets."""

import json
import re
from concurrent.futures import CancelledError
from threading import Event
from urllib.parse import quote
from xml.etree import ElementTree

import jsonschema_rs
import pytest
from altair.vegalite.v6.schema.core import load_schema

import jabbanb as jb
from benchmarks.life_history import BILLFISH
from jabbanb.analyses import catalogue
from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.analyses.registry import FOLDERS
from jabbanb.display.exhibit import Figure
from jabbanb.display.view import View
from jabbanb.session.exhibits.drawing import compute_needs, draw, missing_needs

INDICES = ["=1+1 a.b[0]", 'it\'s "quoted" \\', "<b>x</b> & $y$ 日本"]
FIRST, SECOND = "<script>alert('x')</script> \\", '=HYPERLINK("x") datum.a[0]'
QUICK = jb.Sampling(draws=400, ess=20, rhat=1.5)
# Their exhibits are drawn by their own analyses' tests.
SET_UP_APART = ("bridge", "closed_loop", "self_test")
OTHER_METHODS = ("reproduction", "cmsy", "ss3")


def needs_of(exhibits):
    return [need for each in exhibits for need in each.family.needs]


@pytest.fixture(scope="module")
def validator():
    # Vega-Lite's references hold characters such as < and |, which a URI must have quoted.
    schema = re.sub(
        r'(?<="#/definitions/)(\\.|[^"])+',
        lambda name: quote(name[0].replace('\\"', '"')),
        json.dumps(load_schema()),
    )
    validator = jsonschema_rs.Draft7Validator(json.loads(schema), validate_formats=False)
    assert not validator.is_valid({"vconcat": [{"mark": {"type": "line", "colour": "red"}}]})
    return validator


@pytest.fixture(scope="module")
def hostile(stock):
    names = dict(zip(stock.indices, INDICES, strict=True))
    return stock.replace(
        indices=stock.indices.rename(columns=names),
        se=None if stock.se is None else stock.se.rename(columns=names),
        name=FIRST,
        unit='t"\\',
    )


def session_of(fits):
    session = jb.Session.from_fits(fits)
    session.peels, session.life_history = 1, BILLFISH
    session.weights = {FIRST: 2, SECOND: 1}
    session.projection_settings = jb.ProjectionSettings(interim=[15000])
    session.previous_assessment = jb.PreviousAssessment.from_fit(fits[SECOND], INDICES[0])
    return session


def as_fit_of(data, scenario, fit, **record):
    """The same draws under other names: these tests are of presentation, not of the numbers."""
    sampled = {name: draws[:: len(draws) // 400] for name, draws in fit.posterior.sampled.items()}
    return jb.Fit(data, scenario, fit.seed, sampled, fit.record.replace(sampling=QUICK, **record))


def pair(data, fit, **record):
    return {
        FIRST: as_fit_of(data, fit.scenario, fit, **record),
        SECOND: as_fit_of(data, fit.scenario.replace(fixed_error=0.11), fit),
    }


@pytest.fixture(scope="module")
def ordinary(hostile, fitted):
    return session_of(pair(hostile, fitted))


@pytest.fixture(scope="module")
def unconverged(hostile, fitted):
    return session_of(pair(hostile, fitted, problems=("R-hat is 1.3.",)))


@pytest.fixture(scope="module")
def catch_only(hostile, scenario, fitted):
    belief = jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)
    data = jb.StockData(hostile.catch_table, simulated=True)
    sampled = {
        name: draws[:, :0] if name in ("q", "tau") else draws
        for name, draws in fitted.posterior.sampled.items()
    }
    fit = jb.Fit(data, scenario.replace(status_priors=[belief]), 1, sampled, fitted.record)
    return session_of(pair(data, fit))


def everything(session, style, validator):
    view = View(session, FIRST, (FIRST, SECOND), style)
    needs = needs_of(each for each in CATALOGUE.values() if each.family.applies(view))
    compute_needs(view, needs)
    assert missing_needs(view, needs) == []
    made = {key: draw(exhibit, view) for key, exhibit in CATALOGUE.items()}
    made = {key: each for key, each in made.items() if each is not None}
    for key, each in made.items():
        assert each.caption.endswith(". Simulated data."), key
        assert isinstance(each, Figure) == (CATALOGUE[key].kind == "figure"), key
        if isinstance(each, Figure):
            spec = json.loads(json.dumps(each.chart.to_dict(validate=False), allow_nan=False))
            # Only Altair's slow check says where the fault is.
            assert validator.is_valid(spec), (key, each.chart.to_dict())
            assert sum(map(len, spec["datasets"].values())) < 5000, key
            assert '"tooltip"' in json.dumps(spec["vconcat"]), key
            assert len(each.alt_text) > 30, key
        else:
            texts = [*each.cells.columns, *each.cells.to_numpy().flat]
            assert all(isinstance(text, str) and text != "nan" for text in texts), key
            assert each.shading is None or each.shading.shape == each.cells.shape, key
            assert "<script" not in each.to_html(), key
            assert each.to_bytes("csv") and each.to_bytes("xlsx"), key
    return made


def test_an_ordinary_session_has_every_exhibit_and_all_render(ordinary, validator):
    made = everything(ordinary, "iotc", validator)
    absent = {
        key for key, each in CATALOGUE.items() if each.family.topic not in OTHER_METHODS
    } - set(made)
    assert {key for key in absent if CATALOGUE[key].family.topic not in SET_UP_APART} <= {
        "auxiliary_fits",
        "catch_alternatives",
        "catch_error",
        "index_average_by_scenario",
    }
    texts = {
        key: list(ElementTree.fromstring(each.to_bytes("svg")).itertext())
        for key, each in made.items()
        if isinstance(each, Figure)
    }
    assert all(texts.values())
    for key in ("compared_trajectories", "compared_kobe", "ensemble_kobe", "kobe_by_scenario"):
        assert {FIRST, SECOND} <= set(texts[key]), key
    assert not any(each.caveat for each in made.values())


def test_a_catch_only_session_has_status_and_advice(catch_only, validator):
    made = everything(catch_only, "iccat", validator)
    topics = ("model", "status", "advice", "comparison")
    assert {key for key, each in CATALOGUE.items() if each.family.topic in topics} <= set(made)
    assert "index_fits" not in made


def test_an_unconverged_fit_is_marked_wherever_it_appears(unconverged, validator):
    for key, each in everything(unconverged, "iccat", validator).items():
        needs = CATALOGUE[key].family.needs
        assert each.caption.startswith("Not converged") == bool(needs), key
        if needs and isinstance(each, Figure):
            assert "Not converged" in each.chart.title["text"], key
        elif needs:
            assert b"converged" in each.to_bytes("csv"), key
    assert jb.figure(unconverged, "compared_kobe").caption.startswith(f"Not converged: {FIRST}.")
    assert not jb.figure(unconverged, "kobe", scenario=SECOND).caveat


def test_a_preview_is_marked_and_needs_no_fit(stock, scenario, fitted):
    session = jb.Session(stock)
    session.add("S", scenario)
    view = View(session, "S", ("S",), shown_fit=as_fit_of(stock, scenario, fitted, preview=True))
    assert missing_needs(view, ["fit"]) == []
    assert draw(CATALOGUE["kobe"], view).caption.startswith("Preview. Kobe plot")
    assert session.cached("fit") is None


def test_needs_are_computed_once_under_one_bar(stock, scenario):
    session = jb.Session(stock)
    session.add("S", scenario)
    session.projection_settings = jb.ProjectionSettings()
    view, wanted = View(session, "S", ("S",)), [CATALOGUE["matrix_green"], CATALOGUE["kobe"]]
    assert missing_needs(view, needs_of(wanted)) == [("fit", "S"), ("projection", "S")]
    cancel = Event()
    cancel.set()
    with pytest.raises(CancelledError):
        compute_needs(view, needs_of(wanted), cancel=cancel)
    shares = []
    compute_needs(view, needs_of(wanted), lambda share, step: shares.append(share))
    assert shares == sorted(shares) and shares[-1] == 1
    assert missing_needs(view, needs_of(wanted)) == []


def test_an_empty_session_has_no_exhibits():
    assert jb.catalogue(jb.Session()).empty


def test_keys_are_unique():
    keys = [each.key for folder in FOLDERS for each in catalogue._exhibits_in(folder)]
    assert keys == list(jb.catalogue().index)


def test_scripts_draw_the_very_projection_or_ensemble_they_are_given(stock, fitted):
    pool = jb.ensemble(pair(stock, fitted))
    assert "ensemble" in jb.figure(pool, "kobe").caption
    for source in (fitted, pool):
        projection = jb.project(source, catch=[20000], seed=7)
        assert jb.table(projection, "matrix_green").values.equals(projection.strategy_matrix())


@pytest.mark.parametrize(
    ("key", "options", "message"),
    [
        ("kobee", {}, "Did you mean 'kobe'"),
        ("estimates", {}, "jb.table"),
        ("projections", {}, "projection_settings"),
        ("kobe", {"scenario": "S9"}, "no scenario 'S9'"),
        ("kobe", {"style": "wcpfc"}, "iotc or iccat"),
        ("kobe", {"interval": 95}, "0.95"),
    ],
)
def test_scripts_are_told_what_is_wrong(fitted, key, options, message):
    with pytest.raises(jb.InputError, match=message):
        jb.figure(fitted, key, **options)
