import gc
import os
from contextlib import suppress

import pytest

# The tests run side by side, so a process's second BLAS thread would only spin. This must come before NumPy's import.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Kernels check every index here. The servers and commands that tests start run the unchecked ones, as users do.
os.environ.setdefault("SLC_KERNELS", "checked")

from slc.kernels.build import CannotCompile, build
from tests.support.serve import serving
from tests.support.servers import postgres_server


def pytest_configure():
    with suppress(CannotCompile):
        build(checked=True)


def _is_system(item):
    """Without being marked: it drives the browser, or starts workers of its own on PostgreSQL."""
    database = item.callspec.params.get("database") if hasattr(item, "callspec") else None
    return "browser" in item.fixturenames or ("fleet" in item.fixturenames and database == "postgresql")


def _group(item):
    """A group runs in one of xdist's processes, so that the servers which its tests share are started once."""
    folder = item.path.parent.name
    if not item.get_closest_marker("system"):
        if folder in ("api", "service"):
            return folder
        if folder == "cli" or "served" in item.fixturenames:
            return "clients"
    return f"{folder}-{item.path.stem}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if _is_system(item):
            item.add_marker(pytest.mark.system)
        item.add_marker(pytest.mark.xdist_group(_group(item)))


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the libraries and all the tests
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """One `slc serve` with two workers and no keys, shared by many tests: cancel the long runs that you start."""
    with serving(tmp_path_factory.mktemp("served"), graceful=False) as server:
        yield server


@pytest.fixture(scope="session")
def postgres():
    """One PostgreSQL server, in which each test makes a database of its own. A test that stops one starts its own."""
    with postgres_server() as server:
        yield server
