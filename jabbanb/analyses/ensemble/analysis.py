"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Job, Page, Result
from jabbanb.analyses.ensemble.pooling import Ensemble


def _pool(job: Job) -> Ensemble:
    return Ensemble(job.fits, job.weights)


_SHOWN = (
    "trajectories kobe estimates status projections projection_probabilities matrix_green "
    "matrix_biomass matrix_fishing risk_matrix largest_catch projection_floor"
)
_KEYS = tuple(f"ensemble_{key}" for key in _SHOWN.split())
ANALYSIS = Analysis(
    {"Scenarios": (Page("Ensemble", _KEYS, empty="Tick “Pool into an ensemble” to see this."),)},
    results=(Result("ensemble", "Pooling", _pool, of="ensemble", cost=0.1, spares=1),),
)
