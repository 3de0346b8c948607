import pytest

import tasks


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What tasks.py would run, in a checkout of its own whose environment works."""
    (tmp_path / "pyproject.toml").write_text("first")
    commands = []
    monkeypatch.setattr(tasks, "ROOT", tmp_path)
    monkeypatch.setattr(tasks, "STAMP", tmp_path / "stamp")
    monkeypatch.setattr(tasks, "can_import", lambda module: True)
    monkeypatch.setattr(tasks, "run", lambda *arguments: commands.append(arguments[-1]))
    return commands


def test_it_installs_again_only_for_more_tools_or_a_changed_pyproject(commands):
    for dev in (False, False, True, True, False):
        tasks.install(dev)
    assert commands == [".", ".[dev]"]
    (tasks.ROOT / "pyproject.toml").write_text("second")
    tasks.main(["test", "-x"])
    assert commands[2:] == [".[dev]", "-x"]


def test_a_failed_install_is_tried_again(commands, monkeypatch):
    with monkeypatch.context() as offline, pytest.raises(SystemExit):
        offline.setattr(tasks, "run", lambda *arguments: tasks.sys.exit(1))
        tasks.install(dev=False)
    tasks.install(dev=False)
    assert commands == ["."]


def test_an_unknown_task_shows_the_usage(commands, capsys):
    with pytest.raises(SystemExit, match="2"):
        tasks.main(["dmeo"])
    assert "python tasks.py demo" in capsys.readouterr().out and not commands
