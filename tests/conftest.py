import pytest

from tests.support.serve import serving
from tests.support.servers import postgres_server


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """One `slc serve` with two workers and no keys, shared by many tests: cancel the long runs that you start."""
    with serving(tmp_path_factory.mktemp("served")) as server:
        yield server


@pytest.fixture(scope="session")
def postgres():
    """One PostgreSQL server, in which each test makes a database of its own. A test that stops one starts its own."""
    with postgres_server() as server:
        yield server
