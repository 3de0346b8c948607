"""What this analysis adds to a session and to the workbench."""

from jabbanb.analyses.analysis import Analysis, Job, Page, Result, Setting
from jabbanb.analyses.closed_loop.api import closed_loop
from jabbanb.analyses.closed_loop.result import ClosedLoop
from jabbanb.analyses.closed_loop.self_test import SelfTest, self_test
from jabbanb.analyses.closed_loop.settings import ClosedLoopSettings, SelfTestSettings
from jabbanb.analyses.ensemble.pooling import Ensemble
from jabbanb.fitting.result import Fit


def truth_of(fits: dict[str, Fit], weights: dict[str, float]) -> Fit | Ensemble:
    return Ensemble(fits, weights) if len(fits) > 1 else next(iter(fits.values()))


def _loop(job: Job, settings: ClosedLoopSettings) -> ClosedLoop:
    truth, loop = truth_of({**job.fits}, {**job.weights}), dict(settings)
    procedures = dict(loop.pop("procedures"))
    return closed_loop(
        truth, procedures, seed=job.seed, executor=job.executor, **job.running, **loop
    )


def _self_test(job: Job, settings: SelfTestSettings) -> SelfTest:
    return self_test(job.fit, seed=job.seed, executor=job.executor, **job.running, **dict(settings))


_NO_RULE = "Add a procedure to see this."
_NO_TEST = "Tick “Run a self-test” to see this."
_PAGES = (
    Page("Rules", ("loop_rules", "loop_performance", "loop_paths"), empty=_NO_RULE),
    Page("Trade-offs", topics=("closed_loop",), empty=_NO_RULE),
    Page("Self-test", topics=("self_test",), empty=_NO_TEST),
)
_SETTINGS = (
    Setting("closed_loop_settings", "the closed loop", ClosedLoopSettings),
    Setting("self_test_settings", "the self-test", SelfTestSettings),
)
_RESULTS = (
    Result(
        ClosedLoop.KIND,
        "Testing the procedures",
        _loop,
        of="advice",
        settings=("closed_loop_settings",),
        unset="No closed loop is set up. Set the session's closed_loop_settings.",
        stored=ClosedLoop,
        cost=4,
        spares=3,
    ),
    Result(
        SelfTest.KIND,
        "Self-testing",
        _self_test,
        settings=("self_test_settings",),
        unset="No self-test is set up. Set the session's self_test_settings.",
        stored=SelfTest,
        cost=25,
    ),
)
ANALYSIS = Analysis({"Simulation": _PAGES}, _SETTINGS, _RESULTS)
