import gzip
import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jabbanb as jb
from jabbanb.analyses.ss3.reading import files as ss3_files
from jabbanb.analyses.ss3.run import Ss3Run
from tests.ss3_output import FIRST, LAST, Output

FILES = Output().files()
REPORT, COVAR = FILES["Report.sso"], FILES["covar.sso"]


def read(report=REPORT, covar=COVAR, **others):
    return jb.read_ss3({"Report.sso": report, "covar.sso": covar, **others})


@pytest.mark.parametrize("old_labels", [False, True])
@pytest.mark.parametrize(
    ("biomass_base", "fishing_base"),
    [
        ("100%*B_MSY", "(F)/(Fmsy);_with_F=Z-M;_for_ages_unweighted_2_8"),
        ("40%*Virgin_Biomass", "(F)/(F40%SPR);_with_F=Z-M;_for_ages_20_23"),
        ("100%*StartYr_Biomass", "_abs_F;_with_F=sum(full_Fs)"),
        ("100%*B_MSY;log", "(F)/(F_at_B40%);_with_F=Exploit(num)"),
        ("100%*Dyn_Bzero;multi:3", "(F)/(F30%SPR);_with_F=Exploit(bio);log"),
    ],
)
def test_every_base_gives_the_same_status(biomass_base, fishing_base, old_labels):
    output = Output(biomass_base, fishing_base, old_labels=old_labels)
    run = output.read()
    assert (run.years[0], run.last_year, run.years[-1]) == (FIRST, LAST, LAST + 4)
    np.testing.assert_allclose(run.ratios(run.estimates), output.status(), rtol=1e-4)
    ours, direct = (np.log(jb.mvln(each).status()) for each in (run, read()))
    np.testing.assert_allclose(ours.cov(), direct.cov(), rtol=0.03)
    assert run.details.benchmarks["MSY"][0] == pytest.approx(1050)


def test_reads_folders_gzip_any_case_and_windows_line_ends(tmp_path):
    plain = jb.read_ss3(Output().write(tmp_path / "plain"))
    packed = jb.read_ss3(Output().write(tmp_path / "packed", packed=True) / "Report.sso.gz")
    windows = jb.read_ss3({k.upper(): text.replace(b"\n", b"\r\n") for k, text in FILES.items()})
    assert (plain.name, plain.details.version) == ("plain", "3.30.20.00")
    for other in (packed, windows):
        np.testing.assert_array_equal(other.correlations, plain.correlations)
        assert other.quantities().equals(plain.quantities())
    assert ss3_files.run_folders(tmp_path) == [tmp_path / "packed", tmp_path / "plain"]


def test_sections_may_straddle_the_pieces_that_are_streamed(monkeypatch):
    whole = read()
    for size in (200, 211, 257):
        monkeypatch.setattr(ss3_files, "MEGABYTE", size)
        assert read() == whole


def test_a_run_without_a_forecast_ends_at_its_last_year():
    run = Output(forecast_years=0).read()
    assert run.last_year == run.years[-1] == LAST


def test_a_year_without_catch_has_zero_f_and_a_notice():
    run = read(re.sub(rb" F_2005 .*\n", b"", REPORT))
    assert (jb.mvln(run).status(2005)["F_Fmsy"] == 0).all()
    assert "2005" in run.notices[0]


def test_a_large_gradient_and_a_proxy_for_msy_are_noticed():
    report = re.sub(rb"annF_SPR \S+", b"annF_SPR 0.15", REPORT.replace(b"2e-05", b"3.5"))
    assert [notice[:22] for notice in read(report).notices] == [
        "Fmsy equals the F of t",
        "The final gradient is ",
    ]


def no_hessian(report):
    return re.sub(rb"(?m)^( \w+_\w+ \S+) \S+$", rb"\1 0", report)


HEADER = COVAR[: COVAR.index(b"corr\n") + 5]
LAST_ROWS = COVAR.rindex(b"\n", 0, -200) + 1
REFUSALS = {
    "no Hessian.*standard error": (no_hessian(REPORT), COVAR),
    "no Hessian.*no correlations": (REPORT, HEADER + b"Variances are 0.0, so do not write \n"),
    "truncated.*inside DERIVED": (REPORT[: REPORT.index(b" Bratio_2005")], COVAR),
    "truncated.*middle of a line": (REPORT[:-9], COVAR),
    "no DERIVED_QUANTITIES.*truncated": (REPORT[: REPORT.index(b"X DER")], COVAR),
    "covar.sso is truncated.*stops at quantity": (REPORT, COVAR[:LAST_ROWS]),
    "truncated.*compressed": (REPORT, gzip.compress(COVAR)[:-30]),
    "damaged": (gzip.compress(REPORT)[:-8] + bytes(8), COVAR),
    "different runs.*started": (REPORT, COVAR.replace(b"09:00", b"10:00")),
    "different runs.*standard error of": (REPORT, Output(size=0.8).files()["covar.sso"]),
    "lacks.*different runs": (REPORT, Output(forecast_years=2).files()["covar.sso"]),
    "'100%.Mystery', is unknown": (REPORT.replace(b"*B_MSY", b"*Mystery"), COVAR),
    "Fcrash.*is unknown": (REPORT.replace(b"Fmsy", b"Fcrash"), COVAR),
    ";sqrt', is unknown": (REPORT.replace(b"(bio)", b"(bio);sqrt"), COVAR),
    "multi:3.*average": (REPORT.replace(b"(bio)", b"(bio);multi:3"), COVAR),
    "no B_ratio_denominator": (REPORT.replace(b"B_ratio_denominator", b"#"), COVAR),
    "no F_report_basis": (REPORT.replace(b"F_std_basis", b"#"), COVAR),
    "is not SSB_2002 over": (re.sub(rb"Bratio_2002 \S+", b"Bratio_2002 0.9", REPORT), COVAR),
    "SSB_MSY.*Benchmarks": (re.sub(rb" SSB_MSY .*\n", b"", REPORT), COVAR),
    "F_2010 as nan": (re.sub(rb" F_2010 \S+", b" F_2010 -1.#IND", REPORT), COVAR),
    "not usable": (REPORT, re.sub(rb"(F_2003 F_2002) \S+", rb"\1 nan", COVAR)),
    "positive definite": (REPORT, re.sub(rb"(F_2003 F_2002) \S+", rb"\1 -1", COVAR)),
    "header line": (REPORT, b"something else\n"),
    "line over the limit": (gzip.compress(bytes(3_000_000)), COVAR),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals_name_their_cause(cause):
    with pytest.raises(jb.InputError, match=cause):
        read(*REFUSALS[cause])


def test_missing_files_are_named(tmp_path):
    for source, cause in (
        (tmp_path / "absent", "no folder"),
        (tmp_path, "no Report.sso"),
        ({"Report.sso": REPORT}, "no covar.sso.*Hessian"),
        (3, "Give the folder"),
    ):
        with pytest.raises(jb.InputError, match=cause):
            jb.read_ss3(source)


def test_files_past_the_limits_are_refused(monkeypatch):
    with pytest.raises(jb.InputError, match="unpacks to more than the limit of 50 MB"):
        read(gzip.compress(b"0 0 0 0 0\n" * 100_000) * 60)
    monkeypatch.setattr(ss3_files, "LARGEST_FILE", len(REPORT) + 1)
    with pytest.raises(jb.InputError, match=r"covar\.sso is more than the limit"):
        read()


def test_mcmc_draws_are_those_of_the_last_chain_without_the_rows_of_ordinary_runs(tmp_path):
    posteriors = Output().files(mcmc=60)["derived_posteriors.sso"]
    header, first, *_ = posteriors.splitlines(keepends=True)
    ordinary = header + b"0" + first[1:]
    earlier = Output(size=2).files(mcmc=30)["derived_posteriors.sso"]
    assert not len(read(**{"derived_posteriors.sso": ordinary * 30}).mcmc)
    run = read(**{"derived_posteriors.sso": ordinary + earlier + posteriors + ordinary})
    np.testing.assert_array_equal(run.mcmc, Output().read(mcmc=60).mcmc)
    elsewhere = Output().write(tmp_path, mcmc=60)
    assert len(jb.read_ss3(FILES, mcmc=elsewhere).mcmc) == 60
    with pytest.raises(jb.InputError, match=r"derived_posteriors\.sso is truncated"):
        read(**{"derived_posteriors.sso": posteriors[:-50]})


def test_a_run_survives_storage_and_damage_is_refused():
    run = Output().read(mcmc=30)
    details, arrays = run.to_parts()
    assert Ss3Run.from_parts(json.loads(json.dumps(details, allow_nan=False)), arrays) == run
    with pytest.raises(jb.InputError, match="damaged"):
        Ss3Run.from_parts(details, {**arrays, "errors": arrays["errors"][1:]})


SMALL = Output("40%*Virgin_Biomass", "(F)/(F40%SPR);log", forecast_years=1).files(mcmc=25)
TOKENS = b"nan -inf 0 -1 1e300 1e-300 1e29 1e-29 _ F_2003 F_99999 SSB_MSY Iter \xff\x00 \n\n"
EDITS = st.tuples(
    st.sampled_from([*SMALL, "Report.sso", "Report.sso"]),
    st.sampled_from(["word", "everywhere", "line", "cut", "flip packed"]),
    st.integers(0, 10**6),
    st.sampled_from(TOKENS.split(b" ")),
)


def edited(text, how, place, token):
    words, lines = text.split(b" "), text.split(b"\n")
    match how:
        case "word":
            words[place % len(words)] = token
            return b" ".join(words)
        case "line":
            del lines[place % len(lines)]
            return b"\n".join(lines)
        case "cut":
            return text[: place % (len(text) + 1)]
        case "flip packed":
            packed = bytearray(gzip.compress(text, 1))
            packed[place % len(packed)] ^= 0x55
            return bytes(packed)
    return text


@settings(max_examples=150)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_any_damage_gives_finite_draws_or_an_input_error(edits):
    files = dict(SMALL)
    for name, how, place, token in edits:
        if how == "everywhere":
            # The same change in every file gets past the checks that they agree.
            words = files[name].split() or [b"?"]
            files = {k: text.replace(words[place % len(words)], token) for k, text in files.items()}
        files[name] = edited(files[name], how, place, token)
    try:
        result = jb.mvln(jb.read_ss3(files), draws=100)
        draws = [result.status_draws(forecast=True)]
        draws += [result.mcmc_draws()] if len(result.run.mcmc) else []
    except jb.InputError as error:
        assert str(error)
    else:
        assert all(np.isfinite([each.b_bmsy, each.f_fmsy]).all() for each in draws)
        assert np.isfinite(result.verify_estimates()).all(axis=None)
