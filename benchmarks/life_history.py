"""Priors from 1,000 draws of a life history, in CPU time."""

import statistics
import time

import jabbanb as jb

BILLFISH = jb.LifeHistory(
    max_age=15, l_inf=147.5, k=0.126, t0=-1.89, weight=(1.3718e-5, 3.0793),
    maturity=(79.9, 103.43), selectivity=(79.9, 103.43), M=0.3, steepness=0.64, plus_group=False,
)  # fmt: skip
CASES = {
    "15 ages": BILLFISH,
    "60 ages, a dome and more CVs": BILLFISH.replace(
        max_age=60, M=0.1, dome=(120, 0.2, 0.3), plus_group=True, l_inf_cv=0.05, k_cv=0.1
    ),
    "30 ages, Leslie matrix": BILLFISH.replace(max_age=30, fecundity=30),
}


def main() -> None:
    for name, life in CASES.items():
        times = []
        # A new seed each time, since results are remembered.
        for seed in range(5):
            start = time.process_time()
            jb.priors_from_life_history(life, seed=seed)
            times.append(time.process_time() - start)
        print(f"{name}: {statistics.median(times):.3f} s, the median of five (target 0.3 s)")


if __name__ == "__main__":
    main()
