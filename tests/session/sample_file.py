"""Write the sample of the present file version: `python -m tests.session.sample_file`.

It holds a simulated stock, every setting and every kind of stored result, from very few draws.
Beside it go the numbers that it must give for as long as jabbanb opens it.
"""

import json
import sys
import zipfile
from pathlib import Path

import jabbanb as jb
from jabbanb.jabba.reading import read_assessment
from jabbanb.session.file.archive import SUFFIX, VERSION
from tests.jabba.r_files import jabba_fit, upload
from tests.session.stand_ins import members_of, zipped
from tests.ss3_output import Output

RELEASED = (1,)


def figures(session):
    """A number from each kind of result. Nothing is computed afresh."""
    fits = {name: session.cached("fit", name) for name in ("Base case", "Catch only, año 2")}
    cmsy = session.cached("cmsy")
    found = {
        "total catch": session.data.catch.sum(),
        "Mohn's rho": session.cached("hindcast").mohn_rho()["B"],
        "jackknife MSY": session.cached("jackknife").summary().loc["Survey", "MSY"],
        "CMSY MSY": cmsy.summary().loc["MSY", "median"],
        "CMSY.BSM MSY": cmsy.bsm.summary().loc["MSY", "median"],
        "SS3 estimates": session.ss3_runs["Base"].run.quantities()["estimate"].sum(),
    }
    for name, fit in fits.items():
        medians = fit.summary().loc[["K", "MSY", "B_Bmsy", "F_Fmsy"], "median"]
        found |= {f"{name}: {quantity}": median for quantity, median in medians.items()}
    if (check := session.cached("reproduction")) is not None:
        found["reproduced K"] = check.estimates["ours"].iloc[0]
    found["residuals"] = fits["Base case"].residuals()["residual"].abs().sum()
    return {name: float(value) for name, value in found.items()}


def sample_session():
    data = jb.example()
    effort = (data.catch / data.indices["Longline"]).tail(10).to_frame("Effort")
    session = jb.Session(data.replace(auxiliary=effort, notices=["A notice."]))
    base = jb.Scenario(
        production="fox",
        r=jb.LogNormal(median=0.3, log_sd=0.3),
        K=jb.Range(low=1e5, high=6e5),
        psi=jb.Beta(mean=0.9, cv=0.1),
        indices=[jb.Index(name="Longline", breaks=[2000], fixed_error=0.1), "Survey"],
        auxiliary=jb.Auxiliary(type="effort", lag=0),
    )
    catch_only = jb.Scenario(
        r=jb.Resilience(level="Medium"),
        K=jb.Uniform(low=5e4, high=2e6),
        status_priors=[jb.StatusPrior(quantity="B_K", median=0.4, log_sd=0.2)],
        depletion_ranges=[jb.DepletionRange(year=1990, low=0.2, high=0.9)],
        catch_error="none",
        indices=[],
        auxiliary=None,
    )
    session.add_all(
        {"Catch only, año 2": catch_only, "Base case": base, "Not fitted": jb.Scenario()}
    )
    session.base_case, session.seed, session.peels = "Base case", 7, 1
    session.sampling = jb.Sampling(draws=64, ess=20, rhat=1.5)
    session.weights = {"Base case": 3, "Catch only, año 2": 1}
    session.projection_settings = jb.ProjectionSettings(years=5, rules=[jb.HarvestRule()])
    session.previous_assessment = jb.PreviousAssessment(name="2020", MSY=(2e4, 1.5e4, 3e4))
    session.cmsy_settings = jb.CmsySettings(
        r=(0.2, 0.8), start=(0.8, 0.99), mid="default", end=(0.2, 0.6), index="Longline"
    )
    session.life_history = jb.LifeHistory(
        max_age=15,
        l_inf=150,
        k=0.13,
        t0=-1,
        weight=(1e-5, 3),
        maturity=(80, 99),
        M=0.3,
        steepness=0.7,
    )
    session.mvln_settings = jb.MvlnSettings(draws=2000)
    session.add_ss3("Base", Output().read(mcmc=200), weight=2)
    session.add_ss3("Forecast", Output().read(), catch=1000)
    author = jb.Author(name="First author", affiliations=["Institute"], email="a@example.org")
    session.paper = jb.PaperDetails(title="A simulated stock", authors=[author], style="iccat")
    session.closed_loop_settings = jb.ClosedLoopSettings(
        procedures={"Steady": jb.ConstantCatch(catch=2e4)},
        trials={"Creep": jb.Trial(creep=0.02)},
        runs=8,
        years=4,
    )
    session.self_test_settings = jb.SelfTestSettings(replicates=1)
    session.fit_all(session.weights, warn=False)
    session.result("closed_loop")
    session.result("self_test")
    session.hindcast()
    session.jackknife()
    session.result("index_information")
    session.cmsy()
    plain = jb.Scenario(production="fox", r=base.r, catch_error="none")
    theirs = jb.fit(data, plain, seed=2, sampling=session.sampling, warn=False)
    session.jabba_assessment = read_assessment(upload(jabba_fit(theirs)))
    session.reproduction()
    return session


if __name__ == "__main__":
    from jabbanb.analyses.cmsy import api as cmsy

    path = Path(__file__).with_name(f"version-{VERSION}{SUFFIX}")
    if VERSION in RELEASED:
        sys.exit(f"Files like {path.name} are in use. Raise the version instead.")
    cmsy.MOST_KEPT = 64
    session = sample_session()
    path.with_suffix(".json").write_text(json.dumps(figures(session), indent=1) + "\n", "utf-8")
    path.write_bytes(zipped(members_of(session.to_bytes()), zipfile.ZIP_DEFLATED))
