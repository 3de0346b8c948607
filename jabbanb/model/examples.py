"""The bundled example stocks. All are simulated, so each has a known truth."""

from typing import Any

import pandas as pd

from jabbanb.data.stock import StockData
from jabbanb.errors import InputError, suggestion
from jabbanb.model.simulation import Simulation, Truth, simulate

DEFAULT_EXAMPLE = "billfish"

# Every example has 61 to 72 years and under 128 index values, so they share a compiled sampler.
_EXAMPLES: dict[str, tuple[str, dict[str, Any]]] = {
    "billfish": (
        "Fished down, then rebuilt to near Bmsy: informative data and three indices that agree.",
        {"seed": 12},
    ),
    "one-way-trip": (
        "Fishing rises and the stock falls throughout, so the data cannot tell r from K.",
        {"seed": 1, "history": "one-way-trip", "production": "schaefer", "r": 0.25, "K": 400_000}
        | {"years": 62, "indices": 2},
    ),
    "recovery": (
        "Overfished for decades and now recovering, with the catch of four fleets.",
        {"seed": 1, "history": "recovery", "r": 0.22, "K": 120_000, "years": 70, "fleets": 4},
    ),
    "conflict": (
        "The catchability of the purse seine index rises 4% a year, against two sound indices.",
        {"seed": 1, "history": (0.05, 0.3, 0.6, 1.0, 1.3, 1.1, 1.5), "q_drift": (0, 0.04, 0)},
    ),
    "retrospective": (
        "Catchability falls in the last seven years, so each new year lowers the estimates.",
        {"seed": 1, "q_drift": -0.15, "q_drift_years": 7}
        | {"observation_error": 0.2, "process_error": 0.03},
    ),
    "shark": (
        "A slow-growing stock, overfished, with short, noisy indices: for catch-only methods.",
        {"seed": 1, "history": (0.05, 0.4, 1.2, 2.2, 3.0, 3.2, 2.8), "production": "schaefer"}
        | {"r": 0.06, "K": 150_000, "process_error": 0.03, "observation_error": 0.2}
        | {"indices": 2, "index_years": (28, 18)},
    ),
}


def _simulation(name: str) -> Simulation:
    if not isinstance(name, str) or name not in _EXAMPLES:
        raise InputError(f"There is no example {name!r}. {suggestion(str(name), _EXAMPLES)}")
    return simulate(name=f"Simulated {name} example", **_EXAMPLES[name][1])


def example(name: str = DEFAULT_EXAMPLE) -> StockData:
    """A simulated example stock. `examples()` lists them.

    Parameters
    ----------
    name
        One of `examples()`.

    Returns
    -------
    StockData
        Its catch, indices and standard errors.

    Examples
    --------
    >>> import jabbanb as jb
    >>> jb.example("shark").name
    'Simulated shark example'
    """
    return _simulation(name).data


def example_truth(name: str = DEFAULT_EXAMPLE) -> Truth:
    """The parameters and trajectories that an example stock was simulated from.

    Parameters
    ----------
    name
        One of `examples()`.

    Returns
    -------
    Truth
        Its `parameters`, its `trajectories` by year, and each index's catchability `q`.

    Examples
    --------
    >>> import jabbanb as jb
    >>> float(jb.example_truth("shark").parameters["r"])
    0.06
    """
    return _simulation(name).truth


def examples() -> pd.Series:
    """What each simulated example stock shows, by name.

    Returns
    -------
    Series
        A sentence on each, indexed by the name that `example` takes.

    Examples
    --------
    >>> import jabbanb as jb
    >>> list(jb.examples().index[:3])
    ['billfish', 'one-way-trip', 'recovery']
    """
    about = {name: description for name, (description, _) in _EXAMPLES.items()}
    return pd.Series(about, name="description").rename_axis("example")
