import json

import numpy as np
import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.analyses.catalogue import CATALOGUE
from jabbanb.display import theme
from jabbanb.display.view import View
from jabbanb.session.exhibits.drawing import draw

TOPICS = ("data", "convergence", "fit", "priors", "refits", "scorecard")
EXHIBITS = {key: each for key, each in CATALOGUE.items() if each.family.topic in TOPICS}
ODD = "L.L [north] \"'x"
LOGS = np.sin(np.arange(12)) / 5
VARIED = {"r": 0.2 * np.exp(np.random.default_rng(1).normal(0, 0.1, 400))}


def drawn(session, name):
    view = View(session, name, tuple(session.scenarios))
    made = {key: draw(each, view) for key, each in EXHIBITS.items()}
    return {key: each for key, each in made.items() if each is not None}


def spec(figure):
    return figure.chart.to_dict(validate=False)


def marks(node):
    if "mark" in node:
        yield node
    for key in ("vconcat", "concat", "layer"):
        for child in node.get(key, ()):
            yield from marks(child)


@pytest.fixture
def data(make_data):
    data = make_data(**{"First": LOGS, ODD: LOGS[2:], "joint": -LOGS[4:], "Once": [0.1, np.nan]})
    catch = pd.DataFrame({"a.b": 6.0, "year": 4.0, "Other": 12.0}, index=data.catch.index)
    effort = pd.DataFrame({"Effort": 0.2 * np.exp(LOGS)}, index=catch.index)
    return data.replace(catch_table=catch, catch_columns=["a.b", "year"], auxiliary=effort)


def test_every_exhibit_draws_awkward_data_and_says_when_it_is_not_converged(
    data, make_fit, sampler
):
    stuck = {"problems": ("Stuck.",), **VARIED}
    sampler(lambda scenario, cancel: stuck)
    split = jb.Scenario(indices=[jb.Index(name="First", breaks=(2006,)), ODD, "joint", "Once"])
    fits = {"A": make_fit(data, split, **stuck), "B": make_fit(data, jb.Scenario(), **VARIED)}
    session = jb.Session.from_fits(fits)
    made = drawn(session, "A")
    assert made.keys() == EXHIBITS.keys()
    for key, each in made.items():
        marked = bool(EXHIBITS[key].family.needs)
        assert ("Not converged" in each.caption) == marked, key
        if EXHIBITS[key].kind == "figure":
            text = json.dumps(spec(each), allow_nan=False)
            assert ("Not converged" in text) == marked, key
            assert "nan" not in each.alt_text + each.caption, key
    assert ODD in made["runs_tests"].to_bytes("svg").decode().replace("&quot;", '"')
    assert made["mase"].cells["Index"].tolist()[-3:] == ["joint (index)", "Once", "Joint"]


def test_a_catch_only_fit_gets_the_exhibits_that_need_no_index(data, make_fit):
    fit = make_fit(data, jb.Scenario(indices=[], auxiliary=None), **VARIED)
    made = drawn(jb.Session.from_fits({"Catch only": fit}), "Catch only")
    assert {"traces", "process_deviations", "prior_posterior", "scorecard"} <= made.keys()
    assert not {"index_fits", "residuals", "fit_statistics", "retrospective"} & made.keys()


def test_data_exhibits_need_no_scenario(data):
    made = drawn(jb.Session(data), None)
    assert made.keys() == {"catch", "catch_alternatives", "indices", "index_average"}
    (bars,) = spec(made["catch"])["datasets"].values()
    stack = [(row["fleet"], row["bottom"], row["top"]) for row in bars if row["year"] == 2005]
    assert stack == [("a.b", 0, 6), ("year", 6, 10)]
    assert not drawn(jb.Session(), None)


@pytest.mark.parametrize("key", ["index_fits", "residuals", "runs_tests", "index_average"])
def test_an_index_keeps_its_colour_and_can_be_highlighted(data, make_fit, key):
    fit = make_fit(data, jb.Scenario(indices=["joint", ODD], auxiliary=None), **VARIED)
    chart = spec(jb.figure(fit, key))
    dots = next(each for each in marks(chart) if "shape" in each["encoding"])
    scale = dots["encoding"]["color"]["scale"]
    colours = dict(zip(scale["domain"], scale["range"], strict=True))
    assert colours == {ODD: theme.PALETTE[1], "joint": theme.PALETTE[2]}
    assert [each["name"] for each in chart["params"]] == ["highlight"]
