"""Files laid out as R and JABBA write them, made without either."""

import gzip
import math
import struct
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jabbanb.scenario.priors import log_sd_from_cv

NULL = struct.pack(">i", 254)
PATHS = {"B": "B", "F": "F", "BBmsy": "B_Bmsy", "FFmsy": "F_Fmsy", "BB0": "B_K"}


@dataclass
class With:
    value: object
    attributes: dict = field(default_factory=dict)


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def string(text):
    return integers(0x8009, len(text.encode())) + text.encode()


def pairs(named):
    cells = (integers(0x402, 1) + string(name) + item(value) for name, value in named.items())
    return b"".join(cells) + NULL


def item(value):
    value, attributes = (value.value, value.attributes) if isinstance(value, With) else (value, {})
    if value is None or isinstance(value, bytes):
        return value or NULL
    if isinstance(value, pd.DataFrame):
        attributes = {"class": "data.frame", "row.names": integers(13, 2, -(2**31), -len(value))}
        if isinstance(value.index[0], str):
            attributes["row.names"] = list(value.index)
        value = {name: column.to_numpy() for name, column in value.items()}
    if isinstance(value, dict):
        value, attributes = tuple(value.values()), {"names": list(value), **attributes}
    if isinstance(value, tuple):
        code, length, body = 19, len(value), b"".join(map(item, value))
    elif (array := np.atleast_1d(value)).dtype.kind in "UO":
        code, length, body = 16, array.size, b"".join(map(string, array))
    else:
        code, layout = (10, ">i4") if array.dtype == bool else (14, ">f8")
        length, body = array.size, array.astype(layout).tobytes("F")
        if array.ndim > 1:
            attributes = {**attributes, "dim": integers(13, array.ndim, *array.shape)}
    return (
        integers(code | 0x200 * bool(attributes) | 0x100 * ("class" in attributes), length)
        + body
        + (pairs(attributes) if attributes else b"")
    )


def rds(value):
    return b"X\n" + integers(2, 0x40202, 0x20300) + item(value)


def rdata(**objects):
    return gzip.compress(b"RDX2\n" + rds(pairs(objects)), 1)


def upload(value, name="run.rds"):
    return name, rds(value)


def jabba_input(data, name="S1", fixed=0.001, peels=0, **changes):
    """What JABBA 2.3.5 stores for the `scenario` fixture. A change of None takes a setting out."""
    tables = {"catch": data.catch_table, "cpue": data.indices}
    tables["se"] = data.indices if data.se is None else data.se
    count, years = data.indices.shape[1], len(data.catch)
    se = np.zeros((years, count)) if data.se is None else data.se.fillna(0.09).to_numpy()
    fitted = data.indices.to_numpy().copy()
    fitted[years - peels :] = np.nan
    settings = {
        "TC": data.catch.to_numpy(), "I": fitted, "SE2": se**2 + np.square(fixed),
        "r.pr": [0.3, 0.3], "psi.pr": [0.9, log_sd_from_cv(0.25)],
        "K.pr": [8 * data.catch.max(), math.sqrt(math.log(2))], "q1.pr": [1e-30, 1000],
        "nq": count, "nI": count, "nvar": count, "sets.var": np.arange(count) + 1,
        "sets.q": np.arange(count) + 1, "Plim": 0, "igamma": [4, 0.01], "P_bound": [0.02, 1.3],
        "q_bounds": [1e-30, 1000], "K_bounds": [0.01, 1e10], "sigmaobs_bound": 1,
        "sigmaproc_bound": 0.2, "mu.m": 1.001, "b.yr": np.zeros(years), "psi.dist": "lnorm",
        "q1.dist": "range", "SE.I": data.se is not None, "sigma.proc": True, "proc.dyn": False,
        "sigma.est": True, "model.type": "Fox", "add.catch.CV": False, "catch.error": "random",
        "CatchOnly": False, "proc.dev.all": True, "Auxiliary": False, "catch.metric": "(t)",
        "assessment": "jabba", "scenario": name,
    } | changes  # fmt: skip
    return {
        "data": {"yr": data.catch.index.to_numpy()}
        | {n: t.reset_index() for n, t in tables.items()},
        "jagsdata": {name: value for name, value in settings.items() if value is not None},
        "settings": {"cols": "#e6194b"},
    }


def jabba_fit(fit, data=None, arrange=None, **changes):
    """A fit with these draws. `arrange` gives the places of those that are saved."""
    built = jabba_input(data or fit.data, **changes)
    chosen = (
        np.random.default_rng(1).permutation(len(fit.posterior)) if arrange is None else arrange
    )
    draws = {name: each[chosen] for name, each in fit.posterior.quantities().items()}
    draws["sigma2"] = draws["sigma_proc"] ** 2

    def table(names):
        rows = {name: np.quantile(draws[ours], [0.5, 0.025, 0.975]) for name, ours in names.items()}
        return pd.DataFrame(rows, index=["mu", "lci", "uci"]).T

    qs = [name for name in draws if name.startswith("q[")]
    parameters = {name: name for name in ("K", "r", "psi", "sigma2", "m")}
    paths = [fit.posterior.path(name)[chosen] for name in PATHS.values()]
    series = np.stack([np.quantile(each, [0.5, 0.025, 0.975], axis=0).T for each in paths], -1)
    mcmc = {"ni": 5000 + len(chosen) * 25, "nb": 5000, "nt": 50, "nc": 2}
    return {
        "settings": built["jagsdata"] | {"mcmc": mcmc},
        "inputseries": built["data"],
        "pars": table(parameters | {f"q.{at}": name for at, name in enumerate(qs, 1)}),
        "estimates": table({"Hmsy": "Fmsy", "SBmsy": "Bmsy", "MSY": "MSY"}).round(3),
        "yr": fit.years,
        "timeseries": With(series, {"dimnames": (None, ["mu", "lci", "uci"], list(PATHS))}),
        "pars_posterior": pd.DataFrame({name: draws[name] for name in parameters}),
        "kobe": pd.DataFrame({"stock": draws["B_Bmsy"], "harvest": draws["F_Fmsy"]}),
    }


def held_back_fit(fitted, stock):
    """A fit that JABBA's default limit on q held back."""
    saved = jabba_fit(fitted)
    saved["pars"].loc["q.1"] = [each / stock.catch.mean() for each in (900, 700, 995)]
    saved["pars"].loc["K"] *= 3
    return saved
