"""Simulation-based calibration: is the truth a random draw from each posterior?

    python -m benchmarks.calibration [STOCKS] [--terms]

--terms adds all that JABBA lacks at once: a lag with AR(1) deviations, timing, creep, Student-t
errors, and a survey in the year after the last catch.

Stocks are drawn from proper priors by the NumPy code below, which shares nothing with the sampler.
The soft bounds are part of the prior, so a stock is kept with the chance that they give it.
"""

import argparse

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
LAG, RHO, DF, TIMING, CREEP = 3, 0.5, 4, 0.6, 0.02
WITH_TERMS = SCENARIO.replace(
    production_lag=LAG,
    process_autocorrelation=RHO,
    observation_df=DF,
    survey_after_catch=True,
    indices=[jb.Index(name="A", timing=TIMING), jb.Index(name="B", creep=CREEP)],
)
BINS = 10


def _penalty(values: np.ndarray | float, low: float, high: float) -> float:
    return float(500 * np.sum(np.log(values / np.clip(values, low, high)) ** 2))


def draw_stock(random: np.random.Generator, terms: bool) -> tuple[StockData, dict[str, float]]:
    lag, rho, timing, creep = (LAG, RHO, TIMING, CREEP) if terms else (0, 0, 0, 0)
    years, last = YEARS[0] + np.arange(len(YEARS) + terms), len(YEARS) - 1
    while True:
        k, r, m = random.lognormal(
            np.log([80_000, 0.3, jb.shape_from_bmsy_k(0.4)]), [0.3, 0.3, 0.2]
        )
        psi = PSI.distribution().rvs(random_state=random)
        sigma, tau = np.sqrt(0.01 / random.gamma(4)), np.sqrt(0.08 / random.gamma(4, size=2))
        catch = CATCH * random.lognormal(0, 0.1, len(YEARS))
        p, change, expected, deviation = np.empty(len(years)), np.empty(len(years)), psi, 0.0
        for at, taken in enumerate(np.append(catch, 0)[: len(years)]):
            deviation = random.normal(rho * deviation, sigma * np.sqrt(1 - rho**2) if at else sigma)
            p[at] = expected * np.exp(deviation)
            parents = p[at - lag] if at >= lag else psi
            change[at] = r / (m - 1) * parents * (1 - parents ** (m - 1)) - taken / k
            expected = max(p[at] + change[at], 0.001)
        penalty = _penalty(p, 0.02, 1.3) + _penalty(sigma, 1e-9, 0.2) + _penalty(tau, 1e-9, 1)
        if random.exponential() > penalty:
            break
    q = np.exp(random.uniform(np.log(1e-6), np.log(1e-3), 2))
    shape = (len(years), 2)
    errors = random.standard_t(DF, shape) if terms else random.standard_normal(shape)
    crept = p * (1 + creep) ** (years - INDEX_STARTS["B"]).astype(float)
    seen = np.column_stack([np.maximum(p + timing * change, 0.001), crept])
    values = q * k * seen * np.exp(np.hypot(0.1, tau) * errors)
    values[last + 1 :, 0] = np.nan
    indices = pd.DataFrame(values, index=years, columns=list(INDEX_STARTS))
    indices = indices.mask(years[:, None] < np.array(list(INDEX_STARTS.values())))
    peak = m ** (-1 / (m - 1))
    truth = {"K": k, "r": r, "psi": psi, "sigma_proc": sigma, "m": m, "MSY": r / m * peak * k}
    truth |= {"B_Bmsy": p[last] / peak, "F_Fmsy": catch[last] / (k * p[last]) * m / r}
    if terms:
        truth[f"B_Bmsy[{years[-1]}]"] = p[-1] / peak
    truth |= {"q[A]": q[0], "tau[B]": tau[1]}
    return StockData(pd.DataFrame({"catch": CATCH}, index=YEARS), indices, simulated=True), truth


def main(stocks: int, terms: bool) -> None:
    random, rows, unconverged = np.random.default_rng(2024), [], 0
    for seed in tqdm(range(stocks), disable=None):
        data, truth = draw_stock(random, terms)
        fit = jb.fit(data, WITH_TERMS if terms else SCENARIO, seed=seed, warn=False)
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
    parser = argparse.ArgumentParser(description="Simulation-based calibration.")
    parser.add_argument("stocks", nargs="?", type=int, default=200)
    parser.add_argument("--terms", action="store_true")
    main(**vars(parser.parse_args()))
