"""From the gzipped IOTC swordfish run to 10,000 delta-MVLN draws over all years."""

import time

import jabbanb as jb
from benchmarks.measuring import peak_gigabytes
from benchmarks.reference_cases import SHARED


def main() -> None:
    start = time.perf_counter()
    run = jb.read_ss3(SHARED / "ss3" / "iotc_swordfish_3.30.15")
    read = time.perf_counter() - start
    draws, years = jb.mvln(run, draws=10_000).status_draws(forecast=True).b_bmsy.shape
    total = time.perf_counter() - start
    print(
        f"{draws:,} draws over {years} years, on first use: {total:.2f} s (target 3 s), of which "
        f"{read:.2f} s reading; peak memory {peak_gigabytes():.2f} GB (target 1 GB)"
    )


if __name__ == "__main__":
    main()
