import json

import pytest

import jabbanb as jb
from jabbanb.session.file import archive
from tests.session.sample_file import figures
from tests.session.stand_ins import VERSION_1, manifest_of


def sample(version):
    return VERSION_1.with_stem(f"version-{version}")


def keys_within(node, path=""):
    if isinstance(node, list):
        return {key for each in node for key in keys_within(each, path)}
    items = node.items() if isinstance(node, dict) else ()
    return {path} | {key for name, each in items for key in keys_within(each, f"{path}/{name}")}


@pytest.mark.parametrize("version", range(1, archive.VERSION + 1))
def test_a_file_of_each_version_opens_whole_and_saves_again(version):
    expected = json.loads(sample(version).with_suffix(".json").read_text("utf-8"))
    opened = jb.Session.load(sample(version))
    for session in (opened, jb.Session.from_bytes(opened.to_bytes())):
        assert figures(session) == pytest.approx(expected, rel=1e-6)
        assert list(session.scenarios) == ["Catch only, año 2", "Base case", "Not fitted"]
        assert session.scenarios["Base case"].psi == jb.Beta(mean=0.9, cv=0.1)
        assert session.cached("fit", "Not fitted") is None
        assert (session.base_case, session.seed, session.peels) == ("Base case", 7, 1)
        assert (session.sampling.draws, session.mvln_settings.draws) == (64, 2000)
        assert session.data.simulated and "A notice." in session.data.notices
        assert session.paper.authors[0].affiliations == ("Institute",)
        assert session.previous_assessment.MSY == (2e4, 1.5e4, 3e4)
        assert session.ss3().catch_levels == [1000]
        assert len(session.projection().strategy_matrix("green").columns) == 5
        assert session.ensemble().weights["Base case"] == 0.75


def test_the_format_does_not_change_without_a_new_version():
    """An earlier release must call a file with new settings newer, and not damaged."""
    content = sample(archive.VERSION).read_bytes()
    written_now = jb.Session.from_bytes(content).to_bytes()
    assert keys_within(manifest_of(written_now)) == keys_within(manifest_of(content))


def test_a_session_of_stock_synthesis_runs_alone_is_saved():
    session = jb.Session()
    session.ss3_runs = jb.Session.load(VERSION_1).ss3_runs
    grid = session.ss3()
    session.update_ss3("Base", weight=5)
    session.remove_ss3("Forecast")
    assert session.ss3() is not grid and session.ss3() is session.ss3()
    loaded = jb.Session.from_bytes(session.to_bytes())
    assert loaded.data is None and loaded.ss3_runs == session.ss3_runs
    assert loaded.ss3().status_draws().kobe() == session.ss3().status_draws().kobe()
