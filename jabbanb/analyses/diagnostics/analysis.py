"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import NEEDS_AN_INDEX, Analysis, Page

_RESIDUALS = (
    "residuals", "runs_tests", "standardised_residuals", "process_deviations", "runs_test_table",
    "catch_error",
)  # fmt: skip
_PAGES = (
    Page("Fits", topics=("fit",), empty=NEEDS_AN_INDEX),
    Page("Residuals", _RESIDUALS),
    Page("One step ahead", topics=("one_step",), empty=NEEDS_AN_INDEX),
    Page("Priors", topics=("priors",)),
    Page("Convergence", topics=("convergence",)),
)
ANALYSIS = Analysis({"Diagnostics": _PAGES})
