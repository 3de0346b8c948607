"""`read_ss3`: from a run's files to a checked `Ss3Run`."""

from collections.abc import Sequence

import numpy as np

from jabbanb.analyses.ss3.reading.covar import NO_HESSIAN, read_correlations
from jabbanb.analyses.ss3.reading.files import RunFile, RunSource, run_files
from jabbanb.analyses.ss3.reading.header import (
    end_year,
    retro_year,
    run_notices,
    spawn_month,
    status_years,
)
from jabbanb.analyses.ss3.reading.posteriors import FEWEST_DRAWS, read_posteriors
from jabbanb.analyses.ss3.reading.ratios import biomass_ratios, fishing_is_logged, fishing_ratios
from jabbanb.analyses.ss3.reading.report import Report, read_report
from jabbanb.analyses.ss3.run import LARGEST, SMALLEST, Ratio, RunDetails, Ss3Run
from jabbanb.errors import InputError
from jabbanb.wording import year_spans

_POSTERIORS = "derived_posteriors.sso"
_BENCHMARKS = {
    "MSY": "Dead_Catch_MSY",
    "SSBmsy": "SSB_MSY",
    "Fmsy": "annF_MSY",
    "SSB0": "SSB_unfished",
}
_CRASHED_CV = 1e6


def read_ss3(folder: RunSource, *, mcmc: RunSource | None = None) -> Ss3Run:
    """Read a Stock Synthesis run for `mvln`.

    Parameters
    ----------
    folder
        The folder with Report.sso and covar.sso, each plain or gzipped; or their contents as
        `{file name: bytes}`.
    mcmc
        The folder with derived_posteriors.sso, if MCMC was run elsewhere. One in `folder` is
        found without this.

    Returns
    -------
    Ss3Run
        The run's estimates, standard errors and correlations.

    Raises
    ------
    InputError
        For a run without a Hessian, a truncated file, files from different runs, a ratio whose
        base is unknown, or a file over 1,000 MB.

    Examples
    --------
    With the output of a Stock Synthesis run in the folder "base":

    >>> import jabbanb as jb
    >>> run = jb.read_ss3("base")
    """
    name, files = run_files(folder)
    where = f" in '{name}'" if name else ""
    if "report.sso" not in files:
        raise InputError(f"There is no Report.sso{where}. Give the run's folder or files.")
    report = read_report(files["report.sso"])
    years, last_year = status_years(report)
    crashed = _crashed_years(report, [year for year in years if year > last_year])
    years = [year for year in years if year not in crashed]
    biomass, fishing = biomass_ratios(report, years), fishing_ratios(report, years)
    labels = _labels(biomass, fishing)
    estimates, errors = _estimates(report, labels)
    if not errors.any():
        raise InputError(NO_HESSIAN.format(sign="every standard error in Report.sso is zero"))
    if "covar.sso" not in files:
        raise InputError(
            f"There is no covar.sso{where}. It holds the correlations from the Hessian: copy it "
            "from the same run, or run Stock Synthesis again without -nohess."
        )
    correlations = read_correlations(files["covar.sso"], report, labels)
    read, notices = [files["report.sso"], files["covar.sso"]], run_notices(report, years, last_year)
    if crashed:
        notices.append(
            f"The forecast crashed in {year_spans(crashed)}, where its estimates or standard "
            "errors are unusable, so those years are left out."
        )

    posteriors = (files if mcmc is None else run_files(mcmc)[1]).get(_POSTERIORS)
    draws = _mcmc(posteriors, labels, _logged(report, labels), notices)
    if mcmc is not None and not len(draws):
        raise InputError(f"'{mcmc}' has no {_POSTERIORS} with draws of this run. Run -mceval.")
    if posteriors is not None and len(draws):
        read.append(posteriors)

    details = RunDetails(
        name=name,
        version=report.version,
        started=report.started,
        biomass_base=report.biomass_base,
        fishing_base=report.fishing_base,
        labels=tuple(labels),
        years=tuple(years),
        last_year=last_year,
        end_year=end_year(report),
        retrospective=retro_year(report) is not None,
        spawn_month=spawn_month(report),
        biomass=tuple(biomass),
        fishing=tuple(fishing),
        benchmarks={
            key: pair
            for key, label in _BENCHMARKS.items()
            if (pair := report.quantities.get(label)) and pair[0] > 0 and max(pair) < LARGEST
            if pair[1] >= 0
        },
        forecast_catch={
            year: catch
            for year in report.years("ForeCatch")
            if 0 <= (catch := report.quantities[f"ForeCatch_{year}"][0]) < LARGEST
        },
        notices=tuple(notices),
        sources={file.name: file.sha256() for file in read},
    )
    return Ss3Run(details, estimates, errors, correlations, draws)


def _labels(biomass: Sequence[Ratio], fishing: Sequence[Ratio | None]) -> list[str]:
    used = (label for ratio in (*biomass, *fishing) if ratio for label in ratio.labels)
    return list(dict.fromkeys(used))


def _logged(report: Report, labels: list[str]) -> np.ndarray:
    return np.array([fishing_is_logged(report) and label.startswith("F_") for label in labels])


def _crashed_years(report: Report, forecast: list[int]) -> list[int]:
    """The forecast years whose own quantities are unusable. Each stands apart from the rest."""
    crashed = []
    for year in forecast:
        labels = _labels(biomass_ratios(report, [year]), fishing_ratios(report, [year]))
        own = [label for label in labels if label.endswith(f"_{year}")]
        try:
            estimates, errors = _estimates(report, own)
        except InputError:
            crashed.append(year)
            continue
        if np.any(errors > _CRASHED_CV * np.maximum(estimates, 1)):
            crashed.append(year)
    return crashed


def _estimates(report: Report, labels: list[str]) -> np.ndarray:
    """Estimates and standard errors on the natural scale."""
    for label in labels:
        if label not in report.quantities:
            raise InputError(f"Report.sso lacks {label}. Use the file as Stock Synthesis wrote it.")
    pairs = np.array([report.quantities[label] for label in labels]).T
    with np.errstate(all="ignore"):
        # This is the lognormal that has the reported log as its mean and the reported variance.
        median = np.exp(pairs[0])
        pairs = np.where(
            _logged(report, labels), [median, median * np.sqrt(np.expm1(pairs[1] ** 2))], pairs
        )
    # F under a catch of zero comes out as rounding noise of either sign.
    negligible = (pairs > -1e-9) & (pairs < SMALLEST)
    for at, label in enumerate(labels):
        yearly = label[-1].isdigit() and label != "annF_F01"
        usable = (pairs[:, at] >= SMALLEST) & (pairs[:, at] <= LARGEST)
        if not np.all(usable | (negligible[:, at] & [yearly, True])):
            estimate, error = report.quantities[label]
            raise InputError(
                f"Report.sso gives {label} as {estimate:g} with a standard error of {error:g}. "
                "The Hessian is not usable: check the run."
            )
    return np.where(negligible, 0.0, pairs)


def _mcmc(
    file: RunFile | None, labels: list[str], logged: np.ndarray, notices: list[str]
) -> np.ndarray:
    none = np.empty((0, len(labels)))
    draws = none if file is None else read_posteriors(file, labels)
    if not len(draws):
        return none
    with np.errstate(all="ignore"):
        draws = np.where(logged, np.exp(draws), draws)
    draws = np.where((draws > -1e-9) & (draws <= LARGEST), np.maximum(draws, SMALLEST), np.nan)
    present = ~np.isnan(draws).all(axis=0)
    whole = draws[~np.isnan(draws[:, present]).any(axis=1)]
    if len(whole) < FEWEST_DRAWS or not present.any():
        notices.append(
            f"{_POSTERIORS} is not used: it has fewer than {FEWEST_DRAWS} draws of this run's "
            "quantities."
        )
        return none
    if len(whole) < len(draws):
        notices.append(f"{len(draws) - len(whole)} MCMC draws with unusable values are left out.")
    return whole
