"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page, Result, Setting
from jabbanb.analyses.bridge.result import Bridge, bridge
from jabbanb.analyses.bridge.start import BridgeStart

NO_START = "There is no previous run to compare with. Add new years of data first."
_PAGES = (
    Page("Bridge", ("bridge_table", "bridge", "bridge_changes"), empty=""),
    Page("Revisions", ("revised_series", "revisions_chart", "revisions"), empty=""),
)
_RESULT = Result(
    "bridge",
    "Bridging to",
    bridge,
    settings=("bridge_start",),
    unset=NO_START,
    stored=Bridge,
    cost=3,
)
ANALYSIS = Analysis(
    {"Update": _PAGES},
    (Setting("bridge_start", "the start of the bridge", BridgeStart),),
    (_RESULT,),
)
