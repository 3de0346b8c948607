"""How the time of a warm fit grows with years and with indices, on simulated stocks.

python -m benchmarks.scaling
"""

import jabbanb as jb
from benchmarks.measuring import costed_fit, peak_gigabytes

SCENARIO = jb.Scenario(production="fox", r=jb.LogNormal(median=0.3, log_sd=0.3), catch_error="none")


def main() -> None:
    print(
        "| Years | Indices | Index values | CPU seconds | Gradients | Least ESS | Converged |\n"
        "|--:|--:|--:|--:|--:|--:|---|"
    )
    for years, indices in ((60, 3), (190, 3), (600, 3), (60, 10), (60, 30)):
        data = jb.simulate(
            seed=1, years=years, indices=indices, index_years=(2 * years // 3,) * indices
        ).data
        fit, seconds, gradients = costed_fit(data, SCENARIO)
        print(
            f"| {years} | {indices} | {data.indices.count().sum():,} | {seconds:.1f} "
            f"| {gradients:,} "
            f"| {fit.summary()['ess'].iloc[:11].min():,.0f} | {'yes' if fit.converged else 'no'} |",
            flush=True,
        )
    print(f"Peak memory: {peak_gigabytes():.2f} GB")


if __name__ == "__main__":
    main()
