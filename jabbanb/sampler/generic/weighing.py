"""The posterior mass in each mode's cell, by bridge sampling (Meng and Wong 1996)."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_expit, logsumexp, softmax

from jabbanb.sampler.generic.chains import Chains
from jabbanb.sampler.generic.layout import Row

MINOR_MODE = 0.02  # a smaller share cannot move a 95% limit much, however roughly it is sampled
_FEWEST_SHARED_DRAWS = 3.0  # empirical


class Weights(NamedTuple):
    shares: np.ndarray
    """Each cell's share of the mass, as cells × chains."""
    doubtful: np.ndarray
    """For each cell, whether it rivals another and yet could not be weighed."""


def weigh(drawn: np.ndarray, peaks: np.ndarray) -> Weights:
    """Shares from each cell's `log_masses`, and its log mass by Laplace's approximation.

    Laplace can be out many times over, so it stands in only for what is minor or unrivalled. A
    rival that no chain could weigh is given no mass, unless that would leave none.
    """
    known, rivals = ~np.isnan(drawn), softmax(peaks) > MINOR_MODE
    weighed = known.any(axis=1)
    doubtful = rivals & ~weighed & (rivals.sum() > 1)
    rough = peaks.astype(float)
    if (rivals & weighed).any():
        for cell in np.flatnonzero(weighed):
            rough[cell] = np.median(drawn[cell, known[cell]])
        anchor = int(np.argmax(rivals & weighed))
        rough[~weighed] += rough[anchor] - peaks[anchor]
        rough[doubtful] = -np.inf
    else:
        known[:] = False
    return Weights(softmax(np.where(known, drawn, rough[:, None]), axis=0), doubtful)


def log_masses(chains: Chains, rows: Row, random: np.random.Generator) -> np.ndarray:
    """Each chain's own estimate of the log of the density's integral over the cell.

    They are kept apart so that their error shows in R-hat and ESS once the cells are mixed.
    One is NaN if the chain and the normal proposal barely overlap, as it could then be anything.
    """
    engine, frame, drawn = chains.engine, chains.frame, rows.state

    def ratios(proposed: np.ndarray) -> np.ndarray:
        density = np.where(
            frame.contains(proposed), engine.evaluate(frame, proposed).density, -np.inf
        )
        return density + 0.5 * np.sum(proposed**2, axis=1)

    from_proposal = np.array(
        engine.map(ratios, random.standard_normal(drawn.white.shape) * engine.target.free)
    )
    from_posterior = drawn.density + 0.5 * np.sum(drawn.white**2, axis=2)
    estimate = np.median(from_posterior, axis=1, keepdims=True)
    for _ in range(50):
        up = logsumexp(log_expit(from_proposal - estimate), axis=1, keepdims=True)
        down = logsumexp(log_expit(estimate - from_posterior), axis=1, keepdims=True)
        estimate += (np.maximum(up, -50) - down) / 2
    estimate = np.where(up < np.log(_FEWEST_SHARED_DRAWS), np.nan, estimate)
    moving = engine.target.moving
    volume = np.linalg.slogdet(frame.metric.dense[np.ix_(moving, moving)])[1]
    return estimate[:, 0] + volume + np.log(frame.metric.scale[frame.metric.scale > 0]).sum()
