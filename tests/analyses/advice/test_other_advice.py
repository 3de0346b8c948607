"""ICES's advice, risk against catch, the biplot and realised production, worked out on paper."""

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.analyses.status.biplot import zone_shares
from tests.analyses.advice.known_stock import known_fit, known_status


def grown(depletion, catch):
    return depletion + 0.4 * depletion * (1 - depletion) - catch / 1000


@pytest.mark.parametrize(("depletion", "share"), [(0.6, 1), (0.16, None), (0.09, 0)])
def test_ices_advice_follows_the_rule_after_the_interim_year(depletion, share):
    fit = known_fit(depletion=depletion, catch=20.0)
    projection = jb.project(fit, interim=[30], deviations="none")
    then = grown(grown(depletion, 20), 30)
    share = then / 0.5 / 0.5 if share is None else share
    assert projection.ices_advice() == pytest.approx(share * 0.2 * 1000 * then)


def test_ices_advice_is_the_35th_percentile_of_the_draws_catches():
    depletion = np.linspace(0.4, 0.8, 101)
    projection = jb.project(known_fit(depletion=depletion[:, None], draws=101), deviations="none")
    assert projection.ices_advice() == pytest.approx(200 * grown(depletion[35], 100))
    advice = jb.table(projection, "ices_advice").values.iloc[0]
    assert advice.tolist() == [2021, 35, projection.ices_advice()]
    with pytest.raises(jb.InputError, match="such as 35"):
        projection.ices_advice(0.35)


def test_catch_risk_has_the_constant_catches_in_the_years_they_apply():
    projection = jb.project(known_fit(draws=200), catch=[80, 120], f=[0.1], interim=[100], years=4)
    rows = projection.catch_risk().query("reference == 'target' and quantity == 'B_Bmsy'")
    risk = rows.pivot(index="catch", columns="year", values="risk")
    safe = projection.strategy_matrix("biomass").iloc[:2, 1:]
    assert list(risk.index) == [80, 120] and risk.to_numpy() == pytest.approx(1 - safe.to_numpy())
    with pytest.raises(jb.InputError, match="two constant catches"):
        jb.figure(jb.project(known_fit(), f=[0.1]), "catch_risk")


@pytest.mark.parametrize(
    ("b", "f", "zone"),
    [
        (1.5, 0.79, "green"), (1.5, 0.9, "yellow"), (1.5, 1.01, "red"), (0.6, 0.39, "green"),
        (0.6, 0.45, "yellow"), (0.6, 0.51, "red"), (0.1, 0, "red"),
    ],
)  # fmt: skip
def test_biplot_zones(b, f, zone):
    assert zone_shares(known_status([b], [f]))[zone] == 1


def test_realised_production_is_the_change_in_biomass_plus_the_catch():
    catch = np.arange(20.0) + 50
    fit = known_fit(depletion=np.linspace(0.9, 0.52, 20), catch=catch)
    rows = jb.diagnose(fit).production_dynamics()
    assert rows["median"].tolist() == pytest.approx(catch[:-1] - 20)
    assert rows.loc[0, ["year", "biomass"]].tolist() == pytest.approx([2001, 900])
