"""Every reference case: ours, R JABBA's and the published figures side by side, as Markdown.

    python -m benchmarks.agreement [--seed N] [--record] [CASE ...]

The exit status is 1 if a fit has not converged or a quantile is outside its allowance.
`--record` keeps the gaps, from which docs/images/charts.py draws the manual's plot.
"""

import argparse
import sys
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import jabbanb as jb
from benchmarks.reference_cases import HOW_TO_GET, agreement, case_names, load_case
from jabbanb.rounding import number

SHOWN = ("K", "r", "MSY", "B_Bmsy", "F_Fmsy")
LIMITS = ("median", "lower", "upper")
RECORD = Path(__file__).resolve().parents[1] / "docs" / "images" / "agreement.csv"


def _cell(limits: Mapping[Any, float] | None) -> str:
    if limits is None:
        return ""
    median, lower, upper = (number(limits[name]) for name in LIMITS)
    return f"{median} ({lower}–{upper})"


def _gaps(ours: Mapping[Any, float], theirs: Mapping[Any, float]) -> dict[str, float]:
    return {name: round(100 * (ours[name] / theirs[name] - 1), 1) for name in LIMITS}


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare every reference case with R JABBA.")
    parser.add_argument("cases", nargs="*", default=case_names())
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--record", action="store_true")
    arguments = parser.parse_args()
    if not arguments.cases:
        parser.error(HOW_TO_GET)
    overview = [
        "| Case | CPU seconds | Least ESS | Largest R-hat | Divergences | Collapses "
        "| Most allowance used |",
        "|---|--:|--:|--:|--:|--:|---|",
    ]
    estimates = ["| Case | Quantity | jabbanb | Reference | Published |", "|---|---|---|---|---|"]
    failed, gaps = [], []
    for name in arguments.cases:
        case = load_case(name)
        jb.fit(case.data, case.scenario, sampling=jb.Sampling(max_iterations=64), warn=False)
        start = time.process_time()
        fit = jb.fit(case.data, case.scenario, seed=arguments.seed, progress=sys.stderr.isatty())
        seconds, summary = time.process_time() - start, fit.summary().iloc[:11]
        worst = agreement(fit, case).sort_values("used").iloc[-1]
        if worst["used"] > 1 or not fit.converged:
            failed.append(name)
        overview.append(
            f"| {name} | {seconds:.1f} | {summary['ess'].min():,.0f} | {summary['rhat'].max():.3f} "
            f"| {fit.record.divergences} | {fit.record.collapses} "
            f"| {worst['used']:.0%} ({worst['quantity']}, {worst['limit']}) |"
        )
        sources = (
            summary.to_dict("index"),
            case.answers,
            case.reference.get("published", {}),
        )
        for quantity in SHOWN:
            cells = " | ".join(_cell(source.get(quantity)) for source in sources)
            label = name if quantity == SHOWN[0] else ""
            estimates.append(f"| {label} | {quantity.replace('_', '/')} | {cells} |")
            row = {"case": name.removeprefix("beyond/"), "quantity": quantity.replace("_", "/")}
            gaps += [
                row | {"against": against} | _gaps(sources[0][quantity], source[quantity])
                for against, source in zip(("Reference", "Published"), sources[1:], strict=True)
                if quantity in source
            ]
    if arguments.record:
        pd.DataFrame(gaps).to_csv(RECORD, index=False)
    print("\n".join([*overview, "", *estimates, ""]))
    print(f"Outside the allowance: {', '.join(failed)}" if failed else "Every case agrees.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
