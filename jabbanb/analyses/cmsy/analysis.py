"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Job, Page, Result, Setting
from jabbanb.analyses.cmsy.result import Cmsy
from jabbanb.analyses.cmsy.settings import CmsySettings


def _run(job: Job, settings: CmsySettings) -> Cmsy:
    # Imported here so that opening a saved session does not wait for JAX.
    from jabbanb.analyses.cmsy.api import run_cmsy

    return run_cmsy(job.data, settings, seed=job.seed, sampling=job.sampling, **job.running)


_OFF = "Load a stock and tick “Run CMSY” to see this."
_NEEDS_BOTH = "This needs CMSY to be on, and a scenario of the production model."
_PAIRS = ("cmsy_pairs", "cmsy_depletion", "cmsy_estimates", "cmsy_densities")
_STATUS = ("cmsy_kobe", "cmsy_trajectories", "cmsy_catch", "cmsy_index", "cmsy_assumptions")
_PAGES = (
    Page("Viable pairs", _PAIRS, empty=_OFF),
    Page("Status", _STATUS, empty=_OFF),
    Page("With the full model", topics=("cmsy",), empty=_NEEDS_BOTH),
)
_RESULT = Result(
    "cmsy",
    "Running CMSY",
    _run,
    of="data",
    settings=("cmsy_settings",),
    unset="CMSY is not set up. Set the session's cmsy_settings.",
    stored=Cmsy,
    cost=3,
    spares=3,
)
ANALYSIS = Analysis(
    {"CMSY": _PAGES}, (Setting("cmsy_settings", "the CMSY settings", CmsySettings),), (_RESULT,)
)
