"""The index and auxiliary values of a fit as one table, and the row that pools them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jabbanb.errors import InputError
from jabbanb.fitting.posterior import Posterior
from jabbanb.fitting.result import Fit

JOINT = "joint"


def observations(posterior: Posterior) -> pd.DataFrame:
    """A row per fitted value, indices first: index, source, year, observed, fixed_sd, auxiliary.

    Each part of an index that is split at a break has its own name; `source` is the data's column.
    """
    resolved = posterior.resolved
    rows = pd.concat([resolved.observations, resolved.auxiliary], ignore_index=True)
    auxiliary = np.arange(len(rows)) >= len(resolved.observations)
    shares_a_name = auxiliary & rows["series"].isin(resolved.observations["series"]).to_numpy()
    return pd.DataFrame(
        {
            "index": rows["series"].mask(shares_a_name, rows["series"] + " (auxiliary)"),
            "source": rows["index"],
            "year": rows["year"],
            "observed": rows["value"],
            "fixed_sd": rows["fixed_sd"],
            "auxiliary": auxiliary,
        }
    )


def expected_and_error(posterior: Posterior) -> tuple[np.ndarray, np.ndarray]:
    """The expected log value and the total error of each of `observations`, as draws × rows."""
    if posterior.resolved.auxiliary.empty:
        return posterior.predictions()
    expected, error = zip(posterior.predictions(), posterior.predictions(True), strict=True)
    return np.hstack(expected), np.hstack(error)


def each_and_joint(names: pd.Series, order: list[str]) -> Iterator[tuple[str, np.ndarray]]:
    """Each name in `order` with a mask of its rows, then "joint" with all of them."""
    for name in order:
        yield f"{name} (index)" if name == JOINT else name, (names == name).to_numpy()
    yield JOINT, np.ones(len(names), dtype=bool)


def log_likelihood(posterior: Posterior) -> np.ndarray:
    """The log density of each of `observations`, as draws × rows."""
    if posterior.resolved.auxiliary.empty:
        return posterior.log_likelihood()
    return np.hstack([posterior.log_likelihood(), posterior.log_likelihood(auxiliary=True)])


def check_fit(fit: Fit) -> None:
    if not isinstance(fit, Fit):
        raise InputError(f"Give a fit, from jabbanb.fit(data, scenario), not {type(fit).__name__}.")
