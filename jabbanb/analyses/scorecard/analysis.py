"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page

ANALYSIS = Analysis({"Diagnostics": (Page("Scorecard", topics=("scorecard",), also="hindcast"),)})
