"""Whatever a file holds, opening it gives a session or an InputError."""

import contextlib
import copy
import json

from hypothesis import given, settings
from hypothesis import strategies as st

import jabbanb as jb
from tests.session.stand_ins import VERSION_1, manifest_of, members_of, zipped

CONTENT = VERSION_1.read_bytes()
MEMBERS, MANIFEST = members_of(CONTENT), manifest_of(CONTENT)
ARRAYS = [name for name in MEMBERS if name.endswith(".npy")]
GONE = object()
ODD_VALUES = [GONE, None, True, -1, 0, 10**30, 1e308, float("nan"), "", "\ud800", "arrays/0.npy"]
ODD_VALUES += [[], [[1]], {}, {"a": 1}]


def places(node, path=()):
    """The path of every part of the manifest, taking the first two items of each list."""
    children = (
        node if isinstance(node, dict) else range(len(node[:2])) if type(node) is list else ()
    )
    for key in children:
        yield (*path, key)
        yield from places(node[key], (*path, key))


def opens_or_is_refused(content):
    with contextlib.suppress(jb.InputError):
        session = jb.Session.from_bytes(content)
        session.problems()
        assert repr(session).startswith("Session")
        assert session.to_bytes()


@settings(max_examples=60)
@given(st.randoms(use_true_random=False), st.binary(max_size=8), st.integers(0, 8))
def test_changed_bytes(random, inserted, removed):
    # The archive's directory is at its end, and has no checksum.
    start = random.choice([0, CONTENT.index(b"PK\x01\x02")])
    at = random.randrange(start, len(CONTENT))
    opens_or_is_refused(CONTENT[:at] + inserted + CONTENT[at + removed :])


@settings(max_examples=100)
@given(st.sampled_from(list(places(MANIFEST))), st.sampled_from(ODD_VALUES))
def test_changed_manifests(path, value):
    manifest = node = copy.deepcopy(MANIFEST)
    for key in path[:-1]:
        node = node[key]
    if value is GONE:
        del node[path[-1]]
    else:
        node[path[-1]] = value
    opens_or_is_refused(zipped(MEMBERS | {"session.json": json.dumps(manifest)}))


@settings(max_examples=40)
@given(st.sampled_from(ARRAYS), st.sampled_from(ARRAYS), st.integers(0, 200), st.binary(max_size=4))
def test_changed_arrays(member, source, at, written):
    content = MEMBERS[source]
    changed = content[:at] + written + content[at + len(written) :]
    opens_or_is_refused(zipped(MEMBERS | {member: changed}))
