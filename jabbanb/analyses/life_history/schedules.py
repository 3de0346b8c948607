"""From a life history's numbers, as given or as drawn, to its schedules by age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from jabbanb.analyses.life_history.demography import Stocks, lifetime_daughters

if TYPE_CHECKING:
    from jabbanb.analyses.life_history.settings import LifeHistory

OLDEST = 200
_STEEPEST = 1 - 1e-9

Factors = Mapping[str, np.ndarray]
"""What each input is multiplied by, stock by stock. An input that is left out stays as given."""


def stocks_of(life: "LifeHistory", factors: Factors) -> tuple[Stocks, dict[str, np.ndarray]]:
    """The stocks, and for maturity and selectivity, those that never reach the 50% point."""
    ones = np.ones(max(map(len, factors.values()), default=1))

    def varied(name: str, value: float | None) -> np.ndarray:
        return (np.nan if value is None else value) * factors.get(name, ones)

    max_age = np.clip(np.rint(varied("max_age", life.max_age)), 1, OLDEST).astype(int)
    ages = np.minimum(np.arange(max_age.max() + 1)[:, None], max_age)
    grown = -np.expm1(-varied("k", life.k) * np.maximum(ages - varied("t0", life.t0), 0))
    length = varied("l_inf", life.l_inf) * grown
    unreached = {}

    def ogive(name: str, points: tuple[float, float], by: str) -> np.ndarray:
        half, most = (varied(name, point) for point in points)
        size = length if by == "length" else ages
        unreached[name] = size[-1] < half
        return np.exp(-np.logaddexp(0, -np.log(19) * (size - half) / (most - half)))

    maturity = selectivity = ogive("maturity", life.maturity, life.maturity_by)
    if life.selectivity is not None:
        selectivity = ogive("selectivity", life.selectivity, life.selectivity_by)
    if life.dome is not None:
        start, width, floor = life.dome
        start_at = varied("selectivity", start)
        past = np.maximum(length - start_at, 0) / (width * start_at)
        selectivity = selectivity * (floor + (1 - floor) * np.exp(-(past**2) / 2))
    stocks = Stocks(
        max_age=max_age,
        M=varied("M", life.M),
        steepness=varied("steepness", life.steepness),
        fecundity=varied("fecundity", life.fecundity),
        length=length,
        weight=life.weight[0] * length ** varied("weight", life.weight[1]),
        maturity=maturity,
        selectivity=selectivity,
        counted=maturity if life.biomass == "spawning" else selectivity,
        plus_group=np.full(len(ones), life.plus_group),
    )
    steepness = stocks.steepness
    if life.steepness is None:
        # The steepness at which a spawner leaves as many daughters as its fecundity says.
        daughters = lifetime_daughters(stocks)
        steepness = daughters / (4 + daughters)
    return replace(stocks, steepness=np.minimum(steepness, _STEEPEST)), unreached
