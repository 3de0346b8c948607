"""What `help()`, Shift-Tab and editors show of the public names, and that the examples run."""

import doctest
import functools
import hashlib
import inspect
import pickle
import pydoc
import re
from pathlib import Path

import ipywidgets
import jedi
import pydantic
import pytest
from IPython.core.oinspect import Inspector

import jabbanb as jb
import jabbanb_reports
import jabbanb_widgets
from jabbanb.data import public
from jabbanb.value import Value
from tests.jabba.r_files import jabba_fit, rdata
from tests.ss3_output import Output

PACKAGES = (jb, jabbanb_reports, jabbanb_widgets)
MAIN_METHODS = {
    jb.Scenario: "from_jabba to_jabba to_python chosen_indices with_indices replace",
    jb.Session: "from_fits set_data add add_all update rename copy remove undo redo fit fit_all "
    "hindcast jackknife projection ensemble reproduction cmsy add_ss3 ss3 save load",
}
PUBLIC = {name: getattr(package, name) for package in PACKAGES for name in package.__all__}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
SETTINGS = [name for name, kind in CLASSES.items() if issubclass(kind, Value)]
ERRORS = [name for name, kind in CLASSES.items() if issubclass(kind, Exception)]
DOCUMENTED = {name: each for name, each in PUBLIC.items() if name not in ERRORS} | {
    f"{kind.__name__}.{name}": getattr(kind, name)
    for kind, names in MAIN_METHODS.items()
    for name in names.split()
}


def sections(documented):
    _, *parts = re.split(r"\n\n(.+)\n-{3,}\n", inspect.cleandoc(documented.__doc__))
    return dict(zip(parts[::2], parts[1::2], strict=True))


def described(documented):
    """The names in the Parameters section that have words below them."""
    entries = re.findall(r"^(\S.*)\n    \S", sections(documented).get("Parameters", ""), re.M)
    return {name.lstrip("*") for entry in entries for name in entry.split(" : ")[0].split(", ")}


@pytest.mark.parametrize("name", DOCUMENTED)
def test_parameters_and_result_are_described(name):
    documented = DOCUMENTED[name]
    signature = inspect.signature(documented)
    parameters = set(signature.parameters) - {"self"}
    assert parameters - described(documented) == set()
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        assert described(documented) - parameters == set()
    if not inspect.isclass(documented) and signature.return_annotation is not None:
        assert "Returns" in sections(documented)


@pytest.fixture(scope="module")
def shared_fit():
    """Most examples start from the same fit, which need be made only once."""
    return functools.cache(jb.fit)


@pytest.fixture(scope="module")
def ss3_files():
    return Output().files()


@pytest.fixture
def users_folder(tmp_path, monkeypatch, stock, fitted, shared_fit, ss3_files):
    """A Stock Synthesis run, and a simulated stand-in for the stock that would be downloaded."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JABBANB_AUTOSAVE", str(tmp_path / "autosave"))
    monkeypatch.setenv("JABBANB_STOCKS", str(tmp_path))
    monkeypatch.setattr(jb, "fit", shared_fit)
    Path("base").mkdir()
    for name, content in ss3_files.items():
        Path("base", name).write_bytes(content)
    Path("last_year_jabba.rdata").write_bytes(rdata(jabba=jabba_fit(fitted)))
    catch = stock.catch.to_csv().encode()
    Path("catch.csv").write_bytes(catch)
    file = public.PublicFile("jabbamodel/JABBA", "catch.csv", "", hashlib.sha256(catch).hexdigest())
    stand_in = public.PublicStock("Simulated", {"catch": file})
    monkeypatch.setattr(public, "STOCKS", {"iotc-swordfish": stand_in})


@pytest.mark.usefixtures("users_folder")
@pytest.mark.filterwarnings("ignore::jabbanb_reports.PaperWarning")
@pytest.mark.parametrize("name", DOCUMENTED)
def test_the_example_runs_as_it_stands(name):
    text = sections(DOCUMENTED[name])["Examples"]
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    report = []
    result = doctest.DocTestRunner(verbose=False).run(example, out=report.append, clear_globs=False)
    for made in example.globs.values():
        if isinstance(made, ipywidgets.Widget):
            made.close()
    assert not result.failed, "".join(report)
    assert any(name.split(".")[-1] in line.source for line in example.examples)


@pytest.mark.parametrize("name", SETTINGS)
def test_help_describes_each_setting_and_nothing_of_pydantics(name):
    kind = PUBLIC[name]
    settings = [setting for setting in kind.model_fields if setting != "form"]
    assert list(inspect.signature(kind).parameters) == settings
    assert described(kind) == set(settings)
    assert kind.__doc__.count("Parameters\n---") == 1
    shown = pydoc.plain(pydoc.render_doc(kind))
    assert "replace(" in shown
    assert re.findall(r"\bmodel_\w+|__\w+__|Annotated|FieldInfo", shown) == []


def test_shift_tab_shows_types_and_defaults_once_pydantic_has_built_the_class():
    jb.Scenario()
    shown = Inspector(theme_name="nocolor").info(jb.Scenario)["init_definition"]
    assert "K: LogNormal | Range | Uniform | None = None" in shown
    assert "depletion_bounds: tuple[float, float] = (0.02, 1.3)" in shown
    assert "catch_error: 'random' | 'under' | 'none' = 'random'" in shown


def test_settings_are_pydantic_models_that_can_be_extended(scenario):
    class Labelled(jb.Scenario):
        tags: list[str] = pydantic.Field(default_factory=list, description="Your own words.")

    copy = pickle.loads(pickle.dumps(scenario))
    assert copy == scenario and hash(copy) == hash(scenario)
    assert jb.Scenario.model_validate(scenario.model_dump()) == scenario
    assert isinstance(Labelled(), jb.Scenario) and issubclass(Labelled, pydantic.BaseModel)
    assert "tags : list[str], default []\n    Your own words." in Labelled.__doc__


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_editors_find_the_lazy_names(package, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    folder = Path(package.__file__).parent
    project = jedi.Project(tmp_path, sys_path=[str(folder.parent)])

    def editing(name):
        code = f"import {package.__name__} as package\npackage.{name}"
        return jedi.Script(code, project=project, environment=jedi.InterpreterEnvironment())

    assert set(package.__all__) <= {each.name for each in editing("").complete()}
    name = package.__all__[-1]
    (definition,) = editing(name).goto(follow_imports=True)
    assert definition.module_name == PUBLIC[name].__module__
    assert set(package.__all__) <= set(dir(package))
    # Without this marker mypy ignores an installed package's stub.
    assert (folder / "py.typed").is_file()
