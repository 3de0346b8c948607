"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Page, Setting
from jabbanb.analyses.projection.matrices import KINDS
from jabbanb.analyses.ss3.entry import Ss3Entry
from jabbanb.analyses.ss3.mvln import MvlnSettings


def _keys(names: str, matrices: str = "") -> tuple[str, ...]:
    kinds = [f"{matrices}_{kind}" for kind in KINDS if matrices]
    return tuple(f"ss3_{name}" for name in [*names.split(), *kinds])


_NO_RUNS = "Add a Stock Synthesis run to see this."
_NO_LEVELS = "Add one run for each catch level, and give each its forecast catch."
_NOT_JOINED = "This needs a run, a scenario, and a weight under “Joint ensemble”."
_PAGES = (
    Page("Status", _keys("kobe trajectories status year_pairs"), empty=_NO_RUNS),
    Page("Runs", _keys("run_list benchmarks runs runs_kobe"), empty=_NO_RUNS),
    Page("Forecasts", _keys("forecasts", "matrix"), empty=_NO_LEVELS),
    Page("Verification", topics=("ss3",), empty=_NO_RUNS),
    Page(
        "Joint ensemble", _keys("mixed_kobe mixed mixed_status", "mixed_matrix"), empty=_NOT_JOINED
    ),
)
_SETTINGS = (
    Setting("ss3_runs", "the SS3 runs", Ss3Entry, {}, noun="SS3 run"),
    Setting("mvln_settings", "the delta-MVLN settings", MvlnSettings, MvlnSettings()),
)
ANALYSIS = Analysis({"SS3": _PAGES}, _SETTINGS)
