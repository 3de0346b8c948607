"""A fit's draws as ArviZ's labelled data: `InferenceData` before ArviZ 1, then a `DataTree`."""

import warnings
from types import ModuleType
from typing import Any

import numpy as np

from jabbanb.fitting.posterior import SUMMARY_QUANTITIES, Posterior
from jabbanb.fitting.settings import SamplerRecord


def import_arviz() -> ModuleType:
    """ArviZ, without its notice about its next major version, which is no concern of our users."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        import arviz

    return arviz


def inference_data(posterior: Posterior, record: SamplerRecord, converged: bool) -> Any:
    resolved, named = posterior.resolved, posterior.quantities()
    draws = {name: named[name] for name in (*SUMMARY_QUANTITIES, "rho") if name in named}
    coords: dict[str, Any] = {"year": resolved.years}
    dims: dict[str, list[str]] = {}
    for name in ("B", "B_K", "B_Bmsy", "F", "F_Fmsy", "catch", "process_deviation"):
        draws[f"{name}_by_year"], dims[f"{name}_by_year"] = posterior.path(name), ["year"]
    for name, labels in resolved.set_names.items():
        if labels:
            draws[name], dims[name] = posterior.sampled[name], [f"{name}_set"]
            coords[f"{name}_set"] = labels

    tables = (resolved.observations, resolved.auxiliary)
    coords["observation"] = [
        f"{name}, {year}"
        for rows in tables
        for name, year in zip(rows["index"], rows["year"], strict=True)
    ]
    dims["log_index"] = ["observation"]
    observed = np.log(posterior.observations()["observed"].to_numpy())

    def by_chain(values: np.ndarray) -> np.ndarray:
        return values.reshape(record.chains, -1, *values.shape[1:])

    groups = {"posterior": {name: by_chain(values) for name, values in draws.items()}}
    if len(observed):
        groups["log_likelihood"] = {"log_index": by_chain(posterior.log_likelihood(None))}
        groups["observed_data"] = {"log_index": observed}
    arviz = import_arviz()
    if arviz.__version__.startswith("0."):
        labelled = arviz.from_dict(**groups, coords=coords, dims=dims)
    else:
        labelled = arviz.from_dict(groups, coords=coords, dims=dims)
    counts = record.model_dump(include={"divergences", "collapses"}, exclude_none=True)
    for holder in (labelled, labelled.posterior):
        holder.attrs.update(converged=int(converged), **counts)
    return labelled
