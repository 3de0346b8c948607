"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page, Setting
from jabbanb.analyses.life_history.settings import LifeHistory

PAGE = Page(
    "Life history",
    topics=("life_history",),
    empty="Fill in the stock's biology on the left, to see the priors that follow from it.",
)
ANALYSIS = Analysis(
    {"Priors": (PAGE,)}, (Setting("life_history", "the life history", LifeHistory),)
)
