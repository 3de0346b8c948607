"""The estimates that managers are given, for one fit or many."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jabbanb.fitting.result import Fit
from jabbanb.fitting.status import StatusDraws, quantiles, year_position
from jabbanb.model.equations import Stock, surplus

MEAN_CATCH_YEARS = 5
_MANAGED = ["MSY", "Fmsy", "Bmsy", "F_Fmsy", "B_Bmsy", "B_K"]
_TITLES = {"psi": "ψ", "sigma_proc": "σ (process error)", "first_B_K": "B/K"}


def quantity_title(quantity: str, unit: str, year: int | None = None) -> str:
    """A quantity as tables and axes name it: "MSY (t)", or "B/Bmsy in 2015"."""
    title = _TITLES.get(quantity, quantity.replace("_", "/"))
    if quantity in ("K", "MSY", "Bmsy", "B"):
        title += f" ({unit})"
    is_yearly = quantity in ("first_B_K", "B_K", "B_Bmsy", "F_Fmsy")
    return f"{title} in {year}" if year is not None and is_yearly else title


def estimates(fit: Fit, interval: float = 0.95) -> pd.DataFrame:
    """Median and interval of every summary quantity, and of B/K in the first year."""
    named = fit.posterior.quantities()
    named["first_B_K"] = fit.posterior.path("B_K", slice(1))[:, 0]
    limits = quantiles(np.column_stack(list(named.values())), interval)
    index = pd.Index(list(named), name="quantity")
    return pd.DataFrame(limits, index=index).assign(converged=fit.converged)


def compare(fits: Mapping[str, Fit], interval: float = 0.95) -> pd.DataFrame:
    """The estimates of several fits, with a row per scenario and quantity.

    Parameters
    ----------
    fits
        The fits, by scenario name.
    interval
        The width of the credible intervals: 0.95 for 95%.

    Returns
    -------
    DataFrame
        Each estimate's median and limits.

    Examples
    --------
    >>> import jabbanb as jb
    >>> data, base = jb.example(), jb.Scenario(catch_error="none")
    >>> fox = base.replace(production="fox")
    >>> fits = {"Schaefer": jb.fit(data, base), "Fox": jb.fit(data, fox)}
    >>> jb.compare(fits)["scenario"].unique().tolist()
    ['Schaefer', 'Fox']
    """
    frames = {name: estimates(fit, interval) for name, fit in fits.items()}
    return pd.concat(frames, names=["scenario"]).reset_index()


def management_quantities(fit: Fit, interval: float = 0.8) -> pd.DataFrame:
    """The rows of IOTC's stock status table. The two catches are reported, so have no interval."""
    catch = fit.posterior.resolved.catch
    reported = pd.DataFrame(
        {"median": [catch.iloc[-1], catch.iloc[-MEAN_CATCH_YEARS:].mean()]},
        index=pd.Index(["last_catch", "mean_catch"], name="quantity"),
    )
    rows = pd.concat([reported, estimates(fit, interval).loc[_MANAGED]])
    return rows.assign(converged=fit.converged)


def production_curve(fit: Fit, points: int = 80) -> pd.DataFrame:
    """Surplus production against biomass, drawn through the medians of K, shape and MSY."""
    named = fit.posterior.quantities()
    k, m, msy, peak = (float(np.median(named[each])) for each in ("K", "m", "MSY", "Bmsy_K"))
    depletion = np.union1d(np.linspace(1e-6, 1, points), [peak])
    # The r that puts the peak at the median MSY; the median r would miss it.
    r = msy / (peak * k) * m
    production = k * surplus(Stock(k, r, m=m, p_lim=fit.scenario.p_lim), depletion)
    return pd.DataFrame({"biomass": k * depletion, "production": production})


def status_in(fit: Fit, year: int | None = None) -> StatusDraws:
    """The draws of one year alone, the last by default: small enough to hold for a whole grid."""
    at = year_position(fit.years, year)
    one = slice(at, at + 1)
    b_bmsy, f_fmsy = (fit.posterior.path(name, one) for name in ("B_Bmsy", "F_Fmsy"))
    return StatusDraws(fit.years[one], b_bmsy, f_fmsy, caveat=fit.caveat)
