import os
import shutil
from functools import cache

import pytest

from slc.solvers.registry import ALGORITHMS
from slc_migrations import upgrade
from slc_models.settings import Settings
from slc_models.store import Store
from tests.support.fleet import Fleet
from tests.support.servers import broker_server
from tests.support.staged import STAGED


@pytest.fixture(autouse=True)
def _surroundings(monkeypatch):
    monkeypatch.setitem(ALGORITHMS, STAGED.name, STAGED)
    for name in list(os.environ):
        if name.startswith("SLC_") and not name.startswith("SLC_TEST_"):
            monkeypatch.delenv(name)


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """Which kind. A test of something that no database affects names just one, with `one_database`."""
    return request.param


def _migrated(url):
    with Store(Settings(database_url=url)) as store:
        upgrade(store)
    return url


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    file = tmp_path_factory.mktemp("template") / "slc.db"
    _migrated(f"sqlite:///{file}")
    return file


@cache
def _postgresql_template(server):
    return _migrated(server.new_database()).rpartition("/")[2]


@pytest.fixture
def migrated():
    """Whether the database begins with its tables, as a copy of one that was migrated. Parametrize this."""
    return True


@pytest.fixture
def database_url(database, migrated, request, tmp_path):
    if database == "sqlite":
        if migrated:
            shutil.copy(request.getfixturevalue("sqlite_template"), tmp_path / "slc.db")
        yield f"sqlite:///{tmp_path}/slc.db"
    else:
        postgres = request.getfixturevalue("postgres")
        yield (url := postgres.new_database(f"TEMPLATE {_postgresql_template(postgres)}" if migrated else ""))
        postgres.drop_database(url)


@pytest.fixture
def broker(database):
    """The pairs that are deployed: Valkey on a socket beside SQLite, and Redis over TCP beside PostgreSQL."""
    with broker_server() if database == "sqlite" else broker_server("redis", tcp=True) as server:
        yield server


@pytest.fixture
def settings():
    """Parametrize this to change them."""
    return {}


@pytest.fixture
def store(database_url, broker, settings):
    with Store(Settings(database_url=database_url, broker_url=broker.url, **settings)) as store:
        yield store


@pytest.fixture
def fleet(store, tmp_path):
    with Fleet(store, tmp_path / "workers.log") as fleet:
        yield fleet
    if fleet.log.exists():
        print(fleet.log.read_text())
