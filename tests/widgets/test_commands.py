import nbformat

from jabbanb.cli import main
from jabbanb_widgets.commands._notebooks import STARTER, notebooks_folder
from jabbanb_widgets.commands.lab import place_starter


def test_examples_copies_every_notebook_and_keeps_the_users_changes(tmp_path, capsys):
    folder, source = tmp_path / "class", notebooks_folder()
    assert main(["examples", str(folder)]) == 0
    names = {path.relative_to(folder) for path in folder.rglob("*.ipynb")}
    bundled = (path for path in source.rglob("*.ipynb") if "checkpoint" not in path.name)
    assert names == {path.relative_to(source) for path in bundled}

    (folder / STARTER).write_text("mine")
    main(["examples", str(folder)])
    assert (folder / STARTER).read_text() == "mine"
    assert f"Kept your {folder / STARTER}" in capsys.readouterr().out
    main(["examples", str(folder), "--overwrite"])
    nbformat.validate(nbformat.read(folder / STARTER, as_version=4))


def test_lab_never_overwrites_the_users_notebook(tmp_path):
    place_starter(tmp_path / "new")
    notebook = tmp_path / "new" / STARTER
    assert "Workbench(session)" in notebook.read_text(encoding="utf-8")
    notebook.write_text("mine")
    place_starter(tmp_path / "new")
    assert notebook.read_text() == "mine"


def test_app_refuses_a_damaged_session_before_serving(tmp_path, capsys):
    (tmp_path / "broken.jabbanb").write_bytes(b"not a session")
    assert main(["app", "broken.jabbanb", "--no-browser"]) != 0
    assert "broken.jabbanb" in capsys.readouterr().err
