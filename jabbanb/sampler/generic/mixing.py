"""Rank-normalised R-hat and effective sample sizes (Vehtari et al. 2021), for many quantities.

Each function takes an array of quantities × chains × draws. ArviZ gives the same numbers, and the
tests hold these to it; it is not used here because importing it takes longer than a whole fit.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri


def _halves(draws: np.ndarray) -> np.ndarray:
    half = draws.shape[-1] // 2
    return np.concatenate([draws[..., :half], draws[..., -half:]], axis=-2)


@lru_cache(maxsize=8)
def _scores_by_double_rank(count: int) -> np.ndarray:
    return ndtri((np.arange(2 * count - 1) / 2 + 5 / 8) / (count + 1 / 4))


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    rows = draws.reshape(len(draws), -1)
    scores = np.empty(rows.shape)
    table = _scores_by_double_rank(rows.shape[1])
    for row, scored in zip(rows, scores, strict=True):
        order = np.argsort(row)
        # A rejected proposal repeats a draw, and tied draws share their mean rank.
        edges = np.concatenate([[0], np.flatnonzero(np.diff(row[order])) + 1, [len(row)]])
        scored[order] = np.repeat(table[edges[:-1] + edges[1:] - 1], np.diff(edges))
    return scores.reshape(draws.shape)


def _plain_rhat(draws: np.ndarray) -> np.ndarray:
    length = draws.shape[-1]
    within = draws.var(axis=-1, ddof=1).mean(axis=-1)
    between = draws.mean(axis=-1).var(axis=-1, ddof=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.sqrt(between / within + (length - 1) / length)


def _plain_ess(draws: np.ndarray) -> np.ndarray:
    _, chains, length = draws.shape
    means = draws.mean(axis=-1, keepdims=True)
    power = (np.abs(np.fft.rfft(draws - means, 2 * length)) ** 2).mean(axis=1)
    covariance = np.fft.irfft(power)[:, :length] / length
    within = covariance[:, :1] * length / (length - 1)
    total = covariance[:, :1] + means.var(axis=1, ddof=1)
    correlation = 1 - (within - covariance) / np.maximum(total, 1e-300)
    correlation[:, 0] = 1
    sizes = np.empty(len(draws))
    for at, lags in enumerate(correlation):
        # Geyer's estimator: sum pairs of lags while they stay positive, and keep them falling.
        pairs = lags[: 2 * ((length - 1) // 2)].reshape(-1, 2).sum(axis=1)
        stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else len(pairs) - 1
        time = 2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + max(lags[2 * stop], 0)
        sizes[at] = chains * length / max(time, 1 / np.log10(chains * length))
    return sizes


def bulk_ess_and_rhat(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bulk ESS and rank R-hat. Both are NaN for a quantity that is held fixed."""
    split = _halves(draws)
    scores = _normal_scores(split)
    folded = _normal_scores(np.abs(split - np.median(split, axis=(1, 2), keepdims=True)))
    rhat = np.fmax(_plain_rhat(scores), _plain_rhat(folded))
    varies = np.ptp(draws, axis=(1, 2)) > 0
    return np.where(varies, _plain_ess(scores), np.nan), np.where(varies, rhat, np.nan)


def tail_ess(draws: np.ndarray) -> np.ndarray:
    """The smaller ESS of the 5% and 95% quantiles."""
    limits = np.quantile(draws, [0.05, 0.95], axis=(1, 2), keepdims=True)
    sizes = [_plain_ess(_halves((draws <= limit).astype(float))) for limit in limits]
    return np.where(np.ptp(draws, axis=(1, 2)) > 0, np.minimum(*sizes), np.nan)
