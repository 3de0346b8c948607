"""The posterior mass in each mode's cell, by bridge sampling (Meng and Wong 1996)."""

import numpy as np
from scipy.special import log_expit, logsumexp

from jabbanb.fitting.chains import Chains
from jabbanb.fitting.layout import Row


def log_masses(chains: Chains, rows: Row, random: np.random.Generator) -> np.ndarray:
    """Each chain's own estimate of the log of the density's integral over the cell.

    They are kept apart so that their error shows in R-hat and ESS once the cells are mixed.
    """
    engine, frame, drawn = chains.engine, chains.frame, rows.state

    def ratios(proposed: np.ndarray) -> np.ndarray:
        density = np.where(
            frame.contains(proposed), engine.evaluate(frame, proposed).density, -np.inf
        )
        return density + 0.5 * np.sum(proposed**2, axis=1)

    from_proposal = np.array(
        engine.map(ratios, random.standard_normal(drawn.white.shape) * engine.free)
    )
    from_posterior = drawn.density + 0.5 * np.sum(drawn.white**2, axis=2)
    estimate = np.median(from_posterior, axis=1, keepdims=True)
    for _ in range(50):
        up = logsumexp(log_expit(from_proposal - estimate), axis=1, keepdims=True)
        down = logsumexp(log_expit(estimate - from_posterior), axis=1, keepdims=True)
        estimate += (np.maximum(up, -50) - down) / 2
    moving = np.flatnonzero(engine.free[: engine.structure.parameters])
    volume = np.linalg.slogdet(frame.metric.dense[np.ix_(moving, moving)])[1]
    return estimate[:, 0] + volume + np.log(frame.metric.scale[frame.metric.scale > 0]).sum()
