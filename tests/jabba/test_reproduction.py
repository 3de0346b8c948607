import numpy as np
import pytest

import jabbanb as jb
from benchmarks.reference_cases import SHARED
from jabbanb.analyses.reproduction.check import allowance, check_reproduction
from jabbanb.fitting.result import Fit
from jabbanb.fitting.settings import Mode
from jabbanb.jabba.chain_order import in_order, r_shuffle
from jabbanb.jabba.reading import read_assessment
from tests.jabba.r_files import jabba_fit, jabba_input, upload
from tests.shared_files import needs_shared


def run_of(saved):
    return read_assessment(upload(saved)).runs[0]


def altered(fit, k=1.0, data=None, scenario=None, **record):
    sampled = {**fit.posterior.sampled, "K": fit.posterior.sampled["K"] * k}
    return Fit(data or fit.data, scenario or fit.scenario, 1, sampled, fit.record.replace(**record))


def test_the_allowance_is_the_references():
    assert allowance("median", 5, 5, 0.2, (200, 200)) == pytest.approx(0.01 + 4 * 1.25 * 0.2 * 0.1)
    upper = 5 * np.exp(1.96 * 0.3)
    assert allowance("upper", upper, 5, 0.2, (200, 200)) == pytest.approx(
        0.01 + 4 * 2.7 * 0.3 * 0.1
    )


def test_other_draws_of_one_posterior_are_reproduced(fitted):
    check = check_reproduction(
        run_of(jabba_fit(fitted, arrange=r_shuffle(4000, 999)[:400])), fitted
    )
    assert (check.verdict, check.causes) == ("reproduced", ())
    assert set(check.trajectories["year"]) == set(fitted.years)
    assert check.kobe["ours"].to_dict() == fitted.kobe()


def test_a_fifth_more_biomass_is_not(fitted):
    check = check_reproduction(run_of(jabba_fit(fitted)), altered(fitted, k=1.2))
    assert check.verdict == "differs"
    assert check.estimates.iloc[0][["quantity", "difference"]].tolist() == ["K", pytest.approx(0.2)]


def test_the_likely_cause_is_named_with_the_scenario_that_removes_it(stock, fitted):
    gaps = stock.replace(se=stock.se.mask(stock.se > stock.se.median()))
    run = run_of(jabba_fit(fitted, gaps, K_bounds=[1, 100]))
    modes = [Mode(share=share, r=0.3, K=1e5, B_Bmsy=1, F_Fmsy=1) for share in (0.8, 0.2)]
    causes = check_reproduction(run, altered(fitted, 3, gaps, modes=modes)).causes
    assert [cause.kind for cause in causes] == ["missing SE", "bounds", "bounds", "second mode"]
    assert causes[0].scenario.missing_se == 0.09
    assert causes[1].scenario.k_bounds == pytest.approx(
        (stock.catch.mean(), 100 * stock.catch.mean())
    )


def test_revised_data_are_a_cause(stock, fitted):
    revised = altered(fitted, 2, stock.replace(catch_table=stock.catch_table * 2))
    assert check_reproduction(run_of(jabba_fit(fitted)), revised).causes[0].kind == "data"


def test_jabbas_default_limit_on_q_is_a_cause_when_it_binds(stock, fitted):
    saved = jabba_fit(fitted)
    saved["pars"].loc["q.1"] = np.array([900, 700, 995]) / stock.catch.mean()
    cause = check_reproduction(run_of(saved), altered(fitted, 0.3)).causes[0]
    assert cause.scenario.q_bounds[1] == pytest.approx(1000 / stock.catch.mean())


def test_a_fit_that_did_not_converge_gets_no_verdict(fitted):
    check = check_reproduction(run_of(jabba_fit(fitted)), altered(fitted, problems=["R-hat"]))
    assert (check.verdict, check.cautions[0]) == ("not converged", "R-hat")


def test_chains_that_never_met_are_blamed(fitted):
    apart = altered(fitted, k=np.repeat([1.0, 5.0], len(fitted.posterior) // 2))
    check = check_reproduction(run_of(jabba_fit(apart)), fitted)
    assert check.verdict == "JABBA not converged"
    assert "R-hat" in repr(check) and "agrees" not in repr(check)


def test_an_input_has_nothing_to_check(stock, fitted):
    with pytest.raises(jb.InputError, match="no fit"):
        check_reproduction(run_of(jabba_input(stock)), fitted)


def test_the_shuffle_is_rs_and_is_undone():
    assert (r_shuffle(10, 0) + 1).tolist() == [3, 10, 2, 8, 6, 9, 1, 7, 5, 4]
    noise = np.random.default_rng(1).normal(size=600)
    chains = np.convolve(noise, np.ones(5), "same")
    shuffled = chains[r_shuffle(600, 25)]
    assert (shuffled[in_order(shuffled, 2, 4)] == chains).all()
    assert in_order(noise, 2, 4) is None


@needs_shared
@pytest.mark.filterwarnings("ignore::jabbanb.errors.ConvergenceWarning")
@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("2.3.5-no-se", "reproduced"),
        ("2.3.5-options", "reproduced"),
        ("2.3.5-catch-only", "reproduced"),
        # Its two chains have no value of K in common.
        ("2.2.4-plain", "JABBA not converged"),
    ],
)
def test_the_samples(name, verdict):
    saved = read_assessment(SHARED / "jabba-files" / f"fit-{name}.rdata")
    check = check_reproduction(saved.runs[0], jb.fit(saved.data, saved.runs[0].scenario, seed=1))
    assert check.verdict == verdict
