"""Geweke's and Heidelberger and Welch's tests, on one chain in the order it was drawn."""

import math

import numpy as np
from scipy.special import gamma, kv


def spectrum_at_zero(chain: np.ndarray) -> float:
    """n times the variance of the mean, from an autoregression whose order is chosen by AIC."""
    count = len(chain)
    centred = chain - chain.mean()
    orders = min(count - 2, int(10 * math.log10(count)))
    covariance = np.array([centred[: count - lag] @ centred[lag:] for lag in range(orders + 1)])
    covariance /= count
    if covariance[0] <= 0:
        return 0.0
    terms, noise = np.zeros(0), covariance[0]
    best = (count * math.log(noise), noise * count / (count - 1))
    for order in range(1, orders + 1):
        # One step of the Levinson-Durbin recursion.
        partial = (covariance[order] - terms @ covariance[order - 1 : 0 : -1]) / noise
        terms = np.append(terms - partial * terms[::-1], partial)
        noise *= 1 - partial**2
        if noise <= 0:
            break
        spectrum = noise * count / (count - order - 1) / (1 - terms.sum()) ** 2
        best = min(best, (count * math.log(noise) + 2 * order, spectrum))
    return float(best[1])


def geweke_p_value(chain: np.ndarray) -> float:
    """Two-sided test that the first tenth and the last half of a chain have the same mean."""
    early, late = chain[: max(len(chain) // 10, 3)], chain[len(chain) // 2 :]
    variance = sum(spectrum_at_zero(part) / len(part) for part in (early, late))
    if variance <= 0:
        return 0.0
    return math.erfc(abs(early.mean() - late.mean()) / math.sqrt(2 * variance))


def heidelberger_welch_p_value(chain: np.ndarray) -> float:
    """Cramér-von Mises test that a whole chain is stationary. No early part is discarded."""
    spectrum = spectrum_at_zero(chain[len(chain) // 2 :])
    if spectrum <= 0:
        return 0.0
    bridge = np.cumsum(chain - chain.mean())
    return 1 - cramer_von_mises_cdf(float(np.mean(bridge**2) / (len(chain) * spectrum)))


def cramer_von_mises_cdf(statistic: float) -> float:
    if statistic > 5:
        return 1.0
    k = np.arange(12)
    u = (4 * k + 1) ** 2 / (16 * statistic)
    weights = gamma(k + 0.5) * np.sqrt(4 * k + 1) / gamma(k + 1)
    total = np.sum(weights * np.exp(-u) * kv(0.25, u)) / (math.pi**1.5 * math.sqrt(statistic))
    return float(min(total, 1.0))


def smallest_adjusted(p_values: list[float]) -> float:
    """The worst chain's p-value, corrected for the number of chains (Šidák)."""
    return 1 - (1 - min(p_values)) ** len(p_values)
