"""JABBA's runs in a session, its file, the commands and the paper."""

import bz2
import gzip

import pandas as pd
import pytest

import jabbanb as jb
from jabbanb.cli import main
from jabbanb.jabba.files import is_jabbas
from jabbanb_reports import export
from tests.jabba.r_files import held_back_fit, jabba_fit, jabba_input, rdata, rds, upload

pytestmark = pytest.mark.usefixtures("fits_made")


def test_the_check_shares_its_fit_with_the_scenario(saved_fit, fits_made):
    session = jb.read_jabba(saved_fit)
    assert session.reproduction().verdict == "reproduced"
    assert session.cached("fit", "S1") is not None
    assert len(fits_made) == 1


def test_the_check_is_of_jabbas_own_data_and_settings(saved_fit, stock, fits_made):
    session = jb.read_jabba(saved_fit)
    read = session.scenarios["S1"]
    session.update("S1", production="schaefer")
    session.rename("S1", "This year")
    session.set_data(stock.replace(catch_table=stock.catch_table.iloc[:-3] * 2))
    check = session.reproduction()
    assert (check.verdict, fits_made) == ("reproduced", [read])
    session.remove("This year")
    session.set_data(None)
    assert session.cached("reproduction") is check
    session.seed = 2
    assert session.reproduction().verdict == "reproduced"


def test_the_file_keeps_the_runs_and_the_check(fitted, stock):
    session = jb.read_jabba(upload(held_back_fit(fitted, stock)))
    check = session.reproduction()
    opened = jb.Session.from_bytes(session.to_bytes())
    kept = opened.cached("reproduction")
    assert opened.jabba_assessment == session.jabba_assessment
    assert (repr(kept), kept.causes) == (repr(check), check.causes)
    for table in ("estimates", "trajectories", "kobe"):
        pd.testing.assert_frame_equal(getattr(kept, table), getattr(check, table))


def test_a_remedy_reaches_the_check_and_the_scenario_unless_edited(fitted, stock, fits_made):
    session = jb.read_jabba(upload(held_back_fit(fitted, stock)))
    session.update(session.copy(), p_lim=0.1)
    cause = session.reproduction().causes[0]
    session.apply_remedy(cause)
    assert cause not in session.reproduction().causes
    assert fits_made[-1] == session.scenarios["S1"] == cause.scenario
    assert session.scenarios["S1 (2)"].q_bounds is None
    session.undo()
    assert session.reproduction().causes[0] == cause


def test_each_run_of_a_list_can_be_checked(fitted, stock):
    runs = (
        jabba_fit(fitted, name="A"),
        held_back_fit(fitted, stock),
        jabba_input(stock, "In", Plim=0.2),
    )
    session = jb.read_jabba(upload(runs))
    assert [session.reproduction(n).verdict for n in ("S1", None)] == ["differs", "reproduced"]
    with pytest.raises(jb.InputError, match="no fit"):
        session.reproduction("In")
    with pytest.raises(jb.InputError, match="no JABBA run"):
        jb.Session(stock).reproduction()


def test_the_table_and_the_appendix_say_what_differs(fitted, stock, tmp_path):
    session = jb.read_jabba(upload(held_back_fit(fitted, stock)))
    cells = jb.table(session, "reproduction_table").cells.set_index("Quantity")
    assert cells.loc["K (t)", ["Difference", "Agrees"]].tolist() == ["−66.7%", "No"]
    assert cells.loc["MSY (t)", "Agrees"] == "Yes"
    export(session, tmp_path, formats=["html"], sections=["reproduction"], renderer="builtin")
    text = " ".join((tmp_path / "paper.html").read_text("utf-8").split())
    assert "beyond Monte Carlo error in K" in text
    assert "harvest rate from JABBA" in text


def test_only_jabbas_files_are_taken_for_them(fitted, stock, tmp_path):
    tables = {"catch": stock.catch_table.reset_index(), "K.prior": [1, 2], "r.prior": [1, 2]}
    whole = rdata(before=tuple(tables.values()), jabba=jabba_fit(fitted))
    contents = {
        "workspace": (whole, True),
        "bzip2": (bz2.compress(rds(jabba_input(stock))), True),
        "cut short": (whole[:300], True),
        "tables": (rdata(**tables), False),
        "zipped text": (gzip.compress(b"year,K.pr,psi.pr,r.pr\n"), False),
        "empty": (b"", False),
    }
    for name, (content, expected) in contents.items():
        (tmp_path / name).write_bytes(content)
        assert is_jabbas(tmp_path / name) == expected, name


def test_a_folder_of_tables_stays_data_with_runs_below_it(saved_fit, stock, tmp_path):
    folder = tmp_path / "stock"
    (folder / "S1").mkdir(parents=True)
    saved_fit.rename(folder / "S1" / saved_fit.name)
    assert is_jabbas(folder)
    stock.to_csv(folder)
    assert not is_jabbas(folder)


def test_read_stock_takes_a_runs_own_tables_or_points_to_read_jabba(fitted, stock):
    saved = jabba_fit(fitted, stock.replace(se=None)) | {"catch": stock.catch_table.reset_index()}
    data = jb.read_stock(("fit.rdata", rdata(jabba=saved)))
    assert (data.se, list(data.indices)) == (None, list(stock.indices))
    with pytest.raises(jb.InputError, match="Open it with read_jabba"):
        jb.read_stock(("fits.rdata", rdata(one=saved, other=saved)))


def test_the_commands_take_a_saved_fit(saved_fit, fits_made, tmp_path, capsys):
    assert main(["check", str(saved_fit)]) == 0
    assert "S1: a fit from JABBA 2.3.2–2.3.5" in capsys.readouterr().out
    out = tmp_path / "out"
    assert main(["fit", str(saved_fit), "--fixed-error", "0.2", "--out", str(out)]) == 0
    assert "reproduced within Monte Carlo error" in capsys.readouterr().out
    assert [each.fixed_error for each in fits_made] == [0.2, None]
    assert set(pd.read_csv(out / "reproduction.csv")["verdict"]) == {"reproduced"}
    back = ["to-jabba", str(out / "session.jabbanb"), "--out", str(tmp_path / "r")]
    assert [main(back), main(back)] == [0, 1]
    assert "give --overwrite" in capsys.readouterr().err
    assert "fixed.obsE = 0.2" in (tmp_path / "r" / "fit-s1.R").read_text()


def test_a_later_versions_lag_is_read_but_not_written(stock):
    saved = jb.read_jabba(upload(jabba_input(stock, **{"proc.lag": 3}))).scenarios["S1"]
    pasted = jb.Scenario.from_jabba("build_jabba(catch, cpue, se, proc.lag = 3)")
    assert saved.production_lag == pasted.production_lag == 3
    assert "proc.lag =" not in saved.to_jabba(stock)
