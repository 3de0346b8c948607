"""R JABBA's answers on real stocks, and the Monte Carlo allowance within which ours must agree."""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

import jabbanb as jb
from jabbanb.data.stock import StockData
from jabbanb.fitting.result import Fit
from jabbanb.scenario.scenario import Scenario

SHARED = Path(os.environ.get("JABBANB_SHARED", Path(__file__).resolve().parents[2] / "shared"))
HOW_TO_GET = (
    f"the real stocks and reference answers are not in {SHARED} (set JABBANB_SHARED to move it). "
    "The stocks are public: jabbanb.public_stocks() lists them, and "
    "jabbanb.public_files(name, folder) downloads one. The answers are not distributed, but "
    "docs/validation.md shows how close ours are"
)
# JABBA's own run of this case had not converged, so its answers come from long runs of NUTS.
_BETTER_ANSWERS = {"iotc-swordfish-auxiliary": "beyond/swordfish-auxiliary"}


@dataclass(frozen=True)
class Case:
    name: str
    data: StockData
    scenario: Scenario
    reference: dict[str, Any]
    answers: dict[str, dict[str, float]]
    """The quantiles to agree with, by quantity."""


def case_names() -> list[str]:
    folder = SHARED / "reference"
    beyond = {f"beyond/{path.stem}" for path in (folder / "beyond").glob("*.json")}
    return sorted(path.stem for path in folder.glob("*.json")) + sorted(
        beyond - {*_BETTER_ANSWERS.values()}
    )


def _read(name: str) -> dict[str, Any]:
    if not (SHARED / "reference").is_dir():
        raise SystemExit(f"This cannot run: {HOW_TO_GET}.")
    return json.loads((SHARED / "reference" / f"{name}.json").read_text(encoding="utf-8"))


def load_case(name: str) -> Case:
    reference = _read(name)
    better = name if "plain_model" in reference else _BETTER_ANSWERS.get(name)
    answers = (_read(better)["plain_model"] if better else reference["jabba"])["quantities"]
    tables = {}
    for role, source in reference["data"].items():
        table = pd.read_csv(SHARED / "stocks" / source["file"], index_col=0)
        tables[role] = table[source.get("columns", table.columns)]
    if "se" in tables:
        # JABBA pairs standard errors with indices by position.
        tables["se"] = tables["se"].set_axis(tables["cpue"].columns, axis="columns")
    data = StockData(
        tables["catch"], tables.get("cpue"), tables.get("se"), tables.get("auxiliary"), name=name
    )
    scenario = jb.Scenario.from_jabba(reference["settings"])
    return Case(
        name, data, _extended(scenario, data, reference.get("beyond", {})), reference, answers
    )


def _extended(scenario: Scenario, data: StockData, settings: dict[str, Any]) -> Scenario:
    """With the settings that JABBA lacks. Timing and creep are given by index."""
    changes = dict(settings)
    by_index = {term: changes.pop(term) for term in ("timing", "creep") if term in changes}
    if by_index:
        changes["indices"] = [
            index.replace(**{term: given.get(index.name, 0) for term, given in by_index.items()})
            for index in scenario.chosen_indices(data)
        ]
    if isinstance(changes.get("process_error"), dict):
        changes["process_error"] = jb.LogNormal(**changes["process_error"])
    return scenario.replace(**changes)


def agreement(fit: Fit, case: Case) -> pd.DataFrame:
    """A row per quantile. It agrees when `used`, its gap over its allowance, is at most 1."""
    summary = fit.summary().to_dict("index")
    rows = []
    for quantity, theirs in case.answers.items():
        noise = math.sqrt(1 / summary[quantity]["ess"] + 1 / theirs["ess"])
        for limit in ("median", "lower", "upper"):
            width = abs(math.log(theirs[limit] / theirs["median"])) / 1.96
            spread = (1.25 if limit == "median" else 2.7) * max(theirs["log_sd"], width)
            ours = summary[quantity][limit]
            used = abs(math.log(ours / theirs[limit])) / (0.01 + 4 * spread * noise)
            rows.append((quantity, limit, ours, theirs[limit], used))
    return pd.DataFrame(rows, columns=["quantity", "limit", "ours", "jabba", "used"])
