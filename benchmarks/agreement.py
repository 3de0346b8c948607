"""Every reference case: ours, R JABBA's and the published figures side by side, as Markdown.

    python -m benchmarks.agreement [--seed N] [CASE ...]

The exit status is 1 if a fit has not converged or a quantile is outside its allowance.
"""

import argparse
import sys
import time
from collections.abc import Mapping
from typing import Any

import jabbanb as jb
from benchmarks.reference_cases import HOW_TO_GET, agreement, case_names, load_case
from jabbanb.rounding import number

SHOWN = ("K", "r", "MSY", "B_Bmsy", "F_Fmsy")


def _cell(limits: Mapping[Any, float] | None) -> str:
    if limits is None:
        return ""
    median, lower, upper = (number(limits[name]) for name in ("median", "lower", "upper"))
    return f"{median} ({lower}–{upper})"


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare every reference case with R JABBA.")
    parser.add_argument("cases", nargs="*", default=case_names())
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if not arguments.cases:
        parser.error(HOW_TO_GET)
    overview = [
        "| Case | CPU seconds | Least ESS | Largest R-hat | Divergences | Collapses "
        "| Most allowance used |",
        "|---|--:|--:|--:|--:|--:|---|",
    ]
    estimates = ["| Case | Quantity | jabbanb | Reference | Published |", "|---|---|---|---|---|"]
    failed = []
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
    print("\n".join([*overview, "", *estimates, ""]))
    print(f"Outside the allowance: {', '.join(failed)}" if failed else "Every case agrees.")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
