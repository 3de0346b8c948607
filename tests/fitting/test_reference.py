"""Agreement with R JABBA on real stocks. `python -m benchmarks.agreement` runs every case."""

import numpy as np
import pytest

import jabbanb as jb
from benchmarks.reference_cases import agreement, load_case
from tests.shared_files import needs_shared


@needs_shared
@pytest.mark.parametrize(
    "name",
    ["iotc-swordfish-s3", "iotc-blue-shark-s1", "iccat-bigeye-shape", "iccat-mako-north"],
)
def test_quantiles_and_status_agree_within_the_monte_carlo_allowance(name):
    case = load_case(name)
    fit = jb.fit(case.data, case.scenario)
    assert fit.converged
    table = agreement(fit, case)
    assert table[table["used"] > 1].empty

    theirs = case.reference["jabba"]
    ess = min(theirs["quantities"][ratio]["ess"] for ratio in ("B_Bmsy", "F_Fmsy"))
    allowance = 4 * 0.5 * np.sqrt(1 / ess + 1 / fit.summary().loc["B_Bmsy", "ess"])
    assert fit.kobe() == pytest.approx(theirs["kobe"], abs=allowance)


@needs_shared
def test_auxiliary_effort_agrees_with_long_runs_of_a_separate_model():
    case = load_case("iotc-swordfish-auxiliary")
    fit = jb.fit(case.data, case.scenario)
    assert fit.converged
    assert case.answers != case.reference["jabba"]["quantities"]
    assert agreement(fit, case)["used"].max() <= 1
