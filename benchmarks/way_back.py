"""Run the scripts from `write_jabba` in R JABBA, and check its fits against ours.

It needs Rscript, JAGS and JABBA 2.3.5. Arguments choose scenarios by name.
"""

import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd

import jabbanb as jb
from jabbanb.analyses.reproduction.check import check_reproduction
from jabbanb.jabba.reading import read_assessment
from jabbanb.session.session import Session

SHORT_RUN = (
    "fit_jabba <- function(...) JABBA::fit_jabba(..., ni = 20000, nb = 5000, save.trj = FALSE); "
    "suppressMessages(source(commandArgs(TRUE)[1]))"
)


def awkward_session() -> Session:
    """A short simulated stock, with all that has to be prepared for JABBA."""
    stock, names = jb.example(), ["Purse seine", "=Enquête 2", "Numbers"]
    catch = stock.catch.iloc[-40:-15]
    fleets = pd.DataFrame(
        {"Long line": catch * 0.9, "Other": catch * 0.1, "Low": catch.iloc[3:] / 2}
    )
    fleets.iloc[0, :2], fleets.iloc[1, 1] = 0, np.nan
    true = stock.indices.mean(axis=1).reindex(catch.index).bfill()
    noise = np.exp(np.random.default_rng(1).normal(0, 0.15, (len(catch), 3)))
    indices = pd.DataFrame(true.to_numpy()[:, None] * noise * [1, 2, 1e5], catch.index, names)
    se = pd.DataFrame(0.15, catch.index, names[:2])
    se.iloc[-6:, 0] = np.nan
    effort = (catch / true * noise[::-1, 0]).iloc[2:].to_frame("Days at sea")
    data = jb.StockData(
        fleets, indices, se, effort, catch_columns=["Long line", "Other"], simulated=True
    )
    base = jb.Scenario(
        production="fox",
        r=jb.LogNormal(median=0.3, log_sd=0.2),
        K=jb.LogNormal(median=250_000, cv=0.3),
        psi=jb.LogNormal(median=0.7, cv=0.1),
        catch_error="none",
        auxiliary=None,
    )
    split = jb.Index(name=names[0], breaks=(catch.index[12],))
    trimmed = jb.Index(name=names[1], first_year=catch.index[4], fixed_error=0.2)
    session = Session(data)
    session.add_all(
        {
            "K bounds": base.replace(k_bounds=(300_000, 400_000), indices=names[:2]),
            "Splits": base.replace(
                indices=[split, trimmed, names[2]],
                variance_sets=[3, 3, 7],
                catch_error="random",
                k_bounds=(150_000, 600_000),
                last_index_year=catch.index[-2],
            ),
            "Fewer years": base.replace(
                first_year=catch.index[13],
                last_year=catch.index[-2],
                indices=[split, trimmed.replace(last_year=catch.index[9]), names[2]],
                catch_error="random",
                catch_log_sd=np.linspace(0.2, 0.05, len(catch)).tolist(),
            ),
            "q priors": base.replace(
                indices=names[:2],
                use_se=False,
                q_bounds=(1e-6, 1.5e-5),
                first_q=jb.LogNormal(median=7e-6, cv=0.2),
            ),
            "Effort": base.replace(indices=names[2:], auxiliary=jb.Auxiliary(type="effort", lag=0)),
            "Catch only": base.replace(
                catch=["Low"],
                indices=[],
                status_priors=[jb.StatusPrior(quantity="B_K", median=0.6, log_sd=0.2)],
            ),
        }
    )
    return session


def main() -> None:
    session = awkward_session()
    with tempfile.TemporaryDirectory() as folder:
        for name, script in zip(session.scenarios, jb.write_jabba(session, folder), strict=True):
            if name in (sys.argv[1:] or session.scenarios):
                command = ["Rscript", "-e", SHORT_RUN, str(script)]
                subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
                (run,) = read_assessment(script.with_suffix(".rds")).runs
                check = check_reproduction(run, session.fit(name, warn=False))
                # Its causes would only list how the tables were prepared.
                fewest = min(each.ess for each in run.result.estimates) if run.result else 0
                print(f"{name}: {check.sentence} JABBA's least ESS is {fewest:.0f}.", flush=True)


if __name__ == "__main__":
    main()
