"""`python -m jabbanb`, for where the `jabbanb` script is not on the path."""

from jabbanb.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
