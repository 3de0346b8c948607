"""State-space index averaging: the one trend that several indices share.

Log abundance is a random walk with drift, which each index observes through its own catchability.
Given the process and the extra observation variance the posterior is Gaussian, so those two are
integrated over a grid and nothing is sampled.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import eigh
from scipy.special import ndtr, softmax
from threadpoolctl import threadpool_limits

from jabbanb.checking import tail_beyond
from jabbanb.data.stock import StockData
from jabbanb.errors import InputError
from jabbanb.scenario.resolved import resolve
from jabbanb.scenario.scenario import Scenario

_VAGUE = 0.001
"""The shape and scale of both variances' inverse-gamma priors, and the drift's precision."""
_SD_LIMITS = (0.008, 2.0)
_GRID_POINTS = 24
_MIXTURE_SIZE = 256


@dataclass(frozen=True, eq=False)
class IndexAverage:
    """The average of several indices, on the scale of the one that starts first.

    Attributes
    ----------
    trend
        A row per year: median, lower, upper, log_sd, and `n`, the number of values behind it.
    aligned
        A row per index value, with its catchability `q` and `aligned`, the value over q.
    process_error, extra_error
        The posterior geometric means of the random walk's σ and of the shared τ.
    """

    data: StockData
    trend: pd.DataFrame
    aligned: pd.DataFrame
    process_error: float
    extra_error: float
    notices: tuple[str, ...]

    def as_data(self, name: str = "Average") -> StockData:
        """The stock with the average as its only index, in the years that have any value."""
        trend = self.trend[self.trend["n"] > 0].set_index("year")
        sources = ", ".join(dict.fromkeys(self.aligned["index"]))
        return self.data.replace(
            indices=trend["median"].to_frame(name),
            se=trend["log_sd"].to_frame(name),
            notices=(*self.data.notices, f"{name} is the state-space average of {sources}."),
        )

    def __repr__(self) -> str:
        title = f"Average of {self.aligned['index'].nunique()} indices"
        return "\n".join([title, self.trend.to_string(index=False, max_rows=12), *self.notices])


def can_be_averaged(observations: pd.DataFrame) -> bool:
    """Whether any catchability is seen in two years, without which there is no trend."""
    return bool((observations.groupby("q")["year"].nunique() > 1).any())


def average_indices(
    data: StockData, scenario: Scenario | None = None, *, interval: float = 0.95
) -> IndexAverage:
    """Average the indices that a scenario fits, with its trims, breaks, q sets and fixed error.

    With no scenario, all indices are averaged.

    Parameters
    ----------
    data
        The stock's catch and indices.
    scenario
        The scenario that chooses and prepares the indices.
    interval
        The width of the credible intervals: 0.95 for 95%.

    Returns
    -------
    IndexAverage
        The `trend` by year and the `aligned` indices. `as_data()` gives a stock with the average as
        its one index.

    Examples
    --------
    >>> import jabbanb as jb
    >>> average = jb.average_indices(jb.example())
    >>> list(average.as_data().indices)
    ['Average']
    """
    tail = tail_beyond(interval)
    rows = resolve(data, scenario or Scenario()).observations
    if not can_be_averaged(rows):
        raise InputError("Averaging needs at least one index with values in two years or more.")
    walk = _RandomWalk(rows)
    # On a busy machine BLAS's threads make these small matrices ten times slower, not faster.
    with threadpool_limits(1, "blas"):
        mean, sd, log_sds = walk.mixture()
    years = slice(len(walk.years))
    shares = {"median": 0.5, "lower": tail, "upper": 1 - tail}
    trend = pd.DataFrame(
        {
            "year": walk.years,
            **{
                name: np.exp(_mixture_quantile(mean[:, years], sd[:, years], share) + walk.level)
                for name, share in shares.items()
            },
            "log_sd": np.sqrt((sd**2).mean(axis=0) + mean.var(axis=0))[years],
            "n": rows["year"].value_counts().reindex(walk.years, fill_value=0).to_numpy(),
        }
    )
    q = np.exp(walk.design[:, len(walk.years) :] @ mean.mean(axis=0)[len(walk.years) :])
    aligned = pd.DataFrame(
        {
            "index": rows["series"],
            "source": rows["index"],
            "year": rows["year"],
            "observed": rows["value"],
            "q": q,
            "aligned": rows["value"] / q,
        }
    )
    extra, process = np.exp(log_sds.mean(axis=0))
    return IndexAverage(data, trend, aligned, float(process), float(extra), _unlinked(rows))


class _RandomWalk:
    """The linear model. Its unknowns are each year's log abundance, the drift, then each log q."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self.years = np.arange(rows["year"].min(), rows["year"].max() + 1)
        count = len(self.years)
        base = rows["q"].iloc[rows["year"].argmin()]
        others = np.setdiff1d(rows["q"], [base])
        self.design = np.hstack(
            [
                rows["year"].to_numpy()[:, None] == self.years,
                np.zeros((len(rows), 1)),
                rows["q"].to_numpy()[:, None] == others,
            ]
        )
        logs = np.log(rows["value"].to_numpy())
        self.level = logs[rows["q"] == base].mean()
        self.logs = logs - self.level
        self.fixed_variance = rows["fixed_sd"].to_numpy() ** 2
        steps = np.zeros((count - 1, self.design.shape[1]))
        steps[:, :count], steps[:, count] = np.diff(np.eye(count), axis=0), -1
        self.roughness = steps.T @ steps

    def mixture(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Equally weighted Gaussian components: their means, their sds, and (log τ, log σ)."""
        axes = [np.log(np.geomspace(*_SD_LIMITS, _GRID_POINTS))] * 2
        log_mass = np.array([self._given(log_tau, axes[1])[0] for log_tau in axes[0]])
        axes = [_narrowed(axis, log_mass.max(axis=1 - at)) for at, axis in enumerate(axes)]
        parts = zip(*(self._given(log_tau, axes[1]) for log_tau in axes[0]), strict=True)
        log_mass, mean, sd = (np.concatenate(each) for each in parts)
        evenly = (np.arange(_MIXTURE_SIZE) + 0.5) / _MIXTURE_SIZE
        chosen = np.searchsorted(np.cumsum(softmax(log_mass)), evenly)
        cells = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
        return mean[chosen], sd[chosen], cells[chosen]

    def _given(self, log_tau: float, log_sigma: np.ndarray) -> tuple[np.ndarray, ...]:
        """For one τ and each σ: the log posterior mass, and the unknowns' means and sds."""
        weight = 1 / (self.fixed_variance + np.exp(2 * log_tau))
        precision = self.design.T * weight @ self.design + self.roughness
        precision[len(self.years), len(self.years)] += _VAGUE
        # One basis makes the precision diagonal for every σ at once.
        share, basis = eigh(self.roughness, precision)
        diagonal = 1 - share + share * np.exp(-2 * log_sigma)[:, None]
        pull = basis.T @ (self.design.T @ (weight * self.logs))
        twice_log_likelihood = (
            np.log(weight).sum()
            - weight @ self.logs**2
            - 2 * (len(self.years) - 1) * log_sigma
            - np.linalg.slogdet(precision)[1]
            + (pull**2 / diagonal - np.log(diagonal)).sum(axis=1)
        )
        log_mass = twice_log_likelihood / 2 + _log_prior(log_tau) + _log_prior(log_sigma)
        return log_mass, (pull / diagonal) @ basis.T, np.sqrt((1 / diagonal) @ (basis**2).T)


def _log_prior(log_sd: float | np.ndarray) -> np.ndarray:
    return -_VAGUE * (2 * log_sd + np.exp(-2 * log_sd))


def _narrowed(axis: np.ndarray, log_mass: np.ndarray) -> np.ndarray:
    """A finer axis over the part that holds the posterior."""
    held = np.flatnonzero(log_mass > log_mass.max() - 12)
    return np.linspace(axis[max(held[0] - 1, 0)], axis[min(held[-1] + 1, len(axis) - 1)], len(axis))


def _mixture_quantile(mean: np.ndarray, sd: np.ndarray, share: float) -> np.ndarray:
    low, high = (mean - 8 * sd).min(axis=0), (mean + 8 * sd).max(axis=0)
    for _ in range(24):
        middle = (low + high) / 2
        above = ndtr((middle - mean) / sd).mean(axis=0) > share
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def _unlinked(rows: pd.DataFrame) -> tuple[str, ...]:
    """A notice for each point in time that no index spans."""
    spans = rows.groupby("q")["year"].agg(["min", "max"]).sort_values("min")
    reached = spans["max"].cummax().shift()
    return tuple(
        f"No index spans {before:.0f} to {after}, so the levels on either side are linked only by "
        "the random walk."
        for before, after in zip(reached, spans["min"], strict=True)
        if after > before
    )
