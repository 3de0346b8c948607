"""Simulation-based calibration: is the truth a random draw from each posterior?

    python -m benchmarks.calibration [STOCKS]

Stocks are drawn from proper priors by the NumPy code below, which shares nothing with the sampler.
The soft bounds are part of the prior, so a stock is kept with the chance that they give it.
"""

import sys

import numpy as np
import pandas as pd
from scipy import stats
from tqdm import tqdm

import jabbanb as jb
from jabbanb.data.stock import StockData

YEARS = np.arange(1984, 2020)
CATCH = 1000 * np.interp(YEARS, [1984, 2000, 2008, 2019], [1.0, 9.0, 5.0, 4.0])
INDEX_STARTS = {"A": 1990, "B": 2002}
PSI = jb.Beta(mean=0.85, cv=0.1)
SCENARIO = jb.Scenario(
    production="estimated",
    shape_log_sd=0.2,
    r=jb.LogNormal(median=0.3, log_sd=0.3),
    K=jb.LogNormal(median=80_000, log_sd=0.3),
    psi=PSI,
    extra_variance=jb.InverseGamma(shape=4, scale=0.08),
    q_prior="log-uniform",
    q_bounds=(1e-6, 1e-3),
)
BINS = 10


def _penalty(values: np.ndarray | float, low: float, high: float) -> float:
    return float(500 * np.sum(np.log(values / np.clip(values, low, high)) ** 2))


def draw_stock(random: np.random.Generator) -> tuple[StockData, dict[str, float]]:
    while True:
        k, r, m = random.lognormal(
            np.log([80_000, 0.3, jb.shape_from_bmsy_k(0.4)]), [0.3, 0.3, 0.2]
        )
        psi = PSI.distribution().rvs(random_state=random)
        sigma, tau = np.sqrt(0.01 / random.gamma(4)), np.sqrt(0.08 / random.gamma(4, size=2))
        catch = CATCH * random.lognormal(0, 0.1, len(YEARS))
        p, expected = np.empty(len(YEARS)), psi
        for at, taken in enumerate(catch):
            p[at] = expected * random.lognormal(0, sigma)
            expected = max(p[at] + r / (m - 1) * p[at] * (1 - p[at] ** (m - 1)) - taken / k, 0.001)
        penalty = _penalty(p, 0.02, 1.3) + _penalty(sigma, 1e-9, 0.2) + _penalty(tau, 1e-9, 1)
        if random.exponential() > penalty:
            break
    q = np.exp(random.uniform(np.log(1e-6), np.log(1e-3), 2))
    values = q * (k * p)[:, None] * random.lognormal(0, np.hypot(0.1, tau), (len(YEARS), 2))
    indices = pd.DataFrame(values, index=YEARS, columns=list(INDEX_STARTS))
    indices = indices.mask(YEARS[:, None] < np.array(list(INDEX_STARTS.values())))
    peak = m ** (-1 / (m - 1))
    truth = {"K": k, "r": r, "psi": psi, "sigma_proc": sigma, "m": m, "MSY": r / m * peak * k}
    truth |= {"B_Bmsy": p[-1] / peak, "F_Fmsy": catch[-1] / (k * p[-1]) * m / r}
    truth |= {"q[A]": q[0], "tau[B]": tau[1]}
    return StockData(pd.DataFrame({"catch": CATCH}, index=YEARS), indices, simulated=True), truth


def main(stocks: int) -> None:
    random, rows, unconverged = np.random.default_rng(2024), [], 0
    for seed in tqdm(range(stocks), disable=None):
        data, truth = draw_stock(random)
        fit = jb.fit(data, SCENARIO, seed=seed, warn=False)
        draws, unconverged = fit.draws(), unconverged + (not fit.converged)
        rows.append({name: (draws[name] < value).mean() for name, value in truth.items()})
    print(f"{stocks} stocks, of which {unconverged} did not converge; all are counted.\n")
    print(
        "| Quantity | Uniform ranks, p | In 50% interval | In 80% | In 95% |\n|---|--:|--:|--:|--:|"
    )
    for name, ranks in pd.DataFrame(rows).items():
        p_value = stats.chisquare(np.histogram(ranks, BINS, (0, 1))[0]).pvalue
        covered = [f"{((ranks - 0.5).abs() < width / 2).mean():.1%}" for width in (0.5, 0.8, 0.95)]
        print(f"| {name} | {p_value:.2f} | {' | '.join(covered)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
