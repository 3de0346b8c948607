"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page, Setting
from jabbanb.analyses.comparison.previous import PreviousAssessment

_NEEDS_TWO = "Copy a scenario and change it; then tick two or more to compare them."
_NEEDS_PREVIOUS = "Enter the previous assessment's estimates to see this."
_COMPARED = ("scenarios_table", "compared_trajectories", "compared_kobe", "compared_estimates")
_DIAGNOSTICS = (
    "fit_statistics_by_scenario", "residuals_by_scenario", "process_deviations_by_scenario",
    "index_average_by_scenario",
)  # fmt: skip
_PAGES = (
    Page("Compared", _COMPARED, empty=_NEEDS_TWO),
    Page("Side by side", ("priors_by_scenario",), ("comparison",), empty=_NEEDS_TWO),
    Page("Diagnostics", _DIAGNOSTICS, empty=_NEEDS_TWO),
    Page("Continuity", ("continuity", "continuity_table"), empty=_NEEDS_PREVIOUS),
)
ANALYSIS = Analysis(
    {"Scenarios": _PAGES},
    (Setting("previous_assessment", "the previous assessment", PreviousAssessment),),
)
