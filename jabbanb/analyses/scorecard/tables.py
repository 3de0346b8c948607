"""The scorecard as a grid of verdicts, and as sentences."""

import pandas as pd

from jabbanb.analyses.scorecard import ices
from jabbanb.display.cells import CAUTION, FAIL, PASS, shaded
from jabbanb.display.table import Table

CHECKS = {
    "convergence": "Convergence",
    "runs_tests": "Runs tests",
    "rmse": "RMSE",
    "mohn_rho": "Mohn's rho",
    "mase": "MASE",
    "process_error": "Process error",
    "prior_influence": "Prior influence",
    "self_test": "Self-test",
}
_COLOURS = {"pass": PASS, "caution": CAUTION, "fail": FAIL}


def _results(scores: pd.DataFrame) -> pd.Series:
    """The verdict in words, so that it does not rest on colour, and the value behind it."""
    verdict = scores["verdict"].str.capitalize()
    star = scores["converged"].map({True: "", False: "*"})
    return verdict.mask(scores["shown"] != "", verdict + ": " + scores["shown"] + star)


def _footnote(scores: pd.DataFrame) -> str:
    return "" if scores["converged"].all() else " * Rests on a fit that is not converged."


def scorecard_table(scores: pd.DataFrame) -> Table:
    """A row per scenario and a column per check, from the rows of `scorecard`."""
    names = scores["scenario"].unique().tolist()
    checks = {check: CHECKS[check] for check in scores["check"]}

    def wide(values: pd.Series, first: list[str]) -> pd.DataFrame:
        grid = pd.DataFrame(values.to_numpy().reshape(len(names), -1), columns=[*checks.values()])
        grid.insert(0, "Scenario", first)
        return grid

    rules = scores.groupby("check", sort=False)["threshold"].unique()
    caption = "Scorecard, with these thresholds. " + " ".join(
        f"{title}: {' or '.join(rules[check])}." for check, title in checks.items()
    )
    shading = wide(scores["verdict"].map(_COLOURS).fillna(""), [""] * len(names))
    return Table(scores, wide(_results(scores), names), caption + _footnote(scores), shading)


def scorecard_notes_table(scores: pd.DataFrame) -> Table:
    """A row per check, with its threshold and its meaning in a sentence."""
    cells = pd.DataFrame(
        {
            "Scenario": scores["scenario"].mask(scores["scenario"].duplicated(), ""),
            "Check": scores["check"].map(CHECKS),
            "Result": _results(scores),
            "Threshold": scores["threshold"],
            "Meaning": scores["sentence"],
        }
    )
    shading = pd.DataFrame("", index=cells.index, columns=cells.columns)
    shading["Result"] = scores["verdict"].map(_COLOURS).fillna("")
    return Table(
        scores, cells, "What each check of the scorecard found." + _footnote(scores), shading
    )


def checklist_table(checks: pd.DataFrame) -> Table:
    """A row per check, from the rows of `ices_checklist`."""
    values = checks.reset_index()
    cells = pd.DataFrame(
        {
            "Check": values["check"].map(ices.CHECKS),
            "Result": values["verdict"].str.capitalize(),
            "Finding": values["sentence"],
        }
    )
    shading = shaded(cells, {}, "").assign(Result=values["verdict"].map(_COLOURS).fillna(""))
    passed = f"{values['passed'].sum()} of {len(values)}"
    caption = f"ICES's checklist for production models. Passed: {passed}."
    return Table(values, cells, caption, shading)
