import docx

import jabbanb as jb
from jabbanb_reports import export
from tests.ss3_output import Output


def paragraphs(session, folder, **options):
    export(session, folder, formats=("docx",), **options)
    return [
        each.text.replace("\u00a0", " ") for each in docx.Document(folder / "paper.docx").paragraphs
    ]


def test_a_session_of_ss3_runs_alone_exports_a_paper(tmp_path):
    session = jb.Session()
    session.mvln_settings = jb.MvlnSettings(draws=500)
    for name, catch in (("*Base* {{< env HOME >}}", 1000), ("High", 4000)):
        session.add_ss3(name, Output(catch=catch).read(), catch=catch)
    text = "\n".join(paragraphs(session, tmp_path, style="iccat"))
    for expected in (
        "SSB is spawning biomass at the start of 2012",
        "biomasse du stock reproducteur",
        "The largest of the catches run that gave at least 60% was 1,000 t",
        "unreliable in 2016 at a catch of 4,000",
        "*Base* {{< env HOME >}}",
    ):
        assert expected in text
    assert (tmp_path / "tables/ss3-correlations.csv").exists()


def test_a_retrospective_run_and_its_spawning_month_are_in_every_summary(tmp_path):
    files = Output().files()
    files["Report.sso"] += b"Spawn_month: 7\nEnd_year: 2012\nRetro_year: 2009\n"
    session = jb.Session()
    session.mvln_settings = jb.MvlnSettings(draws=500)
    session.add_ss3("Peel", jb.read_ss3(files))
    text = "\n".join(paragraphs(session, tmp_path, style="iccat"))
    assert text.count("this is not current status. It rests on a run that is retrospective") == 2
    for expected in ("biomass in July 2009", "en juillet 2009", "ignora los datos tras 2009"):
        assert expected in text
    assert "start of" not in text and "shaded red" not in text


def test_the_depletion_assumptions_stand_beside_every_cmsy_result(stock, tmp_path):
    session = jb.Session(stock)
    session.cmsy_settings = jb.CmsySettings(r=(0.15, 0.6), end=(0.2, 0.7), index="Survey")
    results = [each for each in paragraphs(session, tmp_path) if "CMSY estimated" in each]
    assert len(results) == 2
    assert "According to CMSY.BSM, which also fits an index" in results[0]
    assert all("0.5–0.9 in 1958 (a default) and 0.2–0.7 in 2023" in each for each in results)
