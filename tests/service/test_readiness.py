"""A part that cannot serve is refused at the start, or named by /readyz."""

import sqlite3
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import sqlalchemy as sa

from slc import ServiceError
from slc_api.app import create_app
from slc_api.service import Service
from slc_migrations import upgrade
from slc_models.settings import Settings
from slc_models.store import Store
from tests.service.steps import PATIENCE, change, one_database, postgres_only, readiness, submit
from tests.support import brokers
from tests.support.serve import SLC, clean_env
from tests.support.servers import postgres_server


@contextmanager
def small_disk(megabytes):
    with tempfile.TemporaryDirectory(prefix="slc-") as folder:
        mount = f"mount -t tmpfs -o size={megabytes}m tmpfs".split()
        if subprocess.run([*mount, folder], capture_output=True).returncode:
            pytest.skip("this account may not mount a tmpfs")
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(disk):
    with (disk / "filler").open("wb", buffering=0) as file, suppress(OSError):
        while file.write(bytes(2**20)):
            pass
    yield
    (disk / "filler").unlink()


def assert_a_full_disk_is_named(disk, database_url, broker):
    with Store(Settings(database_url=database_url, broker_url=broker.url)) as store:
        upgrade(store)
        api = create_app(Service(store, local=True)).test_client()
        assert readiness(store) == "ok"
        with filled(disk):
            assert "disk is full" in readiness(store)
            refused = api.post("/v1/runs", json={"machines": 2, "times": [1 + 1 / n for n in range(1, 20_000)]})
            assert (refused.status_code, "disk is full" in refused.json["detail"]) == (503, True)
        assert readiness(store) == "ok"
        assert submit(store)


@pytest.mark.system
@one_database
def test_a_full_disk_under_sqlite_is_named(broker):
    with small_disk(4) as disk:
        assert_a_full_disk_is_named(disk, f"sqlite:///{disk}/slc.db", broker)


@pytest.mark.system
@one_database
def test_a_full_disk_under_postgresql_is_named(broker, monkeypatch):
    with small_disk(128) as disk:
        monkeypatch.setattr(tempfile, "tempdir", str(disk))
        with postgres_server() as server:
            assert_a_full_disk_is_named(disk, server.url(), broker)


@postgres_only
def test_a_database_that_has_been_made_read_only_is_not_ready(store):
    name = store.settings.database_url.rpartition("/")[2]
    change(store, sa.text(f"ALTER DATABASE {name} SET default_transaction_read_only = on"))
    store.close()
    assert "database is unavailable" in readiness(store)


def test_an_old_sqlite_is_refused_by_its_version(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(ServiceError, match=r"has SQLite 3\.34\.1, and slc needs 3\.35 or later"):
        Store(Settings(database_url=f"sqlite:///{tmp_path}/slc.db"))


@pytest.mark.system
@one_database
def test_a_redis_cluster_is_refused_by_name(database_url):
    with brokers.redis_cluster() as url:
        for command in (["api", "--port", "0"], ["worker"]):
            env = clean_env({"SLC_DATABASE_URL": database_url, "SLC_BROKER_URL": url})
            ended = subprocess.run([*SLC, *command], env=env, capture_output=True, text=True, timeout=PATIENCE)
            assert (ended.returncode, "SLC_BROKER_URL: is a Redis Cluster" in ended.stderr) == (2, True)
        with Store(Settings(database_url=database_url, broker_url=f"{url}?db=1")) as store:
            assert "is a Redis Cluster" in readiness(store)


@one_database
@pytest.mark.parametrize(
    "login", ["password=p%40ss%2F%3F%23%25%3B", "username=default&password=p%40ss%2F%3F%23%25%3B&db=2"]
)
def test_a_password_reaches_a_redis_on_a_socket(database_url, broker, login):
    with broker.client() as redis:
        redis.config_set("requirepass", "p@ss/?#%;")
    for query, is_ready in ((login, True), ("password=wrong", False)):
        with Store(Settings(database_url=database_url, broker_url=f"{broker.url}?{query}")) as store:
            assert (readiness(store) == "ok") == is_ready
