"""Fit the surplus production model, print the results, and save them.

The output folder gets the session, which 'jabbanb report' and 'jabbanb app'
open, and tables as CSV. Given a session file in place of data, it fits the
scenarios that have no fit yet and saves the session where it is.

Given what R JABBA saved, it fits each run and checks that JABBA's results are
reproduced.

  jabbanb fit last_year_jabba.rdata
  jabbanb fit --example
  jabbanb fit catch.csv cpue.csv se.csv --production fox --r 0.42 0.4 --out swo
  jabbanb fit swo/session.jabbanb

The exit code is 3 if a fit did not converge; its results are saved, marked so.
A caution is printed and saved too, and leaves the exit code at 0.
"""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jabbanb as jb
from jabbanb.cli import _output as output
from jabbanb.cli._model_options import add_model_arguments, read_scenarios, with_flags
from jabbanb.cli._model_terms import timing_offer
from jabbanb.cli._shared import (
    add_data_arguments,
    for_command_line,
    print_table,
    read_data,
    read_jabbas,
    typed_path,
    write_tables,
)
from jabbanb.errors import InputError
from jabbanb.wording import when

if TYPE_CHECKING:
    import pandas as pd


NOT_CONVERGED = 3
SESSION_FILE = Path("session.jabbanb")
_TABLES = ("summary", "kobe", "trajectories", "residuals", "runs_tests")
_SAMPLING = ("draws", "ess", "max_iterations")


def add_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)
    add_model_arguments(parser)
    add = parser.add_argument_group("sampling").add_argument
    add("--seed", type=int, help="the same seed gives the same draws (default: 1)")
    add("--draws", type=int, metavar="N", help="the number of draws kept")
    add("--ess", type=float, metavar="N", help="the effective sample size to reach")
    add("--max-iterations", type=int, metavar="N", help="give up after this many iterations")
    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        type=typed_path,
        metavar="FOLDER",
        help="where to write (default: a new jabbanb-fit)",
    )
    add("--overwrite", action="store_true", help="replace earlier results in that folder")


def run(arguments: Namespace) -> int:

    folder = arguments.out = arguments.out or _free_folder()
    outputs = [f"{stem}.csv" for stem in _TABLES]
    if any(file.suffix.lower() == SESSION_FILE.suffix for file in arguments.files):
        _refuse_changes(arguments)
        path = arguments.files[0]
        session, offers = jb.Session.load(path), list[str]()
    else:
        path = folder / SESSION_FILE
        session = _new_session(arguments)
        offers = timing_offer(session)
        outputs.append(SESSION_FILE.name)
    if not session.scenarios or session.data is None:
        raise InputError(f"{path} has no data or no scenario, so there is nothing to fit.")
    outputs += ["reproduction.csv"] if session.jabba_assessment else []
    output.refuse_to_overwrite(arguments, outputs)

    data = session.data
    print((data.name or ", ".join(data.sources)) + when(data.simulated, " (simulated data)"))
    output.print_notes([*data.notices, *offers])
    try:
        bar = sys.stderr.isatty()
        fits = session.fit_all(checkpoint=path, skip_failed=True, progress=bar, warn=False)
    except KeyboardInterrupt:
        print(f'\nFinished fits are saved. To carry on: jabbanb fit "{path}"', file=sys.stderr)
        raise
    for name, fit in fits.items():
        _print_fit(name, fit)
    if fits:
        write_tables(_tidy_tables(fits) | _checks(session, path), folder)
        output.print_next_step(folder, path)
    if fits.failures:
        reasons = (f"'{name}' could not be fitted. {why}" for name, why in fits.failures.items())
        raise InputError("\n".join(reasons))
    return 0 if all(fit.converged for fit in fits.values()) else NOT_CONVERGED


def _new_session(arguments: Namespace) -> "jb.Session":

    session = read_jabbas(arguments) or jb.Session(read_data(arguments))
    data = session.data
    assert data is not None
    for name, scenario in session.scenarios.items():
        if arguments.settings is None:
            session.update(name, with_flags(scenario, arguments, data))
        else:
            session.remove(name)
    if not session.scenarios:
        session.add_all(read_scenarios(arguments, data))
    given = {name: getattr(arguments, name) for name in _SAMPLING}
    session.sampling = jb.Sampling(**{name: n for name, n in given.items() if n is not None})
    if arguments.seed is not None:
        session.seed = arguments.seed
    return session


def _refuse_changes(arguments: Namespace) -> None:
    allowed = ("files", "out", "overwrite", "run_command")
    extra = [str(file) for file in arguments.files[1:]] + [
        f"--{name.replace('_', '-')}"
        for name, value in vars(arguments).items()
        if name not in allowed and value is not None
    ]
    if extra:
        raise InputError(
            f"A session brings its own data and settings. Leave out {', '.join(extra)}."
        )


def _free_folder() -> Path:
    names = ("jabbanb-fit" + (f"-{number}" if number > 1 else "") for number in count(1))
    return next(Path(name) for name in names if not Path(name).exists())


def _print_fit(name: str, fit: "jb.Fit") -> None:
    from jabbanb.fitting.posterior import SUMMARY_QUANTITIES

    mark = output.mark_of(fit.caveat)
    summary = fit.summary().loc[list(SUMMARY_QUANTITIES)].drop(columns="converged")
    indices = ", ".join(fit.posterior.resolved.observations["index"].unique()) or "no index"
    print(f"\n{name}{mark}: {fit.years[0]} to {fit.years[-1]}, fitted to {indices}")
    print(f"With 95% intervals; K, MSY and Bmsy are in {fit.data.unit}")
    print_table(summary.assign(rhat=summary["rhat"].map("{:.3f}".format)))
    output.print_status(fit.kobe(), fit.years[-1], fit.caveat)
    passed = fit.runs_test()["passed"].dropna()
    if len(passed):
        failed = ", ".join(passed.index[~passed.astype(bool)])
        print(f"Runs tests: {passed.sum()} of {len(passed)} pass{failed and f'; failed: {failed}'}")
    output.print_notes(
        each for each in fit.messages if each not in fit.record.problems + fit.cautions
    )
    if fit.converged:
        ess, rhat = summary["ess"].min(), summary["rhat"].max()
        print(f"Converged: lowest ESS {ess:,.0f}, highest R-hat {rhat:.3f}.")
    else:
        print("NOT CONVERGED: do not rely on these numbers.", *fit.record.problems)
    for caution in fit.cautions:
        print(f"CAUTION: {caution}")


def _checks(session: "jb.Session", path: Path) -> dict[str, "pd.DataFrame"]:
    """Print the reproduction check of each of JABBA's fits, and give their table."""
    import pandas as pd

    if session.jabba_assessment is None or not session.jabba_assessment.fitted:
        return {}
    tables = {}
    for name in session.jabba_assessment.fitted:
        check = session.reproduction(name, progress=sys.stderr.isatty())
        print(f"\nReproduction check of JABBA's run {name}{output.mark_of(check.caveat)}")
        print(for_command_line(repr(check)))
        tables[name] = check.estimates.assign(verdict=check.verdict, caveat=check.caveat)
    session.save(path)
    return {"reproduction": pd.concat(tables, names=["run", None]).droplevel(1)}


def _tidy_tables(fits: Mapping[str, "jb.Fit"]) -> dict[str, "pd.DataFrame"]:
    import pandas as pd

    cautioned = any(fit.cautions for fit in fits.values())

    def of(fit: "jb.Fit") -> list[Any]:
        kobe = fit.status_draws().kobe_by_year().reset_index()
        summary, runs_tests = fit.summary().reset_index(), fit.runs_test().reset_index()
        tables = (summary, kobe, fit.trajectories(), fit.residuals(), runs_tests)
        marked = [table.assign(converged=fit.converged) for table in tables]
        if cautioned:
            marked = [table.assign(caveat=fit.caveat) for table in marked]
            marked[0]["cautions"] = " ".join(fit.cautions)
        return marked

    by_table = zip(*(of(fit) for fit in fits.values()), strict=True)
    return {
        stem: pd.concat(tables, keys=list(fits), names=["scenario", None]).droplevel(1)
        for stem, tables in zip(_TABLES, by_table, strict=True)
    }
