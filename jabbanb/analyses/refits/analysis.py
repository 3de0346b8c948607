"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import NEEDS_AN_INDEX, Analysis, Job, Page, Result, Setting
from jabbanb.analyses.refits.hindcast import Hindcast, hindcast
from jabbanb.analyses.refits.jackknife import Jackknife, jackknife


def _hindcast(job: Job, peels: int) -> Hindcast:
    return hindcast(job.fit, peels, executor=job.executor, **job.running)


def _jackknife(job: Job) -> Jackknife:
    return jackknife(job.fit, executor=job.executor, **job.running)


_NEEDS_TWO = "This needs two or more indices, to leave each out."
_PAGES = (
    Page("Retrospective", ("retrospective", "mohn_rho", "peel_coverage"), empty=NEEDS_AN_INDEX),
    Page("Hindcast", topics=("refits",), empty=NEEDS_AN_INDEX),
    Page("Jackknife", ("jackknife", "jackknife_table"), empty=_NEEDS_TWO),
)
ANALYSIS = Analysis(
    {"Diagnostics": _PAGES},
    (Setting("peels", "the number of peels", range(1, 101), 5),),
    (
        Result("hindcast", "Peeling back", _hindcast, settings=("peels",), stored=Hindcast, cost=5),
        Result("jackknife", "Leaving out each index of", _jackknife, stored=Jackknife, cost=6),
    ),
)
