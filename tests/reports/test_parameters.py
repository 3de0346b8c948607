"""Parameters, by every route."""

import pytest

import jabbanb as jb
from jabbanb.cli import main
from jabbanb_reports import export, render
from jabbanb_reports.parameters import checked_names, view_of
from jabbanb_reports.sections.registry import SECTIONS, chosen_sections
from tests.reports.reading import started, text_of

MISTAKES = [
    ("base_cse", "Fox", "Did you mean 'base_case'"),
    ("base_case", "Foz", "Did you mean 'Fox'"),
    ("scenarios", "Fox,Pella", "no scenario 'Pella'"),
    ("style", "ices", "no style 'ices'"),
    ("sections", "staus", "Did you mean 'status'"),
    ("interval", 95, "Give a share"),
    ("projection_years", 0, "years cannot be 0"),
    ("projection_catch", "20,000", "thousands separators"),
    ("projection_yeers", 5, "Did you mean 'projection_years'"),
]


@pytest.fixture(scope="module")
def folder(stock, scenario, tmp_path_factory):
    session = jb.Session(stock)
    session.add("Fox", scenario)
    path = tmp_path_factory.mktemp("parameters")
    return export(session, path, formats=(), sections="record", renderer="builtin").folder


@pytest.mark.parametrize(("name", "value", "message"), MISTAKES)
def test_an_unknown_name_or_value_is_an_error_by_every_route(
    unfitted, folder, tmp_path, capsys, name, value, message
):
    for route in (
        lambda: export(unfitted, tmp_path / "new", **{name: value}),
        lambda: render(folder, **{name: value}),
        lambda: started(unfitted, tmp_path, **{name: value}),
    ):
        with pytest.raises(jb.InputError, match=message):
            route()
    assert not (tmp_path / "new").exists()
    (tmp_path / "values.yml").write_text(f"{name}: {value!r}", encoding="utf-8")
    for arguments in (
        ["-P", f"{name}:{value}"],
        ["--execute-params", str(tmp_path / "values.yml")],
    ):
        assert main(["report", str(folder), *arguments]) != 0
        assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formats": ["doc"]}, "Did you mean 'docx'"),
        ({"renderer": "quarto"}, "Quarto was not found"),
        ({"base_case": "Fox", "scenarios": ["Schaefer"]}, "not among the scenarios"),
    ],
)
def test_other_mistakes_are_explained(unfitted, tmp_path, options, message):
    with pytest.raises(jb.InputError, match=message):
        export(unfitted, tmp_path, **options)


def test_an_empty_session_is_refused(tmp_path):
    with pytest.raises(jb.InputError, match="nothing to report"):
        export(jb.Session(), tmp_path)


@pytest.mark.parametrize(
    ("name", "as_yaml"), [("007", 7), ("010", 10), ("1.50", 1.5), ("true", True), ("a, b", "a, b")]
)
def test_names_that_yaml_changes_are_still_found(unfitted, name, as_yaml):
    unfitted.rename("Schaefer", name)
    view = view_of(unfitted, checked_names({"base_case": as_yaml, "scenarios": as_yaml}))
    assert (view.scenario, view.scenarios) == (name, (name,))


def test_projection_parameters_leave_the_session_alone(unfitted):
    view = view_of(
        unfitted, checked_names({"projection_catch": "20000,25000", "projection_years": 5})
    )
    settings = view.session.projection_settings
    assert (settings.catch, settings.years) == ((20000, 25000), 5)
    assert unfitted.projection_settings is None


def test_sections_are_listed_added_or_dropped(unfitted):
    def keys(choice):
        return {each.key for each in chosen_sections(choice, view_of(unfitted, checked_names({})))}

    usual = keys(None)
    assert keys("status, data") == {"data", "status"}
    assert keys(["+scorecard", "-record"]) == usual - {"record"} | {"scorecard"}
    assert keys("all") >= usual | {"scorecard", "prior_sensitivity"}
    assert not any(SECTIONS[key].default for key in keys("all") - usual)
    assert "projections" not in usual


def test_the_command_exports_a_session_file(unfitted, tmp_path, capsys):
    file = unfitted.save(tmp_path / "run.jabbanb")
    options = ["--to", "html", "--style", "iccat", "--title", "By command", "-P", "sections:priors"]
    assert main(["report", str(file), *options, "-P", "base_case:Schaefer"]) == 0
    assert "built-in renderer" in capsys.readouterr().out
    text = text_of(tmp_path / "run-paper" / "paper.html")
    assert all(part in text for part in ("By command", "SCRS/", "base case (Schaefer)"))


def test_the_session_file_is_a_parameter(unfitted, folder, tmp_path):
    unfitted.seed = 4321
    other = unfitted.save(tmp_path / "other.jabbanb")
    assert "4321" in text_of(render(folder, formats="html", session_file=other).files["html"])
