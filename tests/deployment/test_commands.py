"""What the parts of a deployment say when they cannot start."""

import sqlite3
from contextlib import closing

import pytest

from tests.api.calls import slc
from tests.support.servers import free_port


@pytest.fixture
def env(tmp_path):
    return {"SLC_DATABASE_URL": f"sqlite:///{tmp_path}/db", "SLC_BROKER_URL": f"redis+socket://{tmp_path}/none"}


@pytest.mark.parametrize(
    ("command", "missing"), [("api", "SLC_BROKER_URL"), ("worker", "SLC_BROKER_URL"), ("migrate", "SLC_DATABASE_URL")]
)
def test_a_missing_setting_is_named(env, command, missing):
    refused = slc(command, env=env | {missing: ""})
    assert refused.returncode == 2
    assert f"{missing}: is not set" in refused.stderr


def test_the_api_says_what_to_run_on_an_empty_database_and_refuses_a_newer_one(env, tmp_path):
    refused = slc("api", "--port", 0, env=env)
    assert refused.returncode == 4
    assert "slc migrate" in refused.stderr
    assert slc("migrate", env=env).returncode == 0
    with closing(sqlite3.connect(tmp_path / "db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = '9999'")
    refused = slc("api", "--port", 0, env=env)
    assert refused.returncode == 4
    assert "9999" in refused.stderr


def test_a_database_that_is_away_is_reported_without_its_password(env):
    refused = slc("api", env=env | {"SLC_DATABASE_URL": f"postgresql://slc:hush@127.0.0.1:{free_port()}/slc"})
    assert refused.returncode == 4
    assert "database is unavailable" in refused.stderr
    assert "hush" not in refused.stderr


def test_keys_need_a_database_and_only_create_makes_one(tmp_path):
    assert "SLC_DATABASE_URL" in slc("keys", "create", "planning", cwd=tmp_path).stderr
    assert slc("keys", "list", "--data", tmp_path / "new").returncode == 2
    assert not list(tmp_path.iterdir())
    secret = slc("keys", "create", "planning", "--data", tmp_path / "new").stdout
    listing = slc("keys", "list", "--data", tmp_path / "new").stdout
    assert secret.startswith("slc_")
    assert listing.splitlines()[1].split()[1] == "planning"
    assert slc("keys", "revoke", "sales", "--data", tmp_path / "new").returncode == 2
