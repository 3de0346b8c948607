import io
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest

import jabbanb as jb
from jabbanb.session.file import archive, atomic
from tests.session.stand_ins import manifest_of, members_of, variant, with_manifest, zipped


@pytest.fixture
def content(session, sampler):
    session.fit()
    return session.to_bytes()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "pez espada ñ.jabbanb"


def test_a_real_fit_comes_back_draw_for_draw(fitted, path):
    jb.Session.from_fits({"Base": fitted}).save(path)
    loaded = jb.Session.load(str(path)).cached("fit")
    assert (loaded.data, loaded.scenario, loaded.record) == (
        fitted.data, fitted.scenario, fitted.record,
    )  # fmt: skip
    assert loaded.draws().equals(fitted.draws())
    assert loaded.trajectories().equals(fitted.trajectories())


def test_any_name_survives_and_none_becomes_a_path(session, sampler):
    names = ["../../up", "=1+1", "旗魚\n<b>", "con"]
    session.add_all({name: variant(at) for at, name in enumerate(names)})
    session.fit_all()
    content = session.to_bytes()
    loaded = jb.Session.from_bytes(content)
    assert [name for name in loaded.scenarios if loaded.cached("fit", name)] == ["Base", *names]
    assert {Path(name).parent.name for name in members_of(content)} == {"", "arrays"}


def test_an_empty_session_is_saved_too():
    assert repr(jb.Session.from_bytes(jb.Session().to_bytes())) == "Session: empty"


def test_settings_are_stored_in_full(content):
    manifest = manifest_of(content)
    assert list(manifest["scenarios"][0]["settings"]) == list(jb.Scenario.model_fields)
    assert list(manifest["sampling"]) == list(jb.Sampling.model_fields)


def test_a_fit_keeps_the_versions_that_made_it(content):
    manifest = manifest_of(content)
    manifest["results"][0]["versions"]["jax"] = "0.0.1"
    saved_again = jb.Session.from_bytes(with_manifest(content, manifest)).to_bytes()
    assert jb.Session.from_bytes(saved_again).versions()["jax"] == "0.0.1"
    assert manifest_of(saved_again)["versions"]["jax"] != "0.0.1"


def test_unsaved_follows_edits_results_and_saves(session, sampler, path):
    assert session.unsaved
    session.save(path)
    assert not session.unsaved and not jb.Session.load(path).unsaved
    session.seed = 2
    assert session.unsaved
    session.undo()
    assert not session.unsaved
    session.fit()
    assert session.unsaved


def test_opening_in_place_keeps_subscribers_and_can_be_undone(content):
    session, ready = jb.Session(), []
    session.paper = jb.PaperDetails(title="Mine")
    session.subscribe(lambda change: ready.append(session.cached("fit") is not None))
    session.replace_with(jb.Session.from_bytes(content))
    assert ready and all(ready) and not session.unsaved
    session.undo()
    assert (session.data, session.paper.title) == (None, "Mine")


def test_a_failed_save_leaves_the_earlier_file_and_no_litter(session, path, monkeypatch):
    before = session.save(path).read_bytes()

    def fill_the_disk(stream, *contents):
        stream.write(b"PK")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(archive, "write", fill_the_disk)
    session.seed = 2
    with pytest.raises(jb.InputError, match="No space left"):
        session.save(path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]
    assert session.unsaved


def test_a_file_held_open_as_on_windows_is_tried_again(session, path, monkeypatch):
    refusals, replace = [PermissionError(13, "Access is denied")] * 2, Path.replace

    def held(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(atomic, "RETRY_SECONDS", (0, 0))
    assert jb.Session.load(session.save(path)).base_case == "Base"
    refusals += [PermissionError(13, "Access is denied")] * 3
    with pytest.raises(jb.InputError, match="Close programs that have it open"):
        session.save(path)


def test_wrong_paths_are_explained(session, tmp_path):
    with pytest.raises(jb.InputError, match=r"no file .*absent"):
        jb.Session.load(tmp_path / "absent")
    for use in (jb.Session.load, session.save):
        with pytest.raises(jb.InputError, match="is a folder"):
            use(tmp_path)


@pytest.mark.parametrize(
    "other",
    [b"", b"year,catch\n", pickle.dumps({}), zipped({"a": "b"}), zipped({"session.json": "[]"})],
    ids=["empty", "csv", "pickle", "zip", "json"],
)
def test_other_files_are_not_taken_for_sessions(other):
    with pytest.raises(jb.InputError, match=r"other\.dat is not a jabbanb session"):
        jb.Session.from_bytes(other, "other.dat")


def test_a_cut_file_and_a_changed_draw_are_damage(content):
    changed = bytearray(content)
    changed[content.index(b"\x93NUMPY") + 200] ^= 1
    for damaged in (content[: len(content) // 2], bytes(changed)):
        with pytest.raises(jb.InputError, match=r"damaged.*cut short, or its bytes have changed"):
            jb.Session.from_bytes(damaged)


@pytest.mark.parametrize(
    ("array", "reason"),
    [(np.array([{}]), "other than numbers"), (np.ones(3), "do not go with its data")],
)
def test_objects_are_never_unpickled_nor_wrong_shapes_accepted(content, array, reason):
    stream = io.BytesIO()
    np.save(stream, array)
    member = manifest_of(content)["results"][0]["arrays"]["r"]
    with pytest.raises(jb.InputError, match=reason):
        jb.Session.from_bytes(zipped(members_of(content) | {member: stream.getvalue()}))


def test_a_newer_file_asks_for_an_upgrade(content):
    newer = {"format": archive.FORMAT, "version": 99, "versions": {"jabbanb": "7.0"}}
    with pytest.raises(jb.InputError, match=r"newer jabbanb \(7.0, file version 99\).*Upgrade"):
        jb.Session.from_bytes(with_manifest(content, newer))


def test_migrations_run_in_order(content, monkeypatch):
    now = archive.VERSION
    monkeypatch.setattr(archive, "VERSION", now + 2)
    monkeypatch.setitem(archive.MIGRATIONS, now, lambda old: old | {"peels": old["peels"] + 1})
    monkeypatch.setitem(archive.MIGRATIONS, now + 1, lambda old: old | {"peels": old["peels"] * 2})
    assert jb.Session.from_bytes(content).peels == 12


def test_a_file_that_would_unpack_too_far_is_refused_unread(content, monkeypatch):
    monkeypatch.setattr(archive, "MOST_MANIFEST_BYTES", 100_000)
    bomb = zipped(members_of(content) | {"arrays/0.npy": bytes(10**7)}, zipfile.ZIP_DEFLATED)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(jb.InputError, match="would unpack to 10 MB"):
        jb.Session.from_bytes(bomb)


def test_what_could_not_be_opened_is_not_saved(session, content, path, monkeypatch):
    monkeypatch.setattr(archive, "MOST_BYTES", len(content) - 1)
    with pytest.raises(jb.InputError, match="The limit for a session"):
        jb.Session.from_bytes(content)
    with pytest.raises(jb.InputError, match="too large for one file"):
        session.save(path)
    assert not path.exists()
