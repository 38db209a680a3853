"""A worker that knows the staged algorithm. Run it with a concurrency, or give it to `celery -A`."""

import os
import sys

import billiard

from slc.solvers.registry import ALGORITHMS
from slc_models.settings import load_settings
from slc_worker import app, run_workers
from tests.support.staged import STAGED

__all__ = ["app"]

ALGORITHMS[STAGED.name] = STAGED

if os.environ.get("SLC_TEST_SPAWN"):  # as on macOS, where that is the pool's default
    billiard.set_start_method("spawn", force=True)
    if __name__ != "__main__":
        app.conf.imports = [__name__]  # so that the pool's processes know the algorithm

if __name__ == "__main__":
    run_workers(load_settings(), int(sys.argv[1]))
