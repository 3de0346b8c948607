"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page

_PAGES = (
    Page("Status", ("kobe", "trajectories", "management_quantities", "phase_plot")),
    Page("In detail", topics=("status",)),
)
ANALYSIS = Analysis({"Status and advice": _PAGES})
