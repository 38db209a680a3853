import pytest

from tests.support.serve import serving


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """One `slc serve` with two workers and no keys, shared by many tests: cancel the long runs that you start."""
    with serving(tmp_path_factory.mktemp("served")) as server:
        yield server
