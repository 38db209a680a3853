"""A stored instance keeps its bytes and its digest, by which an equal upload finds it."""

import sqlite3
import zlib
from contextlib import closing
from functools import cache

import pytest

import slc
from slc_models.storage import codec
from tests.releases.recordings import RELEASES, STORED, answers

# A run for each instance, by the instance's id.
RUNS = {
    release: {noted["run"]["instance_id"]: name for name, noted in answers(release)["runs"].items()}
    for release in RELEASES
}
ONLY_DEFAULTS = ("b1f8dfb", "key-defaults")
CASES = [(release, name) for release in RELEASES for name in RUNS[release].values() if (release, name) != ONLY_DEFAULTS]


@cache
def rows(release):
    """The stored form and the digest of each instance, by the name of its run."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript((STORED / f"{release}.sql").read_text())
        found = database.execute(
            "SELECT id, format, data, digest FROM instances JOIN instance_data ON instance_id = id"
        )
        stored = {key: (codec.Stored(format, data), digest) for key, format, data, digest in found}
    return {name: stored[key] for key, name in RUNS[release].items()}


def assert_packs_as_recorded(instance, release, name):
    (stored, digest), (then, digest_then) = codec.pack_instance(instance), rows(release)[name]
    assert (stored.format, zlib.decompress(stored.data)) == (then.format, zlib.decompress(then.data))
    assert digest == digest_then


@pytest.mark.parametrize(("release", "name"), CASES)
def test_unpacking_and_packing_gives_the_recorded_bytes(release, name):
    assert_packs_as_recorded(codec.unpack_instance(rows(release)[name][0]), release, name)


# A model file's warnings are stored with it, and are no part of its JSON.
@pytest.mark.parametrize(("release", "name"), [case for case in CASES if case[1] != "idempotent"])
def test_the_same_upload_gives_the_recorded_bytes(release, name):
    assert_packs_as_recorded(slc.Instance.from_dict(answers(release)["runs"][name]["instance"]), release, name)


def test_an_instance_that_states_only_defaults_is_the_one_that_states_none():
    """That release stored it as a plant, so this is the one kind of instance whose digest differs."""
    release, name = ONLY_DEFAULTS
    stored, _ = rows(release)[name]
    plain = slc.Instance.from_dict(answers(release)["runs"][name]["instance"])
    assert (stored.format, plain.is_plant) == (2, False)
    assert codec.pack_instance(codec.unpack_instance(stored)) == codec.pack_instance(plain)
