from argparse import ArgumentParser

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb.cli._model_options import add_model_arguments, read_scenarios
from jabbanb.scenario.jabba_names import ARGUMENT_NAMES, FORMALS
from jabbanb.scenario.r_calls import read_calls

SCRIPT = """
library(JABBA)   # a comment with ( and "
setwd('C:/My # folder'); catch <- read.csv("catch.csv")
r.mu = 0.42
c("Schaefer", "Fox") -> models
for (i in 1:3) { if (i > 1) print(i) else next }
jbinput <- JABBA::build_jabba(catch, cpue = dat$cpue, se = dat[["se"]],  # the tables
  scenario = paste0("S", 1), model = models[2],
  r.prior = c(mu = r.mu, 0.4), K.pr = c(2 * 10^5, 1),
  sets.q = 1:(ncol(cpue) - 1), sets.var = c(rep(1, 2), 2:3),
  add.catch.CV = F, proc.dev.all = T, b.prior = c(0.5, .2, 2010L, "bbmsy"),
  q_bounds = c(10^-30, 1000), TACs = seq(min(x), 9), K_bounds = NULL,
)
r.mu <- 9
"""


def test_a_script_means_what_its_arguments_do():
    assert jb.Scenario.from_jabba(SCRIPT) == jb.Scenario.from_jabba(
        {"model.type": "Fox", "r.prior": [0.42, 0.4], "K.prior": [2e5, 1], "add.catch.CV": False}
        | {"sets.var": [1, 1, 2, 3], "b.prior": [0.5, 0.2, 2010, "bbmsy"]}
    )


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("se=NULL", {"use_se": False}),
        ("cpue=NULL, sets.q=1", {"indices": ()}),
        ("sigma.est=0.05", {"extra_variance": None}),
        ("sigma.est=1, sigma.proc=1", {}),
        ("sigma.proc=0.07", {"process_error": 0.07}),
        ('r.dist="lognormal", K.dist=c("lnorm", "range"), psi.dist="lognormal"', {}),
        (
            "catch.cv=data.frame(yr=catch[,1], cv=rep(c(.2,.1), c(1,2)), x=9)",
            {"catch_log_sd": (0.2, 0.1, 0.1)},
        ),
        ("fixed.obsE=rep(0.2, 3)", {"fixed_error": 0.2}),
        ('b.prior=c(FALSE, 0.3, NA, c("bk", "bbmsy")[1])', {}),
        ("Plim=-2^2/-16, BmsyK=seq(0.1, 0.5, by=0.2)[-1][1]*0+.5", {"p_lim": 0.25, "bmsy_k": 0.5}),
        ('x, y, z, NULL, , "z", "BET", "S1", "Fox"', {"production": "fox", "auxiliary": None}),
        ('x, y, z, "BET", "S1", "Fox", FALSE', {"production": "fox", "catch_error": "none"}),
        ("model.type=“Fox”", {"production": "fox"}),
    ],
)
def test_arguments_have_rs_meaning(text, settings):
    assert jb.Scenario.from_jabba(f"build_jabba({text})") == jb.Scenario(**settings)


def test_a_dict_has_rs_meaning_too():
    table = pd.DataFrame({"year": [1, 2], "cv": [0.3, 0.1], "note": [7, 7]})
    assert jb.Scenario.from_jabba(
        {"se": None, "sigma.est": 0.05, "sigma.proc": 1, "catch.cv": table}
    ) == jb.Scenario(use_se=False, extra_variance=None, catch_log_sd=(0.3, 0.1))


@pytest.mark.parametrize(
    "text",
    [
        "Some prose (\n```{r}\np = 0.2\n```\nIt's here:\n```{r fit}\nbuild_jabba(Plim = p)\n```",
        "> p <- 0.2\n> build_jabba(\r\n+ Plim = p)\n ><> Prepare JABBA input data <><",
        "p <- 0.9\nfor (s in 1:2) {\n p <- 0.2\n x <- build_jabba(Plim = p) }",
    ],
)
def test_markdown_the_console_and_loops(text):
    assert jb.Scenario.from_jabba(text).p_lim == 0.2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "jb1 <- build_jabba(K.prior=c(8*max(C),1), Plim=p)",
            r"(?s)K.prior = c\(8.*Plim = p: p is not set.*saveRDS\(jb1, ",
        ),
        ("p=0.1; if (low) p=0.2\nbuild_jabba(Plim=p)", "p is set under a condition"),
        ("p=0.1; for (p in 1:2) build_jabba(Plim=p)", "p is set in a loop"),
        ("p=0.1; f=function(p=0) build_jabba(Plim=p)", "p is set in a function"),
        ("r=c(1,2); r[2]=3; build_jabba(r.prior=r)", "r is changed in part"),
        ("build_jabba(sets.q=rep(1,1e12))", "more than 10,000 values"),
        ("build_jabba(fixed.obsE=c(0.1,0.2))", "repeats them down the years"),
        ('build_jabba(r.dist="Range")', "Did you mean 'range'"),
        ("build_jabba(psi=1)", "psi.dist or psi.prior"),
        ("build_jabba(Plim=0, Plim=0)", "Plim twice"),
        ("build_jabba(r_prior=1)", "Did you mean 'r.prior'"),
        ("build_jabba(Plim=0\n BmsyK=1)", "Line 2 .* missing comma"),
        ("build_jabba(Plim=c(0", "stops too soon"),
        ("build_jabba(" + "(" * 5000, "too deeply"),
        ("build_jabba()\nbuild_jabba()", "lines 1, 2"),
        ("fit_jabba(x)", "no build_jabba"),
    ],
    ids=lambda each: each[:30],
)
def test_what_cannot_be_resolved_is_explained(text, message):
    with pytest.raises(jb.InputError, match=message):
        jb.Scenario.from_jabba(text)


def test_a_choice_of_columns_is_not_passed_over_in_silence(caplog):
    jb.Scenario.from_jabba("build_jabba(catch, cpue[, -2], se[, -2])")
    assert "cpue = cpue[, -2] takes part of a table" in caplog.text


@given(
    st.lists(
        st.sampled_from(
            [
                "(",
                ")",
                ",",
                "=",
                "<-",
                "c",
                "rep",
                ":",
                "1",
                "-",
                "[",
                "]",
                "{",
                "}",
                "if",
                "x",
                "T",
                "NULL",
                "'a'",
                "\n",
                "function",
            ]
        )
    )
)
def test_any_text_reads_or_is_refused(pieces):
    try:
        assert read_calls(f"build_jabba(Plim = {' '.join(pieces)})")
    except jb.InputError as error:
        assert str(error)


def test_the_command_line_takes_a_script_or_a_call(stock, tmp_path):
    parser = ArgumentParser()
    add_model_arguments(parser)
    text = "# Pêche\na = build_jabba(model.type='Fox')\nbuild_jabba(scenario='B')"
    (tmp_path / "run.R").write_text(text, encoding="cp1252")
    for given_as in (str(tmp_path / "run.R"), text):
        scenarios = read_scenarios(parser.parse_args(["--settings", given_as]), stock)
        assert scenarios == {"a": jb.Scenario(production="fox"), "B": jb.Scenario()}


def test_the_names_for_controls_are_real_on_both_sides():
    for ours, theirs in ARGUMENT_NAMES.items():
        owner = jb.Auxiliary if "." in ours else jb.Scenario
        assert ours.split(".")[-1] in owner.model_fields
        assert set(theirs.split(", ")) <= set(FORMALS)
