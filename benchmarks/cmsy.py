"""CMSY on the North Atlantic shortfin mako: time once compiled, and peak memory."""

import jabbanb as jb
from benchmarks.measuring import peak_gigabytes, warm_seconds
from benchmarks.reference_cases import SHARED


def main() -> None:
    folder = SHARED / "stocks" / "iccat-mako-cmsy"
    stock = jb.read_cmsy(folder / "O_SMA_Catch.csv", folder / "O_SMA_ID.csv", "SMA.NA.C1.proof")
    alone = warm_seconds(lambda: jb.cmsy(*stock, index=None).summary())
    print(f"CMSY: {alone:.2f} s (target 2 s), peak memory {peak_gigabytes():.2f} GB (target 1 GB)")
    narrow = warm_seconds(lambda: jb.cmsy(*stock, index=None, end=(0.3, 0.302)).summary())
    print(f"CMSY with a range so narrow that it must sample again: {narrow:.2f} s (target 2 s)")
    both = warm_seconds(lambda: jb.cmsy(*stock).comparison())
    print(f"CMSY and CMSY.BSM: {both:.2f} s, peak memory {peak_gigabytes():.2f} GB")


if __name__ == "__main__":
    main()
