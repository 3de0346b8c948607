"""`fit` and `preview`: from data and a scenario to a posterior."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event
from typing import TYPE_CHECKING

from jabbanb.data.stock import StockData
from jabbanb.errors import ConvergenceWarning, InputError
from jabbanb.fitting import starts
from jabbanb.sampler.stock.problem import pose
from jabbanb.fitting.result import Fit
from jabbanb.fitting.reweighting import reweighted
from jabbanb.fitting.settings import SamplerRecord, Sampling
from jabbanb.fitting.sustain import check_sustainable
from jabbanb.progress import Progress, reporting
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import checked_seed

if TYPE_CHECKING:
    from jabbanb.fitting.sampling import Job


def fit(
    data: StockData,
    scenario: Scenario | None = None,
    *,
    seed: int = 1,
    sampling: Sampling | None = None,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
    warn: bool = True,
) -> Fit:
    """Fit the production model, sampling until it has converged or reaches the cap.

    Parameters
    ----------
    data, scenario
        The stock, and the modelling choices; JABBA's defaults if none are given.
    seed
        The same seed gives the same draws on the same machine and versions.
    sampling
        The convergence targets and the cap: by default ESS ≥ 400 and R-hat ≤ 1.01.
    progress
        True for a progress bar, or a function of the share done and the step under way.
    cancel
        When this event is set, the fit stops with `concurrent.futures.CancelledError`.
    warn
        Whether to issue a `ConvergenceWarning` for each of the fit's problems and warnings.
        They are in `Fit.messages` in any case.
    """
    scenario, sampling = Scenario() if scenario is None else scenario, sampling or Sampling()
    resolved, seed = _checked(data, scenario), checked_seed(seed)
    strain = check_sustainable(resolved, scenario, data.unit)
    with reporting(progress) as report, _job(data, scenario, resolved, report, cancel) as job:
        report(0.15, "Searching for modes")
        peaks = job.modes_from(starts.dispersed(job.engine.problem))
        posterior, record = job.sample(peaks, sampling, seed)
        report(1.0, "Done")
    record = record.replace(warnings=strain + record.warnings)
    for message in (record.problems + record.warnings) if warn else ():
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return Fit(data, scenario, seed, posterior.sampled, record, resolved)


def preview(
    data: StockData,
    scenario: Scenario,
    previous: Fit | None = None,
    *,
    seed: int = 1,
    progress: Progress | bool | None = None,
    cancel: Event | None = None,
) -> Fit:
    """A quick approximation to `fit`, marked as a preview.

    If only priors differ from the `previous` full fit, its draws are reweighted, as long as that is
    reliable. Otherwise short chains start from it.
    """
    resolved, seed = _checked(data, scenario), checked_seed(seed)
    if previous is not None and previous.data.fingerprint != data.fingerprint:
        previous = None
    sampled = previous and reweighted(previous, scenario, resolved, seed)
    if sampled:
        return Fit(data, scenario, seed, sampled, SamplerRecord(preview=True), resolved)
    record = SamplerRecord(preview=True, warnings=check_sustainable(resolved, scenario, data.unit))
    with reporting(progress) as report, _job(data, scenario, resolved, report, cancel) as job:
        problem = job.engine.problem
        if previous is not None and len(previous.years) == problem.years:
            points = [starts.at_median(problem, previous.posterior.sampled)]
        else:
            points = starts.dispersed(problem)
        posterior = job.sample_briefly(job.modes_from(points)[0], seed)
    return Fit(data, scenario, seed, posterior.sampled, record, resolved)


def _checked(data: StockData, scenario: Scenario) -> Resolved:
    if not isinstance(data, StockData):
        raise InputError("A fit needs the data first, as returned by read_stock or example.")
    if not isinstance(scenario, Scenario):
        raise InputError("A fit needs a Scenario. For JABBA's settings use Scenario.from_jabba.")
    return resolve(data, scenario)


@contextmanager
def _job(
    data: StockData, scenario: Scenario, resolved: Resolved, report: Progress, cancel: Event | None
) -> Iterator["Job"]:
    # Imported here so that opening a saved session does not wait for JAX.
    from jabbanb.sampler.generic.engine import Engine
    from jabbanb.fitting.sampling import Job

    with Engine(pose(data, scenario, resolved), cancel) as engine:
        engine.prepare(lambda: report(0.02, "Compiling the model (once on this computer)"))
        yield Job(engine, resolved, scenario, report)
