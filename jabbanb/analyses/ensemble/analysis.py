"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Job, Page, Result, Setting
from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.analyses.ensemble.scored import ScoredEnsemble


def _pool(job: Job, scored: bool, peels: int) -> Ensemble:
    """The number of peels decides the hindcasts, and so it decides a scored ensemble."""
    if scored:
        return ScoredEnsemble(job.fits, job.weights, job.of_each("hindcast"))
    return Ensemble(job.fits, job.weights)


_SHOWN = (
    "trajectories kobe estimates management_quantities status projections projection_probabilities "
    "matrix_green matrix_biomass matrix_fishing risk_matrix largest_catch projection_floor "
    "catch_risk ices_advice"
)
_KEYS = tuple(f"ensemble_{key}" for key in _SHOWN.split())
_RESULT = Result(
    "ensemble",
    "Pooling",
    _pool,
    of="ensemble",
    settings=("scorecard_weights", "peels"),
    cost=0.1,
    spares=1,
)
ANALYSIS = Analysis(
    {"Scenarios": (Page("Ensemble", _KEYS, empty="Tick “Pool into an ensemble” to see this."),)},
    (Setting("scorecard_weights", "whether the weights follow the scorecard", bool, False),),
    (_RESULT,),
)
