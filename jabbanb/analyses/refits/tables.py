"""Tables of the retrospective peels and the jackknife."""

import pandas as pd

from jabbanb.analyses.diagnostics.series import JOINT
from jabbanb.analyses.diagnostics.thresholds import RHO_QUANTITIES, Thresholds
from jabbanb.analyses.refits.hindcast import Hindcast
from jabbanb.analyses.refits.jackknife import NONE, Jackknife
from jabbanb.analyses.refits.skill import NAIVE_ERROR_FLOOR
from jabbanb.display.cells import FAIL, formatted, shaded
from jabbanb.display.labels import label
from jabbanb.display.table import Table
from jabbanb.rounding import number, percent

_LONGEST_HORIZON_SHOWN = 3


def _marked(names: pd.Series, converged: pd.Series) -> pd.Series:
    return names.where(converged, names + " (not converged)")


def rho_table(hindcast: Hindcast) -> Table:
    """Each peel's relative error, then Mohn's rho and the forecast rho."""
    quantities = [*RHO_QUANTITIES, "process_deviation", "MSY"]
    peels = hindcast.relative_errors()
    means = pd.DataFrame(
        [hindcast.mohn_rho(), hindcast.forecast_rho()], index=["Mohn's rho", "Forecast rho"]
    )
    values = pd.concat(
        [
            peels.set_index(peels["last_year"].astype(str)),
            means.assign(converged=hindcast.converged),
        ]
    )
    values = values[[*quantities, "converged"]].rename_axis("index_data_to").reset_index()
    cells = pd.DataFrame(
        {
            "Index data to": _marked(values["index_data_to"], values["converged"]),
            **{label(name): formatted(values[name], ".3f") for name in quantities},
        }
    )
    low, high = Thresholds().rho
    is_mean = values.index >= len(peels)
    marks = {
        label(name): ((values[name] < low) | (values[name] > high)) & is_mean
        for name in RHO_QUANTITIES
    }
    caption = (
        "Retrospective errors, (peel − full)/full, in each peel's last year of index data. Their "
        "mean is Mohn's rho; the forecast rho is the same one year later. Shading marks a mean "
        f"outside −{-low:.2f} to {high:.2f}, the usual range for long-lived stocks."
    )
    return Table(values, cells, caption, shaded(cells, marks, FAIL), caveat=hindcast.caveat)


def coverage_table(hindcast: Hindcast) -> Table:
    values = hindcast.peel_coverage().reset_index()
    shares = {"In its last year": values["last_year"], "In every year": values["every_year"]}
    cells = pd.DataFrame(
        {
            "Quantity": values["quantity"].map(label),
            "Peels": values["peels"].astype(str),
            **{name: share.map(percent) for name, share in shares.items()},
        }
    )
    caption = (
        "The share of peels whose median lies inside the full fit's 95% credible interval: in the "
        "peel's last year of index data, and in every year up to it. Shares under 100% are shaded."
    )
    shading = shaded(cells, {name: share < 1 for name, share in shares.items()}, FAIL)
    return Table(values, cells, caption, shading, caveat=hindcast.caveat)


def mase_table(hindcast: Hindcast) -> Table:
    """MASE at the shortest horizons. The table's values hold every horizon."""
    by_horizon = {h: hindcast.mase(h).reset_index() for h in range(1, hindcast.peels + 1)}
    first = by_horizon[1]
    scores = {"MASE": first["mase"], "Adjusted MASE": first["mase_adjusted"]}
    for horizon in range(2, min(hindcast.peels, _LONGEST_HORIZON_SHOWN) + 1):
        scores[f"MASE, {horizon} years"] = by_horizon[horizon]["mase"]
    cells = pd.DataFrame(
        {
            "Index": first["index"].replace(JOINT, "Joint"),
            "Forecasts": formatted(first["n"], "d"),
            **{name: formatted(values, ".2f") for name, values in scores.items()},
        }
    )
    if (first["note"] != "").any():
        cells["Note"] = first["note"]
    caption = (
        "Hindcast cross-validation: the mean absolute scaled error (MASE) of forecasts one year "
        "ahead, and further where stated. Below 1 the model beats assuming no change; other values "
        f"are shaded. Adjusted MASE counts each naive error as at least {NAIVE_ERROR_FLOOR:g}."
    )
    values = pd.concat(by_horizon, names=["horizon"]).reset_index(0).reset_index(drop=True)
    shading = shaded(cells, {name: score >= 1 for name, score in scores.items()}, FAIL)
    return Table(values, cells, caption, shading, caveat=hindcast.caveat)


def jackknife_table(jackknife: Jackknife, unit: str = "t") -> Table:
    values = jackknife.summary().reset_index()
    names, made = values["left_out"].replace(NONE, "None"), values["failure"] == ""

    def with_change(name: str) -> pd.Series:
        shown, change = values[name].map(number), formatted(values[f"{name}_change"], "+.0%")
        return shown.mask(made & (values["left_out"] != NONE), shown + " (" + change + ")")

    cells = pd.DataFrame(
        {
            "Left out": _marked(names, values["converged"]).where(made, names + " (failed)"),
            "B/Bmsy": with_change("B_Bmsy"),
            "F/Fmsy": with_change("F_Fmsy"),
            f"MSY ({unit})": with_change("MSY"),
            "P(green)": values["p_green"].map(percent),
            "RMSE (%)": formatted(values["RMSE"], ".1f"),
        }
    )
    caption = (
        "Jackknife: median status in the final year and MSY with each index left out in turn, and "
        "in brackets their change from the fit to all indices. P(green) is the probability of "
        "being neither overfished nor subject to overfishing."
    )
    return Table(values, cells, caption, caveat=jackknife.caveat)
