"""The time and memory that it takes to open a file that R JABBA saved. Give its path."""

import sys
import time
from pathlib import Path

import jabbanb as jb
from benchmarks.measuring import peak_gigabytes


def main() -> None:
    path, read = Path(sys.argv[1]), jb.read_jabba
    before, start = peak_gigabytes(), time.process_time()
    session = read(path)
    print(
        f"{path.stat().st_size / 1e6:.0f} MB, {len(session.scenarios)} runs: "
        f"{time.process_time() - start:.1f} s of CPU, and a peak of {peak_gigabytes():.2f} GB "
        f"({before:.2f} GB before reading)"
    )


if __name__ == "__main__":
    main()
