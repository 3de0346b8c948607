"""`fit` and `preview`: from data and a scenario to a posterior."""

import warnings
from threading import Event

from jabbanb.data.stock import StockData
from jabbanb.errors import ConvergenceWarning, InputError
from jabbanb.fitting.result import Fit
from jabbanb.fitting.reweighting import reweighted
from jabbanb.fitting.settings import SamplerRecord, Sampling
from jabbanb.fitting.sustain import check_sustainable
from jabbanb.progress import Progress, reporting
from jabbanb.scenario.resolved import Resolved, resolve
from jabbanb.scenario.scenario import Scenario
from jabbanb.value import checked_seed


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
        `Sampling(method="nuts")` uses NumPyro's NUTS, as a cross-check.
    progress
        True for a progress bar, or a function of the share done and the step under way.
    cancel
        When this event is set, the fit stops with `concurrent.futures.CancelledError`.
    warn
        Whether to issue a `ConvergenceWarning` for each of the fit's problems and warnings.
        They are in `Fit.messages` in any case.

    Returns
    -------
    Fit
        The posterior, and the verdict on its convergence.

    Examples
    --------
    >>> import jabbanb as jb
    >>> fit = jb.fit(jb.example(), jb.Scenario(catch_error="none"))
    >>> fit.converged
    True
    """
    # Imported here so that opening a saved session does not wait for JAX.
    from jabbanb.fitting.sampling import Job

    scenario, sampling = Scenario() if scenario is None else scenario, sampling or Sampling()
    resolved, seed = _checked(data, scenario), checked_seed(seed)
    strain = check_sustainable(resolved, scenario, data.unit)
    with reporting(progress) as report:
        posterior, record = Job(data, scenario, resolved, report, cancel).sample(sampling, seed)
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
    from jabbanb.fitting.sampling import Job

    resolved, seed = _checked(data, scenario), checked_seed(seed)
    if previous is not None and previous.data.fingerprint != data.fingerprint:
        previous = None
    sampled = previous and reweighted(previous, scenario, resolved, seed)
    if sampled:
        return Fit(data, scenario, seed, sampled, SamplerRecord(preview=True), resolved)
    record = SamplerRecord(preview=True, warnings=check_sustainable(resolved, scenario, data.unit))
    with reporting(progress) as report:
        job = Job(data, scenario, resolved, report, cancel)
        posterior = job.sample_briefly(previous.posterior if previous else None, seed)
    return Fit(data, scenario, seed, posterior.sampled, record, resolved)


def _checked(data: StockData, scenario: Scenario) -> Resolved:
    if not isinstance(data, StockData):
        raise InputError("A fit needs the data first, as returned by read_stock or example.")
    if not isinstance(scenario, Scenario):
        raise InputError("A fit needs a Scenario. For JABBA's settings use Scenario.from_jabba.")
    return resolve(data, scenario)
