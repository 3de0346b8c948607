"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page, Result, Setting
from jabbanb.analyses.projection.api import Projection
from jabbanb.analyses.projection.settings import ProjectionSettings

NO_PROJECTION = "Tick “Project catch options” to see this."
_MATRICES = ("matrix_green", "matrix_biomass", "matrix_fishing", "risk_matrix", "largest_catch")
_PAGES = (
    Page("Projections", topics=("advice",), empty=NO_PROJECTION),
    Page("Strategy matrices", _MATRICES, empty=NO_PROJECTION),
)
_RESULT = Result(
    "projection",
    "Projecting",
    lambda job, settings: Projection(job.fit, settings, job.seed),
    settings=("projection_settings",),
    unset="No projection is set up. Set the session's projection_settings.",
    cost=0.1,
    spares=2,
)
ANALYSIS = Analysis(
    {"Status and advice": _PAGES},
    (Setting("projection_settings", "the projection settings", ProjectionSettings),),
    (_RESULT,),
)
