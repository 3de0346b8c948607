"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Job, Page, Result, Setting
from jabbanb.analyses.reproduction.assessment import JabbaAssessment
from jabbanb.analyses.reproduction.check import check_reproduction
from jabbanb.analyses.reproduction.outcome import Reproduction

NO_RUNS = "The session has no JABBA run to check. Open a saved fit first."


def _check(job: Job, saved: JabbaAssessment) -> Reproduction:
    return check_reproduction(saved.run, job.fit)


_SHOWN = ("reproduction", "reproduction_biomass", "reproduction_table")
_RESULT = Result(
    "reproduction",
    "Repeating JABBA's run",
    _check,
    of="data",
    settings=("jabba_assessment",),
    basis=JabbaAssessment.to_fit,
    unset=NO_RUNS,
    stored=Reproduction,
    cost=0.1,
)
ANALYSIS = Analysis(
    {"JABBA": (Page("Reproduction", _SHOWN, empty=""),)},
    (Setting("jabba_assessment", "the JABBA run that is checked", JabbaAssessment),),
    (_RESULT,),
)
