"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import NEEDS_AN_INDEX, Analysis, Job, Page, Result
from jabbanb.analyses.information.catch_only import IndexInformation, index_information


def _compute(job: Job) -> IndexInformation:
    return index_information(job.fit, executor=job.executor, **job.running)


ANALYSIS = Analysis(
    {"Diagnostics": (Page("What indices add", topics=("information",), empty=NEEDS_AN_INDEX),)},
    results=(
        Result(
            "index_information", "Leaving out all indices of", _compute, stored=IndexInformation
        ),
    ),
)
